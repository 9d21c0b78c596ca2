// van Zon and Schofield (2007): the free flow, and one molecule in a field.
import fc from "fast-check";
import { simulate } from "phaseflow";
import { observedOrder, reversibilityDefect, symplecticDefect } from "phaseflow/diagnostics";
import { ellipj } from "phaseflow/kernels";
import { gaussLegendre } from "phaseflow/ode";
import { attitudeError, exactRotation, rigidBody, splitRotation } from "phaseflow/rigid";
import { describe, expect, test } from "vitest";
import { expectClose, expectError, expectRelative, gap, random, seeded } from "../support/index.js";
import { excursion, history, mean, turnedBy } from "../support/rotations.js";

const exactly = (body, t, dt = 1) =>
  simulate(rigidBody(body), exactRotation({ dt })).advanceTo(t).state;
const flat = ({ momentum, attitude }) => [...momentum, ...attitude];
const byQuadrature = (body, t) =>
  simulate(rigidBody(body), gaussLegendre({ stages: 6, dt: 0.05 })).advanceTo(t).state;

describe("the exact free flow", () => {
  test("Jacobi's functions", () => {
    const { sn, cn, dn } = ellipj(2, 0.7);
    expectClose([sn, cn, dn], [0.99914705171773, 0.04129369254209, 0.54881109530569], 1e-13);
  });

  test.each([
    [
      { inertia: [1, 2, 3], momentum: [1, -2, 3] },
      [-1.303576181965, 1.09670258104, 3.331355968154],
      [-0.368996804513, -0.825290060998, 0.427478272521],
    ],
    [
      { inertia: [1, 2, 3], momentum: [3, -2, 1] },
      [3.030268010264, -1.80828735103, -1.244014727437],
      [0.298781151655, -0.787237550262, -0.539431981693],
    ],
    [
      { inertia: [3, 4, 6], momentum: [1, 2, -1] },
      [1.212922595343, -1.74861017823, -1.212922595343],
      [0.286572497253, -0.769239760844, 0.571092281645],
    ],
  ])("%j at t = 10, in one flow and in short ones", (body, momentum, row) => {
    const restarted = simulate(
      rigidBody({ ...body, torque: [0, 0, 0] }),
      exactRotation({ dt: 0.04 }),
    );
    for (const state of [exactly(body, 10), restarted.advanceTo(10).state])
      expectClose(flat(state).slice(0, 6), [...momentum, ...row], 1e-11);
  });

  test("agrees with a quadrature near symmetry, near an axis and near the separatrix", () => {
    const next = random(5);
    const tiny = () => 10 ** (-9 + 7 * next()) * Math.sign(next());
    const draw = () => [next(), next(), next()];
    for (let k = 0; k < 150; k++) {
      const inertia = draw().map((x) => 2 + x);
      const momentum = draw().map((x) => 2 * x);
      const [a, b, c] = [k, k + 1, k + 2].map((i) => i % 3);
      const kind = k % 5;
      if (kind === 0) inertia[a] = inertia[b] * (1 + tiny());
      if (kind === 1) [momentum[a], momentum[b]] = [tiny(), k % 2 ? tiny() : 0];
      if (kind === 2) [inertia[a], inertia[c]] = [inertia[b], k % 2 ? inertia[b] : inertia[c]];
      if (kind === 3) {
        const [low, middle, high] = [0, 1, 2].sort((i, j) => inertia[i] - inertia[j]);
        const ratio = (inertia[middle] / inertia[low] - 1) / (1 - inertia[middle] / inertia[high]);
        momentum[low] /= Math.max(1, Math.sqrt(ratio));
        momentum[high] = momentum[low] * Math.sqrt(ratio) * (1 + tiny());
      }
      const body = { inertia, momentum, attitude: [...draw(), next()] };
      // A short flow has a closed form of its own; these times lie on both sides of its reach.
      for (const [t, tolerance] of [
        [8 * next(), 1e-12],
        [0.6 * next(), 4e-15],
      ]) {
        const error = gap(flat(exactly(body, t)), flat(byQuadrature(body, t)));
        expect(error, JSON.stringify({ ...body, t })).toBeLessThan(tolerance);
      }
    }
  });

  test.each([
    [
      [1, 2, 3],
      [0, 0, 0],
    ],
    [
      [1, 2, 3],
      [0, 2, 0],
    ],
    [
      [1, 2, 3],
      [1e-200, -2, 1e-170],
    ],
    [
      [1, 2, 3],
      [1e-90, 0, 2],
    ],
    [
      [2, 2, 2],
      [1, -2, 3],
    ],
    [
      [2, 2, 3],
      [1, -2, 0],
    ],
    [
      [2, 3, 2],
      [1, 1e-30, 2],
    ],
    [
      [1, 1 + 2 ** -52, 1 + 2 ** -51],
      [1, -2, 1],
    ],
  ])("inertia %j, momentum %j", (inertia, momentum) => {
    const body = { inertia, momentum };
    for (const t of [0.05, 3])
      expectClose(flat(exactly(body, t)), flat(byQuadrature(body, t)), 1e-13);
  });

  test.each([0, 1, 2])("a needle along axis %i, in one flow and in short ones", (axis) => {
    const [inertia, momentum] = [
      [1, 1 + 5e-7, 1 - 4e-7],
      [1, -0.7, 0.4],
    ];
    [inertia[axis], momentum[axis]] = [1e-6, 2e-6];
    const body = { inertia, momentum };
    const short = simulate(rigidBody({ ...body, torque: [0, 0, 0] }), exactRotation({ dt: 0.01 }));
    for (const state of [exactly(body, 2), short.advanceTo(2).state])
      expectClose(flat(state), flat(byQuadrature(body, 2)), 1e-9);
  });

  test("holds in any units", () => {
    const body = { inertia: [1, 2, 3], momentum: [1, -2, 3] };
    for (const [mass, time] of [
      [1e-46, 1e-15],
      [1e38, 1e7],
      [1e-100, 1e40],
      [1e100, 1e-40],
    ]) {
      const inertia = body.inertia.map((x) => x * mass);
      const momentum = body.momentum.map((x) => (x * mass) / time);
      for (const t of [0.05, 10])
        expectClose(
          exactly({ inertia, momentum }, t * time, time).attitude,
          exactly(body, t).attitude,
          1e-13,
        );
    }
  });

  test("is a group, and keeps the energy and the momentum in space", () => {
    const number = (min, max) => fc.double({ min, max, noNaN: true });
    const three = (item) => fc.tuple(item, item, item);
    const spins = three(fc.integer({ min: -3000, max: 3000 }).map((k) => k / 1000));
    const property = fc.property(
      three(number(1, 5)),
      spins,
      number(-3, 3),
      (inertia, momentum, t) => {
        const sim = simulate(rigidBody({ inertia, momentum }), exactRotation({ dt: 1 }));
        const { energy, angularMomentum } = sim.invariants();
        sim
          .advanceTo(t)
          .set({})
          .advanceTo(2 * t);
        expectClose(flat(sim.state), flat(exactly({ inertia, momentum }, 2 * t)), 1e-11);
        const late = sim.advanceTo(1e6).invariants();
        expectClose([late.energy, ...late.angularMomentum], [energy, ...angularMomentum], 1e-13);
      },
    );
    fc.assert(property, seeded(100));
  });

  test.each([
    [1, 2.41e-3],
    [2, 4.18e-6],
    [4, 2.95e-9],
    [6, 1.45e-12],
  ])("Hermite's angle with %i terms", (terms, error) => {
    const body = { inertia: [1, 2, 3], momentum: [1, -2, 3] };
    const scheme = splitRotation({ dt: 0.2, freeStep: `hermite${terms}` });
    const sim = simulate(rigidBody(body), scheme).step(1);
    expectRelative(gap(sim.state.attitude, exactly(body, 0.2).attitude), error, 0.05);
    expectClose(sim.invariants().angularMomentum, body.momentum, 1e-14);
    expect(reversibilityDefect(rigidBody(body), scheme)).toBeLessThan(1e-14);
  });

  test("a linear rotor and an attitude that is no rotation are refused", () => {
    const make = (change) => () =>
      rigidBody({ inertia: [1, 2, 3], momentum: [1, 0, 0], ...change });
    expectError(make({ inertia: [1, 1, 0] }), "INVALID_INPUT", /linear rotor/);
    expectError(
      make({ attitude: [1, 0, 0, 0, 1, 0, 0, 0, 1.1] }),
      "INVALID_INPUT",
      /not a rotation/,
    );
    expectError(make({ attitude: [1, 0, 0, 0, 1, 0, 0, 0, -1] }), "INVALID_INPUT", /reflection/);
  });
});

