// Ye, Cai, Wang, Yang and Liu (2025), at full length.
import { simulate } from "phaseflow";
import { nbody, outerSolarSystem } from "phaseflow/gravity";
import { sqq } from "phaseflow/ode";
import { expect, test } from "vitest";
import { expectClose, expectRelative } from "../support/index.js";
import {
  energyError,
  JUPITER_PERIOD,
  kepler,
  THREE_BODY_PERIOD,
  threeBody,
} from "../support/orbits.js";

test.each([
  [{ dt: 250 }, 3.97e-8],
  [{ dtau: 2.5, adaptive: true }, 3.51e-8],
])("the outer Solar System for 10,000 turns of Jupiter (Table 6): %j", (options, error) => {
  const sim = simulate(nbody(outerSolarSystem()), sqq(options));
  expectRelative(energyError(sim, 10_000 * JUPITER_PERIOD), error, 0.02);
});

test.each([
  [0.9, 765_556, 1e-10],
  [0.99, 2_265_895, 1e-8],
])("500 turns at e = %d (Fig. 3)", (e, steps, bound) => {
  const sim = simulate(kepler(e), sqq({ dtau: 0.01, adaptive: true }));
  expect(energyError(sim, 1000 * Math.PI, { stride: 7 })).toBeLessThan(bound);
  expectClose(sim.steps, steps, 10);
});

test("500 periods of three bodies, dtau = 0.1", () => {
  const sim = simulate(threeBody(), sqq({ dtau: 0.1, adaptive: true }));
  expectRelative(energyError(sim, 500 * THREE_BODY_PERIOD), 2.33e-9, 0.1);
  expectRelative(sim.steps, 695_246, 0.001);
});

test("500 periods of three bodies, dtau = 0.01 (Table 4)", () => {
  const sim = simulate(threeBody(), sqq({ dtau: 0.01, adaptive: true }));
  expect(energyError(sim, 500 * THREE_BODY_PERIOD, { stride: 31 })).toBeLessThan(1.32e-7);
  expectRelative(sim.steps, 6_952_454, 0.001);
});
