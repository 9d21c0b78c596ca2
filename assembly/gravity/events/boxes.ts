// Boxes round paths. Lanes, in single precision: the four control points. Two sets of paths cannot
// meet if, along some axis, one lies above the other at each control point. So bodies that move
// together are told apart however far they move.
import { get, load2 } from "../../math/lanes";
import { Paths } from "./paths";

/** Bytes in a box: the lower bounds of x, y and z, and then the upper ones. */
export const BOX: usize = 96;

/** The box of one body with its radius, about the point at `origin`, rounded outwards. @inline */
export function boxPath(p: Paths, box: usize, body: i32, radius: f64, third: f64): void {
  for (let axis = 0; axis < 3; axis++, box += 16) {
    const start = get(p.earlierPosition, 3 * body + axis) - get(p.origin, axis);
    const end = get(p.position, 3 * body + axis) - get(p.origin, axis);
    const leaving = start + third * get(p.earlierVelocity, 3 * body + axis);
    const arriving = end - third * get(p.velocity, 3 * body + axis);
    const early = f32x4.demote_f64x2_zero(f64x2(start, leaving));
    const points = v128.shuffle<f64>(early, f32x4.demote_f64x2_zero(f64x2(arriving, end)), 0, 2);
    const rounding = f32x4.mul(f32x4.abs(points), f32x4.splat(3e-7));
    const margin = f32x4.add(f32x4.splat(f32(1.01 * radius)), rounding);
    v128.store(box, f32x4.sub(points, margin));
    v128.store(box, f32x4.add(points, margin), 48);
  }
}

/** The least box that holds two others; `to` may be either. @inline */
export function joinBoxes(to: usize, a: usize, b: usize): void {
  for (let at: usize = 0; at < 48; at += 16) {
    v128.store(to + at, f32x4.pmin(load2(a + at), load2(b + at)));
    v128.store(to + at, f32x4.pmax(v128.load(a + at, 48), v128.load(b + at, 48)), 48);
  }
}

/** @inline */
function isAbove(a: usize, b: usize): i32 {
  return i32(i32x4.bitmask(f32x4.gt(load2(a), v128.load(b, 48))) == 15);
}

/** @inline */
export function mayMeet(a: usize, b: usize): bool {
  return !(
    isAbove(a, b) |
    isAbove(b, a) |
    isAbove(a + 16, b + 16) |
    isAbove(b + 16, a + 16) |
    isAbove(a + 32, b + 32) |
    isAbove(b + 32, a + 32)
  );
}
