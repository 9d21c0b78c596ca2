// The walk over pairs of cells. Two cells interact by their series if the error that this would
// make in each is a small enough part of its acceleration (Dehnen 2014); else the larger is opened.
import { all, pair, splat, sqrt2, sumLanes, swap } from "../../math/lanes";
import { addXyz, loadX, loadY, loadZ, PAIR, SOURCE_GM } from "../pairs";
import { addPullsBetween, squared } from "../rows";
import { exchangeCells, exchangeWithPair } from "./expansion";
import { Cell, isLeaf, Pass, Subtree, Tree } from "./records";

/** The square of the most that two radii may be of the distance: for a series, and for an estimate. */
const WIDEST: f64 = 0.64;
const WIDEST_ROUGH: f64 = 0.4;

/** Along one axis, a pair's offsets from another's, straight or crossed. @inline */
function offset(ours: v128, theirs: v128, crossed: bool): v128 {
  return theirs - (crossed ? swap(ours) : ours);
}

/** The sum of (G m)(G m') / r between the pairs at `own` and `at`, straight or crossed. @inline */
function bindPairs(tree: Tree, own: usize, at: usize, crossed: bool): f64 {
  const ours = tree.sortedPosition + own;
  const theirs = tree.sortedPosition + at;
  const x = offset(loadX(ours), loadX(theirs), crossed);
  const y = offset(loadY(ours), loadY(theirs), crossed);
  const z = offset(loadZ(ours), loadZ(theirs), crossed);
  const gm = v128.load(tree.sortedSources + own, SOURCE_GM);
  const product = (crossed ? swap(gm) : gm) * v128.load(tree.sortedSources + at, SOURCE_GM);
  return sumLanes(product / sqrt2(squared(x, y, z, splat(tree.softening))));
}

/** The near field: every body of the pairs from `begin` to `end` with every one from `from` to `to`. */
function sumDirectly(
  tree: Tree,
  subtree: Subtree,
  begin: usize,
  end: usize,
  from: usize,
  to: usize,
): void {
  if (tree.pass == Pass.Bind) {
    let sum: f64 = 0;
    for (let own = begin; own < end; own += PAIR) {
      for (let at = from; at < to; at += PAIR)
        sum += bindPairs(tree, own, at, false) + bindPairs(tree, own, at, true);
    }
    subtree.binding += sum;
    return;
  }
  const position = tree.sortedPosition;
  const acceleration = tree.sortedAcceleration;
  const sources = tree.sortedSources;
  for (let own = begin; own < end; own += PAIR)
    addPullsBetween(position, acceleration, sources, own, from, to);
}

function sumWithinLeaf(tree: Tree, subtree: Subtree, leaf: Cell): void {
  for (let own = leaf.begin; own < leaf.end; own += PAIR) {
    if (own + PAIR < leaf.end) sumDirectly(tree, subtree, own, own + PAIR, own + PAIR, leaf.end);
    if (tree.pass == Pass.Bind) {
      subtree.binding += 0.5 * bindPairs(tree, own, own, true);
      continue;
    }
    const at = tree.sortedPosition + own;
    const x = swap(loadX(at)) - loadX(at);
    const y = swap(loadY(at)) - loadY(at);
    const z = swap(loadZ(at)) - loadZ(at);
    const r2 = squared(x, y, z, splat(tree.softening));
    const pull = swap(v128.load(tree.sortedSources + own, SOURCE_GM)) / (r2 * sqrt2(r2));
    addXyz(tree.sortedAcceleration + own, pull * x, pull * y, pull * z);
  }
}

/** Whether G m / r² times (size / r)^order is allowed beside the acceleration `weakest`. @inline */
function isAccurate(tree: Tree, gm: v128, size: v128, square: v128, weakest: v128): bool {
  const ratio = size / sqrt2(square);
  let error = gm * ratio * ratio * ratio;
  for (let k = 3; k < tree.order; k++) error *= ratio;
  return all(error <= splat(tree.allowance) * weakest * square);
}

