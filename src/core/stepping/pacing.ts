// Long runs go into wasm in slices: the engine can swap in optimised code only between
// calls, and `run` must give the event loop its turn. Slicing never changes a result.

const SLICE_MS = 2;
const BYTES_COPIED_PER_MS = 4e6;
const MAX_SLICE = 2 ** 26;

/** Learns how many steps make a slice. */
export class Pace {
  steps = 1;
  private readonly target: number;

  /** Each slice saves the state once, so a large state gets longer slices. */
  constructor(stateBytes: number) {
    this.target = Math.max(SLICE_MS, (50 * stateBytes) / BYTES_COPIED_PER_MS);
  }

  /** Takes note of the time that a full slice took. */
  learn(milliseconds: number): void {
    const factor = Math.min(4, this.target / Math.max(milliseconds, 1e-3));
    this.steps = Math.max(1, Math.min(MAX_SLICE, Math.round(this.steps * factor)));
  }
}

/** Resolves after timers, input and rendering have had their turn. */
export function nextTurn(): Promise<void> {
  const { setImmediate } = globalThis as { setImmediate?: (run: () => void) => unknown };
  return new Promise((resolve) => {
    if (setImmediate) return void setImmediate(resolve);
    // Unlike a timer, a message is not slowed down in a background tab.
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => {
      port1.close();
      resolve();
    };
    port2.postMessage(0);
  });
}
