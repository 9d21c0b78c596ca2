import { Routine } from "../../core/routine";
import { Status } from "../../core/status";
import { copy } from "../../math/arrays";
import { bytes } from "../../math/lanes";

/** Gravity as y' = f(t, y), y being positions and then velocities, both in pairs. */
@unmanaged
export class BodyRate {
  /** Doubles in half of y. With the next three fields, a routine with three ports. */
  size: i32;
  y: usize;
  time: usize;
  f: usize;
  gravity: Routine;
  /** Null without relativity and extra forces. */
  perturbation: Routine;
}

export function rateOfBodies(s: BodyRate): Status {
  const half = bytes(s.size);
  copy(s.f, s.y + half, s.size);
  s.gravity.bind(0, s.y);
  s.gravity.bind(1, s.f + half);
  const status = s.gravity.run();
  if (status || !changetype<usize>(s.perturbation)) return status;
  s.perturbation.bind(0, s.y);
  s.perturbation.bind(1, s.y + half);
  s.perturbation.bind(2, s.f + half);
  s.perturbation.bind(3, s.time);
  return s.perturbation.run();
}
