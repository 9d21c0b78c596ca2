// Gravity by the fast multipole method, as a sequence of passes over fixed subtrees, which threads share.
import { Tile } from "../../core/parallel";
import { fail, Status } from "../../core/status";
import { fill } from "../../math/arrays";
import { dot3, splat, sumLanes } from "../../math/lanes";
import { bisect, POINT, POINT_TAG } from "../bisect";
import { addPullsOnTracers } from "../direct";
import { loadX, loadY, loadZ, PAIR, slotOffset } from "../pairs";
import { build, clear, evaluate, weigh } from "./cells";
import { finishExchanges } from "./expansion";
import { isLeaf, Pass, Subtree, subtreeAt, Tree } from "./records";
import { estimate, walk, walkWithin } from "./walk";

/** The pairs of bodies whose accelerations are checked against direct sums. */
const SAMPLE: i32 = 16;
/** If they show too large an error, the allowance is cut and the interactions are done again. */
const MAX_ATTEMPTS: i32 = 5;
const CUT: f64 = 0.4;

/** Adds the squared errors of one pair, relative to its leaf's acceleration, to the subtree's. */
function sample(tree: Tree, subtree: Subtree, own: usize): void {
  const exact = subtree.ours;
  const position = tree.sortedPosition;
  fill(exact, 0, 6);
  for (let i = 0; i < tree.subtreeCount; i++) {
    const from = subtreeAt(tree, i).firstPair;
    const slots = 2 * i32((subtreeAt(tree, i).nextPair - from) / PAIR);
    const sources = tree.sortedSources + from;
    addPullsOnTracers(
      position + own,
      exact,
      splat(tree.softening),
      position + from,
      sources,
      slots,
    );
  }
  let leaf = subtree.root;
  while (!isLeaf(leaf)) leaf = own < leaf.left.end ? leaf.left : leaf.right;
  const x = loadX(tree.sortedAcceleration + own) - loadX(exact);
  const y = loadY(tree.sortedAcceleration + own) - loadY(exact);
  const z = loadZ(tree.sortedAcceleration + own) - loadZ(exact);
  subtree.error +=
    sumLanes(dot3(x, y, z, x, y, z)) / (leaf.weakest * leaf.weakest + f64.MIN_NORMAL_VALUE);
}

/** The work of the present pass and round on subtree `i`. Some have none. */
function runTask(tree: Tree, i: i32): void {
  const subtree = subtreeAt(tree, i);
  const pass = tree.pass;
  if (pass == Pass.Divide) {
    const width = tree.subtreeCount >> tree.round;
    if (i % width) return;
    const upper = subtreeAt(tree, i + (width >> 1));
    upper.end = subtree.end;
    subtree.end = upper.begin = bisect(subtree.begin, subtree.end, tree.bodies);
  } else if (pass == Pass.Build) {
    subtree.nextCell = changetype<usize>(subtree.root);
    subtree.nextPair = subtree.firstPair;
    subtree.spareLeaves = (2 * i32((subtree.end - subtree.begin) / POINT)) / tree.leaf;
    build(tree, subtree, subtree.begin, subtree.end);
  } else if (pass == Pass.Weigh) {
    weigh(tree, subtree.root, 0, 0, 0);
    clear(tree, subtree);
    subtree.binding = subtree.error = subtree.weakness = 0;
  } else if (pass == Pass.Evaluate) evaluate(tree, subtree, subtree.root);
  else if (pass == Pass.Sample) {
    const pairs = i32((subtree.nextPair - subtree.firstPair) / PAIR);
    for (let k = i; k < SAMPLE; k += tree.subtreeCount)
      sample(tree, subtree, subtree.firstPair + usize((pairs * (2 * k + 1)) / (2 * SAMPLE)) * PAIR);
  } else {
    const other = i ^ tree.round;
    if (other < i) return;
    if (other == i) walkWithin(tree, subtree, subtree.root);
    else if (pass == Pass.Estimate) estimate(tree, subtree.root, subtreeAt(tree, other).root);
    else walk(tree, subtree, subtree.root, subtreeAt(tree, other).root);
    finishExchanges(tree, subtree);
  }
}

export function runTile(tile: Tile): Status {
  runTask(changetype<Tree>(tile.argument), tile.index);
  return Status.Ok;
}

function runPass(tree: Tree, pass: Pass, rounds: i32): void {
  tree.pass = pass;
  for (tree.round = 0; tree.round < rounds; tree.round++)
    tree.loop.run(changetype<usize>(tree), tree.subtreeCount);
}

/** Builds the tree and its rough accelerations. Returns false if a position is not finite. */
function plant(tree: Tree): bool {
  let point = tree.points;
  let poison: f64 = 0;
  for (let body = 0; body < tree.bodies; body++, point += POINT) {
    const place = slotOffset(body < tree.massive ? body : body + (tree.massive & 1), PAIR);
    for (let axis: usize = 0; axis < 3; axis++) {
      const x = load<f64>(tree.position + place + 16 * axis);
      store<f64>(point + 8 * axis, x);
      poison += x * x;
    }
    store<usize>(point, place, POINT_TAG);
  }
  if (!(poison < 1e150)) return false;
  subtreeAt(tree, 0).begin = tree.points;
  subtreeAt(tree, 0).end = point;
  runPass(tree, Pass.Divide, ctz(tree.subtreeCount));
  runPass(tree, Pass.Build, 1);
  runPass(tree, Pass.Estimate, tree.subtreeCount);
  tree.allowance = tree.firstAllowance;
  return true;
}

/** The acceleration of every body; padding bodies get none. */
export function accelerateByTree(tree: Tree): Status {
  if (!plant(tree)) return fail(Status.NonFinite);
  const slots = tree.bodies + (tree.massive & 1);
  fill(tree.acceleration, 0, 3 * (slots + (slots & 1)));
  for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
    runPass(tree, Pass.Weigh, 1);
    runPass(tree, Pass.Interact, tree.subtreeCount);
    runPass(tree, Pass.Evaluate, 1);
    runPass(tree, Pass.Sample, 1);
    let error: f64 = 0;
    let weakness: f64 = 0;
    for (let i = 0; i < tree.subtreeCount; i++) {
      error += subtreeAt(tree, i).error / f64(2 * SAMPLE);
      weakness += subtreeAt(tree, i).weakness / f64(tree.bodies);
    }
    // The sample would miss the few bodies whose pulls nearly cancel, so all of those are counted.
    if (error * weakness <= 0.8 * tree.tolerance * tree.tolerance) break;
    tree.allowance *= CUT;
  }
  return Status.Ok;
}

/** The sum over pairs of bodies of (G m)(G m') / r: minus G times the potential energy. */
export function treeBindingSum(tree: Tree): f64 {
  if (!plant(tree)) return NaN;
  runPass(tree, Pass.Weigh, 1);
  runPass(tree, Pass.Bind, tree.subtreeCount);
  let total: f64 = 0;
  for (let i = 0; i < tree.subtreeCount; i++) total += subtreeAt(tree, i).binding;
  return total;
}
