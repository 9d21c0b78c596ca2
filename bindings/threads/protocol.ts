// What the calling thread and the workers agree on. The control array is shared, and apart from
// the wasm memory.
//
// A loop is open while `Control.Generation` is odd. A worker joins by raising `Control.Joined`, and
// only then looks whether the loop is still open. So once the caller has closed a loop and seen
// `Joined` at 0, no worker touches the memory.

export const MAX_THREADS = 64;
/** Words in a cache line, and its neighbour that is fetched with it. */
const LINE = 32;

export const Control = {
  Generation: 0,
  /** The threads of this loop, its tiles, and the address of its `Parallel` record's fields. */
  Threads: 1,
  Count: 2,
  Slot: 3,
  Argument: 4,
  Tiles: 5,
  /** Which `Manifest` the loop needs, and the address and length of its JSON. */
  ManifestId: 6,
  ManifestAt: 7,
  ManifestBytes: 8,
  /** Set when the team is given up; its workers then end. */
  Disbanded: 9,
  Joined: LINE,
  Sleepers: 2 * LINE,
  /** Set by a worker that has met an exception. */
  Crashed: 2 * LINE + 1,
  /** The least of 256 times a failed tile plus its status. */
  Failure: 2 * LINE + 2,
  /** For each thread, a line whose first word is the next tile of its share. */
  Shares: 3 * LINE,
} as const;

export const CONTROL_WORDS = Control.Shares + MAX_THREADS * LINE;
export const NO_FAILURE = 2 ** 31 - 1;

/** The kernels of a workspace, from which a worker fills its own table. */
export interface Manifest {
  /** Each after those that it imports. Its bytes lie in the memory. */
  readonly modules: readonly {
    readonly id: number;
    readonly address: number;
    readonly length: number;
    readonly pool: number;
    readonly math?: number;
  }[];
  /** `address` is that of the word with the function's slot. */
  readonly links: readonly {
    readonly address: number;
    readonly module: number;
    readonly name: string;
  }[];
}

/** The first message to a worker. */
export interface Invitation {
  readonly memory: WebAssembly.Memory;
  readonly control: Int32Array;
  readonly thread: number;
  readonly tileStride: number;
}

export const shareOf = (thread: number): number => Control.Shares + thread * LINE;
export const firstTile = (thread: number, threads: number, count: number): number =>
  Math.floor((thread * count) / threads);

function noteFailure(control: Int32Array, failure: number): void {
  for (let known = Atomics.load(control, Control.Failure); failure < known;)
    known = Atomics.compareExchange(control, Control.Failure, known, failure);
}

/**
 * Takes the tiles of a thread's own share, which its cache is likely to hold from the last loop,
 * and then what is left of the others'. `tile` is the address of its `Tile` record.
 */
export function takeTiles(
  control: Int32Array,
  i32: Int32Array,
  thread: number,
  tile: number,
  task: (tile: number) => number,
): void {
  const [threads, count] = [control[Control.Threads], control[Control.Count]];
  i32[tile / 4] = control[Control.Argument];
  i32[tile / 4 + 2] = thread;
  for (let k = 0; k < threads; k++) {
    const owner = (thread + k) % threads;
    const end = firstTile(owner + 1, threads, count);
    for (let index; (index = Atomics.add(control, shareOf(owner), 1)) < end;) {
      i32[tile / 4 + 1] = index;
      const status = task(tile);
      if (status) noteFailure(control, 256 * index + status);
    }
  }
}
