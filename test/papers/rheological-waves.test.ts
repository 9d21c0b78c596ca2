import fc from "fast-check";
import { simulate } from "phaseflow";
import { invariantDrift, observedOrder } from "phaseflow/diagnostics";
import { cosinePulse, rod, rodDispersion, staggeredRheology } from "phaseflow/waves";
import { describe, expect, test } from "vitest";
import { highest, lowest, rangeOver, sum } from "../support/fields.js";
import { expectClose, expectError, expectRelative, gap } from "../support/index.js";
import { randomArray, seeded } from "../support/index.js";

const zener = { viscosity: 5, relaxationTime: 1.25 };
const struck = (cells, options = {}, duration = 0.2) =>
  rod({
    domain: [0, 1],
    points: cells + 1,
    left: { stress: cosinePulse({ duration }) },
    ...options,
  });
const run = (problem, options = {}) => simulate(problem, staggeredRheology(options));
const plottedEnergy = (sim) => {
  const { kinetic, elastic, rheological, thermal } = sim.diagnostics();
  return kinetic + elastic + rheological + thermal;
};

describe("Hooke's law", () => {
  function errorOf({ state: { stress }, t }, duration = 0.2) {
    const pulse = (s) => (s > 0 && s < duration ? Math.sin((Math.PI * s) / duration) ** 2 : 0);
    const exact = stress.map((_, i) => {
      const x = i / (stress.length - 1);
      let total = 0;
      for (let s = t; s > 0; s -= 2) total += pulse(s - x) - pulse(s - 2 + x);
      return total;
    });
    return gap(stress, exact);
  }

  test("at a Courant number of 1 the stress is exact", () => {
    expect(errorOf(run(struck(200)).advanceTo(14.9))).toBeLessThan(1e-12);
    expect(errorOf(run(struck(300, {}, 0.04)).advanceTo(100.5), 0.04)).toBeLessThan(1e-11);
  });

  test("at 1/2 it ripples", () => {
    const sim = run(struck(100), { courant: 0.5 }).advanceTo(14.9);
    expectClose([errorOf(sim), highest(sim.state.stress.map(Math.abs))], [0.51554, 0.82472], 1e-4);
  });

  test("the energies after the pulse", () => {
    const range = (read) => rangeOver(run(struck(200)).step(41), 400, 1, read);
    expectClose(range(plottedEnergy), [0.0748461, 0.0750769], 1e-6);
    expectClose(
      range((sim) => sim.invariants().energy),
      [0.074846104257, 0.074846104257],
      1e-12,
    );
  });

  test("a fixed end doubles the stress, and a driven end sends a wave", () => {
    expectClose(run(struck(100, { right: "fixed" })).advanceTo(1.1).state.stress[100], 2, 1e-12);
    const velocity = cosinePulse({ duration: 0.2 });
    const left = run(struck(400, { left: { velocity } })).advanceTo(0.5).state.stress;
    const right = run(struck(400, { left: "free", right: { velocity } })).advanceTo(0.5).state
      .stress;
    expectClose([left[160], right[240]], [-1, 1], 1e-3);
  });
});

