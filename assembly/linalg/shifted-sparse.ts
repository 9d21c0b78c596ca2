// The systems (a I - J) x = b for one real and one complex shift a, where J is sparse.
//
// Elimination follows an order that was chosen beforehand, and does not pivot. It suits a caller
// who can enlarge the shifts when a solve is poor, which makes the matrices diagonally dominant.
// Layout: a cell is 32 bytes, the complex number and then the real one. Lanes: [real, imaginary].
import { get, getInt, load2, pair, splat, store2, swap } from "../math/lanes";
import { times } from "./complex";

@unmanaged
export class ShiftedSparse {
  size: i32;
  /** Row i of the factors has the entries from `starts[i]` to `starts[i + 1]`. All these are i32. */
  starts: usize;
  diagonals: usize;
  /** For each entry, its column in bytes of cells, and its index in `values` or -1 for fill. */
  columns: usize;
  sources: usize;
  /** For each step of the elimination, its unknown. */
  order: usize;
  /** The entries of J. */
  values: usize;
  /** A cell for each entry; the diagonal is inverted. */
  factors: usize;
  /** A cell for each unknown. */
  work: usize;
}

/** @inline */
function cell(cells: usize, i: i32): usize {
  return cells + (usize(i) << 5);
}

/** False if a pivot is 0, or anything is not finite. */
export function factorShifted(m: ShiftedSparse, real: f64, complex: v128): bool {
  const work = m.work;
  const factors = m.factors;
  const columns = m.columns;
  const starts = m.starts;
  let poison = splat(0);
  for (let i = 0; i < m.size; i++) {
    const from = getInt(starts, i);
    const to = getInt(starts, i + 1);
    const diagonal = getInt(m.diagonals, i);
    for (let e = from; e < to; e++) {
      const source = getInt(m.sources, e);
      const value = source < 0 ? 0 : -get(m.values, source);
      const at = work + usize(getInt(columns, e));
      store2(at, e == diagonal ? pair(value, 0) + complex : pair(value, 0));
      store<f64>(at, e == diagonal ? value + real : value, 16);
    }
    for (let e = from; e < diagonal; e++) {
      const column = getInt(columns, e);
      const pivot = getInt(m.diagonals, column >> 5);
      let multiplier = times(load2(work + usize(column)), load2(cell(factors, pivot)));
      let plain = load<f64>(work + usize(column), 16) * load<f64>(cell(factors, pivot), 16);
      // Fill decays along a band, into slow subnormal numbers.
      multiplier = v128.andnot(multiplier, f64x2.abs(multiplier) < splat(1e-150));
      if (abs(plain) < 1e-150) plain = 0;
      store2(cell(factors, e), multiplier);
      store<f64>(cell(factors, e), plain, 16);
      for (let k = pivot + 1, end = getInt(starts, (column >> 5) + 1); k < end; k++) {
        const at = work + usize(getInt(columns, k));
        store2(at, load2(at) - times(load2(cell(factors, k)), multiplier));
        store<f64>(at, load<f64>(at, 16) - plain * load<f64>(cell(factors, k), 16), 16);
      }
    }
    for (let e = diagonal + 1; e < to; e++) {
      const at = work + usize(getInt(columns, e));
      store2(cell(factors, e), load2(at));
      store<f64>(cell(factors, e), load<f64>(at, 16), 16);
    }
    const lengths = f64x2.abs(load2(cell(work, i)));
    const scale = splat(1) / (lengths + swap(lengths));
    const pivot = load2(cell(work, i)) * scale;
    const squares = pivot * pivot;
    const inverse = ((pivot ^ pair(0, -0.0)) * scale) / (squares + swap(squares));
    const plain = 1 / load<f64>(cell(work, i), 16);
    store2(cell(factors, diagonal), inverse);
    store<f64>(cell(factors, diagonal), plain, 16);
    poison |= (inverse - inverse) | splat(plain - plain);
  }
  return !v128.any_true(poison);
}

/** Solves both systems in place. Cell k of `work` belongs to the unknown `order[k]`. */
export function solveShifted(m: ShiftedSparse): void {
  const work = m.work;
  const factors = m.factors;
  const columns = m.columns;
  for (let i = 0, n = m.size; i < n; i++) {
    let complex = load2(cell(work, i));
    let real = load<f64>(cell(work, i), 16);
    for (let e = getInt(m.starts, i), end = getInt(m.diagonals, i); e < end; e++) {
      const at = work + usize(getInt(columns, e));
      complex -= times(load2(cell(factors, e)), load2(at));
      real -= load<f64>(cell(factors, e), 16) * load<f64>(at, 16);
    }
    store2(cell(work, i), complex);
    store<f64>(cell(work, i), real, 16);
  }
  for (let i = m.size - 1; i >= 0; i--) {
    let complex = load2(cell(work, i));
    let real = load<f64>(cell(work, i), 16);
    const diagonal = getInt(m.diagonals, i);
    for (let e = getInt(m.starts, i + 1) - 1; e > diagonal; e--) {
      const at = work + usize(getInt(columns, e));
      complex -= times(load2(cell(factors, e)), load2(at));
      real -= load<f64>(cell(factors, e), 16) * load<f64>(at, 16);
    }
    store2(cell(work, i), times(load2(cell(factors, diagonal)), complex));
    store<f64>(cell(work, i), real * load<f64>(cell(factors, diagonal), 16), 16);
  }
}
