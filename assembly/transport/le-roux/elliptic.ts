// Solves (diagonal - neighbours) y = right on the inner nodes of a box, for right > 0: directly on
// a line, and otherwise by conjugate gradients with Jacobi's preconditioner.
//
// The off-diagonal entries are negative, so the matrix is positive definite exactly when y > 0,
// and a residual below `accuracy` times `right` at every node bounds the relative error of every
// node, however small its value. Lanes: [i, i + 1] of the flat grid, masked by `inner`.
import { Status } from "../../core/status";
import { BandSolver, factorBand, solveBand } from "../../linalg/band-solver";
import { copy, fill, maxNorm } from "../../math/arrays";
import { abs2, all, bytes, load2, some, splat, store2, sumLanes } from "../../math/lanes";

@unmanaged
export class Elliptic {
  count: i32;
  /** Nodes between neighbours along y and z, and the couplings along each axis; 0 without that axis. */
  strideY: i32;
  strideZ: i32;
  alongX: f64;
  alongY: f64;
  alongZ: f64;
  /** 1 at an inner node, and 0 elsewhere. */
  inner: usize;
  diagonal: usize;
  /** Both are 0 on the boundary. */
  right: usize;
  y: usize;
  /** On a line, a `BandSolver` whose off-diagonals are filled; else null. */
  solver: usize;
  maxIterations: i32;
  /** Scratch. `y` and `direction` have a stride of zeros on either side. */
  direction: usize;
  image: usize;
  residual: usize;
  inverse: usize;
}

/** image = matrix · from. Returns weight from · image. */
function multiply(e: Elliptic, from: usize, weight: v128): f64 {
  const inner = e.inner;
  const diagonal = e.diagonal;
  const image = e.image;
  const row = bytes(e.strideY);
  const layer = bytes(e.strideZ);
  const alongX = splat(e.alongX);
  const alongY = splat(e.alongY);
  const alongZ = splat(e.alongZ);
  let sum = splat(0);
  for (let at: usize = 0, end = bytes(e.count); at < end; at += 16, from += 16) {
    const centre = load2(from);
    let sides =
      alongX * (load2(from - 8) + load2(from + 8)) +
      alongY * (load2(from - row) + load2(from + row));
    if (layer) sides += alongZ * (load2(from - layer) + load2(from + layer));
    const value = (load2(diagonal + at) * centre - sides) * load2(inner + at);
    store2(image + at, value);
    sum += weight * value * centre;
  }
  return sumLanes(sum);
}

function conjugateGradients(e: Elliptic, accuracy: f64): Status {
  const end = bytes(e.count);
  const y = e.y;
  const right = e.right;
  const direction = e.direction;
  const image = e.image;
  const residual = e.residual;
  const inverse = e.inverse;
  // The inner products are taken in units of the right side, to keep them in range.
  const weight = splat(1 / maxNorm(right, e.count));
  multiply(e, y, weight);
  for (let at: usize = 0; at < end; at += 16) {
    const inner = load2(e.inner + at) > splat(0);
    const diagonal = load2(e.diagonal + at);
    if (some(inner & (diagonal <= splat(0)))) return Status.OutOfDomain;
    store2(inverse + at, inner & (splat(1) / diagonal));
    store2(residual + at, load2(right + at) - load2(image + at));
  }
  fill(direction, 0, e.count);
  let length = splat(0);
  let before: f64 = Infinity;
  for (let iteration = 0; iteration < e.maxIterations; iteration++) {
    let squares = splat(0);
    let small = splat(1) > splat(0);
    for (let at: usize = 0; at < end; at += 16) {
      const left = load2(residual + at) - length * load2(image + at);
      store2(residual + at, left);
      store2(y + at, load2(y + at) + length * load2(direction + at));
      squares += weight * left * (load2(inverse + at) * left);
      small &= abs2(left) <= splat(accuracy) * load2(right + at);
    }
    const now = sumLanes(squares);
    if (all(small) || now == 0) return Status.Ok;
    if (!isFinite(now)) return Status.NonFinite;
    const turn = splat(now / before);
    for (let at: usize = 0; at < end; at += 16)
      store2(
        direction + at,
        load2(residual + at) * load2(inverse + at) + turn * load2(direction + at),
      );
    const curvature = multiply(e, direction, weight);
    if (curvature <= 0) return Status.OutOfDomain;
    length = splat(now / curvature);
    before = now;
  }
  return Status.NoConvergence;
}

/** `y` holds a guess. `OutOfDomain` means that the matrix is not positive definite. */
export function solveElliptic(e: Elliptic, accuracy: f64): Status {
  if (e.solver) {
    const solver = changetype<BandSolver>(e.solver);
    const n = e.count - 2;
    copy(solver.banded.diagonals + bytes(n), e.diagonal + 8, n);
    copy(e.y, e.right, e.count);
    const status = factorBand(solver);
    if (status) return status == Status.NonFinite ? status : Status.OutOfDomain;
    solveBand(solver, e.y + 8, 1);
  } else {
    const status = conjugateGradients(e, accuracy);
    if (status) return status;
  }
  let negative = splat(0);
  for (let at: usize = 0, end = bytes(e.count); at < end; at += 16)
    negative |= load2(e.y + at) < splat(0);
  return some(negative) ? Status.OutOfDomain : Status.Ok;
}