describe("the Poynting-Thomson-Zener solid", () => {
  const coarse = (cells, options) =>
    run(struck(cells, zener), options)
      .advanceTo(3.4)
      .state.stress.filter((_, i) => i % (cells / 25) === 0);
  const extrapolated = (() => {
    const [a, b] = [coarse(400), coarse(800)];
    return b.map((x, i) => x + (x - a[i]) / 3);
  })();

  test("the stress converges to that of the Laplace transform", () => {
    const found = [25, 50, 200].map((cells) => coarse(cells)[15]);
    expectClose(found, [0.373182715, 0.3731852994, 0.3731861017], 1e-9);
    const values = [5, 10, 15, 20].map((i) => extrapolated[i]);
    expectClose(values, [0.0026933, 0.0053931, 0.37318616, -0.00239364], 1e-8);
  });

  test.each([
    [{}, [25, 50, 100, 200], [1.521e-4, 3.739e-5, 9.311e-6, 2.325e-6]],
    [{ alpha: 0 }, [400, 800, 1600], [3.476e-3, 1.741e-3, 8.711e-4]],
    [{ courant: 0.5 }, [200], [4.768e-3]],
  ])("the errors with %j", (options, sizes, errors) => {
    expectRelative(
      sizes.map((cells) => gap(coarse(cells, options), extrapolated)),
      errors,
      0.02,
    );
  });

  test("the four energies, and the impulse", () => {
    const sim = run(struck(200, zener)).step(81);
    expectClose(rangeOver(sim, 1279, 1, plottedEnergy), [0.038225, 0.0382465], 1e-7);
    const { kinetic, elastic, rheological, thermal } = sim.diagnostics();
    const parts = [0.00687296, 0.00073604, 0.00190313, 0.02872716];
    expectClose([kinetic, elastic, rheological, thermal], parts, 1e-8);
    sim.advanceTo(100);
    expectClose([sum(sim.state.velocity) / 200, sim.invariants().momentum], [-0.1, -0.1], 1e-12);
    expectClose(sim.diagnostics().thermal, 0.03323929, 1e-8);
  });

  test("the exact invariant", () => {
    const range = rangeOver(run(struck(50, zener)).step(22), 107, 1, (s) => s.invariants().energy);
    expectClose(range, [0.037933261051, 0.037933261051], 1e-12);
  });

  const standing = (cells, material = zener) =>
    rod({ domain: [0, 1], points: cells + 1, ...material, stress: "sin(pi*x)" });

  test("initial data keep order 2", () => {
    const errors = [20, 40, 80].map((cells) => {
      const { stress } = run(standing(cells), { dt: 0.4 / cells }).advanceTo(2).state;
      return gap(
        stress,
        stress.map((_, i) => 0.54759007 * Math.sin((Math.PI * i) / cells)),
      );
    });
    expectRelative(errors, [2.224e-4, 5.441e-5, 1.353e-5], 0.02);
  });

  test.each([
    [zener, {}, 2],
    [zener, { alpha: 1 }, 1],
    [{}, {}, 2],
    [{ viscosity: 0.1 }, {}, 1],
  ])("the order of every field for %j with %j", (material, options, order) => {
    const scheme = (dt) => staggeredRheology({ dt, ...options });
    const found = observedOrder(standing(10, material), scheme, { dt: 0.004, until: 0.7031 });
    expectClose(found.order, order, 0.1);
    const { warnings } = simulate(standing(10, material), scheme(0.004));
    expect(warnings.join().includes("order 1")).toBe(scheme(0.004).order !== order);
  });

  test("temperature and entropy never fall", () => {
    const sim = run(struck(25, { ...zener, temperature: 2 }));
    for (let i = 0; i < 100; i++) {
      const [{ temperature }, { entropy }] = [sim.state, sim.diagnostics()];
      const rise = sim.step(1).state.temperature.map((x, j) => x - temperature[j]);
      expect(lowest(rise)).toBeGreaterThanOrEqual(0);
      expect(sim.diagnostics().entropy).toBeGreaterThan(entropy);
    }
    expect(run(struck(25, zener)).diagnostics()).not.toHaveProperty("entropy");
  });

  test("any rod with ends at rest keeps its energy, in any units", () => {
    const end = fc.constantFrom("free", "fixed");
    const cases = fc.record({
      points: fc.integer({ min: 2, max: 12 }),
      left: end,
      right: end,
      viscous: fc.boolean(),
    });
    fc.assert(
      fc.property(cases, ({ viscous, ...grid }) => {
        const problem = rod({
          ...grid,
          ...(viscous && { viscosity: 9e6, relaxationTime: 1e-4 }),
          domain: [1, 1.3],
          density: 2700,
          modulus: 5e10,
          specificHeat: 800,
          velocity: randomArray(grid.points - 1),
          strain: randomArray(grid.points, 2).map((x) => 1e-4 * x),
        });
        const scheme = staggeredRheology({ courant: 0.9 });
        const dt = simulate(problem, scheme).step(1).t;
        const { energy } = invariantDrift(problem, scheme, { until: 200 * dt, every: 20 * dt });
        expect(energy.relative).toBeLessThan(1e-13);
      }),
      seeded(50),
    );
  });
});

describe("stability and dispersion", () => {
  test("speeds, frequencies and growth factors", () => {
    const waves = rodDispersion(zener);
    expect([waves.slowSpeed, waves.fastSpeed, waves.largestDt({ dx: 0.02 })]).toEqual([1, 2, 0.01]);
    const speed = (k) => highest(waves.frequencies(k).map(({ real }) => real)) / k;
    expectClose([speed(1e-5), speed(1e5)], [1, 2], 1e-6);
    expect(highest(waves.frequencies(3).map(({ imaginary }) => imaginary))).toBeLessThan(0);
    const [slow, { real, imaginary }] = waves.growthFactors({
      dx: 0.02,
      dt: 0.01,
      wavenumber: Math.PI / 0.08,
    });
    const found = [slow.real, Math.hypot(real, imaginary), Math.atan2(imaginary, real)];
    expectClose(found, [0.99800196, 0.99700449, 0.78538642], 1e-7);
  });

  test.each([
    [zener, 50, 0.5, 0.01, 0.01001],
    [zener, 50, 1, 0.00998, 0.01],
    [zener, 50, 0, 0.01001, 0.01004],
    [{ viscosity: 0.62 }, 20, 0, 0.00195, 0.00205],
  ])("%j on %i cells, alpha %f: dt %f runs and %f is refused", (solid, cells, alpha, good, bad) => {
    const sim = run(struck(cells, solid), { dt: good, alpha });
    expect(highest(sim.step(20_000).state.stress.map(Math.abs))).toBeLessThan(1);
    expectError(() => run(struck(cells, solid), { dt: bad, alpha }), "UNSTABLE_STEP", /dt/);
    const growth = (dt) =>
      highest(
        rodDispersion(solid)
          .growthFactors({ dx: 1 / cells, dt, alpha, wavenumber: Math.PI * cells })
          .map(({ real, imaginary }) => Math.hypot(real, imaginary)),
      );
    expect(growth(good)).toBeLessThan(1 + 1e-7);
    expect(growth(bad)).toBeGreaterThan(1.001);
  });

  test("impossible solids and settings are refused", () => {
    expectError(
      () => struck(9, { viscosity: 1, relaxationTime: 2 }),
      "INVALID_INPUT",
      /second law/,
    );
    expectError(() => run(struck(9, { viscosity: 1 }), { alpha: 0.5 }), "INVALID_INPUT", /Kelvin/);
    expectError(() => run(struck(9), { courant: 1.01 }), "UNSTABLE_STEP");
    expectError(
      () => run(struck(9, { stress: 1, strain: 2 })),
      "INVALID_INPUT",
      /modulus times strain/,
    );
    expectError(() => staggeredRheology({ dt: 0.1, courant: 1 }), "INVALID_INPUT", /not both/);
  });
});
