// Direct summation for many small systems, with lanes across two systems.
//
// Layout: `PAIR` bytes for a body, [x x' | y y' | z z'], in the caller's order.
// Rounding: every sum has the terms and the order of `accelerate` in ../direct, which takes
// bodies two at a time. So each system keeps the bits of its own run.
import { Status } from "../../core/status";
import { dot3, getInt, load2, splat, sqrt2 } from "../../math/lanes";
import { addXyz, loadX, loadY, loadZ, PAIR, SOURCE_GM, SOURCE_SOFTENING, storeXyz } from "../pairs";
import { inverseCube, sharedInverse } from "../rows";

@unmanaged
export class MemberField {
  bodies: i32;
  massive: i32;
  /** As i32, the bodies: those with mass first. */
  order: usize;
  /** Pairs of systems, which lie end to end in the three arrays below. */
  pairs: i32;
  position: usize;
  acceleration: usize;
  sources: usize;
  /** Scratch: `PAIR` bytes for each of two bodies. */
  sums: usize;
}

/** @inline */
function offsetOf(f: MemberField, slot: i32): usize {
  return usize(getInt(f.order, slot)) * PAIR;
}

/** Starts the accelerations of bodies a and b with their pull on each other. @inline */
function startPartners(q: usize, out: usize, sources: usize, a: usize, b: usize): void {
  const dx = loadX(q + b) - loadX(q + a);
  const dy = loadY(q + b) - loadY(q + a);
  const dz = loadZ(q + b) - loadZ(q + a);
  const r2 = dx * dx + dy * dy + (dz * dz + load2(sources + a + SOURCE_SOFTENING));
  const cube = r2 * sqrt2(r2);
  const toward = load2(sources + b + SOURCE_GM) / cube;
  const back = -load2(sources + a + SOURCE_GM) / cube;
  storeXyz(out + a, toward * dx, toward * dy, toward * dz);
  storeXyz(out + b, back * dx, back * dy, back * dz);
}

/** Adds the pulls between a and b, the bodies in `slot` and the next, and all later ones. @inline */
function addLaterPulls(f: MemberField, q: usize, out: usize, sources: usize, slot: i32): void {
  const a = offsetOf(f, slot);
  const b = offsetOf(f, slot + 1);
  const massive = f.massive;
  const sums = f.sums;
  const softening = load2(sources + a + SOURCE_SOFTENING);
  const gmA = -load2(sources + a + SOURCE_GM);
  const gmB = -load2(sources + b + SOURCE_GM);
  // The bodies in even slots have one sum, and those in odd slots another.
  for (let first = slot + 2, last = min(slot + 3, massive - 1); first <= last; first++) {
    let ax = splat(0);
    let ay = splat(0);
    let az = splat(0);
    let bx = splat(0);
    let by = splat(0);
    let bz = splat(0);
    for (let later = first; later < massive; later += 2) {
      const c = offsetOf(f, later);
      const dx = loadX(q + c) - loadX(q + a);
      const dy = loadY(q + c) - loadY(q + a);
      const dz = loadZ(q + c) - loadZ(q + a);
      const ex = loadX(q + c) - loadX(q + b);
      const ey = loadY(q + c) - loadY(q + b);
      const ez = loadZ(q + c) - loadZ(q + b);
      const d2 = dx * dx + dy * dy + (dz * dz + softening);
      const e2 = ex * ex + ey * ey + (ez * ez + softening);
      const shared = sharedInverse(d2, e2);
      const d = inverseCube(d2, e2, shared);
      const e = inverseCube(e2, d2, shared);
      const gm = load2(sources + c + SOURCE_GM);
      ax += gm * (d * dx);
      ay += gm * (d * dy);
      az += gm * (d * dz);
      bx += gm * (e * ex);
      by += gm * (e * ey);
      bz += gm * (e * ez);
      addXyz(
        out + c,
        gmA * (d * dx) + gmB * (e * ex),
        gmA * (d * dy) + gmB * (e * ey),
        gmA * (d * dz) + gmB * (e * ez),
      );
    }
    if (first < last) {
      storeXyz(sums, ax, ay, az);
      storeXyz(sums + PAIR, bx, by, bz);
    } else if (first & 1) {
      addXyz(out + a, ax + loadX(sums), ay + loadY(sums), az + loadZ(sums));
      addXyz(out + b, bx + loadX(sums + PAIR), by + loadY(sums + PAIR), bz + loadZ(sums + PAIR));
    } else {
      addXyz(out + a, ax, ay, az);
      addXyz(out + b, bx, by, bz);
    }
  }
}

/** The acceleration of a massless body. @inline */
function pullTracer(f: MemberField, q: usize, out: usize, sources: usize, tracer: usize): void {
  const softening = load2(sources + tracer + SOURCE_SOFTENING);
  storeXyz(out + tracer, splat(0), splat(0), splat(0));
  for (let slot = 0; slot < f.massive; slot++) {
    const c = offsetOf(f, slot);
    const dx = loadX(q + c) - loadX(q + tracer);
    const dy = loadY(q + c) - loadY(q + tracer);
    const dz = loadZ(q + c) - loadZ(q + tracer);
    const r2 = dot3(dx, dy, dz, dx, dy, dz) + softening;
    const pull = load2(sources + c + SOURCE_GM) / (r2 * sqrt2(r2));
    addXyz(out + tracer, pull * dx, pull * dy, pull * dz);
  }
}

export function accelerateMembers(f: MemberField): Status {
  const massive = f.massive;
  const stride = usize(f.bodies) * PAIR;
  for (let at: usize = 0, end = usize(f.pairs) * stride; at < end; at += stride) {
    const q = f.position + at;
    const out = f.acceleration + at;
    const sources = f.sources + at;
    for (let slot = 1; slot < massive; slot += 2)
      startPartners(q, out, sources, offsetOf(f, slot - 1), offsetOf(f, slot));
    if (massive & 1) storeXyz(out + offsetOf(f, massive - 1), splat(0), splat(0), splat(0));
    for (let slot = 0; slot + 2 < massive; slot += 2) addLaterPulls(f, q, out, sources, slot);
    for (let slot = massive; slot < f.bodies; slot++)
      pullTracer(f, q, out, sources, offsetOf(f, slot));
  }
  return Status.Ok;
}
