// The system that the hybrid scheme works on, in democratic heliocentric coordinates: positions from
// the star, and velocities from the barycentre. The other bodies lie in pairs, the big ones first.
import { Parallel } from "../../core/parallel";
import { Routine } from "../../core/routine";
import { get, getInt, put } from "../../math/lanes";
import { PerturbedKick } from "../forces/kick";
import { PHASE } from "../kepler";
import { PAIR, slotOffset, SOURCE_GM } from "../pairs";
import { GaussRadau } from "../radau/stepping";

/** Bytes a pair in the table `traits`, and the offsets in it. */
export const TRAITS: usize = 80;
/** 1 for a body, and 0 for a padding body. */
export const IS_BODY: usize = 0;
/** The square of the distance of an encounter, over that of the distance from the star. */
export const HILL: usize = 16;
export const BODY_RADIUS: usize = 32;
/** Scratch: that distance squared; and 1 for a body that is not, in this step, close to the star. */
export const REACH: usize = 48;
export const IS_OUTER: usize = 64;

/** Two slots that are close: a big body and a later one, or the star and any. */
@unmanaged
export class Link {
  first: i32;
  second: i32;
  /** The next link of the same group, `END` after its last, or `IDLE` if it is left to the kicks. */
  next: i32;
}
export const LINK: usize = 12;
export const END: i32 = -1;
export const IDLE: i32 = -2;

/** A list of links, in order of their first and then of their second slots. */
@unmanaged
export class Links {
  count: i32;
  items: usize;
}

/** The doubles of the state block `tally`. */
export enum Tally {
  /** 1 if nothing is close now. */
  Calm,
  EncounterSteps,
  RepeatedSteps,
  Length,
}

/** The bodies of one encounter, and their links as pairs of i32 offsets into the arrays of `radau`. */
@unmanaged
export class Group {
  radau: GaussRadau;
  count: i32;
  /** As i32: the slot of each member, and each slot's place among them, or -1. */
  members: usize;
  places: usize;
  links: usize;
  linkCount: i32;
  /** G m of the members, in pairs; and of the star. */
  sources: usize;
  starGm: f64;
  /** 1 if the group is close to the star, and its velocities are taken from the star. */
  inner: i32;
}

/** Where bodies touch within an encounter, for a collision event, which fills in the radii. */
@unmanaged
export class Touches {
  watched: i32;
  /** 1 if the run will not go on past a touch, so that a direct hit need not be followed. */
  final: i32;
  starRadius: f64;
  capacity: i32;
  count: i32;
  /** Four doubles each: two bodies, the part of the step that has passed, and 1 if it is certain. */
  items: usize;
}

@unmanaged
export class Hybrid {
  bodies: i32;
  /** The star's index; and as i32 the body in each slot, or -1, and then the star. */
  star: i32;
  owners: usize;
  pairs: i32;
  big: i32;
  starGm: f64;
  totalGm: f64;
  /** The step of the grid, by which a side step too judges what is close. */
  dt: f64;
  /** State: `PHASE` bytes a pair; the pulls of the bodies on each other; the barycentre's six numbers. */
  phase: usize;
  acceleration: usize;
  barycentre: usize;
  tally: usize;
  /** Scratch: the three of those before a step, and the phase before a drift. */
  saved: usize;
  undrifted: usize;
  orbits: usize;
  traits: usize;
  sources: usize;
  /** Fills `acceleration` from `position`. */
  position: usize;
  gravity: Routine;
  /** The links of the step in hand, those at its end, and room to join the two. */
  used: Links;
  found: Links;
  spare: Links;
  capacity: i32;
  /** As i32, for each slot and the star: a slot of the same group, and the first link of a group. */
  parents: usize;
  heads: usize;
  /** As i32, the slots of the bodies that are close to the star; how many; and how many have mass. */
  inner: usize;
  innerCount: i32;
  innerMassive: i32;
  group: Group;
  touches: Touches;
  /** Inertial x, y, z by body. */
  outputPosition: usize;
  outputVelocity: usize;
  /** Null without other forces; else their kick, its positions, and each body's slot in those. */
  kick: PerturbedKick;
  kickPosition: usize;
  kickSlots: usize;
  /** Null, or the loop by which threads share the Kepler drift; and the time of that drift. */
  drifts: Parallel;
  tileTime: f64;
}

/** @inline */
export function linkAt(links: Links, i: i32): Link {
  return changetype<Link>(links.items + usize(i) * LINK);
}

/** What stands for the star in a link. @inline */
export function starSlot(s: Hybrid): i32 {
  return 2 * s.pairs;
}

/** @inline */
export function phaseOf(s: Hybrid, slot: i32): usize {
  return s.phase + slotOffset(slot, PHASE);
}

/** @inline */
export function gmOf(s: Hybrid, slot: i32): f64 {
  return load<f64>(s.sources + slotOffset(slot, PAIR), SOURCE_GM);
}

/** @inline */
export function traitsOf(s: Hybrid, slot: i32): usize {
  return s.traits + slotOffset(slot, TRAITS);
}

/** Takes coordinates `from` to `to` of x, y, z, vx, vy, vz from the inertial arrays. */
export function fromInertial(s: Hybrid, from: i32, to: i32): void {
  for (let k = from; k < to; k++) {
    const inertial = (k < 3 ? s.outputPosition : s.outputVelocity) + 8 * usize(k % 3);
    const star = get(inertial, 3 * s.star);
    let mean: f64 = 0;
    for (let slot = 0; slot < starSlot(s); slot++) {
      const body = getInt(s.owners, slot);
      if (body >= 0) mean += gmOf(s, slot) * (get(inertial, 3 * body) - star);
    }
    mean /= s.totalGm;
    put(s.barycentre, k, star + mean);
    for (let slot = 0; slot < starSlot(s); slot++) {
      const body = getInt(s.owners, slot);
      if (body < 0) continue;
      const offset = get(inertial, 3 * body) - star;
      store<f64>(phaseOf(s, slot) + 16 * usize(k), k < 3 ? offset : offset - mean);
    }
  }
}

export function toInertial(s: Hybrid): void {
  for (let k = 0; k < 6; k++) {
    const inertial = (k < 3 ? s.outputPosition : s.outputVelocity) + 8 * usize(k % 3);
    const axis = usize(k) << 4;
    let sum: f64 = 0;
    for (let slot = 0; slot < starSlot(s); slot++)
      sum += gmOf(s, slot) * load<f64>(phaseOf(s, slot) + axis);
    const star = get(s.barycentre, k) - sum / (k < 3 ? s.totalGm : s.starGm);
    const origin = k < 3 ? star : get(s.barycentre, k);
    put(inertial, 3 * s.star, star);
    for (let slot = 0; slot < starSlot(s); slot++) {
      const body = getInt(s.owners, slot);
      if (body >= 0) put(inertial, 3 * body, origin + load<f64>(phaseOf(s, slot) + axis));
    }
  }
}
