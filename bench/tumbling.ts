import { noise } from "./data.js";

/** One frame of a game, in seconds. */
export const FRAME = 1 / 60;

/** Asymmetric bodies that turn at a few radians a second. */
export const tumblingBodies = (count: number): Record<"inertia" | "momenta", Float64Array> => ({
  inertia: noise(3 * count, 1).map((x) => 2 + x),
  momenta: noise(3 * count, 2).map((x) => 3 * x),
});
