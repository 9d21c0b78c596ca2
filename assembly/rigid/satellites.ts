import { clock } from "../core/clock";
import { Status } from "../core/status";
import { get, put } from "../math/lanes";
import { copy } from "../math/arrays";
import { runEach } from "./tops";

/** Satellites under sweeps of sub-flows, each sweep one compiled routine. Lanes: one body each. */
@unmanaged
export class Satellites {
  pairs: i32;
  /** Nine vectors a pair: the momentum, the radial direction and the orbit's normal. */
  bodies: usize;
  /** A `Routine` for each pair, which writes `swept` from `bodies` and `times`. */
  sweeps: usize;
  swept: usize;
  /** Two doubles: the times of the sweep out and of the sweep back. */
  times: usize;
  stages: i32;
  /** Those two for each stage, as fractions of the step. */
  fractions: usize;
}

export function advanceSatellites(s: Satellites): Status {
  const h = clock().h;
  for (let step = clock().count; step > 0; step--) {
    for (let stage = 0; stage < s.stages; stage++) {
      put(s.times, 0, h * get(s.fractions, 2 * stage));
      put(s.times, 1, h * get(s.fractions, 2 * stage + 1));
      runEach(s.sweeps, s.pairs);
      copy(s.bodies, s.swept, 18 * s.pairs);
    }
  }
  return Status.Ok;
}
