// A perturbation in the kick of the Wisdom-Holman map, by Heun's rule: Euler's step before the
// Newtonian kick, and half the change of the force after it.
import { Routine } from "../../core/routine";
import { Status } from "../../core/status";
import { addScaled, fill } from "../../math/arrays";
import { get, put } from "../../math/lanes";
import { JacobiSystem } from "../jacobi";
import { PAIR } from "../pairs";
import { gather, spread, Stage, StepPosition } from "../step-hook";

@unmanaged
export class JacobiKick {
  system: JacobiSystem;
  place: StepPosition;
  origin: f64;
  /** Each body's slot in the inertial arrays, and the doubles in each of those. */
  slots: usize;
  size: i32;
  position: usize;
  velocity: usize;
  time: usize;
  before: usize;
  after: usize;
  perturbation: Routine;
  /** Scratch: three doubles. */
  centre: usize;
}

export function kickJacobi(k: JacobiKick): Status {
  const stage = k.place.stage;
  if (stage == Stage.BeforeDrift) return Status.Ok;
  const s = k.system;
  const elapsed = k.place.elapsed;
  const motion = s.barycentre + 24;
  const opening = stage == Stage.BeforeKick;
  if (opening) {
    addScaled(k.centre, s.barycentre, elapsed, motion, 3);
    spread(s, s.phase, k.centre, k.slots, k.position);
    store<f64>(k.time, k.origin + elapsed);
  }
  spread(s, s.phase + PAIR, motion, k.slots, k.velocity);
  const force = opening ? k.before : k.after;
  fill(force, 0, k.size);
  k.perturbation.bind(2, force);
  const status = k.perturbation.run();
  if (!opening) addScaled(force, force, -1, k.before, k.size);
  const h = opening ? k.place.kick : 0.5 * k.place.kick;
  gather(s, s.phase + PAIR, k.centre, k.slots, force, h);
  for (let axis = 0; axis < 3; axis++) {
    // The barycentre is kept as a straight line from the start, which turns about the present.
    const gain = h * get(k.centre, axis);
    put(motion, axis, get(motion, axis) + gain);
    put(s.barycentre, axis, get(s.barycentre, axis) - elapsed * gain);
  }
  return status;
}
