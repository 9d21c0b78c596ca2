import { Status } from "../core/status";
import { bytes, get, getInt, put } from "../math/lanes";

/** The way from vectors in lanes, along principal axes, to the user's arrays and body frame. */
@unmanaged
export class BodyView {
  members: i32;
  /** The first vector of the first pair, and the bytes from one pair to the next. */
  source: usize;
  stride: i32;
  vectors: i32;
  /** For each vector, two integers: its address for member 0, and the bytes between members. */
  targets: usize;
  /** A rotation matrix for each member. */
  axes: usize;
}

export function observeBodies(view: BodyView): Status {
  for (let member = 0; member < view.members; member++) {
    const axes = view.axes + bytes(9 * member);
    let from = view.source + usize((member >> 1) * view.stride) + bytes(member & 1);
    for (let k = 0; k < view.vectors; k++, from += 48) {
      const to = usize(getInt(view.targets, 2 * k) + member * getInt(view.targets, 2 * k + 1));
      for (let i = 0; i < 3; i++) {
        const row = axes + bytes(3 * i);
        const part = get(row, 0) * get(from, 0) + get(row, 1) * get(from, 2);
        put(to, i, part + get(row, 2) * get(from, 4));
      }
    }
  }
  return Status.Ok;
}
