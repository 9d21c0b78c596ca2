// Lewis and Nigam (2002).
import { simulate } from "phaseflow";
import { invariantDrift, observedOrder } from "phaseflow/diagnostics";
import { gaussLegendre, rungeKutta } from "phaseflow/ode";
import { exactRotation, rigidBody } from "phaseflow/rigid";
import {
  implicitLieEuler,
  lieEuler,
  lieHeun,
  lieSeries,
  magneticSlab,
  muntheKaas,
  projectedRungeKutta,
  reducedRigidBody,
} from "phaseflow/spin";
import { describe, expect, test } from "vitest";
import { expectClose, expectError, expectRelative } from "../support/index.js";

const [def, orth] = [{}, { generator: "orthogonal" }];
const [dcor, ocor] = [def, orth].map((options) => ({ ...options, corrected: true }));

describe("the rigid body", () => {
  const spin = [0.48, 0.6, 0.64];
  const body = reducedRigidBody({ inertia: [1, 2, 4], spin });
  const energyError = (problem, make, options, dt, until = 100) =>
    invariantDrift(problem, make({ ...options, dt }), { until, every: dt }).energy.absolute;
  const exact = (inertia) =>
    simulate(rigidBody({ inertia, momentum: spin }), exactRotation({ dt: 100 })).step(1).state
      .momentum;

  test("the exact motion", () => {
    const expected = [0.340640691458, 0.838505669611, -0.425290678659];
    expectClose(exact([1, 2, 4]), expected, 1e-11);
    expectClose(
      simulate(body, muntheKaas({ dt: 0.005 })).advanceTo(100).state.spin,
      expected,
      1e-10,
    );
  });

  const table = [
    ["Euler def", lieEuler, def, 0.442812186468, 1.701e-1, undefined],
    ["Euler orth", lieEuler, orth, 0.427291375511, 4.599e-3, undefined],
    ["Euler cor", lieEuler, dcor, 0.427866603758, 1.051e-5, 1.98],
    ["Heun def", lieHeun, def, 0.430354615419, 1.69e-4, 3.03],
    ["Heun orth", lieHeun, orth, 0.431094357125, 2.989e-7, 2.99],
    ["Heun dcor", lieHeun, dcor, 0.429790835022, 3.155e-7, 4.9],
    ["Heun ocor", lieHeun, ocor, 0.431098366846, 3.17e-9, 3.97],
    ["series def", lieSeries, def, 0.430803175699, 1.06e-8, 3.97],
    ["series orth", lieSeries, orth, 0.430805280592, 3.891e-10, 4.48],
    ["series dcor", lieSeries, dcor, 0.430805551294, 2.975e-9, 5],
    ["series ocor", lieSeries, ocor, 0.430805427954, 8.337e-11, 5],
    ["RKMK4 def", muntheKaas, def, 0.430803980598, 2.427e-8, 4.78],
    ["RKMK4 orth", muntheKaas, orth, 0.430805861151, 1.934e-10, 4.24],
  ];

  test.each(table)("%s", (_, make, options, first, error, slope) => {
    expectClose(simulate(body, make({ ...options, dt: 0.5 })).step(1).state.spin[0], first, 1e-12);
    const [coarse, fine] = [0.2, 0.1].map((dt) => energyError(body, make, options, dt));
    expectRelative(fine, error, 0.02);
    if (slope) expectClose(Math.log2(coarse / fine), slope, 0.15);
  });

  test.each(table)("%s keeps equilibria, and takes a tensor", (_, make, options) => {
    const scheme = make({ ...options, dt: 0.3 });
    const after = (inertia, start) =>
      simulate(reducedRigidBody({ inertia, spin: start }), scheme).step(20).state.spin;
    const still = [1, 0, 0, 0, -1, 0, 1e-20, 0, 1];
    expectClose(after([1, 2, 4], still), still, 1e-15);
    expectClose(after([2, 2, 2], spin), spin, 1e-14);
    // The same body, turned about z by the angle whose cosine is 0.6.
    const turn = ([x, y, z]) => [0.6 * x - 0.8 * y, 0.8 * x + 0.6 * y, z];
    expectClose(
      after([1.64, -0.48, 0, -0.48, 1.36, 0, 0, 0, 4], turn(spin)),
      turn(after([1, 2, 4], spin)),
      1e-13,
    );
  });

  test("a symmetric top", () => {
    const top = reducedRigidBody({ inertia: [2, 2, 3], spin });
    const end = (scheme) => simulate(top, scheme).advanceTo(100).state.spin;
    expect(energyError(top, lieEuler, dcor, 0.1)).toBeLessThan(1e-13);
    expectClose(
      end(lieEuler({ dt: 10, corrected: true, map: "exponential" })),
      exact([2, 2, 3]),
      1e-11,
    );
    for (const options of [def, orth])
      expectClose(
        end(lieSeries({ ...options, dt: 1, corrected: true })),
        end(lieSeries({ ...options, dt: 1 })),
        1e-15,
      );
  });

  test("the separatrix", () => {
    const edge = reducedRigidBody({ inertia: [1, 2, 4], spin: [0.5, 0.5, Math.SQRT1_2] });
    const [lost, ...kept] = [def, orth, dcor].map((options) =>
      energyError(edge, lieEuler, options, 0.1, 10),
    );
    expectRelative(lost, 4.8e-3, 0.05);
    expectClose(kept, [0, 0], 1e-13);
  });

  test("the curvature of a symmetric top's path is that of its circle of latitude", () => {
    const top = reducedRigidBody({ inertia: [2, 2, 3], spin: [...spin, 0, 0, 1] });
    const { curvature, sigma } = simulate(top, lieHeun({ dt: 0.1, curvature: true })).diagnostics();
    expectClose(curvature, [0.64 / Math.sqrt(1 - 0.64 ** 2), 0], 1e-8);
    expectClose(sigma, [0.64 ** 2 / 6, 0], 1e-9);
  });
});