// In angstrom, fs and amu.
describe("a water molecule", () => {
  const inertia = [0.61457, 1.76968, 1.15512];
  const kT = 297 * 8.314462618e-7;
  /** By the time for one force evaluation. */
  const schemes = [
    (dt) => splitRotation({ dt, freeStep: "mclachlanReich2" }),
    (dt) => splitRotation({ dt, freeStep: "magnus4" }),
    (dt) => exactRotation({ dt }),
    (dt) => splitRotation({ dt: 4 * dt, coefficients: "omelyan4" }),
  ];
  const [MRDL, SEJ4, SIER2, SIER4] = schemes;

  function thermalStarts(count) {
    const next = random(11);
    const normal = () => Math.sqrt(-2 * Math.log((1 - next()) / 2)) * Math.cos(Math.PI * next());
    return Array.from({ length: count }, () => ({
      inertia,
      momentum: inertia.map((moment) => Math.sqrt(kT * moment) * normal()),
      attitude: [normal(), normal(), normal(), normal()],
    }));
  }

  /** std(H) / std(V) in per cent. */
  function fluctuation(problem, scheme, steps) {
    const values = history(simulate(problem.body, scheme), steps, (sim) => [
      sim.invariants().energy,
      -problem.field * sim.state.attitude[8],
    ]);
    const [total, potential] = [0, 1].map((k) => {
      const centre = mean(values.map((pair) => pair[k]));
      return Math.sqrt(mean(values.map((pair) => (pair[k] - centre) ** 2)));
    });
    return (100 * total) / potential;
  }
  const inField = (start, field) => ({
    field,
    body: rigidBody({ ...start, potential: "-field * R33", parameters: { field } }),
  });
  const expectWithinFactor = (actual, expected, factor) =>
    expect(Math.abs(Math.log(actual / expected)), `${actual} against ${expected}`).toBeLessThan(
      Math.log(factor),
    );

  test.each([
    ["MRDL", 1.66, 117e3, MRDL],
    ["MRDL", 8, 7.6e3, MRDL],
    ["SEJ4", 1.66, 910e6, SEJ4],
    ["SEJ4", 8, 2.1e6, SEJ4],
  ])("free, %s at %f fs loses the attitude in %f fs", (_, dt, time, scheme) => {
    const errors = thermalStarts(200).map((start) => {
      const sim = simulate(rigidBody(start), scheme(dt)).step(Math.round(1000 / dt));
      return attitudeError(sim.state.attitude, exactly(start, sim.t).attitude) ** 2;
    });
    expectWithinFactor(1000 / (10 * Math.sqrt(mean(errors))), time, 2);
  });

  test.each([
    [4.2, [1.8, 0.088, 0.088, 0.0035]],
    [11, [11.4, 0.55, 0.55, 0.27]],
    [21, [51, 2.24, 2.22, 14]],
  ])("Table I at %f fs for each force", (dt, paper) => {
    const problems = thermalStarts(20).map((start) => inField(start, 9.98e-7));
    schemes.forEach((scheme, k) => {
      const values = problems.map((problem) => fluctuation(problem, scheme(dt), 500));
      values.sort((a, b) => a - b);
      expectWithinFactor((values[9] + values[10]) / 2, paper[k], 3);
    });
  });

  const strong = inField(
    { inertia, momentum: [0.012, -0.02, 0.015], attitude: turnedBy([1, 0, 0]) },
    1e-4,
  );

  test("in a strong field", () => {
    // The motion is chaotic, and after 4,200 fs the figures begin to depend on round-off.
    const values = schemes.map((scheme) =>
      fluctuation(strong, scheme(4.2), scheme === SIER4 ? 250 : 1000),
    );
    expectRelative(values, [0.1063, 0.1185, 0.1185, 0.0034395], 0.01);
    const [mrdl, sej4, sier2, sier4] = schemes.map((scheme) => {
      const spins = history(
        simulate(strong.body, scheme(4.2)),
        1000,
        (sim) => sim.invariants().angularMomentum[2],
      );
      return excursion(spins) / Math.abs(spins[0]);
    });
    expectRelative(sej4, 8.6e-7, 0.05);
    expect(Math.max(mrdl, sier2, sier4)).toBeLessThan(1e-12);
  });

  test.each([
    ["SIER2", SIER2, 2],
    ["SIER4", SIER4, 4],
  ])("%s has its order, and is symplectic and reversible", (_, scheme, order) => {
    expect(scheme(1).order).toBe(order);
    expectClose(observedOrder(strong.body, scheme, { dt: 2, until: 160 }).order, order, 0.05);
    expect(reversibilityDefect(strong.body, scheme(4), { steps: 100 })).toBeLessThan(1e-12);
    expect(symplecticDefect(strong.body, scheme(4))).toBeLessThan(1e-8);
  });
});
