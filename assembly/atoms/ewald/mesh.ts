// The reciprocal part of Ewald's sum on a smooth particle mesh (Essmann and others, 1995).
//
// The charges are real, so two lines along c go through one complex transform, and only half of
// the spectrum is kept. A transform back is one forwards, read in the opposite order.
// Lanes: one complex number.
import { Tile } from "../../core/parallel";
import { Status } from "../../core/status";
import { Fourier, transform } from "../../linalg/fft";
import { fill } from "../../math/arrays";
import {
  bytes,
  firsts,
  get,
  load2,
  loadSplat,
  pair,
  put,
  seconds,
  splat,
  store2,
  sumLanes,
  swap,
} from "../../math/lanes";
import { Mesh } from "./grid";
import { addWaveVirial, finishSum } from "./reciprocal";
import { addSlopes } from "./splines";

/** @inline */
function complexAt(array: usize, i: i32): usize {
  return array + (usize(i) << 4);
}

/** @inline */
function conjugate(a: v128): v128 {
  return a ^ pair(0, -0.0);
}

/** @inline */
function opposite(index: i32, count: i32): i32 {
  return index ? count - index : 0;
}

/** The signed index of a wave. @inline */
function signed(index: i32, count: i32): f64 {
  return f64(2 * index > count ? index - count : index);
}

/** @inline */
function halfCount(m: Mesh): i32 {
  return (m.countC >> 1) + 1;
}

/** From two lines of nodes, whose ends wrap round, to their halves of the spectrum. */
function linesForwards(m: Mesh, plan: Fourier, work: usize, a: i32, b: i32): void {
  const count = m.countC;
  const one = m.lineAt(a, b);
  const other = m.lineAt(a, b + 1);
  for (let c = m.order - 1; c >= 0; c--) {
    put(one, c, get(one, c) + get(one, count + c));
    put(other, c, get(other, c) + get(other, count + c));
  }
  for (let c = 0; c < count; c += 2) {
    const x = load2(one + bytes(c));
    const y = load2(other + bytes(c));
    store2(complexAt(work, c), firsts(x, y));
    store2(complexAt(work, c + 1), seconds(x, y));
  }
  transform(plan, work);
  const half = halfCount(m);
  const to = complexAt(m.spectrum, (a * m.countB + b) * half);
  for (let c = 0; c < half; c++) {
    const z = splat(0.5) * load2(complexAt(work, c));
    const mirror = splat(0.5) * conjugate(load2(complexAt(work, opposite(c, count))));
    store2(complexAt(to, c), z + mirror);
    store2(complexAt(to, half + c), conjugate(swap(z - mirror)));
  }
}

function linesBack(m: Mesh, plan: Fourier, work: usize, a: i32, b: i32): void {
  const count = m.countC;
  const half = halfCount(m);
  const from = complexAt(m.spectrum, (a * m.countB + b) * half);
  for (let c = 0; c < half; c++) {
    const x = load2(complexAt(from, c));
    const y = swap(conjugate(load2(complexAt(from, half + c))));
    store2(complexAt(work, opposite(c, count)), x + y);
    store2(complexAt(work, c), conjugate(x - y));
  }
  transform(plan, work);
  const one = m.lineAt(a, b);
  const other = m.lineAt(a, b + 1);
  for (let c = 0, at = 0; c < count + m.order; c += 2, at = at + 2 < count ? at + 2 : 0) {
    const x = load2(complexAt(work, at));
    const y = load2(complexAt(work, at + 1));
    store2(one + bytes(c), firsts(x, y));
    store2(other + bytes(c), seconds(x, y));
  }
}

/** Transforms `count` numbers that lie `stride` apart, and leaves them in `work`. @inline */
function transformStrided(plan: Fourier, work: usize, from: usize, stride: i32, count: i32): void {
  for (let i = 0; i < count; i++) store2(complexAt(work, i), load2(complexAt(from, i * stride)));
  transform(plan, work);
}

/** @inline */
function storeStrided(to: usize, work: usize, stride: i32, count: i32, reversed: bool): void {
  for (let i = 0; i < count; i++) {
    store2(complexAt(to, i * stride), load2(complexAt(work, reversed ? opposite(i, count) : i)));
  }
}

