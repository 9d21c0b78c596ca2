// The entries of df/dy that are not 0, row by row.
import { Routine } from "../../core/routine";
import { Status } from "../../core/status";
import { copy, maxNorm } from "../../math/arrays";
import { get, getInt, put } from "../../math/lanes";
import { Flow } from "../runge-kutta/flow";

@unmanaged
export class Jacobian {
  flow: Flow;
  count: i32;
  values: usize;
  /** Ports: y, the time, `values`. Null for differences. */
  exact: Routine;
  /** Columns that share no row have one colour, and are nudged together. */
  colours: i32;
  /** As i32: the colour of each column. */
  colourOf: usize;
  /** As i32: where each colour's entries start in `entries`, which has an index, row and column for each. */
  starts: usize;
  entries: usize;
  /** 1 for central differences, which a wide range of rates needs. */
  central: i32;
  /** Scratch: two vectors. */
  work: usize;
}

/** to = f at y, with the columns of one colour moved by `sign` times their nudges. */
function nudged(j: Jacobian, to: usize, t: f64, y: usize, colour: i32, sign: f64): Status {
  const f = j.flow;
  copy(f.work, y, f.size);
  for (let i = 0; i < f.size; i++)
    if (getInt(j.colourOf, i) == colour)
      put(f.work, i, get(y, i) + sign * get(f.work + f.stride, i));
  return f.evaluate(to, t, f.work);
}

function difference(j: Jacobian, t: f64, y: usize): Status {
  const f = j.flow;
  const nudges = f.work + f.stride;
  const ahead = j.work;
  const behind = j.work + f.stride;
  for (let colour = 0; colour < j.colours; colour++) {
    let status = nudged(j, ahead, t, y, colour, 1);
    if (!status && (j.central || colour == 0))
      status = nudged(j, behind, t, y, colour, j.central ? -1 : 0);
    if (status) return status;
    for (let e = getInt(j.starts, colour); e < getInt(j.starts, colour + 1); e++) {
      const row = getInt(j.entries, 3 * e + 1);
      const span = get(nudges, getInt(j.entries, 3 * e + 2)) * (j.central ? 2 : 1);
      put(j.values, getInt(j.entries, 3 * e), (get(ahead, row) - get(behind, row)) / span);
    }
  }
  return Status.Ok;
}

/** Fills `values` at y, whose entries have about these `sizes`. A slope without bound counts as 0. */
export function fillJacobian(j: Jacobian, t: f64, y: usize, sizes: usize): Status {
  const f = j.flow;
  let status: Status;
  if (changetype<usize>(j.exact)) {
    store<f64>(f.time, t);
    j.exact.bind(0, y);
    status = j.exact.run();
  } else {
    const largest = maxNorm(sizes, f.size);
    for (let i = 0; i < f.size; i++) {
      const size = get(sizes, i) > 1e-280 ? get(sizes, i) : largest > 1e-280 ? 1e-3 * largest : 1;
      // A power of two is added without rounding.
      const nudge = reinterpret<u64>(size * (j.central ? 2e-5 : 3e-8)) & (u64(2047) << 52);
      put(f.work + f.stride, i, reinterpret<f64>(nudge));
    }
    status = difference(j, t, y);
  }
  if (isNaN(maxNorm(j.values, j.count)))
    for (let e = 0; e < j.count; e++) if (!isFinite(get(j.values, e))) put(j.values, e, 0);
  return status;
}
