// Breiter, Nesvorný and Vokrouhlický (2005).
import { simulate } from "phaseflow";
import {
  invariantDrift,
  observedOrder,
  reversibilityDefect,
  symplecticDefect,
} from "phaseflow/diagnostics";
import { gaussLegendre } from "phaseflow/ode";
import {
  inclinationVector,
  orbitalFrame,
  precessionConstant,
  secularSpin,
  secularSplitting,
  spinAngles,
} from "phaseflow/spin";
import { describe, expect, test } from "vitest";
import { colombo, despinning, eros, obliquityOf } from "../support/eros.js";
import { expectClose, expectError, expectRelative, gap, randomArray } from "../support/index.js";
import { mean } from "../support/rotations.js";

const start = (options, scheme) => simulate(secularSpin(options), secularSplitting(scheme));
const end = (options, scheme, t) => start(options, scheme).advanceTo(t).state;
const reference = (options) =>
  simulate(secularSpin(options), gaussLegendre({ stages: 6, dt: 250 }));
const distance = (a, b) => Math.hypot(...a.map((x, k) => x - b[k]));
const ARCSECOND = Math.PI / 648000;

describe("Eros", () => {
  const path = (sim) =>
    Array.from(sim.sample({ until: 1e6, every: 500 }), ({ state }) => [...state.spin]);
  const exact = path(reference(eros));

  test("the axis after a million years", () => {
    expectClose(exact.at(-1), [-0.566545761384, 0.736785466617, 0.369016363377], 1e-9);
    expectClose(
      end(eros, { dt: 50 }, 1e6).spin,
      [-0.566880767058, 0.736511836627, 0.369048114002],
      1e-9,
    );
    expectClose(
      end(eros, { dt: 50, parts: 3 }, 1e6).spin,
      [-0.567092857663, 0.736338200337, 0.369068754449],
      1e-9,
    );
  });

  test.each([
    [2, 50, 6.066e-2, 5.61e-3],
    [2, 10, 2.427e-3, 2.244e-4],
    [2, 1, 2.427e-5, 2.245e-6],
    [3, 50, 9.895e-2, 9.16e-3],
  ])("errors of LP%i at a step of %i years", (parts, dt, longitude, obliquity) => {
    const [ours, truth] = [path(start(eros, { dt, parts })), exact].map((spins) =>
      spinAngles(spins, { units: "astronomical" }),
    );
    const turns = ours.longitude.map((angle, k) =>
      Math.abs(((angle - truth.longitude[k] + 540) % 360) - 180),
    );
    expectRelative(
      [Math.max(...turns), gap(ours.obliquity, truth.obliquity)],
      [longitude, obliquity],
      0.01,
    );
  });

  test.each([
    [3, [4.263e-3, 2.132e-3]],
    [2, [6.1e-3, 3.051e-3]],
  ])("the first-order map of %i parts", (parts, expected) => {
    const errors = [10, 5].map((dt) =>
      distance(end(eros, { dt, parts, order: 1 }, 2e4).spin, exact[40]),
    );
    expectRelative(errors, expected, 0.02);
  });

  test.each([
    [2, 4, 400],
    [3, 4, 400],
    [2, 6, 1000],
    [3, 8, 2000],
  ])("LP%i composed to order %i", (parts, order, dt) => {
    const scheme = (dt) => secularSplitting({ dt, parts, order });
    expectClose(
      observedOrder(secularSpin(eros), scheme, { dt, until: 2e4, levels: 2 }).order,
      order,
      0.3,
    );
  });

  test("without precession LP2 is exact", () => {
    const still = { ...eros, precession: 0 };
    const inertial = (t, spin) => {
      const [q, p] = [Math.cos, Math.sin].map((wave) =>
        eros.orbit.terms.reduce(
          (sum, { amplitude, frequency, phase = 0 }) =>
            sum + amplitude * wave(frequency * ARCSECOND * t + (phase * Math.PI) / 180),
          0,
        ),
      );
      const R = orbitalFrame({ q, p });
      return [0, 3, 6].map((row) => R[row] * spin[0] + R[row + 1] * spin[1] + R[row + 2] * spin[2]);
    };
    expectClose(inertial(1e6, end(still, { dt: 1000 }, 1e6).spin), inertial(0, exact[0]), 1e-12);
  });

  test.each([2, 3])("LP%i is reversible and keeps areas", (parts) => {
    const problem = secularSpin(eros);
    expect(
      reversibilityDefect(problem, secularSplitting({ dt: 50, parts }), { steps: 1000 }),
    ).toBeLessThan(1e-10);
    expect(
      symplecticDefect(problem, secularSplitting({ dt: 500, parts }), { steps: 5 }),
    ).toBeLessThan(1e-8);
  });
});

describe("the Colombo top", () => {
  test("its integral", () => {
    expectClose(start(colombo, { dt: 1 }).invariants().colombo, 7.795868756, 1e-8);
  });

  test.each([
    [2, 100, 2.363e-5],
    [2, 10, 2.363e-7],
    [3, 100, 2.606e-5],
    [3, 10, 2.606e-7],
  ])("LP%i at %i years", (parts, dt, error) => {
    const drift = invariantDrift(secularSpin(colombo), secularSplitting({ dt, parts }), {
      until: 1e6,
      every: 100,
    });
    expectRelative(drift.colombo.relative, error, 0.01);
  });
});

