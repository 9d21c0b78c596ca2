// Second-order steps from f and J = df/dy, both taken at (t + h/2, y).
import { clock } from "../../core/clock";
import { fail, Status } from "../../core/status";
import { Dense, factorDense, multiply, solveDense } from "../../linalg/dense";
import { addScaled, maxNorm, scale } from "../../math/arrays";
import { accumulateCompensated, get, getInt, load2, put, splat } from "../../math/lanes";
import { differentiate, Flow } from "./flow";

@unmanaged
export class Linearised {
  flow: Flow;
  /** Null for the Taylor step. */
  dense: Dense;
  /** Scratch: J, and two vectors. */
  derivative: usize;
  slope: usize;
  product: usize;
}

/** Factors I - a J and returns its determinant, clamped in size; 0 if it is singular. */
function factorShifted(l: Linearised, a: f64): f64 {
  const d = l.dense;
  const n = d.size;
  scale(d.matrix, -a, l.derivative, n * n);
  for (let i = 0; i < n; i++) put(d.matrix, i * n + i, get(d.matrix, i * n + i) + 1);
  if (factorDense(d)) return 0;
  let determinant: f64 = 1;
  for (let i = 0; i < n; i++) {
    determinant /= get(d.matrix, i * n + i) * get(d.scales, i);
    if (getInt(d.pivots, i) != i) determinant = -determinant;
    determinant = copysign(max(1e-150, min(1e150, abs(determinant))), determinant);
  }
  return determinant;
}

/** Factors I - a J, unless a real eigenvalue of a J has reached 1, to within rounding. @inline */
function factorBeforePole(l: Linearised, a: f64): bool {
  const determinant = factorShifted(l, a);
  if (determinant > 1e-6) return true;
  return factorShifted(l, a * (1 + 1e-10)) > 0 && factorShifted(l, a) > 0;
}

/** y += h (I - h J / 2)^-1 f, or y += h (I + h J / 2) f. Crossing the pole is `UnstableStep`. */
export function advanceLinearised(l: Linearised): Status {
  const c = clock();
  const h = c.h;
  const f = l.flow;
  const n = f.size;
  for (let step = 0, count = c.count; step < count; step++) {
    const t = c.timeAfter(step) + 0.5 * h;
    let status = f.evaluate(l.slope, t, f.y);
    if (!status) status = differentiate(f, l.derivative, t, f.y, l.slope, h);
    if (status) return status;
    if (changetype<usize>(l.dense)) {
      if (!factorBeforePole(l, 0.5 * h)) {
        return fail(isNaN(maxNorm(l.derivative, n * n)) ? Status.NonFinite : Status.UnstableStep);
      }
      solveDense(l.dense, l.slope, 1);
    } else {
      multiply(l.product, l.derivative, l.slope, n, n);
      addScaled(l.slope, l.slope, 0.5 * h, l.product, n);
    }
    for (let at: usize = 0; at < f.stride; at += 16) {
      accumulateCompensated(f.y + at, f.carry + at, splat(h) * load2(l.slope + at));
    }
  }
  return Status.Ok;
}
