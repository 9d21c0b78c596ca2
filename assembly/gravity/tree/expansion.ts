// Cartesian Taylor series of the softened 1 / r, to any order, driven by tables. Both cells of an
// interaction use the same terms, so their forces are equal and opposite (Dehnen 2002).
import {
  accumulate,
  first,
  load2,
  loadSplat,
  pair,
  second,
  splat,
  sqrt2,
  store2,
  sumLanes,
} from "../../math/lanes";
import { addXyz, loadX, loadY, loadZ, SOURCE_GM, storeXyz } from "../pairs";
import { Cell, derivativesOf, momentsOf, Pass, Subtree, Tree } from "./records";

/**
 * Bytes a term in the table `powers`. As i32: the offset of a term of one degree less, that of the
 * axis between them, the offset of the term's row of `sums`, and the row's length. As doubles: one
 * over the power along that axis, and -1 to the degree.
 */
export const POWER: usize = 32;
export const POWER_ROW: usize = 8;
export const POWER_LENGTH: usize = 12;
const POWER_INVERSE: usize = 16;
const POWER_SIGN: usize = 24;
/** Bytes a line of `recurrence`: as i32 the offsets of an axis and of two earlier lines; a factor. */
export const LINE: usize = 24;
/** The terms up to degree 1. About a barycentre, those of degree 1 vanish. */
const LINEAR: i32 = 4;

/** Fills the first `count` vectors at `to` with d^n / n!. */
export function fillPowers(tree: Tree, to: usize, count: i32, x: v128, y: v128, z: v128): void {
  store2(to, splat(1));
  storeXyz(to + 16, x, y, z);
  for (let n = LINEAR, row = tree.powers + 4 * POWER; n < count; n++, row += POWER) {
    const factor = load2(to + load<usize>(row, 4)) * loadSplat(row + POWER_INVERSE);
    store2(to + (usize(n) << 4), load2(to + load<usize>(row)) * factor);
  }
}

/** The derivatives of 1 / r at two offsets (McMurchie and Davidson 1978). Returns their address. */
function differentiate(tree: Tree, subtree: Subtree, x: v128, y: v128, z: v128): usize {
  const base = subtree.derivatives;
  const inverse = splat(1) / (x * x + y * y + (z * z + splat(tree.softening)));
  storeXyz(base, x * inverse, y * inverse, z * inverse);
  let to = base + 48;
  let seed = sqrt2(inverse);
  for (let k = 0; k <= tree.order; k++, to += 16) {
    store2(to, seed);
    seed *= splat(f64(-2 * k - 1));
  }
  for (let line = tree.recurrence, end = tree.recurrenceEnd; line < end; line += LINE, to += 16) {
    const along = load2(base + load<usize>(line)) * load2(base + load<usize>(line, 4));
    store2(to, along + v128.load64_splat(line, 16) * inverse * load2(base + load<usize>(line, 8)));
  }
  store2(base + tree.finished, load2(base + 48));
  return base + tree.finished;
}

/** @inline */
function add(address: usize, value: f64): void {
  store<f64>(address, load<f64>(address) + value);
}

/** The interactions of a with b and of c with d, one to a lane; `weight` is 0 for a spare lane. */
function exchangeTwo(
  tree: Tree,
  subtree: Subtree,
  a: Cell,
  b: Cell,
  c: Cell,
  d: Cell,
  weight: f64,
): void {
  const x = pair(a.x - b.x, c.x - d.x);
  const y = pair(a.y - b.y, c.y - d.y);
  const derivatives = differentiate(tree, subtree, x, y, pair(a.z - b.z, c.z - d.z));
  const ours = subtree.ours;
  const theirs = subtree.theirs;
  const moments = usize(tree.moments) << 3;
  const lanes = pair(1, weight);
  const ma = momentsOf(a);
  const mb = momentsOf(b);
  const mc = momentsOf(c);
  const md = momentsOf(d);
  for (let at: usize = 0, row = tree.powers; at < moments; at += 8, row += POWER) {
    const sign = lanes * v128.load64_splat(row, POWER_SIGN);
    store2(ours + 2 * at, lanes * v128.load64_lane(mc + at, loadSplat(ma + at), 1));
    store2(theirs + 2 * at, sign * v128.load64_lane(md + at, loadSplat(mb + at), 1));
  }
  const binding = tree.pass == Pass.Bind;
  const sums = tree.sums;
  const ourMass = load2(ours);
  const theirMass = load2(theirs);
  const end = binding ? moments : usize(tree.terms) << 3;
  let at: usize = binding ? 0 : 8;
  for (let row = tree.powers + 4 * at; at < end; at += 8, row += POWER) {
    let onUs = theirMass * load2(derivatives + 2 * at);
    let onThem = ourMass * load2(derivatives + 2 * at);
    const last = usize(load<i32>(row, POWER_LENGTH)) << 4;
    let sum = sums + load<usize>(row, POWER_ROW) + 16;
    for (let m: usize = 64; m < last; m += 16, sum += 4) {
      const derivative = load2(derivatives + load<usize>(sum));
      onUs += load2(theirs + m) * derivative;
      onThem += load2(ours + m) * derivative;
    }
    if (binding) {
      subtree.binding += sumLanes(onUs * load2(ours + 2 * at));
      continue;
    }
    onThem *= v128.load64_splat(row, POWER_SIGN);
    add(ma + moments + at, first(onUs));
    add(mb + moments + at, first(onThem));
    add(mc + moments + at, second(onUs));
    add(md + moments + at, second(onThem));
  }
}