describe("tides", () => {
  test("a thousand million years slow the spin to 935 degrees a day, and tilt it to 74", () => {
    const sim = start(despinning, { dt: 100, torqueRule: "euler" });
    const meanUntil = (until) =>
      mean(Array.from(sim.sample({ until, every: 500 }), ({ state }) => obliquityOf(state.spin)));
    expectClose(meanUntil(1e6), 64.99, 0.1);
    sim.advanceTo(999e6);
    expectClose(meanUntil(1e9), 74.34, 0.1);
    expectClose(sim.state.spinRate, 935.47, 0.05);
  });

  const strong = { ...despinning, tidalRate: 1e-5 };
  const exact = reference(strong).advanceTo(1e5).state;

  test("the exact motion under a strong one", () => {
    expectRelative(
      [...exact.spin, ...exact.spinRate],
      [-0.334283828047, 0.916578988221, 0.219402098117, 935.782314459],
      1e-9,
    );
  });

  test("the paper's rules have order 1, and the true midpoint rule order 2", () => {
    const errors = (own) =>
      [10, 5].map((dt) => distance(end(strong, { ...own, dt }, 1e5).spin, exact.spin));
    expectRelative(errors({ torqueRule: "euler" }), [7.94e-5, 4.01e-5], 0.03);
    expectRelative(errors({ torqueRule: "meanRate" }), [7.94e-5, 4.01e-5], 0.03);
    expectRelative(errors({}), [1.79e-6, 4.47e-7], 0.03);
    expectRelative(errors({ map: "exponential" }), [1.79e-6, 4.47e-7], 0.03);
  });

  test("the user's torque, compiled or not, is the same tide", () => {
    const outside = { rate: 1e-5 };
    for (const torque of [
      ["-g * x / 2", "-g * y / 2", "-g * (z - 0.56 / spinRate)"],
      ([x, y, z], w) => [x / 2, y / 2, z - 0.56 / w].map((part) => -outside.rate * part),
    ]) {
      const own = { ...colombo, spinRate: 1640, torque, parameters: { g: 1e-5 } };
      expectClose(end(own, { dt: 100 }, 1e4).spin, end(strong, { dt: 100 }, 1e4).spin, 1e-13);
    }
  });

  test("a torque along the axis does not turn it, and stopping the spin is an error", () => {
    const braked = {
      spin: [0.6, 0, 0.8],
      precession: 0,
      torque: ["-x / spinRate", "-y / spinRate", "-z / spinRate"],
    };
    const sim = start(braked, { dt: 0.03, map: "exponential" });
    expectError(() => sim.advanceTo(2), "OUT_OF_DOMAIN", /spin rate of spin 0/);
    expectClose(
      [sim.t, ...sim.state.spinRate, ...sim.state.spin],
      [0.99, 0.01, 0.6, 0, 0.8],
      1e-14,
    );
  });

  test("a step that the slowing spin outgrows is warned of", () => {
    const sim = start(strong, { dt: 500 });
    expect(sim.warnings).toEqual([]);
    expect(sim.advanceTo(1e5).warnings.join()).toMatch(/α dt is 0\.\d+ radians/);
  });
});