/** The pair at `own`, of a leaf that is too wide to be taken whole, against a cell. */
function walkPair(tree: Tree, subtree: Subtree, own: usize, weakest: f64, cell: Cell): void {
  if (cell.end - cell.begin > usize(tree.cheap >> 1) * PAIR) {
    const position = tree.sortedPosition + own;
    const x = loadX(position) - splat(cell.x);
    const y = loadY(position) - splat(cell.y);
    const square = squared(x, y, loadZ(position) - splat(cell.z), splat(tree.softening));
    const gm = v128.load(tree.sortedSources + own, SOURCE_GM);
    const radius = splat(cell.radius);
    if (
      all(radius * radius < splat(WIDEST) * square) &&
      isAccurate(tree, splat(cell.gm), splat(cell.spread), square, splat(weakest)) &&
      isAccurate(tree, gm, radius, square, splat(cell.weakest))
    ) {
      exchangeWithPair(tree, subtree, cell, own);
      return;
    }
    if (!isLeaf(cell)) {
      walkPair(tree, subtree, own, weakest, cell.left);
      walkPair(tree, subtree, own, weakest, cell.right);
      return;
    }
  }
  sumDirectly(tree, subtree, own, own + PAIR, cell.begin, cell.end);
}

export function walk(tree: Tree, subtree: Subtree, a: Cell, b: Cell): void {
  if (a.gm + b.gm == 0) return;
  const work = f64(a.end - a.begin) * f64(b.end - b.begin) * (1.0 / f64(PAIR * PAIR));
  const cheap = f64(tree.cheap);
  if (work > cheap) {
    const x = a.x - b.x;
    const y = a.y - b.y;
    const z = a.z - b.z;
    const square = x * x + y * y + (z * z + tree.softening);
    const reach = a.radius + b.radius;
    const size = pair(b.spread + a.radius, a.spread + b.radius);
    if (
      reach * reach < WIDEST * square &&
      isAccurate(tree, pair(b.gm, a.gm), size, splat(square), pair(a.weakest, b.weakest))
    ) {
      exchangeCells(tree, subtree, a, b);
      return;
    }
  }
  const wide = a.radius > b.radius ? a : b;
  const other = a.radius > b.radius ? b : a;
  if (work <= 2 * cheap || (isLeaf(a) && isLeaf(b)))
    sumDirectly(tree, subtree, a.begin, a.end, b.begin, b.end);
  else if (!isLeaf(wide)) {
    walk(tree, subtree, wide.left, other);
    walk(tree, subtree, wide.right, other);
  } else if (wide.radius < 2 * other.radius || wide.radius == 0) {
    walk(tree, subtree, wide, other.left);
    walk(tree, subtree, wide, other.right);
  } else {
    for (let own = wide.begin; own < wide.end; own += PAIR)
      walkPair(tree, subtree, own, wide.weakest, other);
  }
}

/** A rough acceleration of each cell, from the others as points. */
export function estimate(tree: Tree, a: Cell, b: Cell): void {
  if (a.gm + b.gm == 0) return;
  const x = b.x - a.x;
  const y = b.y - a.y;
  const z = b.z - a.z;
  const square = x * x + y * y + (z * z + tree.softening);
  const reach = (a.radius + b.radius) * (a.radius + b.radius);
  const wide = a.radius > b.radius ? a : b;
  const other = a.radius > b.radius ? b : a;
  if (reach >= WIDEST_ROUGH * square) {
    if (!isLeaf(wide)) {
      estimate(tree, wide.left, other);
      estimate(tree, wide.right, other);
      return;
    }
    if (!isLeaf(other) && other.radius * other.radius >= 0.25 * WIDEST_ROUGH * square) {
      estimate(tree, wide, other.left);
      estimate(tree, wide, other.right);
      return;
    }
  }
  const held = max(square, reach);
  const cube = 1 / (held * sqrt(held));
  a.ax += b.gm * cube * x;
  a.ay += b.gm * cube * y;
  a.az += b.gm * cube * z;
  b.ax -= a.gm * cube * x;
  b.ay -= a.gm * cube * y;
  b.az -= a.gm * cube * z;
}

/** All that happens between the bodies of one cell. */
export function walkWithin(tree: Tree, subtree: Subtree, cell: Cell): void {
  if (cell.gm == 0) return;
  const rough = tree.pass == Pass.Estimate;
  if (isLeaf(cell)) {
    if (!rough) sumWithinLeaf(tree, subtree, cell);
    return;
  }
  walkWithin(tree, subtree, cell.left);
  walkWithin(tree, subtree, cell.right);
  if (rough) estimate(tree, cell.left, cell.right);
  else walk(tree, subtree, cell.left, cell.right);
}
