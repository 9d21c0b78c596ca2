// Bihlo, Jackaman and Valiquette. Figures that the paper does not give are from an independent
// code, test/reference/invariant-variational.ts. It leaves out the value of the framed Lagrangian
// 28, which is a closed form.
import fc from "fast-check";
import { simulate } from "phaseflow";
import { invariantDrift, observedOrder, reversibilityDefect } from "phaseflow/diagnostics";
import {
  centralInverseCube,
  discreteLagrangian,
  dormandPrince,
  elastica,
  elasticaCurve,
  elasticaWalk,
  eulerLagrange,
  fixedChordElastica,
  freeChordElastica,
  invariantInverseCube,
  inverseCube,
  inverseCubeSolution,
} from "phaseflow/ode";
import { describe, expect, test } from "vitest";
import { expectClose, expectError, expectRelative, gap, seeded } from "../support/index.js";

const { sin, cos, sqrt, hypot, max } = Math;
const flatCharges = (sim) =>
  Object.values(sim.invariants()).flatMap((x) => [...(x.length ? x : [x])]);

/** The largest change of any charge over these steps. */
function drift(sim, steps) {
  const before = flatCharges(sim);
  let most = 0;
  for (let k = 0; k < steps; k++) most = max(most, gap(flatCharges(sim.step()), before));
  return most;
}

/** The first `count` points, those of the start among them. */
function trace(start, scheme, count) {
  const sim = simulate(elastica(start), scheme);
  const [x, u] = [[...start.x], [...start.u]];
  while (x.length < count) {
    x.push(sim.step().state.x[3]);
    u.push(sim.state.u[3]);
  }
  return { x, u };
}

const moved = ({ x, u, ...rest }, angle, [a, b]) => ({
  ...rest,
  x: x.map((_, k) => x[k] * cos(angle) - u[k] * sin(angle) + a),
  u: x.map((_, k) => x[k] * sin(angle) + u[k] * cos(angle) + b),
});

const loop = (chord) => ({ alpha: 4, mu: -1, s0: -2, chord });
const fixed = (equation) => fixedChordElastica({ equation });

function errors(shape, equation, count = Math.round(4 / shape.chord)) {
  const { x, u } = trace(elasticaWalk(shape), fixed(equation), count);
  const exact = elasticaWalk({ ...shape, count });
  return [gap(x, exact.x), gap(u, exact.u)];
}

describe("the exact elastica", () => {
  test.each([0.9, 0, -0.4, -0.999, -1, -1.001, -3])("mu = %d has unit speed and κ = -α u", (mu) => {
    const h = 1e-3;
    for (const s of [-7.3, 0.4, 11]) {
      const { x, u } = elasticaCurve({ alpha: 3, mu, s: [s - h, s, s + h] });
      const [dx, du] = [x, u].map((z) => (z[2] - z[0]) / (2 * h));
      const [ddx, ddu] = [x, u].map((z) => (z[2] - 2 * z[1] + z[0]) / (h * h));
      expectClose(hypot(dx, du), 1, 1e-5);
      expectClose(dx * ddu - du * ddx, -3 * u[1], 1e-4);
    }
  });

  test("a walk has equal chords, also at the longest", () => {
    for (const chord of [0.001, 0.25]) {
      const { x, u } = elasticaWalk({ alpha: 4, mu: -0.5, chord, count: 300 });
      for (let k = 1; k < 300; k++)
        expectClose(hypot(x[k] - x[k - 1], u[k] - u[k - 1]), chord, 1e-12);
    }
    expectError(() => elasticaWalk({ alpha: 4, mu: 1, chord: 0.1 }), "INVALID_INPUT", /below 1/);
    expectError(() => elasticaWalk(loop(0.3)), "INVALID_INPUT", /radius/);
  });
});

