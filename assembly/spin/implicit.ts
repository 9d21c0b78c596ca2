// Newton's method in the implicit Euler step, whose unknown is the turn of each spin.
import { fail, Status } from "../core/status";
import { BandSolver, factorBand, solveBand } from "../linalg/band-solver";
import { End } from "../linalg/ghosts";
import { fill } from "../math/arrays";
import { bytes, get, put } from "../math/lanes";

/** Newton's equations for a chain: tridiagonal in blocks of 3 by 3, so a band of 11 diagonals. */
@unmanaged
export class Blocks {
  /** The spins that move, and the doubles from one row to the next. */
  count: i32;
  stride: i32;
  low: End;
  high: End;
  /** 27 rows: by component of the equation, then by neighbour, then by its component. */
  slopes: usize;
  /** On entry the residual, and on return the correction that was added to `turn`. */
  change: usize;
  turn: usize;
  solver: BandSolver;
  diagonals: usize;
  /** 3 `count` doubles. */
  work: usize;
}

export function solveBlocks(s: Blocks): Status {
  const count = s.count;
  const size = 3 * count;
  fill(s.diagonals, 0, 11 * size);
  for (let a = 0; a < 3; a++) {
    for (let k = 0; k < 9; k++) {
      const slopes = s.slopes + bytes((9 * a + k) * s.stride);
      const side = k / 3 - 1;
      const diagonal = s.diagonals + bytes((2 + k - a) * size + a);
      // A free end is its own neighbour, and a pinned one is no unknown.
      const end = side < 0 ? 0 : count - 1;
      const kind = side == 0 ? End.Periodic : side < 0 ? s.low : s.high;
      for (let i = 0; i < count; i++) {
        const inside = i != end || kind == End.Periodic;
        const to = inside ? diagonal : diagonal - bytes(3 * side * size);
        if (inside || kind == End.Free) put(to, 3 * i, get(to, 3 * i) + get(slopes, i));
      }
    }
    for (let i = 0; i < count; i++) put(s.work, 3 * i + a, get(s.change, a * s.stride + i));
  }
  if (factorBand(s.solver)) return fail(Status.NoConvergence, -1, NaN);
  solveBand(s.solver, s.work, 1);
  for (let a = 0; a < 3; a++) {
    for (let i = 0, at = a * s.stride; i < count; i++, at++) {
      put(s.change, at, get(s.work, 3 * i + a));
      put(s.turn, at, get(s.turn, at) + get(s.change, at));
    }
  }
  return Status.Ok;
}
