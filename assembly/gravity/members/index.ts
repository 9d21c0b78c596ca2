// Direct summation for many small systems, with lanes across two systems.
//
// Layout: `PAIR` bytes for a body, [x x' | y y' | z z'], in the caller's order.
// Rounding: every sum has the terms and the order of `accelerate` in ../direct, which takes
// bodies two at a time. So each system keeps the bits of its own run.
import { Status } from "../../core/status";
import { dot3, getInt, load2, splat, sqrt2 } from "../../math/lanes";
import { addXyz, loadX, loadY, loadZ, PAIR, SOURCE_GM, SOURCE_SOFTENING, storeXyz } from "../pairs";
import { inverseCube, sharedInverse, squared } from "../rows";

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
  for (let later = slot + 2; later < massive; later++) {
    const c = offsetOf(f, later);
    const x = loadX(q + c);
    const y = loadY(q + c);
    const z = loadZ(q + c);
    const dx = x - loadX(q + a);
    const dy = y - loadY(q + a);
    const dz = z - loadZ(q + a);
    const ex = x - loadX(q + b);
    const ey = y - loadY(q + b);
    const ez = z - loadZ(q + b);
    const d2 = squared(dx, dy, dz, softening);
    const e2 = squared(ex, ey, ez, softening);
    const shared = sharedInverse(d2, e2);
    const d = inverseCube(d2, e2, shared);
    const e = inverseCube(e2, d2, shared);
    const byA = d * gmA;
    const byB = e * gmB;
    addXyz(out + c, byA * dx + byB * ex, byA * dy + byB * ey, byA * dz + byB * ez);
    const gm = load2(sources + c + SOURCE_GM);
    const onA = d * gm;
    const onB = e * gm;
    // The pulls of a pair's two bodies are added to each other first.
    if (later & 1) {
      addXyz(out + a, onA * dx + loadX(sums), onA * dy + loadY(sums), onA * dz + loadZ(sums));
      addXyz(
        out + b,
        onB * ex + loadX(sums + PAIR),
        onB * ey + loadY(sums + PAIR),
        onB * ez + loadZ(sums + PAIR),
      );
    } else if (later + 1 < massive) {
      storeXyz(sums, onA * dx, onA * dy, onA * dz);
      storeXyz(sums + PAIR, onB * ex, onB * ey, onB * ez);
    } else {
      addXyz(out + a, onA * dx, onA * dy, onA * dz);
      addXyz(out + b, onB * ex, onB * ey, onB * ez);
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