describe("the elastica with a fixed chord", () => {
  test.each([
    [0.02, 2.98e-3, 1.4e-2],
    [0.01, 7.14e-4, 3.41e-3],
    [0.005, 1.74e-4, 8.33e-4],
    [0.0025, 4.24e-5, 2.05e-4],
  ])("table 1 at chord %d", (chord, ...expected) => {
    expectRelative(errors(loop(chord), "axis"), expected, 0.01);
  });

  test.each([
    ["bisector", [3.225e-3, 8.09e-4]],
    ["perEdge", [7.389e-4, 1.845e-4]],
  ])("%s has order 2", (equation, expected) => {
    const measured = [0.01, 0.005].map((chord) => errors(loop(chord), equation)[1]);
    expectRelative(measured, expected, 0.01);
  });

  test.each(["invariantOnly", "variationalOnly"])("%s has order 1", (equation) => {
    const [coarse, fine] = [0.002, 0.001].map(
      (chord) => errors({ alpha: 1, mu: 0.7, s0: 0.3, chord }, equation, 2 / chord)[1],
    );
    expectClose(Math.log2(coarse / fine), fixed(equation).order, 0.1);
  });

  test.each([
    [0.5, 1.25e-3],
    [0, 2.75e-3],
    [-0.4, 5.64e-3],
    [-1.2, 2.33e-2],
  ])("figure 5 at mu = %d", (mu, expected) => {
    expectRelative(max(...errors({ ...loop(0.01), mu }, "axis", 1004)), expected, 0.05);
  });

  const start = elasticaWalk(loop(0.01));
  const run = (equation) => simulate(elastica(start), fixed(equation));

  test("only a multiplier for each edge keeps the charges", () => {
    expectRelative(drift(run("axis"), 500), 1.27e-2, 0.05);
    expectRelative(drift(run("invariantOnly"), 500), 1.83, 0.05);
    expect(drift(run("perEdge"), 500)).toBeLessThan(1e-11);
    // A restart measures them afresh, from the visible points.
    const sim = run("perEdge");
    const before = flatCharges(sim);
    expectClose(flatCharges(sim.step(200).set({})), before, 1e-8);
    expectClose(hypot(before[0], before[1]), 4, 1e-3);
  });

  test("figures 2 and 4: the baselines miss the loop", () => {
    const { x, u } = run("invariantOnly").step(500).state;
    expectClose([x[3], u[3]], [-0.239, 0.685], 0.01);
    const sim = run("variationalOnly");
    expectError(() => sim.step(500), "NO_CONVERGENCE", /t = 1\.6.*vertical/);
    expectClose(sim.steps, 163, 3);
    expectClose(sim.state.x[3], sim.state.x[2], 1e-3);
  });

  test("all but the paper's choice of axis commute with rigid motions", () => {
    const mismatch = (equation) => {
      const after = moved(trace(start, fixed(equation), 400), 0.7, [1, -2]);
      const before = trace(moved(start, 0.7, [1, -2]), fixed(equation), 400);
      return max(gap(before.x, after.x), gap(before.u, after.u));
    };
    expectRelative(mismatch("axis"), 3.4e-5, 0.05);
    for (const equation of ["bisector", "perEdge", "invariantOnly"])
      expect(mismatch(equation), equation).toBeLessThan(1e-7);
  });

  test("any shape, size and place keeps its charges, and is reversible", () => {
    const between = (min, max) => fc.double({ min, max, noNaN: true });
    fc.assert(
      fc.property(between(-3, 0.9), between(-3, 3), between(-6, 6), (mu, angle, power) => {
        const size = 10 ** power;
        const walk = elasticaWalk({ alpha: 1 / size ** 2, mu, s0: size, chord: 0.03 * size });
        const problem = elastica(moved(walk, angle, [size, 0]));
        const { momentum, angularMomentum } = invariantDrift(problem, fixedChordElastica(), {
          until: 30 * size,
          every: 7.01 * size,
        });
        expect(momentum.relative).toBeLessThan(1e-12);
        expect(angularMomentum.absolute * size).toBeLessThan(1e-10);
        for (const equation of ["perEdge", "bisector"]) {
          const sim = simulate(problem, fixed(equation));
          expectClose(sim.state.x, sim.step(50).step(-50).state.x, 1e-10 * size);
        }
      }),
      seeded(20),
    );
  });

  test("a straight rod stays straight, and bad points are refused", () => {
    const line = { x: [0, 1, 2, 3], u: [0, 0, 0, 0], multiplier: 0.1 };
    for (const equation of ["perEdge", "bisector", "axis", "invariantOnly", "variationalOnly"])
      expectClose(simulate(elastica(line), fixed(equation)).step(5).state.x, [5, 6, 7, 8], 0);
    const begin = (more, options) => () =>
      simulate(elastica({ ...line, ...more }), fixedChordElastica(options));
    expectError(begin({ x: [0, 1, 1, 2] }), "INVALID_INPUT", /points 1 and 2/);
    expectError(begin({ x: [0, 1, 2, 3.1] }), "INVALID_INPUT", /equal/);
    expectError(begin({}, { dt: 0.5 }), "INVALID_INPUT", /dt = 0.5/);
    expectError(begin({ x: [0, 1, 2, 2], u: [0, 0, 0, 1] }), "INVALID_INPUT", /45 degrees/);
    const coarse = simulate(elastica({ ...elasticaWalk(loop(0.2)), multiplier: 30 }), fixed());
    expectError(() => coarse.step(100), "UNSTABLE_STEP", /too sharply/);
    expect(flatCharges(coarse).every(Number.isFinite)).toBe(true);
  });
});

