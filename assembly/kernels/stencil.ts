import { Routine } from "../core/routine";
import { Status } from "../core/status";
import { End, fillGhosts } from "../linalg/ghosts";
import { copy } from "../math/arrays";
import { bytes } from "../math/lanes";

/** Rows of nodes with `radius` ghosts on every side; a line is one row with none above or below. */
@unmanaged
export class Stencil {
  columns: i32;
  rows: i32;
  radius: i32;
  rowRadius: i32;
  /** Bytes from one row to the next. */
  stride: i32;
  left: End;
  right: End;
  top: End;
  bottom: End;
  /** The first node of the present level, and of the one before, which each sweep overwrites. */
  present: usize;
  previous: usize;
  /** Ports: the new value, the previous one, then each row of neighbours from the top. */
  update: Routine;
}

export function sweepStencil(s: Stencil, sweeps: i32): Status {
  const stride = usize(s.stride);
  const lastColumn = bytes(s.columns - 1);
  for (; sweeps > 0; sweeps--) {
    const from = s.present;
    const to = s.previous;
    const end = usize(s.rows) * stride;
    for (let row: usize = 0; row < end; row += stride)
      fillGhosts(from + row, s.columns, 8, s.radius, s.left, s.right);
    for (let i = -s.radius; s.rowRadius && i < s.columns + s.radius; i++) {
      fillGhosts(from + bytes(i), s.rows, stride, s.rowRadius, s.top, s.bottom);
    }
    for (let row: usize = 0; row < end; row += stride) {
      if (
        (row == 0 && s.top == End.Dirichlet) ||
        (row + stride == end && s.bottom == End.Dirichlet)
      ) {
        copy(to + row, from + row, s.columns);
        continue;
      }
      s.update.bind(0, to + row);
      s.update.bind(1, to + row);
      for (let k = -s.rowRadius; k <= s.rowRadius; k++) {
        s.update.bind(2 + s.rowRadius + k, from + row + usize(k) * stride - bytes(s.radius));
      }
      s.update.runRows(s.columns);
      if (s.left == End.Dirichlet) store<f64>(to + row, load<f64>(from + row));
      if (s.right == End.Dirichlet)
        store<f64>(to + row + lastColumn, load<f64>(from + row + lastColumn));
    }
    s.present = to;
    s.previous = from;
  }
  return Status.Ok;
}
