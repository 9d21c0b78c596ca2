// Operations on whole fields of a periodic line. A field is the address of its first node; it has
// GHOSTS more at each end, which every operation refreshes in the field that it writes.
import { Status } from "../../core/status";
import { Recurrence, solveRecurrence } from "../../linalg/circulant";
import { Fourier, transform, transformBack } from "../../linalg/fft";
import { End, fillGhosts } from "../../linalg/ghosts";
import {
  accumulate,
  bytes,
  first,
  get,
  getInt,
  load2,
  pair,
  put,
  second,
  splat,
  store2,
} from "../../math/lanes";

export const GHOSTS = 4;

export function wrap(field: usize, size: i32): void {
  fillGhosts(field, size, 8, GHOSTS, End.Periodic, End.Periodic);
}

@unmanaged
export class Circulant {
  size: i32;
  /** The right side, which may start among the ghosts if it is not `to`. */
  from: usize;
  /** Null, or a field g of which g[i] - g[i + 2] joins the right side. */
  flux: usize;
  to: usize;
  /** The addresses of `count` recurrences. */
  count: i32;
  factors: usize;
}

export function solveCirculant(s: Circulant): Status {
  for (let k = 0; k < s.count; k++) {
    const factor = changetype<Recurrence>(getInt(s.factors, k));
    solveRecurrence(factor, s.to, k ? s.to : s.from, k ? 0 : s.flux);
  }
  wrap(s.to, s.size);
  return Status.Ok;
}

/** Multiplies each Fourier mode by its own number. */
@unmanaged
export class Filter {
  plan: Fourier;
  from: usize;
  to: usize;
  /** Complex numbers, one a mode; `spectrum` is scratch. */
  multipliers: usize;
  spectrum: usize;
}

/** Lanes: [real, imaginary]. */
export function applyFilter(s: Filter): Status {
  const size = s.plan.size;
  const spectrum = s.spectrum;
  for (let i = 0; i < size; i++) store2(spectrum + bytes(2 * i), pair(get(s.from, i), 0));
  transform(s.plan, spectrum);
  for (let at: usize = 0; at < bytes(2 * size); at += 16) {
    const z = load2(spectrum + at);
    const m = load2(s.multipliers + at);
    store2(spectrum + at, splat(first(m)) * z + splat(second(m)) * pair(-second(z), first(z)));
  }
  transformBack(s.plan, spectrum);
  for (let i = 0; i < size; i++) put(s.to, i, get(spectrum, 2 * i));
  wrap(s.to, size);
  return Status.Ok;
}

@unmanaged
export class RunningSum {
  size: i32;
  from: usize;
  to: usize;
  start: f64;
}

/** to[0] = start, to[i + 1] = to[i] + from[i]. */
export function runningSum(s: RunningSum): Status {
  let total = s.start;
  for (let i = 0; i < s.size; i++) {
    put(s.to, i, total);
    total += get(s.from, i);
  }
  wrap(s.to, s.size);
  return Status.Ok;
}

@unmanaged
export class Sawtooth {
  /** Even. */
  size: i32;
  field: usize;
}

/** Takes the mode (-1)^i out of a field. Lanes: [even node, odd node]. */
export function dropSawtooth(s: Sawtooth): Status {
  const field = s.field;
  const end = bytes(s.size);
  let sums = splat(0);
  for (let at: usize = 0; at < end; at += 16) sums += load2(field + at);
  const height = (first(sums) - second(sums)) / f64(s.size);
  const change = pair(-height, height);
  for (let at: usize = 0; at < end; at += 16) accumulate(field + at, change);
  wrap(field, s.size);
  return Status.Ok;
}