describe("the elastica with free chords", () => {
  const wave = (s0, chord) => ({ alpha: 4, mu: 0, s0, chord });

  /** The largest distance from the exact curve, by projecting on its tangent. */
  function distance({ x, u }, { alpha, mu, s0 }) {
    const s = [s0];
    for (let k = 1; k < x.length; k++) s.push(s[k - 1] + hypot(x[k] - x[k - 1], u[k] - u[k - 1]));
    const at = (shift) => elasticaCurve({ alpha, mu, s: s.map((length) => length + shift) });
    for (let sweep = 0; sweep < 4; sweep++) {
      const [here, ahead] = [at(0), at(1e-6)];
      for (let k = 0; k < s.length; k++) {
        const [dx, du] = [ahead.x[k] - here.x[k], ahead.u[k] - here.u[k]];
        s[k] += ((x[k] - here.x[k]) * dx + (u[k] - here.u[k]) * du) / 1e-6;
      }
    }
    const nearest = at(0);
    return max(...x.map((_, k) => hypot(x[k] - nearest.x[k], u[k] - nearest.u[k])));
  }

  test.each([
    [0.02, 1.26e-4],
    [0.01, 3.04e-5],
    [0.005, 7.46e-6],
  ])("between inflections, from chord %d", (chord, expected) => {
    const shape = wave(0.5, chord);
    const [start, count] = [elasticaWalk(shape), Math.round(0.8 / chord)];
    expectRelative(distance(trace(start, freeChordElastica(), count), shape), expected, 0.03);
    expect(drift(simulate(elastica(start), freeChordElastica()), count - 4)).toBeLessThan(1e-11);
    expect(reversibilityDefect(elastica(start), freeChordElastica(), { steps: 30 })).toBeLessThan(
      1e-11,
    );
  });

  test("a multiplier gives the other shapes", () => {
    const shape = { alpha: 1, mu: -2, s0: 0, chord: 0.01 };
    expect(distance(trace(elasticaWalk(shape), freeChordElastica(), 300), shape)).toBeLessThan(
      1e-3,
    );
  });

  test("figure 1 is no solution of equation 27, but the regularised updates draw it", () => {
    const shape = wave(-2, 0.01);
    const start = elasticaWalk(shape);
    const exact = simulate(elastica(start), freeChordElastica());
    expectError(() => exact.step(500), "OUT_OF_DOMAIN", /inflection/);
    expectClose(exact.steps, 15, 1);
    const scheme = freeChordElastica({ regularised: true });
    expectRelative(distance(trace(start, scheme, 504), shape), 6.1e-4, 0.05);
    const sim = simulate(elastica(start), scheme);
    expectRelative(drift(sim, 500), 2.1e-3, 0.05);
    expect(sim.diagnostics().residual).toBeGreaterThan(1e-6);
    const line = elastica({ x: [0, 1, 2, 4], u: [0, 0, 0, 0] });
    expectError(() => simulate(line, freeChordElastica()).step(), "OUT_OF_DOMAIN", /straight/);
  });

  test("is what the engine makes of the Lagrangian 26", () => {
    const { x, u } = elasticaWalk(wave(0.5, 0.02));
    const problem = discreteLagrangian({
      L: ({ x0, x1, x2, u0, u1, u2 }) =>
        ((x1 - x0) * (u2 - u1) - (x2 - x1) * (u1 - u0)) ** 2 /
        (2 * (Math.hypot(x1 - x0, u1 - u0) * Math.hypot(x2 - x1, u2 - u1)) ** 2.5),
      start: { x, u },
      frame: "SE(2)",
    });
    const engine = simulate(problem, eulerLagrange()).step(36);
    const direct = simulate(elastica({ x, u }), freeChordElastica()).step(36);
    expectClose(
      [...engine.state.x, ...engine.state.u],
      [...direct.state.x, ...direct.state.u],
      1e-8,
    );
    expectClose(flatCharges(engine), flatCharges(direct), 1e-8);
    expectClose(engine.step(-36).state.u, u, 1e-8);
  });
});

