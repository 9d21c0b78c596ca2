// The slots of the function table. Setting one is slow, so workspaces that call the same kernel
// share its slot, and a slot that nobody holds keeps its kernel for a while.
import { heap } from "./heap.js";
import { current } from "./modules.js";
import type { Routine } from "./record.js";

type Run = Routine["run"];

const KEPT_IDLE = 64;

const entries = new Map<Run, { readonly slot: number; holders: number }>();
/** Functions that nobody holds, oldest first. */
const idle = new Set<Run>();
const emptied: number[] = [];
let slotCount = 0;

function empty(run: Run, slot: number): void {
  entries.delete(run);
  idle.delete(run);
  emptied.push(slot);
}

/** The slot of a function, which is the caller's until it calls `releaseSlot`. */
export function holdSlot(run: Run): number {
  let entry = entries.get(run);
  if (!entry) {
    const { table } = heap();
    const slot = emptied.pop() ?? slotCount++;
    if (slot === table.length) table.grow(slot);
    table.set(slot, current(run));
    entries.set(run, (entry = { slot, holders: 0 }));
  }
  if (entry.holders++ === 0) idle.delete(run);
  return entry.slot;
}

/** A callback is not `reusable`, and must not keep its closure alive. */
export function releaseSlot(run: Run, reusable: boolean): void {
  const entry = entries.get(run);
  if (!entry || --entry.holders > 0) return;
  if (!reusable) {
    heap().table.set(entry.slot, null);
    return empty(run, entry.slot);
  }
  idle.add(run);
  if (idle.size <= KEPT_IDLE) return;
  const [oldest] = idle;
  empty(oldest, entries.get(oldest)?.slot as number);
}

/** Fills the table of a new heap. */
export function refillSlots(): void {
  for (const [run, { slot }] of entries) heap().table.set(slot, current(run));
}
