// The gravity of a set of bodies behind one interface, however it is summed: directly, by the
// tree, and with or without small bodies.
import type { Block } from "../../../bindings/block.js";
import * as forces from "../../../bindings/generated/gravity-forces.js";
import { kernels, PAIR } from "../../../bindings/generated/gravity.js";
import type { Routine } from "../../../bindings/record.js";
import type { Workspace } from "../../../bindings/workspace.js";
import { directSum, DOUBLES_PER_PAIR, type Gravity, sourceTable, type Sum } from "./direct.js";

/** Which bodies pull which, and how closely that is summed. */
export interface Summation {
  /** 1 for each small body. Left out if there is none. */
  readonly small?: Uint8Array;
  /** What replaces direct summation. It comes from outside, so that the kernels need not hold it. */
  readonly tree?: typeof directSum;
}

/** With fewer big bodies than this, direct summation is faster than the tree. */
const LEAST_TREE = 400;

const even = (count: number): number => count + (count & 1);

/** Slots go to the big bodies, then to the massless and to the small ones, each from a fresh pair. */
export class PairedField {
  readonly bodies: number;
  /** Doubles in an array of vectors in pairs. */
  readonly size: number;
  /** Each body's slot, for kernels and for set-up. */
  readonly slots: Block;
  readonly slotOf: Int32Array;
  /** The bodies with mass that are not small, and those that are. */
  readonly big: number = 0;
  readonly small: number = 0;
  readonly firstSmall: number;
  readonly sources: Block;
  private readonly byBody: Block;

  /** The `leading` bodies, which must be big, take the first slots. */
  constructor(
    private readonly memory: Workspace,
    private readonly gravity: Gravity,
    private readonly summation: Summation = {},
    leading: ReadonlySet<number> = new Set(),
  ) {
    const { mass } = gravity;
    const { small } = summation;
    this.bodies = mass.length;
    for (let body = 0; body < mass.length; body++) {
      if (mass[body] === 0) continue;
      if (small?.[body]) this.small++;
      else this.big++;
    }
    this.firstSmall = even(this.big) + even(mass.length - this.big - this.small);
    const slots = (this.slotOf = new Int32Array(mass.length));
    let [first, heavy, massless, light] = [0, leading.size, even(this.big), this.firstSmall];
    for (let body = 0; body < mass.length; body++) {
      if (mass[body] === 0) slots[body] = massless++;
      else slots[body] = small?.[body] ? light++ : leading.has(body) ? first++ : heavy++;
    }
    const pairs = even(light) / 2;
    this.size = pairs * DOUBLES_PER_PAIR;
    this.slots = memory.integers(slots);
    this.sources = sourceTable(memory, gravity, slots, pairs);
    this.byBody = memory.block(3 * mass.length);
  }

  /** The bytes of an array of vectors up to the last body with mass. */
  get massiveBytes(): number {
    return this.small > 0 ? 8 * this.size : (even(this.big) / 2) * PAIR;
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
    return this.sum(position, acceleration).routine;
  }

  /** Returns a function from positions by body to the potential energy. */
  potential(): (position: ArrayLike<number>) => number {
    const paired = this.memory.block(this.size);
    const { binding } = this.sum(paired, undefined);
    const { G } = this.gravity;
    return (position) => {
      this.pack(position, paired);
      return G === 0 ? 0 : 0 - binding() / G;
    };
  }

  private sum(position: Block, acceleration: Block | undefined): Sum {
    const { memory, big, small, sources } = this;
    const { tree = directSum } = this.summation;
    const others = (big < LEAST_TREE ? directSum : tree)(memory, {
      ...{ sources, position, acceleration, massive: big },
      bodies: this.bodies - small,
      softening: this.gravity.softening,
    });
    if (small === 0) return others;
    const routine = memory.routine(forces.kernels().accelerateWithSmall, forces.SmallBodies, {
      ...{ big, position, acceleration, sources, count: small, others: others.routine },
      begin: (this.firstSmall / 2) * PAIR,
      end: 8 * this.size,
    });
    const binding = (): number => forces.kernels().smallBindingSum(routine.argument);
    return { routine, binding: () => others.binding() + binding() };
  }
}
