// Events of bodies whose positions and velocities are held as x, y, z by body.
import { Status } from "../../core/status";
import { get } from "../../math/lanes";

export { searchContacts } from "./contacts";
export { searchEscapes } from "./escapes";

/** @inline */
function difference(vectors: usize, body: i32, origin: i32, axis: i32): f64 {
  return get(vectors, 3 * body + axis) - get(vectors, 3 * origin + axis);
}

@unmanaged
export class Transit {
  position: usize;
  velocity: usize;
  body: i32;
  primary: i32;
  /** The unit vector towards the observer. */
  observer: usize;
  value: usize;
}

/** The rate of half the squared separation on the sky; NaN, which never crosses, on the far side. */
export function skyApproach(t: Transit): Status {
  let approach: f64 = 0;
  let height: f64 = 0;
  let rise: f64 = 0;
  for (let axis = 0; axis < 3; axis++) {
    const x = difference(t.position, t.body, t.primary, axis);
    const v = difference(t.velocity, t.body, t.primary, axis);
    approach += x * v;
    height += x * get(t.observer, axis);
    rise += v * get(t.observer, axis);
  }
  store<f64>(t.value, height > 0 ? approach - height * rise : NaN);
  return Status.Ok;
}
