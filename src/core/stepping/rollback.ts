// The way back to the last good state after a step has failed.
import type { Snapshots } from "./snapshots.js";

/** A copy serves for this many steps, which is also the most that a failure takes again. */
const MAX_REPLAY = 64;

/**
 * Steps are deterministic, so a copy of the state need not be taken before every call: an earlier
 * copy, and the steps since then, lead to the same bits.
 */
export class Rollback {
  /** Where the copy was taken, and which way the steps have gone since. */
  private copy: { readonly index: number; readonly direction: number } | undefined;

  /** `replay` takes `count` steps from a grid point. */
  constructor(
    private readonly snapshots: Snapshots,
    private readonly replay: (index: number, direction: number, count: number) => void,
  ) {}

  /** Readies a return to grid point `index`. Steps that are not `repeatable` get their own copy. */
  prepare(index: number, direction: number, repeatable: boolean): void {
    const { copy } = this;
    if (repeatable && copy?.direction === direction && Math.abs(index - copy.index) < MAX_REPLAY)
      return;
    this.snapshots.save("slice");
    this.copy = { index, direction };
  }

  forget(): void {
    this.copy = undefined;
  }

  /** Returns to the grid point that `prepare` was last given. */
  restore(index: number): void {
    const { copy } = this;
    if (!copy) return;
    this.copy = undefined;
    this.snapshots.restore("slice");
    if (index !== copy.index) this.replay(copy.index, copy.direction, Math.abs(index - copy.index));
  }
}