describe("the inverse-cube equation", () => {
  const exact = (x) => sqrt(1 + x * x);
  function paperRun(scheme, points) {
    const dt = 2 / (points - 1);
    const start = scheme({ dt, secondValue: exact(dt - 1) });
    return simulate(inverseCube({ u: exact(-1) }), start, { t0: -1 });
  }

  test.each([
    [200, 2.32e-6, 8.5e-6],
    [400, 5.73e-7, 2.11e-6],
    [800, 1.42e-7, 5.27e-7],
    [1600, 3.55e-8, 1.32e-7],
  ])("table 2 at %i points", (points, ...expected) => {
    const measured = [invariantInverseCube, centralInverseCube].map((scheme) => {
      const sim = paperRun(scheme, points);
      let most = 0;
      while (sim.steps < points - 1) most = max(most, gap(sim.step().state.y[0], exact(sim.t)));
      return most;
    });
    expectRelative(measured, expected, 0.01);
  });

  test("figure 6, and equation 32", () => {
    const sim = paperRun(invariantInverseCube, 100);
    expect(drift(sim, 98)).toBeLessThan(1e-13);
    expectRelative(drift(paperRun(centralInverseCube, 100), 98), 1.8e-4, 0.1);
    const { energy, dilation, projective } = sim.invariants();
    const e = 2 / 99 / (exact(-1) * exact(2 / 99 - 1));
    expectClose(dilation ** 2 / 4 - energy * projective + 1, e ** 2 / 4, 1e-13);
  });

  test("the mesh runs off to infinity, and any time can still be reached", () => {
    const sim = paperRun(invariantInverseCube, 100).step(1000);
    expect([sim.steps, sim.stopped.reason]).toEqual([230, "the mesh has reached infinity"]);
    expectRelative(sim.advanceTo(1e6).state.y, [1e6, 1], 1e-4);
  });

  test.each([2.5, -0.05])("order 2 for g = %d, between steps and backwards too", (g) => {
    const start = { u: 1.3, slope: 0.4, g };
    const problem = inverseCube(start);
    for (const until of [3.21, -0.4]) {
      const { u, slope } = inverseCubeSolution({ ...start, t0: 1, t: [until] });
      const y = [u[0], slope[0]];
      expectClose(simulate(problem, dormandPrince(), { t0: 1 }).advanceTo(until).state.y, y, 1e-7);
      for (const scheme of [invariantInverseCube, centralInverseCube]) {
        const options = { dt: 0.01, t0: 1, until, exact: { y } };
        expectClose(observedOrder(problem, (dt) => scheme({ dt }), options).order, 2, 0.05);
        expect(reversibilityDefect(problem, scheme({ dt: 0.01 }), { steps: 50 })).toBeLessThan(
          1e-13,
        );
      }
    }
    for (const scheme of [invariantInverseCube({ dt: 0.1 }), dormandPrince({ tolerance: 1e-14 })]) {
      const drifts = invariantDrift(problem, scheme, { until: 4, every: 0.37 });
      for (const { absolute } of Object.values(drifts)) expect(absolute).toBeLessThan(1e-12);
    }
  });

  test("a fall to the centre gives its time", () => {
    const start = { u: 1, g: -4 };
    for (const scheme of [invariantInverseCube, centralInverseCube]) {
      const sim = simulate(inverseCube(start), scheme({ dt: 0.001 }));
      expectError(() => sim.advanceTo(1), "OUT_OF_DOMAIN", /u falls to 0/);
      expectClose(sim.t, 0.5, 2e-3);
      expect(sim.state.y[0]).toBeGreaterThan(0);
      expectError(() => sim.set({ y: [0, 1] }), "INVALID_INPUT", /above 0/);
    }
    expectError(
      () => simulate(inverseCube(start), invariantInverseCube({ dt: 1 })),
      "INVALID_INPUT",
      /first step/,
    );
    expectError(() => inverseCubeSolution({ ...start, t: [0.6] }), "OUT_OF_DOMAIN");
  });

  test("is what the frame 29 makes of the Lagrangian 28", () => {
    const framed = (start, g) =>
      discreteLagrangian({
        L: "(u1 - u0)^2/(x1 - x0) - g*(x1 - x0)/u0^2 + zeta1 - zeta0",
        start,
        parameters: { g },
        mesh: "x",
        frame: "SL(2)",
      });
    const points = { x: [0.3, 0.5], u: [1.2, 1.5], zeta: [0.1, 0.4] };
    const { lagrangian } = simulate(framed(points, 1), eulerLagrange()).diagnostics();
    expectClose(lagrangian, 0.638888888888889, 1e-14);

    const engine = simulate(
      framed({ x: [-1, -0.95], u: [1.4, 1.37], zeta: [0, 0] }, 3),
      eulerLagrange(),
    );
    const scheme = invariantInverseCube({ dt: 0.05, secondValue: 1.37 });
    const direct = simulate(inverseCube({ u: 1.4, g: 3 }), scheme, { t0: -1 }).step(30);
    const { x, u } = engine.step(30).state;
    expectClose([x[0], u[0]], [direct.t, direct.state.y[0]], 1e-9);
    expectClose(flatCharges(engine), flatCharges(direct), 1e-11);
    expect(engine.warnings).toEqual([]);
  });
});

test("the engine keeps the energy of an orbit by varying the mesh", () => {
  const problem = discreteLagrangian({
    L: "((u1[0] - u0[0])^2 + (u1[1] - u0[1])^2)/(2*(x1 - x0)) + 2*(x1 - x0)/hypot(u0[0] + u1[0], u0[1] + u1[1])",
    start: {
      x: [0, 0.1],
      u: [
        [1, 0],
        [0.995, 0.11],
      ],
    },
    mesh: "x",
    symmetries: { energy: { x: -1 }, angularMomentum: { u: "[-u[1], u[0]]" } },
  });
  const sim = simulate(problem, eulerLagrange());
  expect(drift(sim, 200)).toBeLessThan(1e-11);
  expectClose(sim.state.x[1], 28.2635451392, 1e-7);
  expectClose(sim.invariants().energy, -0.39473583088, 1e-11);
});
