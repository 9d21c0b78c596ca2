// The reciprocal part of Ewald's sum, wave by wave: for small cells.
//
// Layout: a row holds a complex number for each atom, as [re, re, im, im] for two of them.
// Lanes: two atoms.
import { Status } from "../../core/status";
import { fill } from "../../math/arrays";
import {
  accumulate,
  bytes,
  first,
  get,
  getInt,
  load2,
  pair,
  put,
  splat,
  store2,
  sumLanes,
} from "../../math/lanes";
import { cosine, sincos } from "../../math/trig";
import { fraction } from "../list/bins";
import { addWaveVirial, finishSum, Reciprocal } from "./reciprocal";

@unmanaged
export class Waves {
  reciprocal: Reciprocal;
  /** One of each pair of opposite waves, in lines of four integers: a, b, and the first and last c. */
  lines: usize;
  lineCount: i32;
  /** For each axis, the largest index m, and rows of exp(2 pi i m s) for m from -largest up. */
  largest: usize;
  phases: usize;
  /** Rows: the charges, their product with the phases of a and b, and that with the phase of c. */
  charges: usize;
  line: usize;
  wave: usize;
  /** For two atoms at a time: the three components of the slope, and the energy. */
  sums: usize;
  virial: usize;
}

/** @inline */
function rowBytes(w: Waves): usize {
  return usize((w.reciprocal.field.list.count + 1) >> 1) << 5;
}

/** @inline */
function phaseRow(w: Waves, axis: i32, index: i32): usize {
  return usize(getInt(w.phases, axis)) + usize(getInt(w.largest, axis) + index) * rowBytes(w);
}

/** Multiplies two rows, and returns the sum of the products as [re, im]. @inline */
function multiplyRows(to: usize, a: usize, b: usize, size: usize): v128 {
  let real = splat(0);
  let imaginary = splat(0);
  for (let at: usize = 0; at < size; at += 32) {
    const re = load2(a + at) * load2(b + at) - v128.load(a + at, 16) * v128.load(b + at, 16);
    const im = load2(a + at) * v128.load(b + at, 16) + v128.load(a + at, 16) * load2(b + at);
    store2(to + at, re);
    v128.store(to + at, im, 16);
    real += re;
    imaginary += im;
  }
  return pair(sumLanes(real), sumLanes(imaginary));
}

function fillPhases(w: Waves): void {
  const field = w.reciprocal.field;
  const list = field.list;
  const size = rowBytes(w);
  const turn = splat((2 * Math.PI) / w.reciprocal.stretch);
  for (let index = 0; index < list.count; index++) {
    put(w.charges, 2 * index - (index & 1), get(field.charges, list.site(index).atom));
  }
  for (let axis = 0; axis < 3; axis++) {
    const largest = getInt(w.largest, axis);
    const zero = phaseRow(w, axis, 0);
    for (let index = 0, at = zero; index < list.count; index += 2, at += 32) {
      const a = fraction(list.dual, axis, changetype<usize>(list.site(index)));
      const b = fraction(
        list.dual,
        axis,
        changetype<usize>(list.site(min(index + 1, list.count - 1))),
      );
      store2(at, splat(1));
      store2(at + size + 16, sincos(turn * pair(a, b)));
      store2(at + size, cosine);
    }
    for (let m = 1; m <= largest; m++) {
      const row = zero + usize(m) * size;
      const opposite = zero - usize(m) * size;
      if (m > 1) multiplyRows(row, row - size, zero + size, size);
      for (let at: usize = 0; at < size; at += 32) {
        store2(opposite + at, load2(row + at));
        store2(opposite + at + 16, -load2(row + at + 16));
      }
    }
  }
}

function addWave(w: Waves, a: i32, b: i32, c: i32): void {
  const r = w.reciprocal;
  const size = rowBytes(w);
  const x = r.wave(0, a, b, c);
  const y = r.wave(1, a, b, c);
  const z = r.wave(2, a, b, c);
  const influence = r.influence(splat(x * x + y * y + z * z)) / splat(r.stretch);
  const structure = multiplyRows(w.wave, w.line, phaseRow(w, 2, c), size);
  const weighted = influence * structure;
  const real = splat(first(weighted));
  const imaginary = splat(f64x2.extract_lane(weighted, 1));
  for (let at = w.wave, end = at + size, to = w.sums; at < end; at += 32, to += 64) {
    const re = load2(at);
    const im = v128.load(at, 16);
    const slope = re * imaginary - im * real;
    accumulate(to, splat(2 * x) * slope);
    accumulate(to + 16, splat(2 * y) * slope);
    accumulate(to + 32, splat(2 * z) * slope);
    accumulate(to + 48, re * real + im * imaginary);
  }
  if (r.field.virial) addWaveVirial(r, w.virial, x, y, z, sumLanes(weighted * structure));
}

export function sumWaves(w: Waves): Status {
  const list = w.reciprocal.field.list;
  const size = rowBytes(w);
  const stretch = w.reciprocal.stretch;
  fillPhases(w);
  fill(w.sums, 0, i32(size >> 2));
  fill(w.virial, 0, 9);
  for (let line = 0; line < w.lineCount; line++) {
    const a = getInt(w.lines, 4 * line);
    const b = getInt(w.lines, 4 * line + 1);
    multiplyRows(w.wave, w.charges, phaseRow(w, 0, a), size);
    multiplyRows(w.line, w.wave, phaseRow(w, 1, b), size);
    for (let c = getInt(w.lines, 4 * line + 2); c <= getInt(w.lines, 4 * line + 3); c++) {
      addWave(w, a, b, c);
    }
  }
  for (let index = 0; index < list.count; index++) {
    const site = list.site(index);
    const sums = w.sums + bytes(4 * index - 3 * (index & 1));
    site.slopeX += get(sums, 0) / stretch;
    site.slopeY += get(sums, 2) / stretch;
    site.slopeZ += get(sums, 4) / stretch;
    site.energy += get(sums, 6);
  }
  finishSum(w.reciprocal, w.virial, 1);
  return Status.Ok;
}
