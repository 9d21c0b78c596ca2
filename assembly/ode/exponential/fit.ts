// Functional fitting (Ozawa, 2001): the tableau that is exact on s functions v, which solves
//
//   v(t + x h) - v(t) = h sum_j row_j v'(t + c_j h)
//
// for the rows of a (x = c_i) and for b (x = 1). A fit that has no solution is `SingularMatrix`.
import { clock } from "../../core/clock";
import { Routine } from "../../core/routine";
import { fail, Status } from "../../core/status";
import { Dense, factorDense, invertDense, solveDense } from "../../linalg/dense";
import { addScaled, copy, dot, fill, maxNorm, scale } from "../../math/arrays";
import { bytes, get, put } from "../../math/lanes";
import { computePhi, Phi } from "./phi";

const ILL_CONDITIONED: f64 = 1e12;
/** A place in the step where no function is likely to vanish together with the nodes. */
const PROBE: f64 = 0.381966;

@unmanaged
export class Fit {
  /** The s nodes, and then 1. */
  ends: usize;
  dense: Dense;
  /** Scratch: s + 1 rows of s. */
  rows: usize;
  /** Results. */
  a: usize;
  b: usize;
}

/** A fit to v' = exp(lambda t), with powers of t where a lambda repeats. */
@unmanaged
export class ExponentialFit {
  fit: Fit;
  /** The coefficients of the product of z - lambda, from the constant up, without the leading 1. */
  polynomial: usize;
  phi: Phi;
  /** Scratch: s + 1 rows of s. */
  work: usize;
  /** The step that a and b now hold for; they do not depend on t. */
  fitted: f64;
}

/** A fit to the user's functions. */
@unmanaged
export class BasisFit {
  fit: Fit;
  /** Reads `time`, and fills `values` with every v and then every v'. */
  basis: Routine;
  time: usize;
  values: usize;
  /** One double: the start of the step. */
  start: usize;
  /** The collocation tableau as s + 1 rows: the limit of a small step. */
  limit: usize;
  /** Scratch: s + 2 rows of s. */
  work: usize;
}

function deliver(f: Fit): Status {
  const s = f.dense.size;
  if (!(maxNorm(f.rows, s * s + s) < ILL_CONDITIONED)) return fail(Status.SingularMatrix);
  copy(f.a, f.rows, s * s);
  copy(f.b, f.rows + bytes(s * s), s);
  return Status.Ok;
}

/**
 * The first row of exp(x C), for the companion matrix C of the product of z - h lambda, spans the
 * same functions and tends to x^k / k! with h, so nothing cancels at a small step.
 */
export function fitExponentials(e: ExponentialFit): Status {
  const h = clock().h;
  if (e.fitted == h) return Status.Ok;
  const f = e.fit;
  const phi = e.phi;
  const s = f.dense.size;
  for (let k = s - 1, power = h; k >= 0; k--, power *= h) {
    put(phi.generator, (s - 1) * s + k, -power * get(e.polynomial, k));
    if (k > 0) put(phi.generator, (k - 1) * s + k, 1);
  }
  for (let j = 0; j <= s; j++) {
    computePhi(phi, get(f.ends, j));
    scale(f.rows + bytes(j * s), get(f.ends, j), phi.value(1), s);
    if (j < s) for (let k = 0; k < s; k++) put(f.dense.matrix, k * s + j, get(phi.values, k));
  }
  computePhi(phi, PROBE);
  e.fitted = 0;
  if (factorDense(f.dense)) return fail(Status.SingularMatrix);
  // Factoring scales each row, and so cannot see a function that vanishes at every node.
  invertDense(f.dense, e.work);
  for (let j = 0; j < s * s; j++) {
    if (!(abs(get(e.work, j) * get(phi.values, j % s)) < ILL_CONDITIONED)) {
      return fail(Status.SingularMatrix);
    }
  }
  solveDense(f.dense, f.rows, s + 1);
  const status = deliver(f);
  if (!status) e.fitted = h;
  return status;
}

/** @inline */
function sample(e: BasisFit, t: f64): Status {
  store<f64>(e.time, t);
  const status = e.basis.run();
  return status || !isNaN(maxNorm(e.values, 2 * e.fit.dense.size))
    ? status
    : fail(Status.OutOfDomain);
}

/**
 * Solves for the change from the collocation tableau, and keeps that tableau when it is exact
 * to rounding already: at a small step the equations are nearly singular. A function that is
 * not finite, or whose slope has underflowed, is `OutOfDomain`.
 */
export function fitBasis(e: BasisFit): Status {
  const h = clock().h;
  const t = load<f64>(e.start);
  const f = e.fit;
  const s = f.dense.size;
  const matrix = f.dense.matrix;
  for (let j = 0; j <= s + 1; j++) {
    const status = sample(e, j <= s ? t + get(f.ends, j) * h : t);
    if (status) return status;
    copy(e.work + bytes(j * s), e.values, s);
    if (j < s) for (let k = 0; k < s; k++) put(matrix, k * s + j, get(e.values, s + k));
  }
  let exact = true;
  for (let k = 0; k < s; k++) {
    const slopes = matrix + bytes(k * s);
    if (maxNorm(slopes, s) < 1e-290) return fail(Status.OutOfDomain);
    const before = get(e.work, (s + 1) * s + k);
    const noise = 4 * f64.EPSILON * (abs(before) + (abs(t) + abs(h)) * maxNorm(slopes, s));
    for (let j = 0; j <= s; j++) {
      const miss = get(e.work, j * s + k) - before - h * dot(e.limit + bytes(j * s), slopes, s);
      put(f.rows, j * s + k, miss / h);
      if (abs(miss) > noise) exact = false;
    }
  }
  if (exact) fill(f.rows, 0, s * s + s);
  else if (factorDense(f.dense)) return fail(Status.SingularMatrix);
  else solveDense(f.dense, f.rows, s + 1);
  addScaled(f.rows, f.rows, 1, e.limit, s * s + s);
  return deliver(f);
}
