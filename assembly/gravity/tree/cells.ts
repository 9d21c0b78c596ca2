// The passes within one subtree: up the tree for the moments, and down it for the accelerations.
import { fill } from "../../math/arrays";
import {
  accumulate,
  dot3,
  first,
  load2,
  max2,
  put,
  second,
  splat,
  sumLanes,
} from "../../math/lanes";
import { bisect, POINT, POINT_TAG } from "../bisect";
import {
  addXyz,
  loadX,
  loadY,
  loadZ,
  PAIR,
  slotOffset,
  SOURCE_GM,
  SOURCE_SOFTENING,
  squareOf,
} from "../pairs";
import { fillPowers, gatherMoments, handDown, shifted } from "./expansion";
import { Cell, derivativesOf, isLeaf, momentsOf, SOURCE_PLACE, Subtree, Tree } from "./records";

/** Within a leaf, the acceleration varies by about this much of G m / radius². */
const OWN_PULL: f64 = 0.25;
/** An acceleration below this part of its leaf's has cancelled, and has no relative error. */
const CANCELLED: f64 = 1e-3;

/** Copies a leaf's bodies to the sorted arrays. A padding body stands on the last of them. */
function fillLeaf(tree: Tree, subtree: Subtree, cell: Cell, begin: usize, count: i32): void {
  let gm: f64 = 0;
  let xy = splat(0);
  let z: f64 = 0;
  for (let i = 0; i < count + (count & 1); i++) {
    const point = begin + usize(min(i, count - 1)) * POINT;
    const place = load<usize>(point, POINT_TAG);
    const own = i < count ? load<f64>(tree.sources + place, SOURCE_GM) : 0;
    const at = subtree.nextPair + slotOffset(i, PAIR);
    store<f64>(tree.sortedPosition + at, load<f64>(point));
    store<f64>(tree.sortedPosition + at, load<f64>(point, 8), 16);
    store<f64>(tree.sortedPosition + at, load<f64>(point, 16), 32);
    store<f64>(tree.sortedSources + at, own, SOURCE_GM);
    store<f64>(tree.sortedSources + at, tree.softening, SOURCE_SOFTENING);
    store<i32>(tree.sortedSources + at, i < count ? i32(place) : -1, SOURCE_PLACE);
    gm += own;
    xy += splat(own) * (load2(point) - load2(begin));
    z += own * (load<f64>(point, 16) - load<f64>(begin, 16));
  }
  subtree.nextPair += usize((count + 1) >> 1) * PAIR;
  const inverse = gm > 0 ? 1 / gm : 0;
  cell.gm = gm;
  cell.x = load<f64>(begin) + inverse * first(xy);
  cell.y = load<f64>(begin, 8) + inverse * second(xy);
  cell.z = load<f64>(begin, 16) + inverse * z;
}

/** Finds the radius and the moments of a cell whose centre is known. */
function measure(tree: Tree, subtree: Subtree, cell: Cell): void {
  const sums = subtree.theirs;
  const count = tree.moments;
  const leaf = isLeaf(cell);
  fill(sums, 0, 2 * count);
  let farthest = splat(0);
  let inertia = splat(0);
  for (let at = cell.begin, end = cell.end; at < end; at += PAIR) {
    const x = loadX(tree.sortedPosition + at) - splat(cell.x);
    const y = loadY(tree.sortedPosition + at) - splat(cell.y);
    const z = loadZ(tree.sortedPosition + at) - splat(cell.z);
    const gm = v128.load(tree.sortedSources + at, SOURCE_GM);
    const square = dot3(x, y, z, x, y, z);
    farthest = max2(farthest, square);
    inertia += gm * square * square;
    if (!leaf) continue;
    fillPowers(tree, subtree.ours, count, x, y, z);
    for (let m: usize = 0; m < usize(count) << 4; m += 16)
      accumulate(sums + m, gm * load2(subtree.ours + m));
  }
  if (!leaf) gatherMoments(tree, subtree, cell);
  for (let m = 0; m < count; m++) put(momentsOf(cell), m, sumLanes(load2(sums + (usize(m) << 4))));
  cell.radius = sqrt(max(first(farthest), second(farthest)));
  cell.spread = cell.gm > 0 ? sqrt(sqrt(sumLanes(inertia) / cell.gm)) : 0;
}

