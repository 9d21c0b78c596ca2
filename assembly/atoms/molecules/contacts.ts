// Lennard-Jones and Coulomb terms between the sites of rigid molecules, on a half list of their
// centres. The energy of two molecules is multiplied by a switch of the distance of the centres.
//
// Layout: a batch of one molecule's neighbours of one species, in slots of vectors:
// [d (3) | S | S' / r | energy], and for each of their sites [place (3) | slope (3)], all places
// being taken from that molecule's centre. Lanes: two neighbours.
import { Status } from "../../core/status";
import {
  accumulate,
  bytes,
  dot3,
  firsts,
  get,
  getInt,
  load2,
  loadSplat,
  max2,
  put,
  putInt,
  seconds,
  splat,
  sqrt2,
  store2,
  sumLanes,
} from "../../math/lanes";
import { Field } from "../forces/field";
import { MOTION, Site, SLOPE } from "../list/sites";

/** Neighbours in a batch, and bytes in the head of a slot and in each of its sites. */
export const BATCH: i32 = 64;
export const PART_BYTES: usize = 96;

/** u = charge / r + repulsion / r^12 - attraction / r^6, between these sites of two molecules. */
@unmanaged
export class Term {
  own: i32;
  other: i32;
  charge: f64;
  repulsion: f64;
  attraction: f64;
}

@unmanaged
export class Contacts {
  from: i32;
  to: i32;
  field: Field;
  /** By species, up to the last site that has a term. */
  siteCounts: usize;
  /** x, y, z by site, from the centre in space, with room for `mostSites` in each molecule. */
  arms: usize;
  mostSites: i32;
  /** For each ordered pair of species and one more, the address of its first `Term`. */
  terms: usize;
  cutoff: f64;
  onset: f64;
  /** 1 / (cutoff - onset) */
  steepness: f64;
  slots: usize;
  /** `BATCH + 1` integers: the centres in the batch. */
  near: usize;

  @inline armsOf(molecule: i32): usize {
    return this.arms + bytes(3 * this.mostSites * molecule);
  }
}

/** Fills the slots up to `end` for the `count` molecules in `near`. @inline */
function gather(c: Contacts, centre: usize, count: i32, stride: usize, end: usize): void {
  const onset = splat(c.onset);
  const steepness = splat(c.steepness);
  for (let slot = c.slots, near = c.near; slot < end; slot += stride, near += 8) {
    const a = load<usize>(near);
    const b = load<usize>(near, 4);
    const dx = firsts(load2(a), load2(b)) - loadSplat(centre);
    const dy = seconds(load2(a), load2(b)) - loadSplat(centre + 8);
    const dz = firsts(v128.load(a, 16), v128.load(b, 16)) - loadSplat(centre + 16);
    const r = sqrt2(dot3(dx, dy, dz, dx, dy, dz));
    const x = max2((r - onset) * steepness, splat(0));
    const bump = x * (splat(1) - x);
    store2(slot, dx);
    v128.store(slot, dy, 16);
    v128.store(slot, dz, 32);
    v128.store(slot, splat(1) - x * x * x * (splat(10) + x * (splat(6) * x - splat(15))), 48);
    v128.store(slot, (splat(-30) * steepness * bump * bump) / r, 64);
    v128.store(slot, splat(0), 80);
    let armA = c.armsOf(changetype<Site>(a).atom);
    let armB = c.armsOf(changetype<Site>(b).atom);
    for (let at = slot + PART_BYTES; at < slot + stride; at += PART_BYTES, armA += 24, armB += 24) {
      store2(at, dx + firsts(load2(armA), load2(armB)));
      v128.store(at, dy + seconds(load2(armA), load2(armB)), 16);
      v128.store(at, dz + firsts(v128.load(armA, 16), v128.load(armB, 16)), 32);
      v128.store(at, splat(0), 48);
      v128.store(at, splat(0), 64);
      v128.store(at, splat(0), 80);
    }
  }
  // The last of an odd count takes both lanes, and must count once.
  if (count & 1) {
    store<f64>(end - stride, 0, 56);
    store<f64>(end - stride, 0, 72);
  }
}

/** Adds a term's energy and slopes, without the switch. @inline */
function addTerm(
  term: Term,
  arm: usize,
  slots: usize,
  stride: usize,
  end: usize,
  charged: bool,
  soft: bool,
): void {
  const x = loadSplat(arm);
  const y = loadSplat(arm + 8);
  const z = loadSplat(arm + 16);
  const charge = splat(term.charge);
  const repulsion = splat(term.repulsion);
  const attraction = splat(term.attraction);
  const part = usize(term.other + 1) * PART_BYTES;
  for (let slot = slots; slot < end; slot += stride) {
    const at = slot + part;
    const dx = load2(at) - x;
    const dy = v128.load(at, 16) - y;
    const dz = v128.load(at, 32) - z;
    const square = dot3(dx, dy, dz, dx, dy, dz);
    const inverse = splat(1) / square;
    let energy = splat(0);
    let push = splat(0);
    if (charged) push = energy = charge * sqrt2(square) * inverse;
    if (soft) {
      const sixth = inverse * inverse * inverse;
      const core = repulsion * sixth * sixth;
      const both = core - attraction * sixth;
      energy += both;
      push += splat(6) * (core + both);
    }
    push *= inverse;
    v128.store(slot, v128.load(slot, 80) + energy, 80);
    v128.store(at, v128.load(at, 48) - push * dx, 48);
    v128.store(at, v128.load(at, 64) - push * dy, 64);
    v128.store(at, v128.load(at, 80) - push * dz, 80);
  }
}

