// Meyer-Spasche (2004). The review has no figures of its own; these are from an independent code,
// test/reference/exact-schemes.ts.
import fc from "fast-check";
import { simulate } from "phaseflow";
import { observedOrder, reversibilityDefect, symplecticDefect } from "phaseflow/diagnostics";
import {
  analyseTableau,
  coherentDifference,
  denkBulirsch,
  fittedRungeKutta,
  fittedTableau,
  gaussLegendre,
  hamiltonian,
  harmonicOscillator,
  implicitMidpoint,
  linearlyImplicit,
  ode,
  rungeKutta,
  secondOrderTaylor,
  semilinearOde,
  truncationError,
} from "phaseflow/ode";
import { describe, expect, test } from "vitest";
import {
  expectClose,
  expectError,
  expectRelative,
  gap,
  randomArray,
  seeded,
} from "../support/index.js";

const { sin, cos, exp, sqrt, PI } = Math;
const scalar = (f, y = 1) => ode({ y, f });
const end = (problem, scheme, until, t0 = 0) =>
  simulate(problem, scheme, { t0 }).advanceTo(until).state.y;
const errors = (problem, scheme, until, exact, counts = [10, 20, 40]) =>
  counts.map((count) => gap(end(problem, scheme(until / count), until), exact));
const trapezoid = (dt) => rungeKutta({ tableau: "trapezoid", dt });

describe("y' = y²", () => {
  const square = scalar("y^2");

  test("the linearly implicit scheme is exact up to the pole, and does not cross it", () => {
    const sim = simulate(square, linearlyImplicit({ dt: 0.1 }));
    expectClose(sim.step(9).state.y, 10, 1e-12);
    expectError(() => sim.step(), "UNSTABLE_STEP", /blows up/);
    expect(sim.steps).toBe(9);
    const coarse = simulate(square, linearlyImplicit({ dt: 0.3 }));
    expectError(() => coarse.advanceTo(2), "UNSTABLE_STEP");
    expectClose(coarse.state.y, 10, 1e-12);
  });

  test("Euler's iterates lag, and the backward ones cease to be real", () => {
    expectClose(
      end(square, rungeKutta({ tableau: "euler", dt: 0.1 }), 0.9),
      4.28918640302077,
      1e-12,
    );
    const sim = simulate(square, rungeKutta({ tableau: "backwardEuler", dt: 0.1 }));
    expectError(() => sim.step(9), "NO_CONVERGENCE", /blow-up/);
    expect(sim.steps).toBe(5);
    expectClose(sim.state.y, 2.515122037256863, 1e-12);
  });
});

describe("constant coefficients", () => {
  test("the trapezoid and Taylor are exact on √y, and the midpoint on 1 / (2 y)", () => {
    const [root, inverse] = [scalar("sqrt(y)"), scalar("1/(2*y)")];
    const midpoint = implicitMidpoint({ dt: 0.5 });
    expectClose(end(root, trapezoid(0.5), 4), 9, 1e-13);
    expectClose(end(root, secondOrderTaylor({ dt: 0.5 }), 4), 9, 1e-13);
    expectRelative(gap(end(root, midpoint, 4), 9), 3.113e-2, 0.02);
    expectClose(end(inverse, midpoint, 4), sqrt(5), 1e-13);
    expectRelative(gap(end(inverse, trapezoid(0.5), 4), sqrt(5)), 2.795e-3, 0.02);
  });

  test("mu = 2/3 gains an order on a linear equation only", () => {
    const scheme = (dt) => rungeKutta({ tableau: { mu: 2 / 3 }, dt });
    expectRelative(errors(scalar("-y"), scheme, 1, exp(-1)), [5.25e-6, 6.47e-7, 8.04e-8], 0.02);
    expectRelative(errors(scalar("-y^2"), scheme, 1, 0.5), [2.15e-4, 5.28e-5, 1.31e-5], 0.02);
    // The first term of the truncation error is -f f'³ dt³ / 72.
    expectRelative(truncationError(scalar("-y"), scheme(0.01)).y, -1e-6 / 72, 0.02);
    const exact = { y: [exp(-0.01)] };
    expectRelative(truncationError(scalar("-y"), scheme(0.01), { exact }).y, -1e-6 / 72, 0.02);
  });

  test("collocation gives equation 48, and meets B and C", () => {
    const [c1, c2] = [0.2, 0.9];
    const tableau = analyseTableau({ nodes: [c1, c2] });
    expectClose(tableau.b[0], (1 - 2 * c2) / (2 * (c1 - c2)), 1e-15);
    expectClose(tableau.a[1][0], (c2 * c2 - 2 * c2 * c2) / (2 * (c1 - c2)), 1e-15);
    expect(tableau).toMatchObject({ order: 2, quadratureOrder: 2, stageOrder: 2 });
    expect(analyseTableau("radau")).toMatchObject({ order: 5, stageOrder: 3, symmetric: false });
  });

  test("collocation on s nodes is exact on polynomials of degree s", () => {
    const problem = scalar("3*t^2 + sin(y - t^3)", 0);
    fc.assert(
      fc.property(fc.uniqueArray(fc.nat(10), { minLength: 3, maxLength: 5 }), (tenths) => {
        const nodes = tenths.map((k) => k / 10);
        expectClose(end(problem, rungeKutta({ tableau: { nodes }, dt: 0.1 }), 1), 1, 1e-11);
      }),
      seeded(20),
    );
  });
});

