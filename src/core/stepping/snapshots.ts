import { kernels } from "../../../bindings/generated/core.js";
import type { Workspace } from "../../../bindings/workspace.js";

/** The copies that can be held at once. */
export type Shadow = "slice" | "look" | "ahead" | "step" | "watch" | "visit";

/** Saves and restores the state blocks of a workspace. */
export class Snapshots {
  readonly bytes: number;
  /** The address of the list of blocks that the kernels take. */
  readonly ranges: number;
  private readonly shadows: Partial<Record<Shadow, number>> = {};

  constructor(private readonly memory: Workspace) {
    const ranges = memory.stateBlocks.map(({ block, numeric }) => [
      block.address,
      16 * Math.ceil(block.length / 2),
      numeric ? block.length : 0,
    ]);
    this.bytes = ranges.reduce((total, range) => total + range[1], 0);
    this.ranges = memory.integers([ranges.length, ...ranges.flat()]).address;
  }

  address(shadow: Shadow): number {
    this.memory.enter();
    return (this.shadows[shadow] ??= this.memory.block(this.bytes / 8).address);
  }

  save(shadow: Shadow): void {
    kernels().save(this.ranges, this.address(shadow));
  }

  restore(shadow: Shadow): void {
    kernels().restore(this.ranges, this.address(shadow));
  }

  /** Runs `use` and then undoes whatever it did to the state. */
  onCopy<Result>(shadow: Shadow, use: () => Result): Result {
    this.save(shadow);
    try {
      return use();
    } finally {
      this.restore(shadow);
    }
  }

  isFinite(): boolean {
    this.memory.enter();
    return kernels().isFiniteState(this.ranges) !== 0;
  }
}