/** Adds a lane of x, y, z to the vectors at `a` and `b`. @inline */
function deal(a: usize, b: usize, x: v128, y: v128, z: v128): void {
  accumulate(a, firsts(x, y));
  put(a, 2, get(a, 2) + f64x2.extract_lane(z, 0));
  accumulate(b, seconds(x, y));
  put(b, 2, get(b, 2) + f64x2.extract_lane(z, 1));
}

/** Site forces act along the line of their sites, so one moment gives both torques. @inline */
function scatter(c: Contacts, centre: Site, stride: usize, end: usize): void {
  const ownSlope = changetype<usize>(centre) + SLOPE;
  const toTorque = c.field.list.toDetail + MOTION;
  const ownTorque = changetype<usize>(centre) + toTorque;
  for (let slot = c.slots, near = c.near; slot < end; slot += stride, near += 8) {
    let gx = splat(0);
    let gy = splat(0);
    let gz = splat(0);
    let mx = splat(0);
    let my = splat(0);
    let mz = splat(0);
    for (let at = slot + PART_BYTES; at < slot + stride; at += PART_BYTES) {
      const x = v128.load(at, 48);
      const y = v128.load(at, 64);
      const z = v128.load(at, 80);
      gx += x;
      gy += y;
      gz += z;
      mx += v128.load(at, 16) * z - v128.load(at, 32) * y;
      my += v128.load(at, 32) * x - load2(at) * z;
      mz += load2(at) * y - v128.load(at, 16) * x;
    }
    const dx = load2(slot);
    const dy = v128.load(slot, 16);
    const dz = v128.load(slot, 32);
    const fade = v128.load(slot, 48);
    const energy = v128.load(slot, 80);
    const a = load<usize>(near);
    const b = load<usize>(near, 4);
    deal(
      a + toTorque,
      b + toTorque,
      fade * (dy * gz - dz * gy - mx),
      fade * (dz * gx - dx * gz - my),
      fade * (dx * gy - dy * gx - mz),
    );
    deal(ownTorque, ownTorque, fade * mx, fade * my, fade * mz);
    const pull = energy * v128.load(slot, 64);
    gx = fade * gx + pull * dx;
    gy = fade * gy + pull * dy;
    gz = fade * gz + pull * dz;
    deal(a + SLOPE, b + SLOPE, gx, gy, gz);
    deal(ownSlope, ownSlope, -gx, -gy, -gz);
    centre.energy += sumLanes(fade * energy);
  }
}

function interact(c: Contacts, centre: Site, kind: i32, count: i32): void {
  const stride = usize(getInt(c.siteCounts, kind) + 1) * PART_BYTES;
  const slots = c.slots;
  const end = slots + usize((count + 1) >> 1) * stride;
  putInt(c.near, count, getInt(c.near, count - 1));
  gather(c, changetype<usize>(centre), count, stride, end);
  const entry = centre.kind * c.field.species + kind;
  const last = getInt(c.terms, entry + 1);
  for (let at = getInt(c.terms, entry); at < last; at += i32(offsetof<Term>())) {
    const term = changetype<Term>(at);
    const arm = c.armsOf(centre.atom) + bytes(3 * term.own);
    if (term.repulsion == 0) addTerm(term, arm, slots, stride, end, true, false);
    else if (term.charge == 0) addTerm(term, arm, slots, stride, end, false, true);
    else addTerm(term, arm, slots, stride, end, true, true);
  }
  scatter(c, centre, stride, end);
}

/** Adds slopes, energies and torques to the sites of the centres. */
export function sweepContacts(c: Contacts): Status {
  const list = c.field.list;
  const limit = c.cutoff * c.cutoff;
  const near = c.near;
  for (let row = c.from; row < c.to; row++) {
    const centre = list.site(row);
    const last = list.rowEnd(row);
    for (let kind = 0; kind < c.field.species; kind++) {
      for (let edge = list.rowStart(row); edge < last;) {
        let count = 0;
        for (; edge < last && count < BATCH; edge += 4) {
          const other = load<Site>(edge);
          const dx = other.x - centre.x;
          const dy = other.y - centre.y;
          const dz = other.z - centre.z;
          putInt(near, count, changetype<i32>(other));
          count += i32(dx * dx + dy * dy + dz * dz < limit) & i32(other.kind == kind);
        }
        if (count > 0) interact(c, centre, kind, count);
      }
    }
  }
  return Status.Ok;
}
