import { invalid } from "../../core/errors.js";
import {
  check,
  choice,
  finite,
  type Input,
  numbers,
  optional,
  options,
  positive,
} from "../../core/options.js";
import { uniformAxis } from "../../fields/axis.js";
import { type GridSolution, gridSolution, pointCount, profiles } from "../dispersive/options.js";
import type { BoussinesqState } from "./boussinesq.js";

const solitonOptions = options({
  domain: numbers(2),
  points: pointCount(1),
  /** The depth of the trough, at most 1.5, where the wave stands still. */
  amplitude: positive(),
  /** Where the trough is at t = 0. */
  center: optional(finite(), 0),
  direction: optional(choice(["right", "left"]), "right"),
});

/**
 * The soliton -A sech²(sqrt(A/6) (x - center - c t)) of {@link boussinesq}, with c² = 1 - 2A/3
 * and the distance wrapped to the period. It is exact as far as its tails vanish at the ends.
 *
 * @example
 * const grid = { domain: [-60, 60], points: 240 };
 * boussinesq({ ...grid, ...boussinesqSoliton({ ...grid, amplitude: 0.5 }).at(0) });
 */
export function boussinesqSoliton(
  options: Input<typeof solitonOptions>,
): GridSolution<BoussinesqState> {
  const where = "boussinesqSoliton";
  const { domain, points, amplitude, center, direction } = check(where, solitonOptions, options);
  if (amplitude > 1.5) throw invalid(where, `amplitude must be 1.5 at most; got ${amplitude}.`);
  const axis = uniformAxis(where, domain, points, true);
  const c = (direction === "right" ? 1 : -1) * Math.sqrt(1 - amplitude / 1.5);
  const shape = { amplitude, c, k: Math.sqrt(amplitude / 6) };
  const texts = ["-amplitude * sech(k*s)^2", "-2*amplitude*c*k * sech(k*s)^2 * tanh(k*s)"];
  return gridSolution(where, axis, (t) => {
    const [u, ut] = profiles(axis, center + c * t, texts, shape);
    return { u, ut };
  });
}
