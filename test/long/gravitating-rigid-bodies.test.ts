// Chen, Li and Tao (2021), Tables 2 and 3 and Figure 8.
import { simulate } from "phaseflow";
import { spinOrbit } from "phaseflow/gravity";
import { beforeAll, expect, test } from "vitest";
import { expectClose, expectRelative } from "../support/index.js";
import { meanError, obliquities, tidalMoon, YEAR } from "../support/spin-orbit.js";

let reference;
beforeAll(() => void (reference = obliquities("T6", 2.5e-4, 1000)), 120_000);
const error = (method, step) => meanError(obliquities(method, step, 1000), reference);

test.each([
  ["T4", 1e-3, 2.0e-5, 0.1],
  ["M42", 1e-3, 2.0e-5, 0.1],
  ["K2", 1e-3, 2.19e-5, 0.1],
  ["T6", 1e-3, 1.73e-8, 0.1],
  ["T4", 1e-4, 2.68e-9, 0.15],
  ["M42", 1e-4, 3.83e-9, 0.15],
  ["K2", 1e-4, 1.29e-5, 0.15],
])("the Earth's obliquity over 1000 years under %s at %s years", (method, step, paper, share) => {
  expectRelative(error(method, step), paper, share);
});

test("M642 at 0.001 years", () => {
  expect(error("M642", 1e-3)).toBeLessThan(1e-9);
});

test("the Moon's spin after 500 years of tides", () => {
  const { problem, rate } = tidalMoon();
  const sim = simulate(problem, spinOrbit({ dt: 1e-4 * YEAR })).advanceTo(500 * YEAR);
  expectClose(rate(sim.state), 0.47334, 1e-4);
});
