// The workers of this thread, and the calling thread's side of a parallel loop. They start with the
// first loop that wants them. The caller takes tiles too, so nothing waits for a worker to start.
import { PhaseflowError } from "../errors.js";
import { TILE_STRIDE } from "../generated/core.js";
import { heap } from "../heap.js";
import { Control, CONTROL_WORDS, firstTile, NO_FAILURE, shareOf, takeTiles } from "./protocol.js";
import { spawn, type Thread } from "./spawn.js";

const SPINS = 20_000;
/** Waiting is counted in naps, so that the time for which a machine was suspended does not count. */
const NAP_MS = 20;
/** A worker is taken for dead after this long, and this many times the caller's own work. */
const [PATIENCE_MS, PATIENCE_FACTOR] = [10_000, 20];

export interface Loop {
  readonly threads: number;
  readonly count: number;
  readonly slot: number;
  readonly argument: number;
  readonly tiles: number;
  readonly manifest: { readonly id: number; readonly address: number; readonly length: number };
}

class Team {
  readonly control = new Int32Array(new SharedArrayBuffer(4 * CONTROL_WORDS));
  readonly workers: Thread[] = [];
  /** The longest that the caller has worked in one loop. */
  private longest = 0;
  private refused = false;

  run({ threads, count, slot, argument, tiles, manifest }: Loop): number {
    const { control } = this;
    const { i32, table } = heap();
    this.recruit(threads - 1);
    control[Control.Threads] = threads;
    control[Control.Count] = count;
    control[Control.Slot] = slot;
    control[Control.Argument] = argument;
    control[Control.Tiles] = tiles;
    control[Control.ManifestId] = manifest.id;
    control[Control.ManifestAt] = manifest.address;
    control[Control.ManifestBytes] = manifest.length;
    control[Control.Failure] = NO_FAILURE;
    for (let k = 0; k < threads; k++) control[shareOf(k)] = firstTile(k, threads, count);
    Atomics.add(control, Control.Generation, 1);
    if (Atomics.load(control, Control.Sleepers)) Atomics.notify(control, Control.Generation);
    const began = performance.now();
    try {
      takeTiles(control, i32, 0, tiles, table.get(slot) as (tile: number) => number);
    } finally {
      this.longest = Math.max(this.longest, performance.now() - began);
      Atomics.add(control, Control.Generation, 1);
      this.awaitWorkers();
    }
    const failure = Atomics.load(control, Control.Failure);
    return failure === NO_FAILURE ? 0 : failure % 256;
  }

  private recruit(count: number): void {
    const { workers, control } = this;
    try {
      while (workers.length < count && !this.refused)
        workers.push(
          spawn({
            memory: heap().memory,
            control,
            thread: workers.length + 1,
            tileStride: TILE_STRIDE,
          }),
        );
    } catch {
      // The system has no more threads to give, and those that there are take all the tiles.
      this.refused = true;
    }
  }

  private awaitWorkers(): void {
    const { control } = this;
    let naps = (PATIENCE_MS + PATIENCE_FACTOR * this.longest) / NAP_MS;
    for (let spins = SPINS, joined; (joined = Atomics.load(control, Control.Joined)) > 0;) {
      if (spins-- > 0) continue;
      if (naps-- < 0) this.disband("stopped answering");
      nap(control, joined);
    }
    if (Atomics.load(control, Control.Crashed)) this.disband("failed");
  }

  private disband(what: string): never {
    Atomics.store(this.control, Control.Disbanded, 1);
    Atomics.add(this.control, Control.Generation, 2);
    Atomics.notify(this.control, Control.Generation);
    for (const worker of this.workers) worker.terminate();
    present = undefined;
    throw new PhaseflowError(
      "UNSUPPORTED_RUNTIME",
      `A worker thread ${what}. The state is that of the last good step. ` +
        "Carry on to try again with new workers, or use threads: 1.",
    );
  }
}

/** Waits until `Joined` changes, for `NAP_MS` at most. A page's main thread may not sleep. */
function nap(control: Int32Array, joined: number): void {
  if (typeof document === "undefined")
    return void Atomics.wait(control, Control.Joined, joined, NAP_MS);
  const end = performance.now() + NAP_MS;
  while (Atomics.load(control, Control.Joined) === joined && performance.now() < end);
}

let present: Team | undefined;

export const team = (): Team => (present ??= new Team());
