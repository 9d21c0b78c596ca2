// The exact free flow on a caller's own arrays, in place.
//
// Layout: x, y, z, w by quaternion; x, y, z by momentum and by body's moments. An odd count needs
// a spare body after each array. Lanes: bodies [i, i + 1].
import { all, dot3, firsts, load2, seconds, splat, sqrt2, store2 } from "../math/lanes";
import { turn, turnedX, turnedY, turnedZ } from "../math/rotation";
import { FreeStepKind, stepElliptic } from "./elliptic-step";
import {
  appendTurn,
  momentum1,
  momentum2,
  momentum3,
  setTurn,
  turnW,
  turnX,
  turnY,
  turnZ,
} from "./quaternion";

/** The doubles at an address and `stride` bytes on. @inline */
function gather(address: usize, stride: usize): v128 {
  return v128.load64_lane(address + stride, v128.load64_splat(address), 1);
}

/**
 * `stride` is the bytes between bodies' moments: 24, or 0 when all share them. With `inSpace` the
 * momenta are in the space frame, where they stay. Returns whether all input was good.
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
  let good = i64x2.splat(-1);
  for (; count > 0; count -= 2, quaternions += 64, momenta += 48, inertia += usize(2 * stride)) {
    // The last of an odd count takes both lanes.
    const second = count > 1 ? quaternions + 32 : quaternions;
    const x = firsts(load2(quaternions), load2(second));
    const y = seconds(load2(quaternions), load2(second));
    const z = firsts(load2(quaternions + 16), load2(second + 16));
    const w = seconds(load2(quaternions + 16), load2(second + 16));
    const apart: usize = count > 1 ? 24 : 0;
    let m1 = gather(momenta, apart);
    let m2 = gather(momenta + 8, apart);
    let m3 = gather(momenta + 16, apart);
    const i1 = gather(inertia, stride ? apart : 0);
    const i2 = gather(inertia + 8, stride ? apart : 0);
    const i3 = gather(inertia + 16, stride ? apart : 0);
    const total = i1 + i2 + i3 + (m1 - m1) + (m2 - m2) + (m3 - m3);
    good &= (i1 > splat(0)) & (i2 > splat(0)) & (i3 > splat(0)) & (total < splat(Infinity));
    if (inSpace) {
      const b = splat(2) / (dot3(x, y, z, x, y, z) + w * w);
      turn(m1, m2, m3, x, y, z, -(b * w), b);
      m1 = turnedX;
      m2 = turnedY;
      m3 = turnedZ;
    }
    stepElliptic(scratch, FreeStepKind.Exact, 0, i1, i2, i3, m1, m2, m3, h);
    if (!inSpace) {
      store2(momenta, firsts(momentum1, momentum2));
      store2(momenta + 16, v128.shuffle<f64>(momentum3, momentum1, 0, 3));
      store2(momenta + 32, seconds(momentum2, momentum3));
    }

    const dx = turnX;
    const dy = turnY;
    const dz = turnZ;
    const dw = turnW;
    setTurn(x, y, z, w);
    appendTurn(dx, dy, dz, dw);
    const square = dot3(turnX, turnY, turnZ, turnX, turnY, turnZ) + turnW * turnW;
    good &= (square > splat(0)) & (square < splat(Infinity));
    // Of the two quaternions of the new attitude, this sign takes the one nearer the old.
    const shrink = (splat(1) / sqrt2(square)) ^ (dw & splat(-0.0));
    store2(quaternions, firsts(shrink * turnX, shrink * turnY));
    store2(quaternions + 16, firsts(shrink * turnZ, shrink * turnW));
    store2(quaternions + 32, seconds(shrink * turnX, shrink * turnY));
    store2(quaternions + 48, seconds(shrink * turnZ, shrink * turnW));
  }
  return all(good);
}
