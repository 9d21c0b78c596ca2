// The fields of shallow-water MHD at a time level. The transverse ones obey v_t = α² H_s and
// H_t = v_s, and come from d'Alembert's formula: one cubic interpolation of the starting data,
// however long the run. Lanes: those of `addScaled`.
import { clock } from "../../core/clock";
import { Status } from "../../core/status";
import { addScaled, copy, fill, scale } from "../../math/arrays";
import { bytes, load2, splat, store2 } from "../../math/lanes";

@unmanaged
export class Level {
  cells: i32;
  h: f64;
  alpha: f64;
  /** The scheme's state. */
  u: usize;
  uBefore: usize;
  w: usize;
  /** The line between the end values of v, and its slope in s. */
  line: usize;
  shear: f64;
  /** v less that line, odd about the ends, and H, even, at nodes -1 to 3 cells + 3. Null if both are 0. */
  vTable: usize;
  fieldTable: usize;
  /** Output. */
  velocity: usize;
  depth: usize;
  v: usize;
  field: usize;
}

/** Adds `weight` times the table, taken `shift` nodes further on. */
function addShifted(to: usize, weight: f64, table: usize, shift: f64, cells: i32): void {
  const whole = floor(shift);
  const period = f64(2 * cells);
  const from = table + bytes(max(0, min(2 * cells, i32(whole - period * floor(whole / period)))));
  const f = shift - whole;
  addScaled(to, to, (-weight * f * (f - 1) * (f - 2)) / 6, from, cells + 1);
  addScaled(to, to, (weight * (f + 1) * (f - 1) * (f - 2)) / 2, from + 8, cells + 1);
  addScaled(to, to, (-weight * (f + 1) * f * (f - 2)) / 2, from + 16, cells + 1);
  addScaled(to, to, (weight * (f + 1) * f * (f - 1)) / 6, from + 24, cells + 1);
}

export function observeLevel(t: Level): Status {
  const cells = t.cells;
  addScaled(t.velocity, t.u, 1, t.uBefore, cells + 1);
  scale(t.velocity, 0.5, t.velocity, cells + 1);
  for (let at: usize = 0; at < bytes(cells); at += 16)
    store2(t.depth + at, splat(1) / load2(t.w + at));
  if (!t.vTable) return Status.Ok;
  const elapsed = clock().index * clock().h;
  const shift = (t.alpha * elapsed) / t.h;
  // As α vanishes the difference of v becomes its derivative, which a short shift gives.
  const reach = max(shift, 1e-6);
  copy(t.v, t.line, cells + 1);
  fill(t.field, elapsed * t.shear, cells + 1);
  for (let side: f64 = -1; side <= 1; side += 2) {
    addShifted(t.v, 0.5, t.vTable, side * shift, cells);
    addShifted(t.v, 0.5 * side * t.alpha, t.fieldTable, side * shift, cells);
    addShifted(t.field, 0.5, t.fieldTable, side * shift, cells);
    addShifted(t.field, (0.5 * side * elapsed) / (reach * t.h), t.vTable, side * reach, cells);
  }
  return Status.Ok;
}