describe("the user's own orbit", () => {
  const [F, s] = [0.13, -20 * ARCSECOND];
  const alpha = (t) => 165 * ARCSECOND * (1 + 0.1 * Math.cos(s * t));
  const series = {
    obliquity: 1,
    precession: { mean: 165 * ARCSECOND, terms: [{ amplitude: 16.5 * ARCSECOND, frequency: s }] },
    orbit: { terms: [{ amplitude: F, frequency: s }] },
  };
  const column = (f) => Array.from({ length: 501 }, (_, k) => f(100 * k));
  const [q, p] = [Math.cos, Math.sin].map((wave) => (t) => F * wave(s * t));
  const grid = { start: 0, step: 100 };
  const table = {
    ...series,
    precession: { ...grid, values: column(alpha) },
    orbit: { ...grid, q: column(q), p: column(p) },
  };

  test.each([2, 3])("as a table, formulas or callbacks under LP%i", (parts) => {
    const expected = end(series, { dt: 30, parts }, 5e4).spin;
    const formulas = { q: "F * cos(s * t)", p: "F * sin(s * t)" };
    const rates = parts === 3 ? { qRate: (t) => -s * p(t), pRate: (t) => s * q(t) } : {};
    for (const [form, tolerance] of [
      [table, 1e-8],
      [
        {
          orbit: formulas,
          precession: "a * (1 + cos(s * t) / 10)",
          parameters: { F, s, a: 165 * ARCSECOND },
        },
        1e-12,
      ],
      [{ orbit: { q, p, ...rates }, precession: alpha }, 1e-12],
    ]) {
      const sim = start({ ...series, ...form }, { dt: 30, parts }).advanceTo(5e4);
      expectClose(sim.state.spin, expected, tolerance);
      expect(sim.invariants().normDefect).toBeLessThan(1e-13);
    }
  });

  test.each([2, 3])("a table is not extrapolated by LP%i", (parts) => {
    const sim = start(table, { dt: 70, parts });
    expectError(() => sim.advanceTo(6e4), "OUT_OF_DOMAIN", /outside the table.* 0 to 50000/);
    expect(sim.t).toBe(49980);
    expectError(
      () => simulate(secularSpin(table), secularSplitting({ dt: 1 }), { t0: -1 }),
      "OUT_OF_DOMAIN",
      /t = -1/,
    );
  });

  test.each([2, 3])("an inclination past 180 degrees names its time under LP%i", (parts) => {
    const sim = start(
      { obliquity: 1, precession: 1, orbit: { q: "t / 10", p: 0 } },
      { dt: 0.3, parts },
    );
    expectError(
      () => sim.advanceTo(20),
      "OUT_OF_DOMAIN",
      /q² \+ p² has reached 1 at t = 10\.[0-2]/,
    );
  });

  test.each([2, 3])(
    "a fixed orbit gives uniform precession under LP%i, at any step and at the poles",
    (parts) => {
      const fixed = {
        spin: [0.6, 0, 0.8, 0, 0, 1, 0, 0, -1],
        precession: 2,
        orbit: { q: 0.3, p: 0.1 },
      };
      for (const dt of [0.06, 0.07, 5]) {
        const expected = [0.6 * Math.cos(16), -0.6 * Math.sin(16), 0.8, 0, 0, 1, 0, 0, -1];
        expectClose(end(fixed, { dt, parts }, 10).spin, expected, 1e-14);
      }
    },
  );

  test("bad input is refused", () => {
    const make = (change) => () => secularSpin({ ...series, ...change });
    expectError(make({ spin: [0, 0, 1] }), "INVALID_INPUT", /either spin/);
    expectError(make({ spinRate: [1, 0] }), "INVALID_INPUT", /spinRate must be above 0/);
    expectError(
      make({ obliquity: [1, 2, 3], longitude: [1, 2] }),
      "INVALID_INPUT",
      /longitude.*3 spins/,
    );
    expectError(make({ obliquity: [] }), "INVALID_INPUT", /obliquity/);
    expectError(make({ tidalRate: 1 }), "INVALID_INPUT", /meanMotion/);
    expectError(make({ orbit: { ...grid, q: [0, 0], p: [0, 0] } }), "INVALID_INPUT", /4 values/);
    expectError(
      make({ orbit: { terms: [{ amplitude: 1, frequency: NaN }] } }),
      "INVALID_INPUT",
      /orbit/,
    );
    expectError(
      () => start({ ...series, orbit: { q, p } }, { dt: 1, parts: 3 }),
      "BAD_FORMULA",
      /differentiated/,
    );
  });
});

test.each([2, 3, 4, 5, 9, 17])("each of %i spins has the bits of its own run", (count) => {
  // Some precess slowly enough for the short series, and some do not.
  const each = {
    obliquity: randomArray(count, 1).map((x) => 90 + 90 * x),
    precessionScale: randomArray(count, 2).map((x) => 4 + 3 * x),
    spinRate: randomArray(count, 3).map((x) => 1000 + 500 * x),
  };
  for (const base of [eros, { ...despinning, tidalRate: 1e-6 }]) {
    const { spin } = end({ ...base, ...each }, { dt: 50 }, 7010);
    for (let k = 0; k < count; k++) {
      const own = Object.fromEntries(
        Object.entries(each).map(([name, values]) => [name, values[k]]),
      );
      expect(spin.slice(3 * k, 3 * k + 3)).toEqual(end({ ...base, ...own }, { dt: 50 }, 7010).spin);
    }
  }
});

test("conversions", () => {
  // The Sun's share of the Earth's precession, 15.9 arcseconds a year, in au and years.
  const earth = {
    gravitationalParameter: 4 * Math.PI ** 2,
    semiMajorAxis: 1,
    eccentricity: 0.0167,
    spinRate: 2 * Math.PI * 366.256,
  };
  const alpha = precessionConstant({ ...earth, ellipticity: 0.0032738, units: "astronomical" });
  expectClose(alpha * Math.cos((23.44 * Math.PI) / 180), 15.95, 0.02);
  expectRelative(
    precessionConstant({ ...earth, inertia: [1 - 0.0032738, 1 - 0.0032738, 1] }),
    alpha * ARCSECOND,
    1e-12,
  );
  const R = orbitalFrame(inclinationVector({ inclination: 0.5, node: 2 }));
  expectClose(
    [R[2], R[5], R[8]],
    [Math.sin(0.5) * Math.sin(2), -Math.sin(0.5) * Math.cos(2), Math.cos(0.5)],
    1e-15,
  );
  const angles = spinAngles(start(eros, { dt: 1 }).set({}).state.spin, { units: "astronomical" });
  expectClose(
    Object.values(angles).flatMap((values) => [...values]),
    [60, 45, 45],
    1e-13,
  );
  expectRelative(spinAngles([1e-12, 0, 1]).obliquity, 1e-12, 1e-15);
});
