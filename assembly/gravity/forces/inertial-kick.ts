// The kick of the Wisdom-Holman map from any routine for the inertial accelerations: for small
// bodies and the tree, which the map's own kick does not know.
import { Routine } from "../../core/routine";
import { Status } from "../../core/status";
import { splat } from "../../math/lanes";
import { CHAIN, JacobiSystem, REAL } from "../jacobi";
import { INVERSE_RADIUS, MU, ORBIT, PHASE } from "../kepler";
import { addXyz, loadX, loadY, loadZ, PAIR } from "../pairs";
import { gather, spread, StepPosition } from "../step-hook";

@unmanaged
export class InertialKick {
  system: JacobiSystem;
  place: StepPosition;
  /** Each body's slot in the two arrays of `gravity`. */
  slots: usize;
  position: usize;
  acceleration: usize;
  gravity: Routine;
  /** Three zeros, then three doubles of scratch. */
  centre: usize;
}

export function kickInertially(k: InertialKick): Status {
  const s = k.system;
  const h = k.place.kick;
  spread(s, s.phase, k.centre, k.slots, k.position);
  const status = k.gravity.run();
  gather(s, s.phase + PAIR, k.centre + 24, k.slots, k.acceleration, h);
  for (let i: usize = 0; i < usize(s.pairs); i++) {
    const phase = s.phase + i * PHASE;
    const orbit = s.orbits + i * ORBIT;
    const inverse = v128.load(orbit, INVERSE_RADIUS);
    const step = splat(h) * v128.load(s.chain + i * CHAIN, REAL);
    const kepler = step * v128.load(orbit, MU) * inverse * (inverse * inverse);
    addXyz(phase + PAIR, kepler * loadX(phase), kepler * loadY(phase), kepler * loadZ(phase));
  }
  return status;
}
