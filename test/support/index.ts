import { PhaseflowError } from "phaseflow";
import { expect } from "vitest";

const entries = (values) => (typeof values === "number" ? [values] : Array.from(values));

/** The largest difference between two numbers, or two arrays of one length. */
export function gap(actual, expected) {
  const [a, b] = [entries(actual), entries(expected)];
  expect(a.length, "length").toBe(b.length);
  return a.reduce((most, x, i) => Math.max(most, Math.abs(x - b[i])), 0);
}

/** Every entry is within `tolerance`. */
export function expectClose(actual, expected, tolerance) {
  expect(
    gap(actual, expected),
    `distance of ${entries(actual).slice(0, 6)} from ${entries(expected).slice(0, 6)}`,
  ).toBeLessThanOrEqual(tolerance);
}

/** Every entry is within this fraction of its expected value. */
export function expectRelative(actual, expected, fraction) {
  const wanted = entries(expected);
  expect(entries(actual).length, "length").toBe(wanted.length);
  entries(actual).forEach((x, i) => expectClose(x, wanted[i], fraction * Math.abs(wanted[i])));
}

/** `act` throws a PhaseflowError with this code, and a message that matches. Returns it. */
export function expectError(act, code, message = /./) {
  let caught;
  try {
    act();
  } catch (error) {
    caught = error;
  }
  expect(caught, String(caught?.stack ?? "no error")).toBeInstanceOf(PhaseflowError);
  expect(caught.code, caught.message).toBe(code);
  expect(caught.message).toMatch(message);
  return caught;
}

/** Seeded numbers in [-1, 1). */
export function random(seed = 1) {
  return () => (seed = (Math.imul(1664525, seed) + 1013904223) >>> 0) / 2 ** 31 - 1;
}

export const randomArray = (length, seed = 1) => Float64Array.from({ length }, random(seed));

/** Settings that make a fast-check property seeded and quick. */
export const seeded = (numRuns = 100) => ({ seed: 20261221, numRuns });
