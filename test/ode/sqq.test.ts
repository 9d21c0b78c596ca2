import fc from "fast-check";
import { simulate } from "phaseflow";
import {
  invariantDrift,
  observedOrder,
  reversibilityDefect,
  symplecticDefect,
} from "phaseflow/diagnostics";
import { event } from "phaseflow/events";
import { nbody, wisdomHolman } from "phaseflow/gravity";
import {
  composition,
  dormandPrince,
  gaussLegendre,
  hamiltonian,
  implicitMidpoint,
  sqq,
  symplecticEuler,
  verlet,
} from "phaseflow/ode";
import { describe, expect, test } from "vitest";
import { expectClose, expectError, expectRelative, randomArray, seeded } from "../support/index.js";
import { energyError, kepler, KEPLER, THREE_BODY_PERIOD, threeBody } from "../support/orbits.js";

const exact = (problem, t, t0 = 0) =>
  simulate(problem, dormandPrince({ tolerance: 1e-14 }), { t0 }).advanceTo(t).state;
const body = (mass, x, vy = 0) => ({ mass, position: [x, 0, 0], velocity: [0, vy, 0] });
const line = (H, x, px) => hamiltonian({ H, q: { x }, p: { px } });

describe("any Hamiltonian", () => {
  const problems = {
    "a double pendulum": hamiltonian({
      H: "(a^2 + 2*b^2 - 2*a*b*cos(x - y))/(2 + 2*sin(x - y)^2) - 2*cos(x) - cos(y)",
      q: { x: 1, y: 0.5 },
      p: { a: 0, b: 0.1 },
    }),
    "a charge in a magnetic field": hamiltonian({
      H: "((a + 1.5*y)^2 + (b - 1.5*x)^2)/4 + x^4",
      q: { x: 1, y: 0 },
      p: { a: 0, b: 1 },
    }),
    "a driven, damped oscillator": line("exp(-t/2)*px^2/6 + exp(t/2)*(x^2 - x*sin(2*t))", 1, 0.3),
    "an H that is linear in p": line("px*sin(x) + x^2", 0.5, 1),
  };

  test.each(Object.keys(problems))("%s: order 6, symplectic and symmetric", (name) => {
    const [problem, t0] = [problems[name], 0.5];
    const run = { dt: 0.125, t0, until: 2.5, levels: 2, exact: exact(problem, 2.5, t0) };
    expectClose(observedOrder(problem, (dt) => sqq({ dt }), run).order, 6, 0.3);
    expect(symplecticDefect(problem, sqq({ dt: 0.2 }), { steps: 3 })).toBeLessThan(1e-8);
    for (const adaptive of [false, "1/(1 + x^2)", "2 + cos(t)"]) {
      const scheme = sqq({ dt: 0.02, adaptive });
      expect(reversibilityDefect(problem, scheme, { steps: 9, t0 })).toBeLessThan(1e-13);
      expectClose(simulate(problem, scheme, { t0 }).advanceTo(2.5).state.q, run.exact.q, 1e-8);
    }
  });

  test("every shape of step and count of coordinates has its order", () => {
    const shapes = fc.tuple(
      ...[
        [1, 5],
        [1, 3],
        [-1, 2],
        [0, 3],
      ].map(([min, max]) => fc.integer({ min, max })),
    );
    const property = fc.property(shapes, ([n, degree, more, spare]) => {
      const chain = hamiltonian({
        H: `sum(i, 0, ${n - 1}, p[i]^2/(2 + i) - cos(q[i]) + (q[i] - q[0])^2/2)`,
        q: randomArray(n),
        p: randomArray(n, 2),
      });
      const momentumDegree = degree + more;
      const gaussPoints = momentumDegree + 1 + spare;
      const scheme = (dt) => sqq({ dt, degree, momentumDegree, gaussPoints });
      const { order } = observedOrder(chain, scheme, { dt: 0.25, until: 2, levels: 2 });
      expectClose(order, 2 * degree, 0.2);
    });
    fc.assert(property, seeded(25));
  });

  test("a step too stiff for the force-free iteration falls back on Newton's method", () => {
    const sim = simulate(line("px^2/2 + 1e4*x^2/2", 1, 0), sqq({ dt: 0.1, degree: 15 })).step(3);
    expect(sim.diagnostics().newtonSolves).toBeGreaterThan(0);
    expectClose(sim.state.q, Math.cos(30), 1e-9);
  });

  test("a gradient in JavaScript will do for fixed steps", () => {
    const sine = (x) => Math.sin(x);
    const gradient = { q: ({ x }) => [sine(x)], p: ["px/2"] };
    const scripted = hamiltonian({ gradient, q: { x: 1 }, p: { px: 0 } });
    const sim = simulate(scripted, sqq({ dt: 0.05 })).advanceTo(2);
    expectClose(sim.state.q, exact(line("px^2/4 - cos(x)", 1, 0), 2).q, 1e-12);
    expectError(
      () => simulate(scripted, sqq({ dt: 1, adaptive: true })),
      "INVALID_INPUT",
      /need H/,
    );
  });
});

