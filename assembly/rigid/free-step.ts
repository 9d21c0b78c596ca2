import { fail, Status } from "../core/status";
import { all, dot3, load2, store2, splat } from "../math/lanes";
import { turn, turnedX, turnedY, turnedZ } from "../math/rotation";
import { stepMcLachlanReich, stepMoserVeselov } from "./approximate-step";
import { FreeStepKind, stepElliptic } from "./elliptic-step";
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
  scratch: usize;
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
    store2(m, momentum1);
    store2(m + 16, momentum2);
    store2(m + 32, momentum3);

    // R <- R W turns each row of R by the inverse of W.
    const x = turnX;
    const y = turnY;
    const z = turnZ;
    const b = splat(2) / (dot3(x, y, z, x, y, z) + turnW * turnW);
    const a = -(b * turnW);
    for (let row = bodies + BODY_ATTITUDE; row < bodies + BODY_PAIR_BYTES; row += 48) {
      turn(load2(row), load2(row + 16), load2(row + 32), x, y, z, a, b);
      store2(row, turnedX);
      store2(row + 16, turnedY);
      store2(row + 32, turnedZ);
    }
  }
  return Status.Ok;
}