describe("the magnetic slab", () => {
  const options = {
    points: 100,
    exchange: 1e-4,
    anisotropy: 1,
    appliedField: [5, 0, 0],
    damping: 0.05,
    spin: (x) => {
      const [a, b] = [1 + Math.cos(Math.PI * x) / 2, Math.cos(2 * Math.PI * x)];
      return [Math.cos(a), Math.sin(a) * Math.cos(b), Math.sin(a) * Math.sin(b)];
    },
  };
  const slab = magneticSlab(options);
  const exact = simulate(slab, gaussLegendre({ stages: 5, dt: 0.02 })).advanceTo(1).state.spin;

  /** The largest distance of a spin from its true place. */
  function error(scheme) {
    const { spin } = simulate(slab, scheme).advanceTo(1).state;
    const miss = spin.map((x, k) => x - exact[k]);
    return Math.max(
      ...Array.from({ length: 100 }, (_, i) => Math.hypot(...miss.subarray(3 * i, 3 * i + 3))),
    );
  }

  test("the exact motion", () => {
    expectClose(exact.slice(0, 3), [0.339041150615, 0.781154637792, -0.524259983258], 1e-11);
  });

  test.each([
    ["Euler def", lieEuler, def, 1.325e-2, 1],
    ["Euler orth", lieEuler, orth, 4.091e-2, 1],
    ["Euler cor", lieEuler, dcor, 2.537e-3, 0.96],
    ["implicit Euler", implicitLieEuler, def, 1.302e-2, 1],
    ["Heun def", lieHeun, def, 8.101e-4, 2],
    ["Heun orth", lieHeun, orth, 5.226e-4, 1.99],
    ["Heun sigma", lieHeun, { sigma: 10 }, 8.7e-3, 1.97],
    ["RKMK4 def", muntheKaas, def, 6.784e-9, 4.02],
    ["RKMK4 orth", muntheKaas, orth, 3.071e-8, 4.01],
    ["RKMK4 sigma", muntheKaas, { sigma: 10 }, 9.263e-7, 3.95],
    ["classical Euler", rungeKutta, { tableau: "euler" }, 1.129e-1, 1.02],
    ["classical RK4", rungeKutta, def, 1.78e-7, 4],
  ])("%s", (_, make, own, expected, order) => {
    const [coarse, middle, fine] = [0.01, 0.005, 0.0025].map((dt) => error(make({ ...own, dt })));
    expectRelative(coarse, expected, 0.02);
    expectClose(Math.log2(middle / fine), order, 0.1);
    const { normDefect } = simulate(slab, make({ ...own, dt: 0.01 }))
      .advanceTo(1)
      .invariants();
    if (make === rungeKutta) expectRelative(normDefect, order < 2 ? 0.11 : 3.9e-9, 0.05);
    else expect(normDefect).toBeLessThan(1e-13);
  });

  test.each([
    ["series def", lieSeries, def],
    ["series orth", lieSeries, orth],
    ["Heun by the exponential", lieHeun, { map: "exponential" }],
    ...[1, 2, 4].map((order) => [`projected Runge-Kutta ${order}`, projectedRungeKutta, { order }]),
  ])("%s has its order", (_, make, own) => {
    const scheme = (dt) => make({ ...own, dt });
    const { order } = observedOrder(slab, scheme, { dt: 0.01, until: 1, exact: { spin: exact } });
    expectClose(order, scheme(1).order, 0.1);
    expect(simulate(slab, scheme(0.01)).step(100).invariants().normDefect).toBeLessThan(1e-13);
  });

  describe("with stiff exchange", () => {
    const stiff = magneticSlab({ ...options, exchange: 1 });
    const energyOfOne = (sim) => (sim.invariants().energy * 99) / 100;

    test("instability shows in the energy and the warnings, and not in the lengths", () => {
      const stable = simulate(stiff, muntheKaas({ dt: 5e-5 }));
      expectClose(energyOfOne(stable), 4.55, 0.01);
      expectClose(energyOfOne(stable.step(500)), 3.79, 0.01);
      expect(stable.warnings).toEqual([]);

      expectError(
        () => simulate(stiff, muntheKaas({ dt: 1e-4 })),
        "UNSTABLE_STEP",
        /implicitLieEuler/,
      );
      const unstable = simulate(stiff, muntheKaas({ dt: 1e-4, allowUnstable: true })).step(500);
      expect(energyOfOne(unstable)).toBeGreaterThan(1e4);
      expect(unstable.invariants().normDefect).toBeLessThan(1e-13);
      expect(unstable.warnings.join()).toMatch(/spin waves grow.*energy has risen/);
    });

    test("Euler's method needs the damping to hold it", () => {
      const limit = 0.1 / (1 + 0.05 ** 2) / (4 * 99 ** 2);
      const counts = [0.99, 1.01].map(
        (part) => simulate(stiff, lieEuler({ dt: part * limit })).warnings.length,
      );
      expect(counts).toEqual([0, 1]);
    });

    test("the implicit method relaxes it at the paper's step, by Newton's method", () => {
      const sim = simulate(stiff, implicitLieEuler({ dt: 0.01 })).advanceTo(50);
      expectClose(sim.state.spin.slice(150, 153), [1, 0, 0], 1e-3);
      const iterated = simulate(stiff, implicitLieEuler({ dt: 0.01, solver: "fixedPoint" }));
      expectError(() => iterated.step(1), "NO_CONVERGENCE", /solver: "newton"/);
      expect(iterated.t).toBe(0);
    });
  });

  test("bad input is refused", () => {
    const make = (change) => () => magneticSlab({ ...options, ...change });
    expectError(make({ damping: -1 }), "INVALID_INPUT", /damping/);
    expectError(make({ spin: ["x", 0, 0], normalize: true }), "INVALID_INPUT", /spin 0 is zero/);
    expectError(make({ spin: ["1 / x", 0, 0], normalize: true }), "INVALID_INPUT", /not finite/);
    expectError(make({ spin: [1, 1, 0] }), "INVALID_INPUT", /normalize: true/);
    expectError(make({ spin: [1, 0, 0, 1, 0, 0] }), "INVALID_INPUT", /each of 100 points/);
    expectError(make({ domain: [1, 1] }), "INVALID_INPUT", /domain/);
    expectError(make({ points: 1e9 }), "LIMIT_EXCEEDED");
    expectError(
      () => reducedRigidBody({ inertia: [1, 0, 1], spin: [1, 0, 0] }),
      "INVALID_INPUT",
      /above 0/,
    );
    expectError(
      () => simulate(slab, lieHeun({ dt: 0.01, corrected: true })),
      "INVALID_INPUT",
      /reducedRigidBody/,
    );
    expectError(
      () => lieHeun({ dt: 1, corrected: true, map: "exponential" }),
      "INVALID_INPUT",
      /cayley/,
    );
    expectError(
      () => simulate(slab, lieHeun({ dt: 0.01 })).set({ parameters: { damping: -1 } }),
      "INVALID_INPUT",
      /damping/,
    );
  });
});