describe("functional fitting", () => {
  const circular = [[0, 1]];

  test("equations 49 and 50", () => {
    const { b } = fittedTableau({ exponents: [0, -1], nodes: [0, 1], dt: 1 });
    expectClose(b, [0.418023293130674, 0.581976706869326], 1e-13);
    const fit = { basis: ["t", "1/(t + 1)"], nodes: [0, 1], dt: 0.5 };
    expectClose(end(scalar("-y^2"), fittedRungeKutta(fit), 4), 0.2, 1e-13);
    const [d0, d1] = [1 / 3, 1 / 3.5];
    const b1 = (d1 - d0 + 0.5 * d1 * d1) / (0.5 * (d1 * d1 - d0 * d0));
    expectClose(fittedTableau({ ...fit, t: 2 }).b, [b1, 1 - b1], 1e-13);
  });

  test("sine and cosine are exact on a circular orbit, also between steps and backwards", () => {
    const orbit = ode({
      y: { x: 1, z: 0, vx: 0, vz: 1 },
      f: ["vx", "vz", "-x/(x^2 + z^2)^1.5", "-z/(x^2 + z^2)^1.5"],
    });
    const exact = (t) => [cos(t), sin(t), -sin(t), cos(t)];
    for (const functions of [{ exponents: circular }, { basis: ["sin(t)", "cos(t)"] }]) {
      for (const t of [10, 3.3, 1 + 1e-11, -2.2])
        expectClose(end(orbit, fittedRungeKutta({ ...functions, dt: 0.5 }), t), exact(t), 1e-12);
    }
    expectRelative(gap(end(orbit, gaussLegendre({ dt: 0.5 }), 10), exact(10)), 1.094e-2, 0.02);
  });

  test.each([
    [{ exponents: circular }, 4, [1.249e-5, 7.771e-7, 4.851e-8], 0.02],
    [{ exponents: circular, nodes: [0, 1] }, 2, [5.586e-3, 1.397e-3, 3.492e-4], 0.02],
    [{ exponents: [0, ...circular] }, 6, [4.01e-9, 6.29e-11, 9.8e-13], 0.05],
  ])("%j has order %i on the logistic equation", (fit, order, expected, tolerance) => {
    const scheme = (dt) => fittedRungeKutta({ ...fit, dt });
    expect(scheme(0.1).order).toBe(order);
    const exact = 1 / (1 + 9 * exp(-4));
    expectRelative(errors(scalar("y*(1 - y)", 0.1), scheme, 4, exact), expected, tolerance);
  });

  test.each([
    [
      0.5,
      [0.1386734934300463, -0.03581528375344605, 0.009843455702658061],
      [0.2777779847091577, 0.4444440305816845, 0.2777779847091577],
    ],
    [
      1e-3,
      [0.1388888880282259, -0.03597666687944168, 0.009789444230474072],
      [0.2777777777777778, 0.4444444444444444, 0.2777777777777778],
    ],
    [
      1e-7,
      [0.13888888888888887, -0.035976667524938895, 0.009789444015308329],
      [0.2777777777777778, 0.4444444444444444, 0.2777777777777778],
    ],
  ])("the fit at dt = %d matches 50-digit arithmetic", (dt, row, weights) => {
    const { a, b } = fittedTableau({ exponents: [0, ...circular], dt });
    expectClose([...a[0], ...b], [...row, ...weights], 1e-13);
  });

  test("repeated and damped exponents, and callbacks", () => {
    const critical = ode({ y: [0, 1], f: "[y[1], -2*y[1] - y[0]]" });
    expectClose(
      end(critical, fittedRungeKutta({ exponents: [-1, -1], dt: 1 }), 3)[0],
      3 * exp(-3),
      1e-14,
    );
    const damped = ode({ y: [1, 0], f: "[-y[0] - 2*y[1], 2*y[0] - y[1]]" });
    const y = end(damped, fittedRungeKutta({ exponents: [[-1, 2]], dt: 1 }), 3);
    expectClose(y, [exp(-3) * cos(6), exp(-3) * sin(6)], 1e-14);
    const root = (t) => sqrt(1 + t);
    const scheme = fittedRungeKutta({
      basis: [(t) => root(t)],
      slopes: [(t) => 0.5 / root(t)],
      dt: 1,
    });
    const sim = simulate(scalar("y/(2 + 2*t)"), scheme).advanceTo(8);
    expectClose(sim.state.y, 3, 1e-14);
    expect(sim.backend).toMatch(/^callback/);
  });

  test("repeated nodes and singular fits are refused", () => {
    const fit = (more) => () => fittedRungeKutta({ exponents: circular, dt: 1, ...more });
    expectError(fit({ nodes: [0.5, 0.5] }), "INVALID_INPUT", /equal/);
    expectError(fit({ nodes: [0.5] }), "INVALID_INPUT", /2 nodes/);
    expectError(fit({ basis: ["t"] }), "INVALID_INPUT", /either/);
    for (const dt of [PI, 2 * PI])
      expectError(fit({ nodes: [0, 1], dt }), "SINGULAR_MATRIX", /no tableau/);
    const run = (basis) => () => end(scalar("-y"), fittedRungeKutta({ basis, dt: 0.5 }), 2);
    expectError(run(["exp(t)", "2*exp(t)"]), "SINGULAR_MATRIX", /independent/);
    expectError(run(["sqrt(1 - t)"]), "OUT_OF_DOMAIN", /basis/);
  });
});

