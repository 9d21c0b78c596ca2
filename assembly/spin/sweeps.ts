// Between the rows that sweeps work on and arrays in the user's order.
//
// Layout: a vector is three rows, x, y and z, each with a ghost entry before and after it.
// Lanes: the sweeps take spins [i, i + 1].
import { Routine } from "../core/routine";
import { Status } from "../core/status";
import { Timing } from "../fields/steps";
import { get, getInt, put } from "../math/lanes";

/** An array in the user's order, whose entries lie scattered over rows. */
@unmanaged
export class Scattered {
  length: i32;
  /** The address of each entry. */
  places: usize;
  array: usize;
}

export function gather(s: Scattered): Status {
  for (let i = 0; i < s.length; i++) put(s.array, i, load<f64>(getInt(s.places, i)));
  return Status.Ok;
}

/** y' = f(t, y) by sweeps. */
@unmanaged
export class RowRate {
  /** Entries of y. With the next three fields, a routine with three ports. */
  length: i32;
  y: usize;
  time: usize;
  f: usize;
  /** The address at which the sweeps read each entry of y, and write each of f. */
  places: usize;
  ratePlaces: usize;
  timing: usize;
  sweeps: Routine;
}

export function rateOfRows(s: RowRate): Status {
  for (let i = 0; i < s.length; i++) store<f64>(getInt(s.places, i), get(s.y, i));
  put(s.timing, Timing.Start, load<f64>(s.time));
  const status = s.sweeps.run();
  for (let i = 0; i < s.length; i++) put(s.f, i, load<f64>(getInt(s.ratePlaces, i)));
  return status;
}