/** The transforms along c and b of one plane, in either direction. */
export function transformPlane(tile: Tile): Status {
  const m = changetype<Mesh>(tile.argument);
  const a = tile.index;
  const alongB = changetype<Fourier>(m.ofThread(tile.thread, 1));
  const alongC = changetype<Fourier>(m.ofThread(tile.thread, 2));
  const work = m.ofThread(tile.thread, 3);
  const half = halfCount(m);
  for (let b = 0; m.forwards && b < m.countB; b += 2) linesForwards(m, alongC, work, a, b);
  for (let c = 0; c < half; c++) {
    const column = complexAt(m.spectrum, a * m.countB * half + c);
    transformStrided(alongB, work, column, half, m.countB);
    storeStrided(column, work, half, m.countB, !m.forwards);
  }
  for (let b = 0; !m.forwards && b < m.countB; b += 2) linesBack(m, alongC, work, a, b);
  return Status.Ok;
}

/** For one b: transforms along a, multiplies by the influence, and transforms back. */
export function transformColumns(tile: Tile): Status {
  const m = changetype<Mesh>(tile.argument);
  const r = m.reciprocal;
  const b = tile.index;
  const plan = changetype<Fourier>(m.ofThread(tile.thread, 0));
  const work = m.ofThread(tile.thread, 3);
  const count = m.countA;
  const half = halfCount(m);
  const virial = m.virials + bytes(9 * b);
  const stale = !m.isFilled;
  const shrink = splat(1 / r.stretch);
  const stepX = r.wave(0, 1, 0, 0);
  const stepY = r.wave(1, 1, 0, 0);
  const stepZ = r.wave(2, 1, 0, 0);
  if (r.field.virial) fill(virial, 0, 9);
  for (let c = 0; c < half; c++) {
    const influence = m.influence + bytes((b * half + c) * count);
    const x = r.wave(0, 0, signed(b, m.countB), c);
    const y = r.wave(1, 0, signed(b, m.countB), c);
    const z = r.wave(2, 0, signed(b, m.countB), c);
    const moduli = splat(get(m.moduli, count + b) * get(m.moduli, count + m.countB + c));
    for (let a = 0; stale && a < count; a += 2) {
      const index = pair(signed(a, count), signed(a + 1, count));
      const kx = splat(x) + index * splat(stepX);
      const ky = splat(y) + index * splat(stepY);
      const kz = splat(z) + index * splat(stepZ);
      const factor = moduli * load2(m.moduli + bytes(a));
      store2(influence + bytes(a), factor * r.influence(kx * kx + ky * ky + kz * kz));
    }
    if (b == 0 && c == 0) put(influence, 0, 0);
    const column = complexAt(m.spectrum, b * half + c);
    transformStrided(plan, work, column, m.countB * half, count);
    for (let a = 0; a < count; a++) {
      const structure = load2(complexAt(work, a));
      const weighted = structure * (shrink * loadSplat(influence + bytes(a)));
      store2(complexAt(work, a), weighted);
      if (!r.field.virial || get(influence, a) == 0) continue;
      // A wave stands for its opposite too, unless both lie in the plane c = 0.
      const energy = (c ? 1 : 0.5) * sumLanes(weighted * structure);
      const index = signed(a, count);
      addWaveVirial(r, virial, x + index * stepX, y + index * stepY, z + index * stepZ, energy);
    }
    transform(plan, work);
    storeStrided(column, work, m.countB * half, count, true);
  }
  return Status.Ok;
}

export function sumMesh(m: Mesh): Status {
  const argument = changetype<usize>(m);
  m.weighing.run(argument, m.reciprocal.field.list.parts);
  m.spreading.run(argument, m.slabs);
  m.forwards = 1;
  m.planes.run(argument, m.countA);
  m.columns.run(argument, m.countB);
  m.isFilled = 1;
  m.forwards = 0;
  m.planes.run(argument, m.countA);
  m.interpolating.run(argument, m.reciprocal.field.list.parts);
  addSlopes(m);
  finishSum(m.reciprocal, m.virials, m.countB);
  return Status.Ok;
}