test.each([
  [symplecticEuler({ dt: 1e-4 }), 1e-3],
  [verlet({ dt: 1e-3 }), 1e-6],
  [composition({ order: 8, dt: 0.1 }), 1e-13],
  [implicitMidpoint({ dt: 5e-4 }), 1e-6],
  [gaussLegendre({ stages: 4, dt: 0.05 }), 1e-13],
  [sqq({ dt: 0.02 }), 1e-13],
  [sqq({ dt: 0.01, adaptive: true }), 1e-13],
  [sqq({ dt: 0.01, adaptive: true, solver: "broyden" }), 1e-13],
])("scheme %# is right with masses other than 1", (scheme, tolerance) => {
  const springs = hamiltonian({
    H: "a^2/(2*m[0]) + b^2/(2*m[1]) + (x^2 + 9*y^2)/2",
    q: { x: 1, y: 0 },
    p: { a: 0, b: 6 },
    parameters: { m: [0.25, 4] },
  });
  expectClose(
    simulate(springs, scheme).advanceTo(2).state.q,
    [Math.cos(4), Math.sin(3)],
    tolerance,
  );
  const binary = nbody({ G: 0.7, bodies: [body(3, 0, -0.1), body(0.4, 2, 1)] });
  const { position } = simulate(binary, wisdomHolman({ dt: 2 })).step().state;
  expectClose(simulate(binary, scheme).advanceTo(2).state.position, position, tolerance);
});

describe("the time transformation", () => {
  test("dt is the first step, and set keeps dtau", () => {
    const sim = simulate(kepler(0.9), sqq({ dt: 1e-3, adaptive: true })).step();
    expectRelative(sim.t, 1e-3, 1e-3);
    const before = sim.advanceTo(Math.PI).diagnostics().lastStep;
    expect(before).toBeGreaterThan(0.1);
    expectRelative(sim.set({}).step().diagnostics().lastStep, before, 0.05);
  });

  test("set takes the new energy for H0", () => {
    const sim = simulate(kepler(0.5), sqq({ dt: 0.005, adaptive: true })).set({ p: [0, 1.2] });
    const slower = hamiltonian({ H: KEPLER, q: { x: 0.5, y: 0 }, p: { px: 0, py: 1.2 } });
    expectClose(sim.advanceTo(3).state.q, exact(slower, 3).q, 1e-9);
  });

  test("sigma may be a power, text, a function, or JavaScript with its gradient", () => {
    const radius = (x, y) => Math.hypot(x, y);
    const [first, ...others] = [
      { power: 1.5 },
      "(x^2 + y^2)^0.75",
      ({ x, y }) => (x * x + y * y) ** 0.75,
      {
        sigma: ({ x, y }) => radius(x, y) ** 1.5,
        gradient: ({ x, y }) => [x, y].map((z) => (1.5 * z) / Math.sqrt(radius(x, y))),
      },
    ].map((adaptive) => simulate(kepler(0.9), sqq({ dt: 0.002, adaptive })).step(200));
    expectClose(first.state.q, exact(kepler(0.9), first.t).q, 1e-8);
    for (const sim of others)
      expectClose([sim.t, ...sim.state.q], [first.t, ...first.state.q], 1e-11);
  });

  test("an escape under a steep power is held by the upper bound", () => {
    const escaping = hamiltonian({ H: KEPLER, q: { x: 1, y: 0 }, p: { px: 0, py: 2 } });
    const sim = simulate(escaping, sqq({ dtau: 0.05, adaptive: { power: 2 } })).step(500);
    expectRelative(sim.diagnostics().lastStep, 5, 1e-3);
  });

  test("sigma at a bound is reported", () => {
    const warnings = (problem, adaptive) =>
      simulate(problem, sqq({ dt: 0.01, adaptive }))
        .advanceTo(7)
        .warnings.join();
    expect(warnings(kepler(0.5), true)).toBe("");
    expect(warnings(line("px^2/2 + x^2", 0, 0), true)).toMatch(/starts at its upper bound/);
    expect(warnings(kepler(0.5), { bounds: [0.3, 100] })).toMatch(
      /steps sigma was held at its lower/,
    );
  });

  test("events are found between adaptive steps", () => {
    const events = [event({ when: "x*px + y*py", direction: "falling" })];
    const sim = simulate(kepler(0.9), sqq({ dt: 3e-4, adaptive: true }), { events }).advanceTo(10);
    expectClose(
      sim.events.map(({ t }) => t),
      [Math.PI, 3 * Math.PI],
      1e-8,
    );
  });
});

