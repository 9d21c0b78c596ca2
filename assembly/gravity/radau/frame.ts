// Gravity is evaluated on positions that are taken from the most accelerated body. Near that body
// they keep the digits of their carries, so the tightest encounter is resolved wherever it happens.
import { sumError } from "../../math/exact";
import {
  accumulate,
  dot3,
  first,
  load2,
  loadSplat,
  min2,
  second,
  splat,
  store2,
} from "../../math/lanes";
import { loadX, loadY, loadZ, PAIR, squareOf } from "../pairs";

/**
 * The origin moves along an axis only if the body is this many times farther from it than from
 * its neighbour. Nearer, a move would gain little, and would spoil an exact mirror symmetry.
 */
const FAR: f64 = 4;

@unmanaged
export class Frame {
  /** All state. The origin is one pair, with the same point in both lanes. */
  origin: usize;
  position: usize;
  carry: usize;
}

/** The offset of the x of the most accelerated body. */
function mostAccelerated(acceleration: usize, end: usize): usize {
  let chosen: usize = 0;
  let most: f64 = 0;
  for (let at: usize = 0; at < end; at += PAIR) {
    const square = squareOf(acceleration + at);
    const isSecond = second(square) > first(square);
    const larger = isSecond ? second(square) : first(square);
    if (larger <= most) continue;
    most = larger;
    chosen = isSecond ? at + 8 : at;
  }
  return chosen;
}

/** The squared distance from the body whose x is at `own` to the nearest other. */
function nearestSquare(position: usize, own: usize, end: usize): f64 {
  let least = splat(Infinity);
  for (let at = position; at < position + end; at += PAIR) {
    const x = loadX(at) - loadSplat(own);
    const y = loadY(at) - loadSplat(own + 16);
    const z = loadZ(at) - loadSplat(own + 32);
    const square = dot3(x, y, z, x, y, z);
    least = min2(least, square | (splat(Infinity) & f64x2.eq(square, splat(0))));
  }
  return min(first(least), second(least));
}

export function recentre(
  frame: Frame,
  position: usize,
  carry: usize,
  acceleration: usize,
  end: usize,
): void {
  const own = position + mostAccelerated(acceleration, end);
  const reach = FAR * FAR * nearestSquare(position, own, end);
  for (let axis: usize = 0; axis < PAIR; axis += 16) {
    const coordinate = load<f64>(own + axis);
    const origin = splat(coordinate * coordinate > reach ? coordinate : 0);
    store2(frame.origin + axis, origin);
    for (let at = axis; at < end; at += PAIR) {
      const offset = load2(position + at) - origin;
      store2(frame.position + at, offset);
      store2(frame.carry + at, load2(carry + at) + sumError(load2(position + at), -origin, offset));
    }
  }
}

/** Turns positions in the frame into the caller's. */
export function leaveFrame(frame: Frame, position: usize, end: usize): void {
  for (let axis: usize = 0; axis < PAIR; axis += 16) {
    const origin = load2(frame.origin + axis);
    for (let at = axis; at < end; at += PAIR) accumulate(position + at, origin);
  }
}
