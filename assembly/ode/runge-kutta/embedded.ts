// An explicit pair whose last stage is the next step's first, and whose last two share their time.
import { Status } from "../../core/status";
import { copy, maxNorm } from "../../math/arrays";
import { abs2, bytes, choose, first, load2, max2, second, splat, store2 } from "../../math/lanes";
import { advanceAdaptive, Controller, ROUNDING } from "./control";
import { Explicit, laterStages } from "./explicit";
import { addToState, combine } from "./flow";

@unmanaged
export class Embedded {
  controller: Controller;
  method: Explicit;
  /** The first of the method's slopes, which is state. */
  slope: usize;
  /** The weights of the error estimate, which has order 5. */
  errorWeights: usize;
  /** Null; or for a method of order 8, those of a second estimate, of order 3. */
  coarseWeights: usize;
  /** Where |h| times the fastest rate is above this, stability limits the step. */
  stiffAngle: f64;
  /** Scratch: what a trial makes of the controller's `noisy`. */
  noisy: usize;

  @inline prepare(): void {}

  @inline attempt(t: f64, h: f64, forgiving: bool, judged: bool): Status {
    const s = this.controller;
    const status = laterStages(this.method, t, h);
    if (status) return status;
    const ratio = errorRatio(this, h, forgiving);
    s.ratio = judged || isNaN(ratio) ? ratio : 0;
    // 0.9 ratio^(-3/16) at order 5, and 0.9 ratio^(-1/8) at order 8.
    const eighth = sqrt(sqrt(sqrt(ratio)));
    const root = this.coarseWeights ? eighth : eighth * sqrt(eighth);
    s.factor = isNaN(ratio) ? 0.2 : max(0.2, min(5, 0.9 / root));
    return Status.Ok;
  }

  @inline accept(h: f64): usize {
    const e = this.method;
    const f = e.flow;
    addToState(f, h, e.b, e.slopes, e.stages - 1);
    copy(e.slopes, e.slopes + usize(e.stages - 1) * f.stride, f.size);
    copy(this.controller.noisy, this.noisy, f.size);
    return e.point;
  }

  /** The last two stages give the rate: how their slopes differ, over how their arguments do. */
  isStiff(): bool {
    const s = this.controller;
    const e = this.method;
    const stride = e.flow.stride;
    const last = e.stages - 1;
    const row = e.a + bytes((last - 1) * e.stages);
    const least = splat(ROUNDING * maxNorm(s.sizes, e.flow.size) + s.absoluteTolerance);
    let slopes = splat(0);
    let points = splat(0);
    for (let at: usize = 0; at < stride; at += 16) {
      const allowed = splat(s.tolerance) * load2(s.sizes + at) + least;
      const final = e.slopes + usize(last) * stride + at;
      const apart =
        combine(e.b, e.slopes + at, stride, last) - combine(row, e.slopes + at, stride, last);
      slopes = max2(slopes, abs2(load2(final) - load2(final - stride)) / allowed);
      points = max2(points, abs2(apart) / allowed);
    }
    return (
      max(first(slopes), second(slopes)) > this.stiffAngle * max(first(points), second(points))
    );
  }
}

/** The share of the estimate of order 5 that is the error at order 8, by how far it is below that of order 3. @inline */
function damping(p: Embedded, rounding: v128): f64 {
  const s = p.controller;
  const e = p.method;
  const stride = e.flow.stride;
  let fine = splat(0);
  let coarse = splat(0);
  for (let at: usize = 0; at < stride; at += 16) {
    const size = max2(abs2(load2(e.point + at)), load2(s.sizes + at));
    const least = splat(s.absoluteTolerance + 1e-290) + load2(s.noisy + at) * rounding;
    const weight = splat(1) / (splat(s.tolerance) * size + least);
    fine = max2(fine, weight * abs2(combine(p.errorWeights, e.slopes + at, stride, e.stages - 1)));
    coarse = max2(
      coarse,
      weight * abs2(combine(p.coarseWeights, e.slopes + at, stride, e.stages - 1)),
    );
  }
  const excess = (0.1 * max(first(coarse), second(coarse))) / max(first(fine), second(fine));
  return isFinite(excess) ? 1 / sqrt(1 + excess * excess) : 1;
}

/**
 * The largest error of a trial step over what is allowed; NaN if it is not finite.
 *
 * An entry that is only noise, such as a force that cancels, meets no relative tolerance. It
 * shows itself by slopes far rougher than the tolerance, and from then on is passed while its
 * error is below the rounding of the largest entry.
 * @inline
 */
function errorRatio(p: Embedded, h: f64, forgiving: bool): f64 {
  const s = p.controller;
  const e = p.method;
  const stride = e.flow.stride;
  const lastSlope = e.slopes + usize(e.stages - 1) * stride;
  const tolerance = splat(s.tolerance);
  const rounding = splat(ROUNDING * maxNorm(s.sizes, e.flow.size));
  const share = splat(p.coarseWeights ? damping(p, rounding) : 1);
  const noise = splat(max(1e3 * s.tolerance, p.coarseWeights ? 1e-2 : 0));
  let worst = splat(0);
  let total = splat(0);
  for (let at: usize = 0; at < stride; at += 16) {
    const roughness = share * abs2(combine(p.errorWeights, e.slopes + at, stride, e.stages));
    const error = splat(abs(h)) * roughness;
    const slope = abs2(load2(e.slopes + at)) + abs2(load2(lastSlope + at));
    const before = load2(s.sizes + at);
    const size = max2(abs2(load2(e.point + at)), before);
    const allowed = tolerance * size + splat(s.absoluteTolerance + f64.MIN_NORMAL_VALUE);
    const rough = (error > allowed) & (roughness > noise * slope);
    const noisy = choose(rough, splat(1), load2(s.noisy + at));
    store2(p.noisy + at, noisy);
    let passed = error < noisy * rounding;
    if (forgiving) passed |= before <= splat(0);
    worst = max2(worst, choose(passed, splat(0), error / allowed));
    total += error + size;
  }
  return v128.any_true(total - total) ? NaN : max(first(worst), second(worst));
}

export function advanceEmbedded(p: Embedded): Status {
  return advanceAdaptive<Embedded>(p);
}
