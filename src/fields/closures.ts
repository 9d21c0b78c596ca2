// Ghosts of any depth and order, as weighted sums of the nodes on their line.
import type { Block } from "../../bindings/block.js";
import { Ghosts, kernels } from "../../bindings/generated/fields.js";
import type { Routine } from "../../bindings/record.js";
import type { Workspace } from "../../bindings/workspace.js";
import { cardinals, withRoots } from "./operators.js";
import type { PaddedGrid } from "./padded-grid.js";

/** The nodes of a line that make up a ghost, each with its weight. */
export type Terms = readonly (readonly [node: number, weight: number])[];
/** The terms of the ghost that lies k nodes beyond an end, with nodes counted inwards from that end. */
export type Closure = (k: number) => Terms;
/** The terms of the ghost at an index below 0, or past the last node. */
export type LineClosure = (index: number) => Terms;

export const even: Closure = (k) => [[k, 1]];
export const odd: Closure = (k) => [
  [0, 2],
  [k, -1],
];

const valueAt = (coefficients: readonly number[], x: number): number =>
  coefficients.reduceRight((value, coefficient) => value * x + coefficient, 0);

/** Carries on the polynomial through the nodes next to an end whose `vanishing` derivatives are 0 there. */
export function extrapolation(degree: number, vanishing: readonly number[] = []): Closure {
  const nodes = Array.from({ length: degree + 1 - vanishing.length }, (_, j) => j);
  // These are 0 at every node, so multiples of them can remove one derivative each.
  const spare = vanishing.map((_, k) => withRoots([...nodes, ...Array<number>(k).fill(0)]));
  const without = (polynomial: number[], k: number): number[] => {
    const share = (polynomial[vanishing[k]] ?? 0) / spare[k][vanishing[k]];
    const length = Math.max(polynomial.length, spare[k].length);
    return Array.from({ length }, (_, i) => (polynomial[i] ?? 0) - share * (spare[k][i] ?? 0));
  };
  if (spare.length > 1) spare[1] = without(spare[1], 0);
  const basis = cardinals(nodes).map((cardinal) =>
    vanishing.reduce((polynomial, _, k) => without(polynomial, k), cardinal),
  );
  return (k) =>
    basis
      .map((polynomial, j) => [j, valueAt(polynomial, -k)] as const)
      .filter(([, weight]) => weight !== 0);
}

export const wrapping =
  (points: number): LineClosure =>
  (index) => [[((index % points) + points) % points, 1]];

export const betweenEnds =
  (points: number, low: Closure, high: Closure): LineClosure =>
  (index) =>
    index < 0
      ? low(-index)
      : high(index - points + 1).map(([node, weight]) => [points - 1 - node, weight]);

/** Lays out the ghosts at `indices` of every line along an axis, and gives their record for a field. */
export function layOutGhosts(
  memory: Workspace,
  grid: PaddedGrid,
  axis: number,
  closure: LineClosure,
  indices: readonly number[],
): (field: Block) => Block {
  const stride = grid.strides[axis];
  const lines = grid.lines().filter((line) => line.stride === stride);
  const terms = indices.map(closure);
  let end = 0;
  const ghosts = indices.flatMap((index, k) => [8 * stride * index, (end += terms[k].length)]);
  const tables = {
    lines: lines.length,
    firsts: memory.integers(lines.map(({ first }) => 8 * first)),
    count: indices.length,
    ghosts: memory.integers(ghosts),
    sources: memory.integers(terms.flat().map(([node]) => 8 * stride * node)),
    weights: memory.block(terms.flat().map(([, weight]) => weight)),
  };
  return (field) => memory.record(Ghosts, { ...tables, field });
}

export const filling = ({ address }: Block): Routine => ({
  run: kernels().fillFromNodes,
  argument: address,
});

/** The transpose of `filling`. */
export const folding = ({ address }: Block): Routine => ({
  run: kernels().foldOntoNodes,
  argument: address,
});
