// Newton's and Broyden's methods for f(x) = 0, with a backtracking line search.
import { Routine } from "../core/routine";
import { fail, Status } from "../core/status";
import { addScaled, copy, dot, fill, maxNorm } from "../math/arrays";
import { bytes, get, put } from "../math/lanes";
import { NEWTON_NOISE } from "./convergence";
import { Dense, factorDense, invertDense, multiply, solveDense } from "./dense";

@unmanaged
export class RootFinder {
  /** The guess, and then the root. */
  x: usize;
  /** `residual` reads `trial` and fills `value`. */
  trial: usize;
  value: usize;
  residual: Routine;
  /** Reads `trial` and fills the matrix of `dense`. Null for finite differences. */
  jacobian: Routine;
  dense: Dense;
  /** n by n: Broyden's inverse Jacobian. Null for Newton's method. */
  inverse: usize;
  /** Scratch: 5 n doubles. */
  work: usize;
  /** The largest residual that counts as a root; 0 to go on to round-off. */
  tolerance: f64;
  maxIterations: i32;
  /** Result. */
  iterations: i32;
}

/** A step this small, relative to x, leaves an error below round-off. */
const CONVERGED: f64 = 1e-13;

/** The size of the residual at `trial`; NaN where there is none. @inline */
function probe(r: RootFinder, n: i32): f64 {
  return r.residual.run() ? NaN : maxNorm(r.value, n);
}

/** The Euclidean norm of values whose largest is `largest`, safe from overflow. */
function norm(values: usize, largest: f64, n: i32): f64 {
  return largest > 1e-150 && largest < 1e150 ? sqrt(dot(values, values, n)) : largest;
}

/** Fills column j of the Jacobian by a difference. False if f did not feel the nudge. */
function difference(r: RootFinder, f: usize, j: i32, nudge: f64): bool {
  const n = r.dense.size;
  const x = get(r.x, j);
  put(r.trial, j, x + nudge);
  if (isNaN(probe(r, n))) {
    put(r.trial, j, x - nudge);
    probe(r, n);
  }
  const inverse = 1 / (get(r.trial, j) - x);
  let felt = false;
  for (let i = 0; i < n; i++) {
    const slope = (get(r.value, i) - get(f, i)) * inverse;
    put(r.dense.matrix, i * n + j, slope);
    if (slope != 0) felt = true;
  }
  put(r.trial, j, x);
  return felt;
}

/** Factors the Jacobian at x, where the residual is f. A `floor` of 0 gives each unknown its own scale. */
function linearise(r: RootFinder, f: usize, floor: f64): Status {
  const n = r.dense.size;
  copy(r.trial, r.x, n);
  if (changetype<usize>(r.jacobian)) {
    const status = r.jacobian.run();
    return status ? status : factorDense(r.dense);
  }
  const typical = 0.01 * maxNorm(r.x, n) + 1000 * floor;
  for (let j = 0; j < n; j++) {
    const size = abs(get(r.x, j));
    let nudge = 1.5e-8 * (floor == 0 && size > 0 ? size : max(size, typical));
    for (let tries = floor > 0 ? 12 : 1; tries > 0 && !difference(r, f, j, nudge); tries--)
      nudge *= 1e3;
  }
  return factorDense(r.dense);
}

/** H += (s - H y) (s^T H) / (s^T H y). False if that would divide by nothing. */
function updateInverse(h: usize, s: usize, y: usize, hy: usize, sh: usize, n: i32): bool {
  multiply(hy, h, y, n, n);
  const denominator = dot(s, hy, n);
  if (!(abs(denominator) > 1e-10 * dot(s, s, n))) return false;
  fill(sh, 0, n);
  for (let i = 0; i < n; i++) addScaled(sh, sh, get(s, i), h + bytes(i * n), n);
  for (let i = 0; i < n; i++) {
    addScaled(h + bytes(i * n), h + bytes(i * n), (get(s, i) - get(hy, i)) / denominator, sh, n);
  }
  return true;
}

/**
 * Solves from the guess in `x`. With `reuse`, Broyden starts from the inverse that is there.
 * When it stalls it rebuilds the Jacobian. A failure's value is the last residual.
 */
