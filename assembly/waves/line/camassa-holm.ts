// One Newton iteration of the box scheme for the Camassa–Holm equation. With k = 1 / dx, and q and
// r the mean and the slope of u + half rate in the cells i to i + 2, equation i is
//   (1, 3, 3, 1)·rate / 8 - k² (1, -1, -1, 1)·rate / 2
//     + k (-1, 0, 1)·(3 q² + r²) / 4 - k² (1, -2, 1)·(q r) = 0.
//
// Lanes: [i, i + 1]; an odd end runs on into a spare double.
import { Status } from "../../core/status";
import { FourDiagonals, solveFourDiagonals } from "../../linalg/four-diagonals";
import { addScaled } from "../../math/arrays";
import { bytes, load2, splat, store2 } from "../../math/lanes";
import { wrap } from "./operations";

@unmanaged
export class NewtonSweep {
  solver: FourDiagonals;
  /** Fields; `trial` gets the corrected rate. */
  u: usize;
  rate: usize;
  trial: usize;
  half: f64;
  k: f64;
}

/** Fills the diagonals of the Jacobian, and `trial` with the residual. */
function linearize(s: NewtonSweep): void {
  const n = bytes(s.solver.size);
  const stride = bytes(s.solver.stride);
  const diagonals = s.solver.diagonals;
  const u = s.u;
  const rate = s.rate;
  const residual = s.trial;
  const k = s.k;
  const k3 = k * k * k;
  const half = splat(s.half);
  const outer = splat(0.125 - 0.5 * k * k);
  const inner = splat(0.375 + 0.5 * k * k);
  const stiffness = splat(0.5 * k * k);
  // The factors of the sums a = 2 q and the differences b = r / k.
  const outerSum = splat(s.half * (0.5 * k3 - 0.375 * k));
  const innerSum = splat(s.half * (0.5 * k3 + 0.375 * k));
  const middle = splat(s.half * k3);
  const sums = splat(0.1875 * k);
  const differences = splat(0.25 * k3);
  let p1 = v128.load(u, 8) + half * v128.load(rate, 8);
  let a0 = load2(u) + half * load2(rate) + p1;
  let b0 = p1 - (load2(u) + half * load2(rate));
  let at: usize = 0;
  do {
    const x0 = load2(rate + at);
    const x1 = v128.load(rate + at, 8);
    const x2 = v128.load(rate + at, 16);
    const x3 = v128.load(rate + at, 24);
    const near = x1 + x2;
    const far = x0 + x3;
    const linear = splat(0.375) * near + splat(0.125) * far + stiffness * (near - far);
    const p2 = v128.load(u + at, 16) + half * x2;
    const p3 = v128.load(u + at, 24) + half * x3;
    const a1 = p1 + p2;
    const a2 = p2 + p3;
    const b1 = p2 - p1;
    const b2 = p3 - p2;
    store2(diagonals + at, outer + outerSum * a0);
    store2(diagonals + stride + at, inner - innerSum * a0 + middle * (b1 - b0 - a1));
    store2(diagonals + 2 * stride + at, inner + innerSum * a2 + middle * (b1 - b2 + a1));
    store2(diagonals + 3 * stride + at, outer - outerSum * a2);
    const product = a1 * b1;
    const bend = a0 * b0 - product + (a2 * b2 - product);
    const steep = b2 * b2 - b0 * b0 - (bend + bend);
    store2(residual + at, linear + sums * (a2 * a2 - a0 * a0) + differences * steep);
    p1 = p3;
    a0 = a2;
    b0 = b2;
    at += 16;
  } while (at < n);
}

export function sweepNewton(s: NewtonSweep): Status {
  linearize(s);
  const status = solveFourDiagonals(s.solver, s.trial);
  addScaled(s.trial, s.rate, -1, s.trial, s.solver.size);
  wrap(s.trial, s.solver.size);
  return status;
}
