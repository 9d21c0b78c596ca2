// The equations of a step for K = sigma (H - H0), as a fixed point: the image of the unknowns
// is a Newton step with the Jacobian of the force-free K = s p.M⁻¹p / 2, s the mean of sigma.
import { Status } from "../../core/status";
import {
  bytes,
  choose,
  firsts,
  get,
  load2,
  loadSplat,
  seconds,
  splat,
  sqrt2,
  store2,
  sumLanes,
} from "../../math/lanes";
import { Control, Sqq } from "./record";

/** Bytes of a pair in `points`. @inline */
function pointStride(s: Sqq): usize {
  return bytes(4 * s.width + 2);
}

/** Bytes of a pair in `slopes`. @inline */
export function slopeStride(s: Sqq): usize {
  return bytes(8 * s.width + 4);
}

/** [a0 + a1, b0 + b1] @inline */
export function sumEach(a: v128, b: v128): v128 {
  return firsts(a, b) + seconds(a, b);
}

/** One field at a pair of points: base + the sum of basis[k] rows[k], two coordinates a pass. @inline */
function spread(to: usize, base: usize, rows: usize, basis: usize, count: i32, row: usize): void {
  const end = basis + bytes(2 * count);
  for (let at: usize = 0; at < row; at += 16) {
    let a = splat(0);
    let b = splat(0);
    for (let entry = basis, from = rows + at; entry < end; entry += 16, from += row) {
      const weight = load2(entry);
      a += weight * loadSplat(from);
      b += weight * loadSplat(from + 8);
    }
    store2(to + 2 * at, loadSplat(base + at) + a);
    store2(to + 2 * at + 16, loadSplat(base + at + 8) + b);
  }
}

/** The derivatives of H, and of W if the time is transformed, at every point. */
export function differentiate(s: Sqq): Status {
  const row = bytes(s.width);
  const degree = s.degree;
  const momenta = s.unknowns + usize(degree) * row;
  const span = splat(s.transformed ? 0 : s.h);
  for (let k = 0, point = s.points; k < s.pairs; k++, point += pointStride(s)) {
    const basis = s.basis + bytes(2 * k * s.rows);
    spread(point, s.state, s.unknowns, basis, degree, row);
    spread(
      point + 2 * row,
      s.state + row,
      momenta,
      basis + bytes(2 * degree),
      s.rows - degree,
      row,
    );
    store2(point + 4 * row, splat(s.start) + span * load2(s.times + bytes(2 * k)));
  }
  const routine = s.transformed ? s.controlled : s.plain;
  for (let k = 0; k < s.pairs; k++) {
    routine.bind(0, s.points + usize(k) * pointStride(s));
    routine.bind(3, s.slopes + usize(k) * slopeStride(s));
    const status = routine.run();
    if (status) return status;
  }
  return Status.Ok;
}

/** sigma = u / (1 + u / b) with u² = 1 / W + a², and b where W is not positive. */
function boundSigma(s: Sqq): void {
  const least = splat(get(s.control, Control.LowerBound));
  const floor = least * least;
  const ceiling = splat(get(s.control, Control.UpperBound));
  const one = splat(1);
  let mean = splat(0);
  for (let k = 0; k < s.pairs; k++) {
    const tail = s.slopes + usize(k + 1) * slopeStride(s) - 32;
    const w = load2(tail + 16);
    const inverse = one / w;
    const u = sqrt2(inverse + floor);
    const shrink = ceiling / (ceiling + u);
    const ratio = inverse * shrink;
    const beyond = w <= splat(0);
    const sigma = choose(beyond, ceiling, u * shrink);
    const slope = choose(beyond, splat(0), (splat(-0.5) * ratio * ratio) / u);
    store2(s.factors + bytes(4 * k), sigma);
    store2(s.factors + bytes(4 * k + 2), load2(tail) * slope);
    mean += load2(s.weights + bytes(2 * k)) * sigma;
  }
  s.meanSigma = sumLanes(mean);
}

/** Turns dH/dq and dH/dp into dK/dq and dK/dp, in place. */
function transform(s: Sqq): void {
  const length = bytes(4 * s.width);
  for (let k = 0, slopes = s.slopes; k < s.pairs; k++, slopes += slopeStride(s)) {
    const sigma = load2(s.factors + bytes(4 * k));
    const excess = load2(s.factors + bytes(4 * k + 2));
    for (let at = slopes, end = slopes + length; at < end; at += 16) {
      store2(at, sigma * load2(at) + excess * load2(at + length));
    }
  }
}

/** Takes the force-free part out of dK/dp. */
function subtractFreeMotion(s: Sqq): void {
  const row = bytes(s.width);
  const mean = splat(s.meanSigma);
  const inverseMass = s.inverseMass;
  for (let k = 0; k < s.pairs; k++) {
    const p = s.points + usize(k) * pointStride(s) + 2 * row;
    const drift = s.slopes + usize(k) * slopeStride(s) + 2 * row;
    for (let at: usize = 0; at < row; at += 8) {
      const free = mean * loadSplat(inverseMass + at) * load2(p + 2 * at);
      store2(drift + 2 * at, load2(drift + 2 * at) - free);
    }
  }
}

/** Fills `image` from the slopes, two coordinates a pass. */
function respond(s: Sqq): void {
  const row = bytes(s.width);
  const stride = slopeStride(s);
  const span = usize(s.pairs) * stride;
  const h = splat(s.h);
  const mean = splat(s.meanSigma);
  const inverseMean = splat(1 / s.meanSigma);
  for (let at: usize = 0; at < row; at += 16) {
    const mobility = mean * load2(s.inverseMass + at);
    const inertia = inverseMean * load2(s.mass + at);
    const p = load2(s.state + row + at);
    const slopes = s.slopes + 2 * at;
    let entry = s.response;
    for (let r = 0, to = s.image + at, rows = s.rows, degree = s.degree; r < rows; r++, to += row) {
      let kickA = splat(0);
      let kickB = splat(0);
      let driftA = splat(0);
      let driftB = splat(0);
      for (let from = slopes; from < slopes + span; from += stride, entry += 32) {
        const byKick = load2(entry);
        const byDrift = load2(entry + 16);
        kickA += byKick * load2(from);
        kickB += byKick * load2(from + 16);
        driftA += byDrift * load2(from + 2 * row);
        driftB += byDrift * load2(from + 2 * row + 16);
      }
      const kick = h * sumEach(kickA, kickB);
      const drift = sumEach(driftA, driftB);
      if (r < degree)
        store2(to, h * (mobility * (loadSplat(s.nodes + bytes(r)) * p + kick) + drift));
      else store2(to, kick + inertia * drift);
    }
  }
}

/** From `unknowns` to `image`. Leaves dK/dq in `slopes`. */
export function evaluate(s: Sqq): Status {
  s.evaluations++;
  const status = differentiate(s);
  if (status) return status;
  s.meanSigma = 1;
  if (s.transformed) {
    boundSigma(s);
    transform(s);
  }
  subtractFreeMotion(s);
  respond(s);
  return Status.Ok;
}
