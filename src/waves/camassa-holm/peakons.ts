// Exact peaked solutions on a periodic line.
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
import { ellipj, ellipk } from "../../kernels/elliptic.js";
import { portable } from "../../numerics/portable.js";
import { type GridSolution, gridSolution, pointCount } from "../dispersive/options.js";
import type { CamassaHolmState } from "./fields.js";
import { multipeakonProfile } from "./multipeakon.js";

const grid = { domain: numbers(2), points: pointCount(1) };

const peakonOptions = options({
  ...grid,
  /** Its height too; a negative one gives an antipeakon. */
  speed: finite(),
  /** Where the peak is at t = 0. */
  center: optional(finite(), 0),
});

/**
 * The periodic peakon of {@link camassaHolm}: c cosh(d) / cosh(a/2), where a is the period and d
 * the distance from the trough, which lies half a period from the peak.
 *
 * @example
 * const grid = { domain: [0, 6], points: 256 };
 * camassaHolm({ ...grid, ...peakon({ ...grid, speed: 1, center: 3 }).at(0) });
 */
export function peakon(options: Input<typeof peakonOptions>): GridSolution<CamassaHolmState> {
  const { domain, points, speed, center } = check("peakon", peakonOptions, options);
  const axis = uniformAxis("peakon", domain, points, true);
  return gridSolution("peakon", axis, (t) =>
    multipeakonProfile(
      { position: [center + speed * t], height: [speed], period: axis.length },
      axis.nodes,
    ),
  );
}

const collisionOptions = options({ ...grid, height: optional(positive(), 1) });

/** Beyond this, 1 - m = sech²(a/4) underflows. */
const LONGEST_PERIOD = 1400;

export interface PeakonCollision extends GridSolution<CamassaHolmState> {
  /** The time of the first collision. They recur at its odd multiples, every other one at the ends. */
  readonly collisionTime: number;
  /** The integral of u² + u_x², which at a collision is all in one point. */
  readonly energy: number;
}

/**
 * A peakon that starts a quarter of the way along the domain, and its antipeakon at three
 * quarters: the conservative solution of {@link camassaHolm}, in Jacobi's functions. They meet in
 * the middle, where for an instant u is 0 everywhere, and pass through each other.
 *
 * @example
 * peakonCollision({ domain: [0, 20], points: 1500 }).collisionTime; // 5.6928887148
 *
 * @see Cohen, Owren and Raynaud (2008), equations 33 to 49.
 */
export function peakonCollision(options: Input<typeof collisionOptions>): PeakonCollision {
  const where = "peakonCollision";
  const { domain, points, height } = check(where, collisionOptions, options);
  const axis = uniformAxis(where, domain, points, true);
  const period = axis.length;
  if (period > LONGEST_PERIOD)
    throw invalid(where, `the domain may be ${LONGEST_PERIOD} long at most; it is ${period}.`);
  const [sinh, cosh] = [portable("sinh", period / 4), portable("cosh", period / 4)];
  const m = { complement: 1 / (cosh * cosh) };
  const rate = (height * cosh) / sinh;
  const collisionTime = ellipk(m) / rate;
  const middle = axis.from + period / 2;
  const fields = (t: number): CamassaHolmState => {
    const phase = rate * (t - collisionTime);
    const { sn } = ellipj(phase, m);
    // cn(phase) = -k' sd(phase - K) keeps its digits where cn is tiny and the peaks are far apart.
    const start = ellipj(rate * t, m);
    const far = portable("asinh", (sinh / cosh) * (start.sn / start.dn));
    const half = Math.min(period / 2, Math.max(0, period / 4 - far));
    const peak = height * sn;
    return multipeakonProfile(
      { position: [middle - half, middle + half], height: [-peak, peak], period },
      axis.nodes,
    );
  };
  return { ...gridSolution(where, axis, fields), collisionTime, energy: 4 * height * rate };
}