/** Makes the next cell of a subtree from these points, with all the cells below it. */
export function build(tree: Tree, subtree: Subtree, begin: usize, end: usize): Cell {
  const cell = changetype<Cell>(subtree.nextCell);
  const count = i32((end - begin) / POINT);
  subtree.nextCell += tree.cellBytes;
  cell.begin = subtree.nextPair;
  cell.ax = cell.ay = cell.az = cell.found = 0;
  if (count <= tree.leaf) {
    cell.left = cell.right = changetype<Cell>(0);
    fillLeaf(tree, subtree, cell, begin, count);
  } else {
    const half = tree.leaf >> 1;
    const cut = bisect(begin, end, subtree.spareLeaves > 0 ? 1 : half);
    if (min(cut - begin, end - cut) < usize(half) * POINT) subtree.spareLeaves--;
    const left = build(tree, subtree, begin, cut);
    const right = build(tree, subtree, cut, end);
    cell.left = left;
    cell.right = right;
    cell.gm = left.gm + right.gm;
    const share = cell.gm > 0 ? right.gm / cell.gm : 0.5;
    const near = share > 0.5 ? right : left;
    const step = share > 0.5 ? -left.gm / cell.gm : share;
    cell.x = near.x + step * (right.x - left.x);
    cell.y = near.y + step * (right.y - left.y);
    cell.z = near.z + step * (right.z - left.z);
  }
  cell.end = subtree.nextPair;
  measure(tree, subtree, cell);
  return cell;
}

/** Hands the rough accelerations down, and the weakest of them back up. */
export function weigh(tree: Tree, cell: Cell, x: f64, y: f64, z: f64): f64 {
  x += cell.ax;
  y += cell.ay;
  z += cell.az;
  if (isLeaf(cell)) {
    const own = (OWN_PULL * cell.gm) / (cell.radius * cell.radius + tree.softening);
    const rough = sqrt(x * x + y * y + z * z + (cell.radius > 0 ? own * own : 0));
    cell.weakest = cell.found > 0 ? cell.found : rough;
  } else cell.weakest = min(weigh(tree, cell.left, x, y, z), weigh(tree, cell.right, x, y, z));
  return cell.weakest;
}

/** Clears all that the interactions add to. */
export function clear(tree: Tree, subtree: Subtree): void {
  for (let at = changetype<usize>(subtree.root); at < subtree.nextCell; at += tree.cellBytes)
    fill(derivativesOf(tree, changetype<Cell>(at)), 0, tree.terms);
  fill(
    tree.sortedAcceleration + subtree.firstPair,
    0,
    i32((subtree.nextPair - subtree.firstPair) >> 3),
  );
}

/** Adds the far field to the near one, and writes the accelerations to the caller's array. */
export function evaluate(tree: Tree, subtree: Subtree, cell: Cell): void {
  if (!isLeaf(cell)) {
    handDown(tree, subtree, cell);
    evaluate(tree, subtree, cell.left);
    evaluate(tree, subtree, cell.right);
    return;
  }
  const series = derivativesOf(tree, cell);
  const scale = splat(cell.weakest * cell.weakest);
  let weakness = splat(0);
  for (let at = cell.begin; at < cell.end; at += PAIR) {
    const x = loadX(tree.sortedPosition + at) - splat(cell.x);
    const y = loadY(tree.sortedPosition + at) - splat(cell.y);
    const z = loadZ(tree.sortedPosition + at) - splat(cell.z);
    fillPowers(tree, subtree.ours, tree.moments, x, y, z);
    const from = tree.sortedAcceleration + at;
    const ax = shifted(tree, subtree, series, 1);
    const ay = shifted(tree, subtree, series, 2);
    addXyz(from, ax, ay, shifted(tree, subtree, series, 3));
    const least = splat(CANCELLED * CANCELLED) * scale + splat(f64.MIN_NORMAL_VALUE);
    weakness += scale / max2(squareOf(from), least);
    for (let lane: usize = 0; lane < 16; lane += 8) {
      const place = load<i32>(tree.sortedSources + at + lane, SOURCE_PLACE);
      if (place < 0) break;
      for (let axis: usize = 0; axis < PAIR; axis += 16)
        store<f64>(tree.acceleration + usize(place) + axis, load<f64>(from + lane + axis));
    }
  }
  const total = sumLanes(weakness);
  subtree.weakness += total;
  cell.found = cell.weakest / sqrt(max(1, total / f64(2 * i32((cell.end - cell.begin) / PAIR))));
}