test("the linearised and fitted schemes have their order on a driven mass of 3", () => {
  const problem = hamiltonian({ H: "p^2/6 - cos(x) + x*sin(t)", q: { x: 1 }, p: { p: 0.5 } });
  const exact = simulate(problem, gaussLegendre({ stages: 6, dt: 0.1 })).advanceTo(2).state;
  const fitted = ({ dt }) => fittedRungeKutta({ exponents: [[0, 0.6]], dt });
  for (const make of [linearlyImplicit, secondOrderTaylor, fitted]) {
    const { order } = observedOrder(problem, (dt) => make({ dt }), { dt: 0.1, until: 2, exact });
    expectClose(order, make({ dt: 1 }).order, 0.05);
  }
});

describe("the coherent oscillator", () => {
  test("is exact past the limit of the central difference", () => {
    const problem = harmonicOscillator({ frequency: 2.1, z: 1 });
    const sim = simulate(problem, coherentDifference({ dt: 1 }));
    expectClose(sim.step(1000).state.z, cos(2100), 1e-11);
    const central = coherentDifference({ dt: 1, coefficient: "central" });
    expectError(() => simulate(problem, central), "UNSTABLE_STEP");
  });

  test("keeps the velocity at half a period, and moves freely at frequency 0", () => {
    const problem = harmonicOscillator({ frequency: [PI, 0, 1], z: 1, velocity: 2 });
    const { z, velocity } = simulate(problem, coherentDifference({ dt: 1 })).step(3).state;
    expectClose(z, [-1, 7, cos(3) + 2 * sin(3)], 1e-14);
    expectClose(velocity, [-2, 2, 2 * cos(3) - sin(3)], 1e-14);
  });

  test("the central coefficient obeys equation 58, at order 2", () => {
    const problem = harmonicOscillator({ frequency: 3, z: 1, velocity: 2 });
    const scheme = (dt) => coherentDifference({ dt, coefficient: "central" });
    const z = [0, 1, 2].map((n) => simulate(problem, scheme(0.2)).step(n).state.z[0]);
    expectClose(z[0] - (2 - 9 * 0.04) * z[1] + z[2], 0, 1e-15);
    expectClose(observedOrder(problem, scheme, { dt: 0.05, until: 1 }).order, 2, 0.02);
    expect(symplecticDefect(problem, scheme(0.2), { steps: 7 })).toBeLessThan(1e-9);
    expect(reversibilityDefect(problem, scheme(0.2), { steps: 7 })).toBeLessThan(1e-14);
  });
});

