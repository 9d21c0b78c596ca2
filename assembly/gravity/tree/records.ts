// The tree's records. The bodies are cut at medians into subtrees, and each subtree has its own tree of
// cells, its own part of every array and its own scratch.
//
// Terms of an expansion go by their powers n = (i, j, k), in order of the degree i + j + k. A cell
// has the moments sum of G m d^n / n!, with d from its barycentre, below the degree `order`; and
// the derivatives, up to that degree, of the sum of G m / r over the cells that are far from it.
import { Parallel } from "../../core/parallel";

@unmanaged
export class Cell {
  /** The barycentre; without mass, a point among the bodies. */
  x: f64;
  y: f64;
  z: f64;
  gm: f64;
  /** The distance of the farthest body, and a smaller one that counts the bodies by their mass. */
  radius: f64;
  spread: f64;
  /** A rough acceleration, and the size of the weakest in any of its leaves. */
  ax: f64;
  ay: f64;
  az: f64;
  weakest: f64;
  /** In a leaf: what the accelerations that were last found say `weakest` should be; else 0. */
  found: f64;
  /** The offsets of its pairs in the sorted arrays. */
  begin: usize;
  end: usize;
  /** Null in a leaf. */
  left: Cell;
  right: Cell;
}

/** A cell's moments follow its record, and its derivatives follow those. */
export const MOMENTS: usize = 104;

@unmanaged
export class Subtree {
  /** Its points. */
  begin: usize;
  end: usize;
  /** Where its cells start, and the offset at which its pairs do. */
  root: Cell;
  firstPair: usize;
  /** While it is built: the next free cell and pair, and how many more leaves may be underfull. */
  nextCell: usize;
  nextPair: usize;
  spareLeaves: i32;
  /** Null, or two cells whose interaction waits for another to fill the second lane. */
  waiting: Cell;
  waitingFor: Cell;
  /** Scratch, a vector to a term: derivatives of 1 / r, and two sets of moments. */
  derivatives: usize;
  ours: usize;
  theirs: usize;
  /** Its part of the sum of (G m)(G m') / r. */
  binding: f64;
  /** Sums of squares: of the sample's errors over `weakest`, and of `weakest` over every acceleration. */
  error: f64;
  weakness: f64;
}

/** What is done to every subtree in turn. No two tasks of a pass write to the same place. */
export enum Pass {
  /** Cuts each of the 2^round parts of the points in two. */
  Divide,
  Build,
  /** These three pair subtree i with subtree i ^ round. */
  Estimate,
  Interact,
  Bind,
  Weigh,
  Evaluate,
  Sample,
}

@unmanaged
export class Tree {
  /** With the next two fields, a routine with two ports. The bodies are laid out as in a `Field`. */
  bodies: i32;
  position: usize;
  acceleration: usize;
  sources: usize;
  massive: i32;
  /** The square of the softening, and never quite 0. */
  softening: f64;
  tolerance: f64;
  /** The error that one interaction may have, over the acceleration: at first, and now. */
  firstAllowance: f64;
  allowance: f64;
  /** The most bodies in a leaf, and the most pairs times pairs that are cheaper than an expansion. */
  leaf: i32;
  cheap: i32;
  order: i32;
  /** The number of moments, of derivatives, and the bytes of a cell with both. */
  moments: i32;
  terms: i32;
  cellBytes: usize;
  /** Tables: see src/gravity/forces/expansion.ts. */
  powers: usize;
  sums: usize;
  recurrence: usize;
  recurrenceEnd: usize;
  /** The offset in a subtree's `derivatives` of the finished ones. */
  finished: usize;
  /** A power of two, and that many addresses of a `Subtree`. */
  subtreeCount: i32;
  subtrees: usize;
  points: usize;
  /** The bodies in the order of the leaves, in pairs. A source's third vector has their offsets. */
  sortedPosition: usize;
  sortedAcceleration: usize;
  sortedSources: usize;
  loop: Parallel;
  pass: Pass;
  round: i32;
}

/** In a sorted source: as i32, the body's offset in the caller's arrays, or -1 for a padding body. */
export const SOURCE_PLACE: usize = 32;

/** @inline */
export function subtreeAt(tree: Tree, i: i32): Subtree {
  return changetype<Subtree>(load<usize>(tree.subtrees + (usize(i) << 2)));
}

/** @inline */
export function isLeaf(cell: Cell): bool {
  return changetype<usize>(cell.left) == 0;
}

/** @inline */
export function momentsOf(cell: Cell): usize {
  return changetype<usize>(cell) + MOMENTS;
}

/** @inline */
export function derivativesOf(tree: Tree, cell: Cell): usize {
  return momentsOf(cell) + (usize(tree.moments) << 3);
}
