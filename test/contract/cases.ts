// The samples, and further cases in which a claim can be seen that no sample shows.
import { simulate } from "phaseflow";
import { build } from "../../src/scenario/build.js";
import { pairs } from "../samples/index.js";

const under = (problem, ...schemes) => schemes.map((scheme) => ({ problem, scheme }));
const body = (mass, position, velocity, rest) => ({ mass, position, velocity, ...rest });
const triple = (rigid) => ({
  type: "nbody",
  G: 1,
  bodies: [
    body(1, [0, 0, 0], [0, 0, 0.01], { rigid }),
    body(0.1, [1, 0, 0], [0, 1.1, 0.1]),
    body(0.05, [-3, 0, 0.2], [0, -0.6, 0]),
  ],
});
const exchange = {
  type: "ode",
  y: { a: 1, b: 0.5, c: 0.2 },
  f: { a: "b*c - a^2", b: "a^2 - 2*b*c", c: "b*c" },
  invariants: { mass: "a + b + c" },
};
const dt = 0.1;

export const cases = [
  ...pairs,
  ...under(
    triple(),
    ...["wisdomHolman", "spinOrbit", "symplecticEuler", "sqq"].map((type) => ({ type, dt })),
  ),
  ...under(triple({ radius: 0.1, flattening: 0.1, angularVelocity: [0.3, 0, 2] }), {
    type: "spinOrbit",
    dt,
  }),
  ...under(exchange, ...["linearlyImplicit", "secondOrderTaylor"].map((type) => ({ type, dt })), {
    type: "fittedRungeKutta",
    dt,
    exponents: [0, [0, 1]],
  }),
  ...under(
    {
      type: "rod",
      domain: [0, 1],
      points: 12,
      viscosity: 5,
      relaxationTime: 1.25,
      velocity: "1 + cos(pi*x)",
    },
    { type: "staggeredRheology", courant: 0.9 },
  ),
  ...under(
    {
      type: "discreteLagrangian",
      L: "(x1 - x0)^2/(2*dt) + dt*cos(x0)",
      start: { x: [1, 0.98] },
      dt,
    },
    { type: "eulerLagrange" },
  ),
];

export const titleOf = ({ problem, scheme }) =>
  `${problem.type} under ${JSON.stringify(scheme).slice(0, 90)}`;
export const made = (pair) => build({ problem: pair.problem, scheme: pair.scheme, until: 0 });

export function start(pair) {
  const { problem, scheme } = made(pair);
  return simulate(problem, scheme, { t0: pair.t0 });
}

export const withScheme = (pair, changes) => ({ ...pair, scheme: { ...pair.scheme, ...changes } });
export const withProblem = (pair, changes) => ({
  ...pair,
  problem: { ...pair.problem, ...changes },
});

/** Whether it takes steps of its own choosing. */
export const isAdaptive = ({ scheme }) =>
  ["dormandPrince", "gaussRadau", "radauIIA", "taylor"].includes(scheme.type);

/** Whether the problem itself loses volume in phase space, or treats the two directions of time unlike. */
export const dissipates = ({ problem }) =>
  /"(tides|tidalRate|acceleration|forces)"/.test(JSON.stringify(problem));

export const flat = (values) =>
  Object.values(values).flatMap((x) => (typeof x === "number" ? [x] : [...x]));
export const sizeOf = (values) => values.reduce((most, x) => Math.max(most, Math.abs(x)), 0);