describe("Denk-Bulirsch", () => {
  const circle = (t) => [cos(t), sin(t)];
  const forced = (t0 = 0) =>
    semilinearOde({
      A: [
        [1, -2],
        [2, 1],
      ],
      f: ["cos(t) - 3*sin(t) + cos(t)^2 - y[0]^2", "3*cos(t) + sin(t) + sin(t)^2 - y[1]^2"],
      y: circle(t0),
    });

  test.each([
    [1, false, [2.153e-2, 1.078e-2]],
    [2, false, [9.403e-4, 2.334e-4]],
    [3, false, [4.198e-5, 5.157e-6]],
    [1, true, [1.854e-4, 4.634e-5]],
    [2, true, [4.569e-6, 5.669e-7]],
    [3, true, [1.481e-7, 9.219e-9]],
  ])("%i steps, implicit: %s, from exact starts", (steps, implicit, expected) => {
    const scheme = (dt) => {
      const startValues = Array.from({ length: steps - 1 }, (_, j) => circle((j + 1) * dt));
      return denkBulirsch({ steps, implicit, startValues, dt });
    };
    expectRelative(errors(forced(), scheme, 1, circle(1), [20, 40]), expected, 0.02);
  });

  test.each([
    [2, false],
    [5, false],
    [2, true],
    [4, true],
  ])(
    "%i steps, implicit: %s, starts itself at its order, also between steps",
    (steps, implicit) => {
      const scheme = (dt) => denkBulirsch({ steps, implicit, dt });
      const exact = { y: circle(4.0123) };
      const { order } = observedOrder(forced(2), scheme, { dt: 0.04, t0: 2, until: 4.0123, exact });
      expectClose(order, scheme(1).order, 0.15);
      expectClose(end(forced(2), scheme(0.01), 2.004, 2), circle(2.004), 10 ** (-2 * order));
    },
  );

  test("steps over a fast oscillation", () => {
    const problem = semilinearOde({
      A: [0, -100, 100, 0],
      f: "[-99*cos(t), 99*sin(t)]",
      y: [1, 1],
    });
    const exact = (t) => [sin(t) + cos(100 * t), cos(t) - sin(100 * t)];
    expectRelative(
      gap(end(problem, denkBulirsch({ steps: 1, dt: 0.1 }), 1), exact(1)),
      3.185e-4,
      0.02,
    );
    expectClose(end(problem, denkBulirsch({ steps: 5, dt: 0.1 }), 1.037), exact(1.037), 1e-6);
    expectClose(end(problem, gaussLegendre({ stages: 6, dt: 0.01 }), 1), exact(1), 1e-9);
  });

  test("is exact for a singular, a stiff or a badly scaled A", () => {
    const scheme = denkBulirsch({ dt: 0.5 });
    const singular = semilinearOde({
      A: [0, -1, 0, 0, 0, 0, 0, 0, 60],
      f: [0, 2, 0],
      y: [0, 0, 1],
    });
    expectRelative(end(singular, scheme, 3), [9, 6, exp(-180)], 1e-12);
    const scaled = semilinearOde({ A: [0, -1e30, 1e-30, 0], f: [0, 0], y: [1e15, 0] });
    expectRelative(end(scaled, scheme, 4), [1e15 * cos(4), -1e-15 * sin(4)], 1e-13);
  });

  test.each([1, 2, 5, 16, 17, 18, 21])("a dense A of %i rows agrees with Gauss", (n) => {
    const problem = semilinearOde({
      A: randomArray(n * n, n),
      f: (t, y) => y.map((x) => Math.sin(t - x)),
      y: randomArray(n),
    });
    const reference = end(problem, gaussLegendre({ stages: 5, dt: 0.05 }), 0.505);
    for (const implicit of [true, false])
      expectClose(
        end(problem, denkBulirsch({ steps: 6, implicit, dt: 0.01 }), 0.505),
        reference,
        1e-8,
      );
  });

  test("bad shapes and a stiff f are reported", () => {
    expectError(
      () => semilinearOde({ A: [[1, 2]], f: [0, 0], y: [1, 1] }),
      "INVALID_INPUT",
      /2 by 2/,
    );
    expectError(
      () => denkBulirsch({ dt: 1, startValues: [[1]] }),
      "INVALID_INPUT",
      /2 startValues/,
    );
    const stiff = simulate(semilinearOde({ A: [1], f: "-100*y", y: 1 }), denkBulirsch({ dt: 0.1 }));
    expectError(() => stiff.step(), "NO_CONVERGENCE", /into A/);
  });
});