/** Lets two cells pull each other, as soon as there is a second such interaction. */
export function exchangeCells(tree: Tree, subtree: Subtree, a: Cell, b: Cell): void {
  if (changetype<usize>(subtree.waiting)) {
    exchangeTwo(tree, subtree, subtree.waiting, subtree.waitingFor, a, b, 1);
    subtree.waiting = changetype<Cell>(0);
  } else {
    subtree.waiting = a;
    subtree.waitingFor = b;
  }
}

/** Ends a task, whose last interaction may still be waiting. */
export function finishExchanges(tree: Tree, subtree: Subtree): void {
  const a = subtree.waiting;
  if (changetype<usize>(a))
    exchangeTwo(tree, subtree, a, subtree.waitingFor, a, subtree.waitingFor, 0);
  subtree.waiting = changetype<Cell>(0);
}

/** Lets a cell and the pair of bodies at `own` pull each other. Lanes: the two bodies. */
export function exchangeWithPair(tree: Tree, subtree: Subtree, cell: Cell, own: usize): void {
  const position = tree.sortedPosition + own;
  const x = splat(cell.x) - loadX(position);
  const y = splat(cell.y) - loadY(position);
  const derivatives = differentiate(tree, subtree, x, y, splat(cell.z) - loadZ(position));
  const gm = v128.load(tree.sortedSources + own, SOURCE_GM);
  const moments = momentsOf(cell);
  const count = usize(tree.moments);
  if (tree.pass == Pass.Bind) {
    let depth = splat(0);
    for (let m: usize = 0; m < count; m++)
      depth += loadSplat(moments + (m << 3)) * load2(derivatives + (m << 4));
    subtree.binding += sumLanes(gm * depth);
    return;
  }
  let ax = splat(0);
  let ay = splat(0);
  let az = splat(0);
  // The rows of the terms 1, x, y and z come first, and each has an entry for every moment.
  const row = count << 2;
  for (let m: usize = 0, sum = tree.sums + row; m < count; m++, sum += 4) {
    const moment = loadSplat(moments + (m << 3));
    ax -= moment * load2(derivatives + load<usize>(sum));
    ay -= moment * load2(derivatives + load<usize>(sum + row));
    az -= moment * load2(derivatives + load<usize>(sum + 2 * row));
  }
  addXyz(tree.sortedAcceleration + own, ax, ay, az);
  const to = derivativesOf(tree, cell);
  for (let n: usize = 1, terms = usize(tree.terms); n < terms; n++)
    add(to + (n << 3), sumLanes(gm * load2(derivatives + (n << 4))));
}

/** Fills `subtree.ours` with the powers of the offsets of a cell's two children. @inline */
function fillChildPowers(tree: Tree, subtree: Subtree, cell: Cell): void {
  const x = pair(cell.left.x, cell.right.x) - splat(cell.x);
  const y = pair(cell.left.y, cell.right.y) - splat(cell.y);
  const z = pair(cell.left.z, cell.right.z) - splat(cell.z);
  fillPowers(tree, subtree.ours, tree.moments, x, y, z);
}

/** Adds the moments of a cell's children, about its own centre, to the vectors of `subtree.theirs`. */
export function gatherMoments(tree: Tree, subtree: Subtree, cell: Cell): void {
  fillChildPowers(tree, subtree, cell);
  const left = momentsOf(cell.left);
  const right = momentsOf(cell.right);
  const end = usize(tree.moments) << 4;
  for (let at: usize = 0, row = tree.powers; at + at < end; at += 8, row += POWER) {
    const moment = pair(load<f64>(left + at), load<f64>(right + at));
    let sum = tree.sums + load<usize>(row, POWER_ROW);
    for (let m: usize = 0; m < end && load<usize>(sum) < end; m += 16, sum += 4)
      accumulate(subtree.theirs + load<usize>(sum), moment * load2(subtree.ours + m));
  }
}

/** The n-th derivative of a cell's series at the two offsets whose powers are in `subtree.ours`. @inline */
export function shifted(tree: Tree, subtree: Subtree, series: usize, n: i32): v128 {
  const row = tree.powers + usize(n) * POWER;
  const powers = subtree.ours;
  let total = splat(0);
  let sum = tree.sums + load<usize>(row, POWER_ROW);
  for (let m: usize = 0, end = usize(load<i32>(row, POWER_LENGTH)) << 4; m < end; m += 16, sum += 4)
    total += loadSplat(series + (load<usize>(sum) >> 1)) * load2(powers + m);
  return total;
}

/** Adds a cell's series to those of its children. */
export function handDown(tree: Tree, subtree: Subtree, cell: Cell): void {
  fillChildPowers(tree, subtree, cell);
  const series = derivativesOf(tree, cell);
  for (let n = 1; n < tree.terms; n++) {
    const both = shifted(tree, subtree, series, n);
    add(derivativesOf(tree, cell.left) + (usize(n) << 3), first(both));
    add(derivativesOf(tree, cell.right) + (usize(n) << 3), second(both));
  }
}
