// What each kind of end means for a field, by the order of its equation.
import { invalid } from "../core/errors.js";
import { type Closure, even, extrapolation, odd } from "../fields/closures.js";

export const ENDS = ["periodic", "dirichlet", "neumann", "clamped", "open"] as const;
export type End = (typeof ENDS)[number];

export const isHeld = (end: End): boolean => end === "dirichlet" || end === "clamped";

/** The ghosts by reflection, under which a sum over the nodes stays symmetric. */
export const reflection = (end: End): Closure =>
  end === "neumann" || end === "clamped" ? even : odd;

/**
 * The ghosts from a polynomial that meets the end's conditions, for a field whose `highest`
 * derivative is along this axis. The degrees keep the operator's spectrum on the real axis, as waves
 * need; for an inflow, or a field that only `diffuses`, they keep it in the left half-plane.
 */
export function polynomialEnd(
  end: End,
  highest: number,
  order: number,
  diffuses: boolean,
): Closure {
  const fourth = highest === 4;
  if (end === "open") return extrapolation(order);
  if (end === "clamped") return extrapolation(order + 1, [1]);
  if (end === "neumann")
    return fourth
      ? extrapolation(order + 2, [1, 3])
      : extrapolation(order > 2 && highest > 1 ? order + 2 : order, [1]);
  if (fourth) return extrapolation(order + 1, [2]);
  if (highest === 1) return extrapolation(order / 2 + 1);
  return extrapolation(diffuses ? Math.min(order + 2, 7) : Math.min(order + 1, 5));
}

/** How many times faster than on a periodic line the fastest mode is, beside a polynomial Neumann end. */
export const neumannExcess = (highest: number, order: number): number =>
  highest < 2 ? 1 : [1, 1.9, 2.02, 1, 1.6, 2.25][order / 2 - 1 + (highest === 4 ? 3 : 0)];

/** Refuses the two ends of an axis if they set too many conditions on a field, or too few. */
export function requireSuited(
  where: string,
  name: string,
  axis: string,
  ends: readonly End[],
  highest: number,
  alone: boolean,
): void {
  const term = `${name}_${axis.repeat(highest)}`;
  const refuse = (cause: string): never => {
    throw invalid(where, `the ends of ${axis} do not suit ${term}: ${cause}`);
  };
  if (highest === 3)
    refuse(
      "a third derivative needs two conditions at one end and one at the other. Make the axis periodic.",
    );
  if (highest >= 2 && ends.includes("open"))
    refuse('an "open" end sets no condition, and this derivative needs one at each end.');
  if (highest > 0 && highest < 4 && ends.includes("clamped"))
    refuse('a "clamped" end sets two conditions, which only a fourth derivative takes.');
  if (highest === 1 && alone && ends.every(isHeld))
    refuse(
      'an equation of first order takes a value only where the flow enters. Make the other end "open".',
    );
}
