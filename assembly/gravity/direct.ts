// Direct summation of Newtonian gravity with Plummer softening.
import { Status } from "../core/status";
import { dot3, firsts, getInt, loadSplat, max2, splat, sqrt2, sumLanes, swap } from "../math/lanes";
import { addLongRow, LONG_ROW } from "./long-row";
import {
  addXyz,
  loadX,
  loadY,
  loadZ,
  PAIR,
  slotOffset,
  SOURCE_GM,
  SOURCE_SOFTENING,
  storeXyz,
} from "./pairs";
import { addCrossPulls } from "./rows";

/** Bodies in pairs: those with mass first, then the massless from a fresh pair. */
@unmanaged
export class Field {
  /** With the next two fields, this makes the record a routine with two ports. */
  bodies: i32;
  position: usize;
  acceleration: usize;
  sources: usize;
  massive: i32;
  /** Scratch: `PAIR` bytes for each pair of massive bodies, and for 8 more. */
  factors: usize;
}

/** The square of the softened distance between the two bodies of a pair. @inline */
export function innerDistance2(dx: v128, dy: v128, dz: v128, source: usize): v128 {
  const softening = v128.load(source, SOURCE_SOFTENING);
  return dx * dx + dy * dy + (dz * dz + max2(softening, swap(softening)));
}

/** Adds the pulls of the first `massive` slots of `from` on a pair of massless bodies. @inline */
export function addPullsOnTracers(
  tracer: usize,
  acceleration: usize,
  softening: v128,
  from: usize,
  sources: usize,
  massive: i32,
): void {
  const x = loadX(tracer);
  const y = loadY(tracer);
  const z = loadZ(tracer);
  let ax = splat(0);
  let ay = splat(0);
  let az = splat(0);
  for (let slot = 0; slot < massive; slot++) {
    const at = slotOffset(slot, PAIR);
    const dx = loadSplat(from + at) - x;
    const dy = loadSplat(from + at + 16) - y;
    const dz = loadSplat(from + at + 32) - z;
    const r2 = dot3(dx, dy, dz, dx, dy, dz) + softening;
    const pull = loadSplat(sources + at + SOURCE_GM) / (r2 * sqrt2(r2));
    ax += pull * dx;
    ay += pull * dy;
    az += pull * dz;
  }
  addXyz(acceleration, ax, ay, az);
}

/** Clears the padding body in a pair's second lane. Whole vectors, so that the next load need not wait. @inline */
export function clearPadding(pair: usize): void {
  const zero = splat(0);
  storeXyz(pair, firsts(loadX(pair), zero), firsts(loadY(pair), zero), firsts(loadZ(pair), zero));
}

/** Starts the accelerations of some pairs with the pull between their two bodies. @inline */
export function pullPartners(
  position: usize,
  acceleration: usize,
  sources: usize,
  from: usize,
  to: usize,
): void {
  for (let at = from; at < to; at += PAIR) {
    const dx = swap(loadX(position + at)) - loadX(position + at);
    const dy = swap(loadY(position + at)) - loadY(position + at);
    const dz = swap(loadZ(position + at)) - loadZ(position + at);
    const r2 = innerDistance2(dx, dy, dz, sources + at);
    const pull = swap(v128.load(sources + at, SOURCE_GM)) / (r2 * sqrt2(r2));
    storeXyz(acceleration + at, pull * dx, pull * dy, pull * dz);
  }
}

/** Adds the pulls between one pair and every later one. @inline */
export function addRow(
  position: usize,
  acceleration: usize,
  sources: usize,
  factors: usize,
  own: usize,
  end: usize,
): void {
  if (end - own > LONG_ROW * PAIR) addLongRow(position, acceleration, sources, factors, own, end);
  else addCrossPulls(position, acceleration, sources, own, end);
}

/** The accelerations of some pairs of massless bodies. @inline */
export function pullTracers(
  position: usize,
  acceleration: usize,
  sources: usize,
  massive: i32,
  from: usize,
  to: usize,
): void {
  for (let at = from; at < to; at += PAIR) {
    storeXyz(acceleration + at, splat(0), splat(0), splat(0));
    const softening = v128.load(sources + at, SOURCE_SOFTENING);
    addPullsOnTracers(position + at, acceleration + at, softening, position, sources, massive);
  }
}

