// The exact free flow on a caller's own arrays, in place.
//
// Layout: x, y, z, w by quaternion; x, y, z by momentum and by body's moments. An odd count needs
// a spare body after each array. Lanes: bodies [i, i + 1].
import {
  abs2,
  all,
  bytes,
  dot3,
  firsts,
  load2,
  min2,
  seconds,
  signBit,
  splat,
  sqrt2,
  store2,
} from "../math/lanes";
import { copy } from "../math/arrays";
import { turn, turnedX, turnedY, turnedZ } from "../math/rotation";
import { BATCH_PAIRS, SPINNER_BYTES, spinnerAt, Work, WORK_BYTES, workAt } from "./batch";
import { TABLE_DOUBLES } from "./elliptic-step";
import { stepExactly } from "./exact-step";

/** [x0 y0] [z0 x1] [y1 z1] to [x0 x1] [y0 y1] [z0 z1]. Returns their sum. @inline */
function spread(to: usize, from: usize): v128 {
  const x = v128.shuffle<f64>(load2(from), v128.load(from, 16), 0, 3);
  const y = v128.shuffle<f64>(load2(from), v128.load(from, 32), 1, 2);
  const z = v128.shuffle<f64>(v128.load(from, 16), v128.load(from, 32), 0, 3);
  store2(to, x);
  v128.store(to, y, 16);
  v128.store(to, z, 32);
  return x + y + z;
}

/** Component `k` of two quaternions. @inline */
function part(quaternions: usize, k: i32): v128 {
  const at = quaternions + bytes(k & 2);
  return k & 1 ? seconds(load2(at), v128.load(at, 32)) : firsts(load2(at), v128.load(at, 32));
}

/** Turns the momenta at `m` from space to the bodies. */
function toBodyFrame(m: usize, quaternions: usize): void {
  const x = part(quaternions, 0);
  const y = part(quaternions, 1);
  const z = part(quaternions, 2);
  const w = part(quaternions, 3);
  const b = splat(2) / (dot3(x, y, z, x, y, z) + w * w);
  turn(load2(m), v128.load(m, 16), v128.load(m, 32), x, y, z, -(b * w), b);
  store2(m, turnedX);
  v128.store(m, turnedY, 16);
  v128.store(m, turnedZ, 32);
}

/** Replaces a pair's turn by its new attitude, and leaves the signed square of its length in `s`. @inline */
function compose(work: Work, quaternions: usize): void {
  const a = part(quaternions, 0);
  const b = part(quaternions, 1);
  const c = part(quaternions, 2);
  const d = part(quaternions, 3);
  const x = work.x;
  const y = work.y;
  const z = work.z;
  const w = work.w;
  const nx = d * x + w * a + (b * z - c * y);
  const ny = d * y + w * b + (c * x - a * z);
  const nz = d * z + w * c + (a * y - b * x);
  const nw = d * w - dot3(a, b, c, x, y, z);
  work.x = nx;
  work.y = ny;
  work.z = nz;
  work.w = nw;
  // Of the two quaternions of the new attitude, this sign takes the one nearer the old.
  const square = dot3(nx, ny, nz, nx, ny, nz) + nw * nw;
  work.s = square ^ signBit(w);
}

/**
 * `stride` is the bytes between bodies' moments: 24, or 0 when all share them. With `inSpace` the
 * momenta are in the space frame, where they stay. `scratch` takes an AGM table, and the input and
 * the work of a batch. Returns whether all input was good.
 */
export function rotateLooseBodies(
  quaternions: usize,
  momenta: usize,
  inertia: usize,
  stride: i32,
  count: i32,
  h: f64,
  inSpace: bool,
  scratch: usize,
): bool {
  // The last of an odd count takes both lanes.
  if (count & 1) {
    copy(quaternions + bytes(4 * count), quaternions + bytes(4 * count - 4), 4);
    copy(momenta + bytes(3 * count), momenta + bytes(3 * count - 3), 3);
  }
  const last = inertia + usize(stride * (count - 1));
  if (count & 1 || !stride) copy(last + 24, last, 3);

  const input = scratch + bytes(TABLE_DOUBLES);
  const work = input + usize(BATCH_PAIRS) * SPINNER_BYTES;
  let good = i64x2.splat(-1);
  for (let pairs = (count + 1) >> 1; pairs > 0; pairs -= BATCH_PAIRS) {
    const batch = usize(min(pairs, BATCH_PAIRS));
    for (
      let k: usize = 0, at = input;
      k < batch;
      k++, at += SPINNER_BYTES, inertia += usize(2 * stride)
    ) {
      const total = spread(at, inertia) + spread(at + 48, momenta + 48 * k);
      const body = spinnerAt(at);
      good &= min2(min2(body.i1, body.i2), body.i3) > splat(0);
      good &= total - total <= splat(0);
    }
    for (let k: usize = 0; inSpace && k < batch; k++)
      toBodyFrame(input + k * SPINNER_BYTES + 48, quaternions + 64 * k);
    stepExactly(scratch, work, input, SPINNER_BYTES, i32(batch), h);
    const end = work + batch * WORK_BYTES;
    for (let at = work, from = quaternions; at < end; at += WORK_BYTES, from += 64)
      compose(workAt(at), from);
    for (let at = work; at < end; at += WORK_BYTES, quaternions += 64, momenta += 48) {
      const done = workAt(at);
      const length = sqrt2(abs2(done.s)) ^ signBit(done.s);
      const shrink = splat(1) / length;
      // The product is NaN for a length of 0 or one that is not finite.
      good &= length * shrink > splat(0);
      const x = shrink * done.x;
      const y = shrink * done.y;
      const z = shrink * done.z;
      const w = shrink * done.w;
      store2(quaternions, firsts(x, y));
      v128.store(quaternions, firsts(z, w), 16);
      v128.store(quaternions, seconds(x, y), 32);
      v128.store(quaternions, seconds(z, w), 48);
      if (inSpace) continue;
      store2(momenta, firsts(done.m1, done.m2));
      v128.store(momenta, v128.shuffle<f64>(done.m3, done.m1, 0, 3), 16);
      v128.store(momenta, seconds(done.m2, done.m3), 32);
    }
  }
  return all(good);
}