describe("point masses", () => {
  test.each([
    {},
    { length: 1.5e11, time: 5e6, mass: 2e30 },
    { length: 1e-10, time: 1e-15, mass: 1e-26 },
    { time: 58 },
    { drift: 100 },
  ])("close encounters cost the same in any units and frame: %j", (units) => {
    const { time = 1 } = units;
    const sim = simulate(threeBody(units), sqq({ dt: 3e-3 * time, adaptive: true }));
    expect(energyError(sim, THREE_BODY_PERIOD * time)).toBeLessThan(1e-9);
    expectRelative(sim.steps, 1770, 0.1);
  });

  test("both momenta are kept, with softening too", () => {
    const bodies = [body(2, 0, -0.2), body(1, 1, 0.3), body(0.5, -3, 0.5)];
    const softened = nbody({ G: 1, bodies, softening: 0.1 });
    const drift = invariantDrift(softened, sqq({ dt: 0.02, adaptive: true }), { until: 10 });
    expect(drift.energy.relative).toBeLessThan(1e-9);
    expect(drift.momentum.absolute + drift.angularMomentum.absolute).toBeLessThan(1e-12);
    expect(symplecticDefect(softened, sqq({ dt: 0.1 }), { steps: 2 })).toBeLessThan(1e-8);
  });

  test("a passage at a two-thousandth of the starting distance is followed", () => {
    const plunging = nbody({
      G: 1,
      bodies: [body(1, 0), body(1e-3, 1.999, Math.sqrt(0.001001 / 1.999))],
    });
    const sim = simulate(plunging, sqq({ dt: 0.04, adaptive: true }));
    expect(energyError(sim, 2 * Math.PI)).toBeLessThan(1e-6);
    expect(sim.warnings).toEqual([]);
  });

  test("a massless body needs a sigma of its own", () => {
    const comet = nbody({ G: 1, bodies: [body(1, 0), body(0, 1.99, Math.sqrt(0.01 / 1.99))] });
    expect(simulate(comet, sqq({ dt: 0.1, adaptive: true })).warnings[0]).toMatch(/mass 0/);
    const adaptive = "(position[3]^2 + position[4]^2)^0.75";
    const { position } = simulate(comet, sqq({ dt: 0.1, adaptive })).advanceTo(2 * Math.PI).state;
    expectClose(position, [0, 0, 0, 1.99, 0, 0], 1e-7);
  });
});

describe("failures give the time and keep a good state", () => {
  const blowUp = line("px^2/2 - x^4/2", 0.5, 0.25);
  const headOn = nbody({ G: 1, bodies: [body(1, -1), body(1, 1)] });

  test.each([
    ...["forceFree", "newton", "broyden"].map((solver) => [
      blowUp,
      { dt: 0.01, solver },
      "NO_CONVERGENCE",
      /t = 1\.99/,
    ]),
    [blowUp, { dt: 0.1, adaptive: "1/(1 + x^2)" }, "NO_CONVERGENCE", /t = (1\.999|2\.000)/],
    [kepler(0.5), { dt: 0.3, maxIterations: 1 }, "NO_CONVERGENCE", /t = 0 /],
    [line("px^2/2 - cos(x)", 1, 0), { dt: 0.05, adaptive: "x" }, "NON_FINITE", /t = 1\.67.*sigma/],
    [
      headOn,
      { dt: 0.2, adaptive: true },
      "STEP_TOO_SMALL",
      /t = 2\.2214.*bodies\[0\] and bodies\[1\]/,
    ],
  ])("case %#", (problem, options, code, message) => {
    const sim = simulate(problem, sqq(options));
    expect(expectError(() => sim.advanceTo(5), code, message).details.t).toBe(sim.t);
    expect(sim.state).toEqual(simulate(problem, sqq(options)).step(sim.steps).state);
  });
});

test.each([
  [{}, /dt is missing/],
  [{ dt: 1, dtau: 1, adaptive: true }, /one of dt and dtau/],
  [{ dtau: 1 }, /needs adaptive/],
  [{ dt: 1, degree: 0 }, /degree/],
  [{ dt: 1, momentumDegree: 1 }, /at least degree - 1/],
  [{ dt: 1, momentumDegree: 3, gaussPoints: 3 }, /at least 4/],
  [{ dt: 1, adaptive: { sigma: "x", power: 1 } }, /one of adaptive/],
  [{ dt: 1, adaptive: { gradient: ["x", "y"] } }, /needs adaptive.sigma/],
  [{ dt: 1, adaptive: { bounds: [2, 1] } }, /a < b/],
  [{ dt: 1, adaptive: "-1" }, /above 0/],
])("%j is refused", (options, message) => {
  expectError(() => simulate(kepler(0.5), sqq(options)), "INVALID_INPUT", message);
});

test("a dense solver is refused for a large system", () => {
  const crowd = nbody({ G: 1, bodies: Array.from({ length: 100 }, (_, i) => body(1, i)) });
  expectError(
    () => simulate(crowd, sqq({ dt: 1, solver: "newton" })),
    "LIMIT_EXCEEDED",
    /forceFree/,
  );
});

test("a start at the pericentre of a thin orbit leaves the step room to grow", () => {
  const bodies = [body(1, 0), body(1e-3, 1e-4, Math.sqrt(1.001 * 19999))];
  const sim = simulate(nbody({ G: 1, bodies }), sqq({ dt: 1e-8, adaptive: true }));
  const { energy } = sim.invariants();
  expect(sim.advanceTo(3).steps).toBeLessThan(2000);
  expectRelative(sim.invariants().energy, energy, 1e-10);
});