export function findRoot(r: RootFinder, reuse: bool): Status {
  const n = r.dense.size;
  const f = r.work;
  const step = f + bytes(n);
  const change = step + bytes(n);
  const start = maxNorm(r.x, n);
  const floor = 1e-3 * (start > 0 ? min(start, 1) : 1);
  r.iterations = 0;
  copy(r.trial, r.x, n);
  let size = probe(r, n);
  if (isNaN(size)) return fail(Status.NonFinite);
  copy(f, r.value, n);
  let stale = !reuse;
  let gaining = false;
  while (size > r.tolerance) {
    if (r.iterations++ >= r.maxIterations) return fail(Status.NoConvergence, -1, size);
    const fresh = stale || !r.inverse;
    if (fresh) {
      const status = linearise(r, f, floor);
      if (status)
        return fail(status == Status.SingularMatrix ? status : Status.NoConvergence, -1, size);
      if (r.inverse) invertDense(r.dense, r.inverse);
    }
    if (r.inverse) multiply(step, r.inverse, f, n, n);
    else {
      copy(step, f, n);
      solveDense(r.dense, step, 1);
    }
    const relative = maxNorm(step, n) / (maxNorm(r.x, n) + floor);
    if (r.tolerance == 0 && relative <= CONVERGED && (fresh || gaining)) {
      addScaled(r.x, r.x, -1, step, n);
      break;
    }

    const before = norm(f, size, n);
    let after: f64 = NaN;
    let next: f64 = NaN;
    for (
      let tries = fresh ? 40 : 2, length: f64 = 1;
      tries > 0 && !(after < before);
      tries--, length *= 0.5
    ) {
      addScaled(r.trial, r.x, -length, step, n);
      next = probe(r, n);
      after = norm(r.value, next, n);
      if (relative <= NEWTON_NOISE) break;
    }
    stale = !(after < before);
    gaining = after <= 0.7 * before;
    if (stale) {
      if (!fresh) continue;
      if (r.tolerance == 0 && relative <= NEWTON_NOISE) break;
      return fail(Status.NoConvergence, -1, size);
    }
    // At a multiple root the error of a difference Jacobian leaves only such crumbs to gain.
    const crawling = fresh && after > 0.9 * before && relative <= NEWTON_NOISE;
    if (r.inverse) {
      addScaled(step, r.trial, -1, r.x, n);
      addScaled(change, r.value, -1, f, n);
      const updated = updateInverse(
        r.inverse,
        step,
        change,
        change + bytes(n),
        change + bytes(2 * n),
        n,
      );
      stale = !updated || (!fresh && after > 0.99 * before);
    }
    copy(r.x, r.trial, n);
    copy(f, r.value, n);
    size = next;
    if (crawling && r.tolerance == 0) break;
  }
  return Status.Ok;
}

/**
 * `findRoot` measures steps against the largest unknown, and so may leave far smaller ones short of
 * their digits. This takes Newton steps in which each has its own scale. Where they do not
 * converge, as for an unknown that is 0 but for noise, the root stays as it was.
 */
export function refineRoot(r: RootFinder): void {
  const n = r.dense.size;
  const f = r.work;
  const step = f + bytes(n);
  const kept = step + bytes(n);
  const small = 1e-4 * max(maxNorm(r.x, n), 1);
  let uneven = false;
  for (let j = 0; j < n; j++) if (get(r.x, j) != 0 && abs(get(r.x, j)) < small) uneven = true;
  if (!uneven) return;
  copy(kept, r.x, n);
  for (let turn = 0, last: f64 = Infinity; turn < 60; turn++) {
    copy(r.trial, r.x, n);
    const size = probe(r, n);
    if (size == 0) return;
    copy(f, r.value, n);
    if (isNaN(size) || linearise(r, f, 0)) break;
    copy(step, f, n);
    solveDense(r.dense, step, 1);
    if (!(maxNorm(step, n) < small)) break;
    let relative: f64 = 0;
    for (let j = 0; j < n; j++)
      if (get(r.x, j) != 0) relative = max(relative, abs(get(step, j) / get(r.x, j)));
    addScaled(r.x, r.x, -1, step, n);
    if (relative <= CONVERGED || (relative <= NEWTON_NOISE && relative > 0.5 * last)) return;
    if (relative >= last) break;
    last = relative;
  }
  copy(r.x, kept, n);
}
