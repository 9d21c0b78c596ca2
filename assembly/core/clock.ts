import { Address } from "./status";

/** The orders for one call of a scheme's kernel. */
@unmanaged
export class Clock {
  /** The time of step 0 of this grid. */
  origin: f64;
  /** Steps of size `h` from `origin` to the present state. */
  index: f64;
  /** The signed step. An adaptive scheme gets +1 or -1, except in a side step. */
  h: f64;
  /** Adaptive schemes: the time since `origin` that no step may pass. */
  limit: f64;
  /** Steps to take. */
  count: i32;
  /** Starts as `count`; a kernel that stops early, at `limit` say, lowers it. */
  taken: i32;
  /** 1 for a single step of exactly `h` on a copy, to reach a time between grid points. */
  side: i32;

  /** The time after `steps` of this call's steps: never a running sum. */
  @inline timeAfter(steps: i32): f64 {
    return this.origin + (this.index + f64(steps)) * this.h;
  }

  /**
   * Adaptive schemes: the signed step of about `size` that `elapsed` can hold exactly, so that
   * time needs no carry; or the side step.
   */
  @inline adaptiveStep(elapsed: f64, size: f64): f64 {
    return this.side ? this.h : elapsed + this.h * size - elapsed;
  }

  /** Adaptive schemes: whether a step that ends at `elapsed` must not be taken. */
  @inline passesLimit(elapsed: f64): bool {
    return !this.side && this.h * (elapsed - this.limit) > 0;
  }
}

/** @inline */
export function clock(): Clock {
  return changetype<Clock>(Address.Clock);
}
