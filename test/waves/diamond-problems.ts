// The problems of Marsland, McLachlan and Wilkins, Tables 2 and 4.
import { simulate } from "phaseflow";
import { diamond, edgeError, sineGordonBreather, wave } from "phaseflow/waves";

const breather = sineGordonBreather({ frequency: Math.SQRT1_2, phase: -Math.PI / 2 });
const solutions = {
  Esin: {
    u: "exp(2 * sin(x - t - 3))",
    ut: "-2 * cos(x - t - 3) * exp(2 * sin(x - t - 3))",
    ux: "2 * cos(x - t - 3) * exp(2 * sin(x - t - 3))",
    domain: [0, 2 * Math.PI],
  },
  Sincos: {
    u: "sin(x) * cos(t)",
    ut: "-sin(x) * sin(t)",
    ux: "cos(x) * cos(t)",
    domain: [0, 2 * Math.PI],
  },
  Coscos: {
    potential: "u^2 / 2",
    u: "cos(2 * x) * cos(sqrt(5) * t)",
    ut: "-sqrt(5) * cos(2 * x) * sin(sqrt(5) * t)",
    ux: "-2 * sin(2 * x) * cos(sqrt(5) * t)",
    domain: [0, Math.PI],
  },
  Breather: {
    ...breather,
    ux: `-sqrt(2) * tanh(x / sqrt(2)) * sin((${breather.u}) / 2)`,
    domain: [-30, 30],
  },
};

/** `name` is a solution, and then its two ends if it has any: "Coscos DN". */
export function sample(name, cells, changes?) {
  const [solution, ends] = name.split(" ");
  const { ux, ...given } = solutions[solution];
  if (ends) {
    given.domain = solution === "Breather" ? [-2, 2] : [0.2, Math.PI / 2];
    given.boundary = [...ends].map((end) => (end === "D" ? "dirichlet" : "neumann"));
    given.boundaryValues = [...ends].map((end, side) =>
      (end === "D" ? given.u : ux).replace(/\bx\b/g, `(${given.domain[side]})`),
    );
  }
  return {
    problem: wave({ ...given, points: cells + (ends ? 1 : 0), ...changes }),
    exact: [given.u, given.ut, ux],
    dt: (given.domain[1] - given.domain[0]) / cells / 2,
  };
}

export function errorAfter(name, cells, steps, options, components = 1) {
  const { problem, exact, dt } = sample(name, cells);
  const sim = simulate(problem, diamond({ dt, edges: true, ...options })).step(steps);
  return edgeError(sim.diagnostics(), exact.slice(0, components));
}

export const waveMatrices = {
  K: [
    [0, -1, 0],
    [1, 0, 0],
    [0, 0, 0],
  ],
  L: [
    [0, 0, 1],
    [0, 0, 0],
    [-1, 0, 0],
  ],
};
