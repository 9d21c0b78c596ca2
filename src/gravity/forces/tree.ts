// Lays out the tree, with the order of its series and the size of its leaves set by the tolerance.
import {
  kernels,
  MOMENTS,
  PAIR,
  POINT,
  Subtree,
  Tree,
} from "../../../bindings/generated/gravity-tree.js";
import { parallel } from "../../../bindings/threads/parallel.js";
import type { Workspace } from "../../../bindings/workspace.js";
import { expansionTables } from "./expansion.js";
import type { PairedBodies, Sum } from "./direct.js";

const SUBTREES = 16;
const LEAST_SUBTREE = 256;
/** Keeps a padding body, or two massless ones at one place, from dividing by 0. */
const LEAST_SOFTENING = 1e-76;

/**
 * The fastest settings down to each tolerance. `allowance` is the bound on one interaction's error,
 * in tolerances, at which the true error of smooth and of clustered sets is about half the tolerance.
 */
const SETTINGS = [
  { down: 1e-2, order: 4, leaf: 24, cheap: 10, allowance: 0.3 },
  { down: 5e-4, order: 5, leaf: 32, cheap: 20, allowance: 0.4 },
  { down: 3e-5, order: 6, leaf: 48, cheap: 40, allowance: 0.4 },
  { down: 1e-6, order: 7, leaf: 64, cheap: 80, allowance: 0.3 },
  { down: 0, order: 8, leaf: 96, cheap: 120, allowance: 0.3 },
];

export function treeSum(memory: Workspace, layout: PairedBodies, tolerance: number): Sum {
  const { bodies, massive, sources, position, acceleration, softening } = layout;
  const [{ order, leaf, cheap, allowance }] = SETTINGS.filter(({ down }) => tolerance >= down);
  const { moments, terms, vectors, ...tables } = expansionTables(order);
  let subtreeCount = SUBTREES;
  while (subtreeCount > 1 && bodies < subtreeCount * LEAST_SUBTREE) subtreeCount /= 2;
  const share = Math.ceil(bodies / subtreeCount);
  // Half of the leaves may be underfull, and each leaf may have a padding body.
  const leaves = Math.ceil((4 * share) / leaf) + 1;
  const pairs = Math.ceil((share + leaves) / 2);
  const cellBytes = MOMENTS + 8 * (moments + terms);
  const subtrees = Array.from({ length: subtreeCount }, (_, i) => {
    const { address } = memory.block(Math.ceil(Subtree.bytes / 8));
    memory.update(address, Subtree, {
      root: memory.block((2 * leaves * cellBytes) / 8),
      firstPair: i * pairs * PAIR,
      derivatives: memory.block(2 * vectors),
      ours: memory.block(2 * moments),
      theirs: memory.block(2 * moments),
    });
    return address;
  });
  const sorted = (subtreeCount * pairs * PAIR) / 8;
  const recurrence = memory.block(tables.recurrence);
  const routine = memory.routine(kernels().accelerateByTree, Tree, {
    ...{ bodies, position, acceleration, sources, massive, tolerance },
    ...{ leaf, cheap, order, moments, terms, cellBytes, subtreeCount },
    softening: Math.max(softening * softening, LEAST_SOFTENING),
    firstAllowance: allowance * tolerance,
    allowance: 0,
    powers: memory.block(tables.powers),
    sums: memory.integers(tables.sums),
    recurrence,
    recurrenceEnd: recurrence.address + 8 * recurrence.length,
    finished: 16 * (vectors - terms),
    subtrees: memory.integers(subtrees),
    points: memory.block((bodies * POINT) / 8),
    sortedPosition: memory.block(sorted),
    sortedAcceleration: memory.block(sorted),
    sortedSources: memory.block(sorted),
    loop: parallel(memory, kernels().runTile, true),
    pass: 0,
    round: 0,
  });
  return { routine, binding: () => kernels().treeBindingSum(routine.argument) };
}
