import { clock } from "../../core/clock";
import { Status } from "../../core/status";
import { bytes, get, getInt, load2, loadSplat, splat, store2 } from "../../math/lanes";
import { addToState, combine, Flow } from "./flow";

/** A Runge-Kutta scheme whose matrix is strictly lower triangular. */
@unmanaged
export class Explicit {
  flow: Flow;
  stages: i32;
  /** The tableau; `a` is row by row. */
  a: usize;
  b: usize;
  c: usize;
  /** For each row of `a`, as i32: the zeros that it opens with, which are skipped. */
  skipped: usize;
  /** f at each stage. */
  slopes: usize;
  /** One vector: the argument of the latest stage. */
  point: usize;
}

/** Fills the slopes from stage 1 on, for a step h from time t. @inline */
export function laterStages(e: Explicit, t: f64, h: f64): Status {
  const f = e.flow;
  const stride = f.stride;
  const y = f.y;
  const point = e.point;
  const slopes = e.slopes;
  for (let i = 1, stages = e.stages; i < stages; i++) {
    const from = getInt(e.skipped, i);
    const row = e.a + bytes(i * stages + from);
    const used = slopes + usize(from) * stride;
    let at: usize = 0;
    // Two pairs at once share each weight, and their sums overlap in the processor.
    for (const last = row + bytes(i - from - 1); at + 32 <= stride; at += 32) {
      let slope = used + at;
      let low = loadSplat(row) * load2(slope);
      let high = loadSplat(row) * v128.load(slope, 16);
      for (let weight = row; weight < last; weight += 8) {
        const a = v128.load64_splat(weight, 8);
        slope += stride;
        low += a * load2(slope);
        high += a * v128.load(slope, 16);
      }
      store2(point + at, load2(y + at) + splat(h) * low);
      store2(point + at + 16, load2(y + at + 16) + splat(h) * high);
    }
    if (at < stride)
      store2(point + at, load2(y + at) + splat(h) * combine(row, used + at, stride, i - from));
    const status = f.evaluate(slopes + usize(i) * stride, t + get(e.c, i) * h, point);
    if (status) return status;
  }
  return Status.Ok;
}

export function advanceExplicit(e: Explicit): Status {
  const c = clock();
  const h = c.h;
  const f = e.flow;
  for (let step = 0, count = c.count; step < count; step++) {
    const t = c.timeAfter(step);
    let status = f.evaluate(e.slopes, t + get(e.c, 0) * h, f.y);
    if (!status) status = laterStages(e, t, h);
    if (status) return status;
    addToState(f, h, e.b, e.slopes, e.stages);
  }
  return Status.Ok;
}
