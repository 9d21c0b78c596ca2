import { simulate } from "phaseflow";
import { symplecticDefect } from "phaseflow/diagnostics";
import { composition, gaussLegendre, radauIIA, verlet } from "phaseflow/ode";
import { hamiltonianField } from "phaseflow/pde";
import { describe, expect, test } from "vitest";
import { expectClose, expectError, expectRelative } from "../support/index.js";
import { errorOf, orderOf, ring } from "./support.js";

describe.each([2, 4, 6])("at spaceOrder %i", (spaceOrder) => {
  test.each([
    ["periodic", "m^2/2 + u_x^2/2", "sin(x)*cos(t)"],
    ["dirichlet", "m^2/2 + u_xx^2/2", "sin(x)*cos(t)"],
    ["neumann", "m^2/2 + u_x^2/2 + u_x^4/4 - u*3*sin(x)^2*cos(x)*cos(t)^3", "cos(x)*cos(t)"],
  ])("%s ends keep it under %s", (boundary, density, exact) => {
    const order = orderOf([32, 64], (n) => {
      const points = boundary === "periodic" ? n : n + 1;
      const problem = hamiltonianField({
        ...ring,
        points,
        boundary,
        spaceOrder,
        density,
        q: { u: exact },
        p: { m: 0 },
      });
      return errorOf(simulate(problem, composition({ order: 4, dt: 0.002 })).advanceTo(0.7), exact);
    });
    expectClose(order, spaceOrder, 0.3);
  });
});

test.each([
  [2, "periodic"],
  [4, ["dirichlet", "neumann", "neumann", "dirichlet"]],
  [2, ["clamped", "open", "open", "neumann"]],
  ["spectral", "periodic"],
])(
  "the rates are the gradient of the energy at spaceOrder %s with ends %j",
  (spaceOrder, boundary) => {
    const problem = hamiltonianField({
      domain: [
        [0, 6],
        [0, 7],
      ],
      points: [6, 7],
      spaceOrder,
      boundary,
      density:
        "m^2/2 + (m_x^2 + m_yy^2)/9 + sqrt(1 + u_x^2 + (1 + x/5)*u_y^2) + (u_xx + u_yy)^2/9 + u_xy^2/7 + u_y^2 + u^4",
      q: { u: "sin(x + y*y)/2" },
      p: { m: "cos(x*y)/2" },
    });
    const sim = simulate(problem, composition({ order: 8, dt: 0.004 }));
    const { energy } = sim.invariants();
    expectRelative(sim.step(125).invariants().energy, energy, 1e-13);
    expectClose(simulate(problem, radauIIA()).advanceTo(0.5).state.u, sim.state.u, 1e-7);
  },
);

test("a sine-Gordon breather, by modes", () => {
  const exact = "4*atan(0.75*cos(0.8*t)/cosh(0.6*x))";
  const options = {
    domain: [-40, 40],
    points: 384,
    spaceOrder: "spectral",
    q: { u: exact },
    p: { m: 0 },
  };
  const problem = hamiltonianField({ ...options, density: "m^2/2 + u_x^2/2 + 1 - cos(u)" });
  const sim = simulate(problem, composition({ order: 6, dt: 0.05 })).advanceTo(10);
  expect(errorOf(sim, exact)).toBeLessThan(1e-8);
  expectClose(sim.invariants().energy, 16 * 0.6, 1e-9);
});

test("a cantilever has its known frequency", () => {
  const k = 1.875104068711961;
  const shape = `cosh(${k}*x) - cos(${k}*x) - 0.7340955137589128*(sinh(${k}*x) - sin(${k}*x))`;
  const order = orderOf([16, 32], (n) => {
    const beam = hamiltonianField({
      domain: [0, 1],
      points: n + 1,
      boundary: ["clamped", "open"],
      density: "m^2/2 + u_xx^2/2",
      q: { u: shape },
      p: { m: 0 },
    });
    return errorOf(
      simulate(beam, verlet({ dt: 2e-4 })).advanceTo(2.2),
      `(${shape})*cos(${k * k}*t)`,
    );
  });
  expectClose(order, 2, 0.2);
});

test("a density that does not separate runs under gaussLegendre, which keeps its quadratic invariant", () => {
  const problem = hamiltonianField({
    ...ring,
    points: 16,
    density: "(a_x^2 + b_x^2)/4 + (a^2 + b^2)^2/4",
    q: { a: "1 + cos(x)/3" },
    p: { b: "sin(2*x)/4" },
    invariants: { norm: "a^2 + b^2" },
  });
  const sim = simulate(problem, gaussLegendre({ dt: 0.02 }));
  const { norm } = sim.invariants();
  expectRelative(sim.step(100).invariants().norm, norm, 1e-14);
  expectError(
    () => simulate(problem, verlet({ dt: 0.01 })),
    "INCOMPATIBLE_SCHEME",
    /gaussLegendre/,
  );
});

test("a step past the limit is refused, and bad fields are named", () => {
  const string = {
    domain: [0, 1],
    points: 50,
    density: "m^2/2 + u_x^2/2",
    q: { u: "sin(2*pi*x)" },
    p: { m: 0 },
  };
  const { details } = expectError(
    () => simulate(hamiltonianField(string), verlet({ dt: 0.03 })),
    "UNSTABLE_STEP",
  );
  expectRelative(details.limit, 0.02, 2e-3);
  expectError(() => hamiltonianField({ ...string, p: {} }), "INVALID_INPUT", /momentum/);
  expectError(() => hamiltonianField({ ...string, boundary: "clamped" }), "INVALID_INPUT", /u_x/);
});

test("the steps are symplectic, with the half weights of the ends", () => {
  const problem = hamiltonianField({
    domain: [0, 2],
    points: 5,
    boundary: ["neumann", "dirichlet"],
    density: "m^2/2 + sqrt(1 + u_x^2)",
    q: { u: "cos(x)" },
    p: { m: "x" },
  });
  expect(symplecticDefect(problem, verlet({ dt: 0.1 }))).toBeLessThan(1e-8);
});
