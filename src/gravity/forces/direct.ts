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

/** The gravity of a set of bodies, laid out in a workspace. */
export class PairedField {
  readonly bodies: number;
  /** Doubles in an array of vectors in pairs. */
  readonly size: number;
  /** Each body's slot, for kernels and for set-up. */
  readonly slots: Block;
  readonly slotOf: Int32Array;
  readonly massive: number;
  readonly sources: Block;
  private readonly byBody: Block;

  /** The `leading` bodies, which must have mass, take the first slots. */
  constructor(
    private readonly memory: Workspace,
    private readonly gravity: Gravity,
    leading: ReadonlySet<number> = new Set(),
  ) {
    const { mass } = gravity;
    this.bodies = mass.length;
    this.massive = 0;
    for (const m of mass) if (m !== 0) this.massive++;
    const slots = (this.slotOf = new Int32Array(mass.length));
    let [first, heavy] = [0, leading.size];
    let light = this.massive + (this.massive & 1);
    for (let body = 0; body < mass.length; body++)
      slots[body] = mass[body] === 0 ? light++ : leading.has(body) ? first++ : heavy++;
    const pairs = Math.ceil(light / 2);
    this.size = pairs * DOUBLES_PER_PAIR;
    this.slots = memory.integers(slots);
    this.sources = sourceTable(memory, gravity, slots, pairs);
    this.byBody = memory.block(3 * mass.length);
  }

  /** Writes x, y, z by body into a block of pairs. */
  pack(vectors: ArrayLike<number>, into: Block): Block {
    this.byBody.write(vectors);
    kernels().intoPairs(into.address, this.byBody.address, this.slots.address, this.bodies);
    return into;
  }

  /** A block of pairs as x, y, z by body, in a block that the next call overwrites. */
  unpack(from: Block): Block {
    this.memory.enter();
    kernels().outOfPairs(this.byBody.address, from.address, this.slots.address, this.bodies);
    return this.byBody;
  }

  /** A routine with two ports, position and acceleration, both in pairs. */
  accelerate(position: Block, acceleration: Block | undefined): Routine {
    if (isTiled(this)) return tiledAcceleration(this.memory, this, position, acceleration);
    return this.plain(position, acceleration);
  }

  private plain(position: Block, acceleration: Block | undefined): Routine {
    return this.memory.routine(kernels().accelerate, Field, {
      bodies: this.bodies,
      position,
      acceleration,
      sources: this.sources,
      massive: this.massive,
      factors: this.memory.block((this.massive + 9) * DOUBLES_PER_PAIR),
    });
  }

  /** Returns a function from positions by body to the potential energy. */
  potential(): (position: ArrayLike<number>) => number {
    const paired = this.memory.block(this.size);
    const { argument } = this.plain(paired, undefined);
    const { G } = this.gravity;
    return (position) => {
      this.pack(position, paired);
      return G === 0 ? 0 : 0 - kernels().bindingSum(argument) / G;
    };
  }
}
