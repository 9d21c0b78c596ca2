import { fail, Status } from "../core/status";
import { all, dot3, load2, store2, splat } from "../math/lanes";
import { turn, turnedX, turnedY, turnedZ } from "../math/rotation";
import { stepMcLachlanReich, stepMoserVeselov } from "./approximate-step";
import { BATCH_PAIRS, WORK_BYTES, workAt } from "./batch";
import { FreeStepKind, stepElliptic } from "./elliptic-step";
import { stepExactly } from "./exact-step";
import {
  momentum1,
  momentum2,
  momentum3,
  setMomentum,
  turnW,
  turnX,
  turnY,
  turnZ,
} from "./quaternion";

/** Bytes in a pair of bodies, and from its start to the momentum and to the attitude. */
export const BODY_PAIR_BYTES: usize = 240;
export const BODY_MOMENTUM: usize = 48;
export const BODY_ATTITUDE: usize = 96;

/** Which free step to take. `layOutFreeStep` in src/rigid/free-step.ts makes one. */
@unmanaged
export class FreeStep {
  kind: FreeStepKind;
  /** The order; for Hermite's quadrature, the number of terms. */
  order: i32;
  /** An AGM table, and the work of a batch of exact steps. */
  scratch: usize;
  work: usize;
}

/** @inline */
function turnRow(row: usize, x: v128, y: v128, z: v128, a: v128, b: v128): void {
  turn(v128.load(row), v128.load(row, 16), v128.load(row, 32), x, y, z, a, b);
  v128.store(row, turnedX);
  v128.store(row, turnedY, 16);
  v128.store(row, turnedZ, 32);
}

/** Sets a pair's momentum, and multiplies its attitude from the right by a quaternion's turn. @inline */
function finish(
  pair: usize,
  m1: v128,
  m2: v128,
  m3: v128,
  x: v128,
  y: v128,
  z: v128,
  w: v128,
): void {
  store2(pair + BODY_MOMENTUM, m1);
  store2(pair + BODY_MOMENTUM + 16, m2);
  store2(pair + BODY_MOMENTUM + 32, m3);
  // R <- R W turns each row of R by the inverse of W.
  const b = splat(2) / (dot3(x, y, z, x, y, z) + w * w);
  const a = -(b * w);
  turnRow(pair + BODY_ATTITUDE, x, y, z, a, b);
  turnRow(pair + BODY_ATTITUDE + 48, x, y, z, a, b);
  turnRow(pair + BODY_ATTITUDE + 96, x, y, z, a, b);
}

function exactSteps(step: FreeStep, bodies: usize, pairs: i32, h: f64): Status {
  for (; pairs > 0; pairs -= BATCH_PAIRS) {
    const batch = min(pairs, BATCH_PAIRS);
    stepExactly(step.scratch, step.work, bodies, BODY_PAIR_BYTES, batch, h);
    for (let k = 0, at = step.work; k < batch; k++, at += WORK_BYTES, bodies += BODY_PAIR_BYTES) {
      const work = workAt(at);
      finish(bodies, work.m1, work.m2, work.m3, work.x, work.y, work.z, work.w);
    }
  }
  return Status.Ok;
}

/**
 * Free rotation of `pairs` pairs of bodies for the time h, of either sign.
 *
 * Layout: a pair is 15 vectors, [I1 I2 I3 | m1 m2 m3 | R row by row]: the principal moments in
 * any order, the momentum in the body frame, and the rotation from body to space.
 * Lanes: one body each, whose bits do not depend on its neighbour. Give an unused lane
 * positive moments. Fails only with `NoConvergence`, whose index is the body.
 */
export function freeStep(step: FreeStep, bodies: usize, pairs: i32, h: f64): Status {
  const kind = step.kind;
  if (kind == FreeStepKind.Exact) return exactSteps(step, bodies, pairs, h);
  for (let pair = 0; pair < pairs; pair++, bodies += BODY_PAIR_BYTES) {
    const i1 = load2(bodies);
    const i2 = load2(bodies + 16);
    const i3 = load2(bodies + 32);
    const m = bodies + BODY_MOMENTUM;
    const m1 = load2(m);
    const m2 = load2(m + 16);
    const m3 = load2(m + 32);
    if (kind <= FreeStepKind.Magnus) {
      stepElliptic(step.scratch, kind, step.order, i1, i2, i3, m1, m2, m3, h);
    } else {
      setMomentum(m1, m2, m3);
      if (kind == FreeStepKind.McLachlanReich) {
        stepMcLachlanReich(step.order, i1, i2, i3, h);
      } else {
        const converged = stepMoserVeselov(step.order, i1, i2, i3, h);
        if (!all(converged))
          return fail(Status.NoConvergence, 2 * pair + (i64x2.bitmask(converged) & 1));
      }
    }
    finish(bodies, momentum1, momentum2, momentum3, turnX, turnY, turnZ, turnW);
  }
  return Status.Ok;
}
