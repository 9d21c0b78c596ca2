// Point masses and rigid bodies in pairs, the rigid ones in the first slots.
//
// A spin is held as a quaternion and an angular momentum in space. Free rotation then leaves the
// momentum alone, so that only torques round it, and one multiplication keeps the attitude a rotation.
import { Routine } from "../../core/routine";
import { PerturbedKick } from "../forces/kick";

/** Bytes a pair in the state `spins`: the quaternion x, y, z, w, the momentum, and its carry. */
export const SPIN: usize = 160;
export const SPIN_MOMENTUM: usize = 64;
export const SPIN_CARRY: usize = 112;

/** Bytes a pair in the table of rigid bodies. A spare lane is all zeros. */
export const RIGID: usize = 288;
/** 1 / J1, then 1 / J2 - 1 / J1 and 1 / J3 - 1 / J1. */
export const INVERSE_MOMENTS: usize = 0;
/** The figure's principal values, (mean moment - J) / m, and the sum of their squares. */
export const FIGURE: usize = 48;
export const FIGURE_SQUARE: usize = 96;
/** 6 k lag radius^5. */
export const TIDE: usize = 112;
/** Scratch, in space, that three things share: the figure as xx, xy, xz, yy, yz, zz; the third axis; the angular velocity. */
export const TENSOR: usize = 128;
export const POLE: usize = 128;
export const RATE: usize = 128;
/** The same scratch in a free rotation: a quaternion, and the sine and cosine of a turn about an axis. */
export const TURN: usize = 128;
export const OWN_TURN: usize = 192;
/** Scratch: G times the torque. */
export const TORQUE: usize = 224;
/** 1 / J1 - 1 / J2 for a body that is symmetric about its first axis. Its inverse moments are then those of a sphere of J2. */
export const FIRST_EXCESS: usize = 272;

/** In the table `sizes`, of `PAIR` bytes a pair: G m, the radius, and 1 for a body that orbits body 0. */
export const SIZE_GM: usize = 0;
export const SIZE_RADIUS: usize = 16;
export const SIZE_ORBITS: usize = 32;

@unmanaged
export class SpinSystem {
  /** Bytes in an array of vectors, and in the part of it that has the bodies with mass. */
  stride: usize;
  massiveBytes: usize;
  rigid: i32;
  /** 1 if any body has J1 other than J2; if the potential has order 4; if any body has tides. */
  triaxial: i32;
  fourthOrder: i32;
  tidal: i32;
  /** 1 if any body has a `FIRST_EXCESS`. */
  sideways: i32;
  inverseG: f64;
  /** State. */
  position: usize;
  velocity: usize;
  positionCarry: usize;
  velocityCarry: usize;
  spins: usize;
  shapes: usize;
  sizes: usize;
  /** Fills `acceleration` with the pull of point masses. */
  gravity: Routine;
  acceleration: usize;
  /** Scratch: the acceleration by figures or by tides. */
  extra: usize;
  /** Scratch, of the same size. */
  factors: usize;
  /** Null without relativity and extra forces. */
  kick: PerturbedKick;
}
