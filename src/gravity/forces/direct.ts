// Direct summation as TypeScript sees it: bodies sorted into pairs, as the kernels want them.
import type { Block } from "../../../bindings/block.js";
import {
  Field,
  kernels,
  PAIR,
  SOURCE_GM,
  SOURCE_SOFTENING,
} from "../../../bindings/generated/gravity.js";
import type { Routine } from "../../../bindings/record.js";
import type { Workspace } from "../../../bindings/workspace.js";
import { isTiled, tiledAcceleration } from "./direct-tiles.js";

/** The parameters of point-mass gravity. */
export type Gravity = {
  readonly G: number;
  readonly softening: number;
  readonly mass: Float64Array;
};

export const DOUBLES_PER_PAIR = PAIR / 8;

/** The index of a slot's entry at `offset`, in a table with `stride` bytes a pair. */
export const entry = (slot: number, stride: number, offset: number): number =>
  ((slot >> 1) * stride + offset) / 8 + (slot & 1);

/** The table of sources for bodies in `slots`; a body with slot -1 is left out. */
export function sourceTable(
  memory: Workspace,
  { G, softening, mass }: Gravity,
  slots: Int32Array,
  pairs: number,
): Block {
  const block = memory.block(pairs * DOUBLES_PER_PAIR);
  const table = block.view();
  for (let slot = 0; slot < 2 * pairs; slot++) table[entry(slot, PAIR, SOURCE_SOFTENING)] = 1;
  for (let body = 0; body < slots.length; body++) {
    if (slots[body] < 0) continue;
    table[entry(slots[body], PAIR, SOURCE_GM)] = G * mass[body];
    table[entry(slots[body], PAIR, SOURCE_SOFTENING)] = softening * softening;
  }
  return block;
}

/** Bodies as the kernels take them: those with mass first, then the massless from a fresh pair. */
export interface PairedBodies {
  readonly bodies: number;
  readonly massive: number;
  readonly softening: number;
  readonly sources: Block;
  readonly position: Block;
  readonly acceleration: Block | undefined;
}

/** A way to sum gravity, laid out on an array of positions. */
export interface Sum {
  /** Has two ports, position and acceleration, both in pairs. */
  readonly routine: Routine;
  /** The sum over pairs of (G m)(G m') / r. */
  readonly binding: () => number;
}

export function directSum(memory: Workspace, layout: PairedBodies): Sum {
  const { bodies, massive, sources, position, acceleration } = layout;
  const factors = memory.block((massive + 9) * DOUBLES_PER_PAIR);
  const values = { bodies, position, acceleration, sources, massive, factors };
  const plain = memory.routine(kernels().accelerate, Field, values);
  return {
    routine: isTiled(layout) ? tiledAcceleration(memory, layout, position, acceleration) : plain,
    binding: () => kernels().bindingSum(plain.argument),
  };
}

export const heaviest = (mass: Float64Array): number =>
  mass.reduce((best, m, body) => (m > mass[best] ? body : best), 0);
