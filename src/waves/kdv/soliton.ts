import { invalid } from "../../core/errors.js";
import {
  check,
  finite,
  type Input,
  numbers,
  optional,
  options,
  positive,
} from "../../core/options.js";
import { uniformAxis } from "../../fields/axis.js";
import { type GridSolution, gridSolution, pointCount, profiles } from "../dispersive/options.js";
import type { KdvState } from "./kdv.js";

const solitonOptions = options({
  domain: numbers(2),
  points: pointCount(1),
  speed: positive(),
  /** Where the crest is at t = 0. */
  center: optional(finite(), 0),
  eta: optional(finite(), 6),
  delta: optional(finite(), 1),
});

/**
 * The soliton (3 c / eta) sech²(sqrt(c) (x - center - c t) / (2 delta)) of {@link kdv}, the
 * distance being wrapped to the period. It is exact as far as its tails vanish at the ends.
 *
 * @example
 * const grid = { domain: [-20, 20], points: 200 };
 * kdv({ ...grid, ...kdvSoliton({ ...grid, speed: 1 }).at(0) });
 */
export function kdvSoliton(options: Input<typeof solitonOptions>): GridSolution<KdvState> {
  const where = "kdvSoliton";
  const { domain, points, speed, center, eta, delta } = check(where, solitonOptions, options);
  if (eta === 0 || delta === 0) throw invalid(where, "a soliton needs eta and delta other than 0.");
  const axis = uniformAxis(where, domain, points, true);
  const shape = { height: (3 * speed) / eta, k: Math.sqrt(speed) / (2 * delta) };
  return gridSolution(where, axis, (t) => ({
    u: profiles(axis, center + speed * t, ["height * sech(k*s)^2"], shape)[0],
  }));
}
