// Le Roux's step for u_t = Δ(u^m) + α u^r. With p = 1 / m and c = 1 / (m - 1), y = u'^m solves
//   B y = c y^p,   B = c u^(1-m) - α dt u^(r-m) - dt Δ,
// by Newton's method from above the root. There is a positive root if m > 1 and B is positive
// definite, or if m < 1 and it is not. Lanes: [i, i + 1] of the flat grid.
import { clock } from "../../core/clock";
import { fail, Status } from "../../core/status";
import { BandSolver } from "../../linalg/band-solver";
import { addScaled, copy, fill, maxNorm, scale } from "../../math/arrays";
import {
  abs2,
  bytes,
  choose,
  first,
  load2,
  max2,
  put,
  second,
  splat,
  store2,
} from "../../math/lanes";
import { pow } from "../../math/log";
import { Elliptic, solveElliptic } from "./elliptic";

/** The `other` of a failure that is the end of the solution. */
export enum Ending {
  BlowUp,
  Extinction,
}

@unmanaged
export class Diffusion {
  exponent: f64;
  source: f64;
  sourceExponent: f64;
  /** 1 / spacing² along each axis. */
  weightX: f64;
  weightY: f64;
  weightZ: f64;
  tolerance: f64;
  maxIterations: i32;
  /** State: the field, and the count of iterations in the last step. */
  u: usize;
  iterations: usize;
  system: Elliptic;
  /** Scratch: the diagonal of B without the Laplacian, the last iterate, and a power. */
  base: usize;
  before: usize;
  powers: usize;
}

/** to = from^exponent at the inner nodes, and 0 elsewhere. */
function raise(e: Elliptic, to: usize, from: usize, exponent: f64): void {
  const inner = e.inner;
  for (let at: usize = 0, end = bytes(e.count); at < end; at += 16) {
    const inside = load2(inner + at) > splat(0);
    const x = choose(inside, load2(from + at), splat(1));
    let value = splat(1);
    if (exponent == 0.5) value = f64x2.sqrt(x);
    else if (exponent == 2) value = x * x;
    else if (exponent != 0) value = pow(x, splat(exponent));
    store2(to + at, inside & value);
  }
}

/** to = a / b at the inner nodes, and 0 elsewhere. */
function divide(e: Elliptic, to: usize, a: usize, b: usize): void {
  const inner = e.inner;
  for (let at: usize = 0, end = bytes(e.count); at < end; at += 16)
    store2(to + at, (load2(inner + at) > splat(0)) & (load2(a + at) / load2(b + at)));
}

/** Sets the system's diagonal to that of B, plus `factor` times `extra`. */
function setDiagonal(d: Diffusion, factor: f64, extra: usize): void {
  const e = d.system;
  addScaled(e.diagonal, d.base, factor, extra, e.count);
  addScaled(e.diagonal, e.diagonal, 2 * (e.alongX + e.alongY + e.alongZ), e.inner, e.count);
}

/** Forms B, and leaves in y a start above the root if there is one. */
function startAbove(d: Diffusion, dt: f64): Status {
  const e = d.system;
  const n = e.count;
  const m = d.exponent;
  const c = 1 / (m - 1);
  raise(e, d.before, d.u, m);
  divide(e, d.base, d.u, d.before);
  scale(d.base, c, d.base, n);
  raise(e, d.powers, d.u, d.sourceExponent - m);
  addScaled(d.base, d.base, -d.source * dt, d.powers, n);
  setDiagonal(d, 0, e.inner);
  scale(e.right, abs(c), d.u, n);
  fill(e.y, 0, n);
  const status = solveElliptic(e, 1e-6);
  const definite = status == Status.Ok;
  if (!definite && status != Status.OutOfDomain) return fail(status);
  if (definite != m > 1)
    return fail(Status.OutOfDomain, -1, 0, definite ? Ending.Extinction : Ending.BlowUp);
  if (definite) {
    divide(e, d.powers, e.y, d.before);
    scale(e.y, first(pow(splat(maxNorm(d.powers, n)), splat(c))), e.y, n);
  } else {
    scale(e.y, first(pow(splat(maxNorm(d.base, n) / -c), splat(-m * c))), e.inner, n);
  }
  return Status.Ok;
}

/** The largest relative change of a node from `before` to y. */
function relativeChange(d: Diffusion): f64 {
  const y = d.system.y;
  const before = d.before;
  let largest = splat(0);
  for (let at: usize = 0, end = bytes(d.system.count); at < end; at += 16) {
    const old = load2(before + at);
    // The boundary gives 0 / 0, which `max2` passes over.
    largest = max2(largest, abs2(load2(y + at) - old) / old);
  }
  return max(first(largest), second(largest));
}

function takeStep(d: Diffusion, dt: f64): Status {
  const e = d.system;
  const n = e.count;
  const p = 1 / d.exponent;
  let status = startAbove(d, dt);
  if (status) return status;
  let change: f64 = 1;
  for (let iteration = 1; iteration <= d.maxIterations; iteration++) {
    raise(e, d.powers, e.y, p);
    scale(e.right, p, d.powers, n);
    divide(e, d.powers, e.right, e.y);
    setDiagonal(d, 1 / (1 - d.exponent), d.powers);
    copy(d.before, e.y, n);
    // An iterate far above the root would drown it in rounding, as a guess.
    if (change > 0.5) fill(e.y, 0, n);
    const squared = change * change;
    const accuracy = e.solver ? 0 : max(d.tolerance, min(1e-4, squared * squared));
    status = solveElliptic(e, accuracy);
    if (status) return fail(status == Status.NonFinite ? status : Status.NoConvergence);
    change = relativeChange(d);
    if (max(accuracy, change * change) > d.tolerance) continue;
    raise(e, d.u, e.y, p);
    put(d.iterations, 0, f64(iteration));
    return Status.Ok;
  }
  return fail(Status.NoConvergence);
}

/**
 * Under fast diffusion no source is too strong for a step. The step that is taken for the blow-up
 * doubles the peak, and is longer than the source alone would let that peak last.
 */
function runsAway(d: Diffusion, dt: f64, peak: f64): bool {
  const excess = d.sourceExponent - 1;
  if (maxNorm(d.u, d.system.count) < 2 * peak) return false;
  return excess * d.source * dt * first(pow(splat(peak), splat(excess))) >= 1;
}

export function advanceDiffusion(d: Diffusion): Status {
  const dt = clock().h;
  d.system.alongX = dt * d.weightX;
  d.system.alongY = dt * d.weightY;
  d.system.alongZ = dt * d.weightZ;
  if (d.system.solver) {
    const n = d.system.count - 2;
    fill(changetype<BandSolver>(d.system.solver).banded.diagonals, -d.system.alongX, 3 * n);
  }
  for (let step = clock().count; step > 0; step--) {
    const before = d.exponent < 1 ? maxNorm(d.u, d.system.count) : 0;
    const status = takeStep(d, dt);
    if (status) return status;
    if (before > 0 && runsAway(d, dt, before))
      return fail(Status.OutOfDomain, -1, 0, Ending.BlowUp);
  }
  return Status.Ok;
}
