// The weighted sum of a row formula over a grid.
//
// Lanes: [i, i + 1], each with a compensated sum of its own; an odd last node takes the first.
import { Status } from "../core/status";
import { bytes, first, get, getInt, load2, put, second, splat } from "../math/lanes";
import { bindRow, Sweep } from "./sweep";

/** The density is computed for so many nodes at a time, which stay in the cache. */
export const BATCH = 1024;

@unmanaged
export class Integral {
  /** Its last port is pointed at `density`, which has room for a batch. */
  sweep: Sweep;
  density: usize;
  rowWeights: usize;
  /** Null for weights of 1, but `endWeight` in the first and the last column. */
  columnWeights: usize;
  endWeight: f64;
  result: f64;
}

export function integrate(s: Integral): Status {
  const sweep = s.sweep;
  const density = s.density;
  let total = splat(0);
  let carry = splat(0);
  for (let row = 0; row < sweep.rows; row++) {
    const weight = splat(get(s.rowWeights, row));
    for (let done = 0; done < sweep.columns; done += BATCH) {
      const count = min(BATCH, sweep.columns - done);
      bindRow(sweep, sweep.formula, getInt(sweep.offsets, row) + 8 * done);
      sweep.formula.bind(sweep.ports - 1, density);
      const status = sweep.formula.runRows(count);
      if (status) return status;
      if (done == 0) put(density, 0, s.endWeight * get(density, 0));
      if (done + count == sweep.columns)
        put(density, count - 1, s.endWeight * get(density, count - 1));
      if (count & 1) put(density, count, 0);
      const columns = s.columnWeights ? s.columnWeights + bytes(done) : 0;
      // Four pairs are added plainly, so that the compensation does not set the pace.
      for (let at: usize = 0, end = bytes(count); at < end;) {
        let term = splat(0);
        for (const stop = min(end, at + 64); at < stop; at += 16)
          term += columns ? load2(columns + at) * load2(density + at) : load2(density + at);
        term = weight * term + carry;
        const after = total + term;
        carry = total - after + term;
        total = after;
      }
    }
  }
  s.result = first(total) + second(total) + (first(carry) + second(carry));
  return Status.Ok;
}