/** The acceleration of every body; padding bodies get none. */
export function accelerate(field: Field): Status {
  const position = field.position;
  const acceleration = field.acceleration;
  const sources = field.sources;
  const massive = field.massive;
  const massiveEnd = usize((massive + 1) >> 1) * PAIR;
  pullPartners(position, acceleration, sources, 0, massiveEnd);
  for (let own: usize = 0; own + PAIR < massiveEnd; own += PAIR)
    addRow(position, acceleration, sources, field.factors, own, massiveEnd);
  if (massive & 1) clearPadding(acceleration + massiveEnd - PAIR);

  const tracers = field.bodies - massive;
  const end = massiveEnd + usize((tracers + 1) >> 1) * PAIR;
  pullTracers(position, acceleration, sources, massive, massiveEnd, end);
  if (tracers & 1) clearPadding(acceleration + end - PAIR);
  return Status.Ok;
}

/** The sum over pairs of bodies of (G m)(G m') / r: minus G times the potential energy. */
export function bindingSum(field: Field): f64 {
  const position = field.position;
  const sources = field.sources;
  const end = usize((field.massive + 1) >> 1) * PAIR;
  let total = splat(0);
  for (let own: usize = 0; own < end; own += PAIR) {
    const x = loadX(position + own);
    const y = loadY(position + own);
    const z = loadZ(position + own);
    const gm = v128.load(sources + own, SOURCE_GM);
    const inner = innerDistance2(swap(x) - x, swap(y) - y, swap(z) - z, sources + own);
    let straight = (splat(0.5) * swap(gm)) / sqrt2(inner);
    for (let at = own + PAIR; at < end; at += PAIR) {
      const other = v128.load(sources + at, SOURCE_GM);
      straight += other / distance(position + at, sources + at, x, y, z);
      straight += swap(other / distance(position + at, sources + at, swap(x), swap(y), swap(z)));
    }
    total += gm * straight;
  }
  return sumLanes(total);
}

/** @inline */
function distance(pair: usize, source: usize, x: v128, y: v128, z: v128): v128 {
  const dx = loadX(pair) - x;
  const dy = loadY(pair) - y;
  const dz = loadZ(pair) - z;
  return sqrt2(dot3(dx, dy, dz, dx, dy, dz) + v128.load(source, SOURCE_SOFTENING));
}

/** Copies x, y, z by body into pairs; `slots` gives each body's slot as i32. */
export function intoPairs(pairs: usize, byBody: usize, slots: usize, bodies: i32): void {
  for (let i = 0; i < bodies; i++, byBody += 24) {
    const at = pairs + slotOffset(getInt(slots, i), PAIR);
    store<f64>(at, load<f64>(byBody));
    store<f64>(at, load<f64>(byBody, 8), 16);
    store<f64>(at, load<f64>(byBody, 16), 32);
  }
}

/** The inverse of `intoPairs`. */
export function outOfPairs(byBody: usize, pairs: usize, slots: usize, bodies: i32): void {
  for (let i = 0; i < bodies; i++, byBody += 24) {
    const at = pairs + slotOffset(getInt(slots, i), PAIR);
    store<f64>(byBody, load<f64>(at));
    store<f64>(byBody, load<f64>(at, 16), 8);
    store<f64>(byBody, load<f64>(at, 32), 16);
  }
}

/** Positions and velocities in pairs, and the places for them in the caller's order. */
@unmanaged
export class PairedState {
  bodies: i32;
  slots: usize;
  pairedPosition: usize;
  pairedVelocity: usize;
  position: usize;
  velocity: usize;
}

export function observePaired(s: PairedState): Status {
  outOfPairs(s.position, s.pairedPosition, s.slots, s.bodies);
  outOfPairs(s.velocity, s.pairedVelocity, s.slots, s.bodies);
  return Status.Ok;
}
