import { Status } from "../core/status";
import { copy, maxNorm } from "../math/arrays";
import { bytes, get, put } from "../math/lanes";
import { BandSolver, factorBand, solveBand } from "./band-solver";

export { maxNorm } from "../math/arrays";
export { factorBand, solveBand } from "./band-solver";
export { factorDense, invertDense, solveDense } from "./dense";
export { prepareFourier, transform, transformBack } from "./fft";
export { findRoot, refineRoot } from "./roots";

/**
 * Whether the `count` solutions that `solveBand` left are finite. The two-sided sweep carries
 * whatever is not out to an end, unless a cyclic correction follows it.
 */
export function isBandSolutionFinite(s: BandSolver, x: usize, count: i32): bool {
  const n = s.banded.size;
  if (!s.dominant || s.banded.cyclic) return !isNaN(maxNorm(x, n * count));
  for (let i = 0; i < count; i++, x += bytes(n))
    if (!isFinite(get(x, 0)) || !isFinite(get(x, n - 1))) return false;
  return true;
}

/**
 * Solves `count` tridiagonal systems, each with its own matrix; their off-diagonals have
 * n - 1 entries each. Returns the first that fails, or -1.
 */
export function solveEachTridiagonal(
  s: BandSolver,
  lower: usize,
  diagonal: usize,
  upper: usize,
  x: usize,
  count: i32,
): i32 {
  const n = s.banded.size;
  const to = s.banded.diagonals;
  put(to, 0, 0);
  put(to, 3 * n - 1, 0);
  for (let i = 0; i < count; i++) {
    copy(to + 8, lower + bytes(i * (n - 1)), n - 1);
    copy(to + bytes(n), diagonal + bytes(i * n), n);
    copy(to + bytes(2 * n), upper + bytes(i * (n - 1)), n - 1);
    if (factorBand(s) != Status.Ok) return i;
    solveBand(s, x + bytes(i * n), 1);
  }
  return -1;
}
