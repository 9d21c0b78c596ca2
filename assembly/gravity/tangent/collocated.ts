// A tangent vector under collocation, where it lies in the second half of every array.
import { Status } from "../../core/status";
import { dot, scale } from "../../math/arrays";
import { get } from "../../math/lanes";
import { Collocation, NODES } from "../radau/collocation";
import { Control } from "../radau/stepping";
import { grow } from "./variation";

@unmanaged
export class CollocatedTangent {
  method: Collocation;
  control: usize;
  growth: usize;
  /** The units in which its length is measured. */
  distance: f64;
  speed: f64;
}

/** To be called after each step. */
export function measureCollocated(t: CollocatedTangent): Status {
  const s = t.method;
  const half = s.bodyBytes;
  const size = i32(half >> 3);
  const square =
    dot(s.position + half, s.position + half, size) / (t.distance * t.distance) +
    dot(s.velocity + half, s.velocity + half, size) / (t.speed * t.speed);
  const h = get(t.control, Control.LastStep);
  const factor = grow(t.growth, square, get(t.control, Control.Elapsed), h, h);
  if (factor == 1) return Status.Ok;
  shrink(s.position, half, factor);
  shrink(s.velocity, half, factor);
  shrink(s.positionCarry, half, factor);
  shrink(s.velocityCarry, half, factor);
  shrink(s.acceleration, half, factor);
  shrink(s.frame.position, half, factor);
  shrink(s.frame.carry, half, factor);
  shrink(s.series, NODES * half, factor);
  return Status.Ok;
}

function shrink(array: usize, half: usize, factor: f64): void {
  scale(array + half, factor, array + half, i32(half >> 3));
}
