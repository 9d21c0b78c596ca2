// Members of a sweep, two to a vector: entry k of members 2 j and 2 j + 1 is vector k of pair j.
import { Routine } from "../../core/routine";
import { Status } from "../../core/status";
import { get, getInt, put } from "../../math/lanes";

@unmanaged
export class Routines {
  count: i32;
  /** As i32, the address of each. */
  list: usize;
}

/** Runs them in turn. Where they are independent, the processor overlaps them. */
export function runAll(routines: Routines): Status {
  for (let i = 0, count = routines.count, list = routines.list; i < count; i++) {
    const status = changetype<Routine>(usize(getInt(list, i))).run();
    if (status) return status;
  }
  return Status.Ok;
}

@unmanaged
export class Unpairing {
  members: i32;
  /** Entries of one member. */
  length: i32;
  paired: usize;
  endToEnd: usize;
}

export function unpair(u: Unpairing): Status {
  for (let member = 0, length = u.length; member < u.members; member++) {
    const from = (member & ~1) * length + (member & 1);
    for (let k = 0; k < length; k++)
      put(u.endToEnd, member * length + k, get(u.paired, from + 2 * k));
  }
  return Status.Ok;
}
