// The memory of one simulation or one call: blocks, records and linked routines. JavaScript owns
// a workspace, so it needs no clean-up, and its addresses are constants.
import { Allocation, type Link } from "./allocation.js";
import { Block } from "./block.js";
import { Address } from "./generated/core.js";
import { type Heap, heap } from "./heap.js";
import { asWasmFunction } from "./loader.js";
import { current } from "./modules.js";
import { addressOf, type Layout, type Pointer, type Routine, type Values } from "./record.js";

export interface StateBlock {
  readonly name: string;
  readonly block: Block;
  /** Whether it holds doubles that must stay finite, not integers or raw bits. */
  readonly numeric: boolean;
}

/** Doubles or a length; a length gives zeros. */
type Contents = number | ArrayLike<number>;

const padded = (bytes: number): number => 16 * Math.ceil(bytes / 16) + 16;

const CLOCK = Address.Clock / 8;
const callbacks = new WeakSet<Routine["run"]>();
let callbackDepth = 0;

/** Whether a kernel is waiting for the JavaScript that runs now. */
export const insideCallback = (): boolean => callbackDepth > 0;

export class Workspace {
  /** What a checkpoint stores and a failed step rolls back. */
  readonly stateBlocks: StateBlock[] = [];
  /** Whether any of its routines is JavaScript. */
  callsBack = false;
  private readonly allocation = new Allocation();

  /** `threads` comes from `requestThreads`. */
  constructor(readonly threads = 1) {}

  /** The functions that its records name. */
  get links(): readonly Link[] {
    return this.allocation.links;
  }

  /** The bytes that it holds. */
  get bytes(): number {
    return this.allocation.bytes;
  }

  /** Makes sure that it lies in wasm memory, until another workspace is used. */
  enter(): Heap {
    this.allocation.enter();
    return heap();
  }

  /** Hands its memory back at once. Nothing in it may be used again. */
  release(): void {
    this.allocation.release();
  }

  /** Tables and scratch space: anything that is constant, or that each step writes anew. */
  block(contents: Contents): Block {
    const length = typeof contents === "number" ? contents : contents.length;
    const block = new Block(this, this.allocation.take(padded(8 * length)), length);
    return typeof contents === "number" ? block : block.write(contents);
  }

  /** An array of i32. */
  integers(contents: Contents): Block {
    if (typeof contents === "number") return this.block(Math.ceil(contents / 2));
    const block = this.integers(contents.length);
    block.integers().set(contents);
    return block;
  }

  /**
   * Doubles that one step hands to the next. They hold no addresses, and are declared in
   * `src/core/declarations.ts`.
   */
  state(name: string, contents: Contents): Block {
    const block = this.block(contents);
    this.stateBlocks.push({ name, block, numeric: true });
    return block;
  }

  /** State as i32: counters, lists and the words of a random generator. */
  integerState(name: string, contents: Contents): Block {
    const block = this.integers(contents);
    this.stateBlocks.push({ name, block, numeric: false });
    return block;
  }

  /** Lays out an `@unmanaged` class. Kernels may use its fields as scratch, never as state. */
  record<L extends Layout>(layout: L, values: Values<L>): Block {
    const block = this.block(Math.ceil(layout.bytes / 8));
    this.update(block, layout, values);
    return block;
  }

  update<L extends Layout>(record: Pointer, layout: L, values: Partial<Values<L>>): void {
    for (const [name, value] of Object.entries<unknown>(values)) {
      const [kind, offset] = layout.fields[name];
      const at = addressOf(record) + offset;
      let number: number;
      if (kind === "routine") number = value ? this.link(value as Routine) : 0;
      else number = kind === "pointer" ? addressOf(value as Pointer) : Number(value);
      if (kind === "f64") this.enter().f64[at / 8] = number;
      else this.enter().i32[at / 4] = number;
    }
  }

  /** The number or the address that a field of a record holds now. */
  field<L extends Layout>(record: Pointer, layout: L, name: keyof L["fields"] & string): number {
    const [kind, offset] = layout.fields[name];
    const at = addressOf(record) + offset;
    return kind === "f64" ? this.enter().f64[at / 8] : this.enter().i32[at / 4];
  }

  /** A kernel of one record, with that record. */
  routine<L extends Layout>(run: Routine["run"], layout: L, values: Values<L>): Routine {
    return { run, argument: this.record(layout, values).address };
  }

  /** JavaScript as a routine. It may throw, and may use the library itself. */
  callback(run: Routine["run"], argument: Pointer = 0): Routine {
    const reentrant = (address: number): number => {
      // A simulation that it runs sets the one clock, which the waiting kernel still reads.
      let { f64 } = heap();
      const origin = f64[CLOCK],
        index = f64[CLOCK + 1],
        h = f64[CLOCK + 2],
        limit = f64[CLOCK + 3],
        counts = f64[CLOCK + 4],
        side = f64[CLOCK + 5];
      let status: number;
      callbackDepth++;
      try {
        status = run(address);
      } finally {
        callbackDepth--;
      }
      ({ f64 } = this.enter());
      f64[CLOCK] = origin;
      f64[CLOCK + 1] = index;
      f64[CLOCK + 2] = h;
      f64[CLOCK + 3] = limit;
      f64[CLOCK + 4] = counts;
      f64[CLOCK + 5] = side;
      return status;
    };
    this.callsBack = true;
    return this.hostRoutine(asWasmFunction(reentrant), argument);
  }

  /** JavaScript from `asWasmFunction` as a routine, which the table lets go of with this workspace. */
  hostRoutine(run: Routine["run"], argument: Pointer = 0): Routine {
    callbacks.add(run);
    return { run, argument: addressOf(argument) };
  }

  /** Runs a routine from JavaScript and returns its status. */
  call(routine: Routine): number {
    this.enter();
    return current(routine.run)(routine.argument);
  }

  /** Puts a routine in the function table and returns the address of its `Routine` record. */
  link({ run, argument }: Routine): number {
    const { address } = this.integers([0, argument]);
    this.linkSlot(address, run);
    return address;
  }

  /** Keeps the table slot of a function in the i32 at `address`. A slot may change: never copy it. */
  linkSlot(address: number, run: Routine["run"]): void {
    this.allocation.link(address, run, !callbacks.has(run));
  }

  /** Points a port of a formula, or of a kernel that stands in for one, somewhere else. */
  bind({ argument }: Routine, port: number, to: Pointer): void {
    this.enter().i32[argument / 4 + 1 + port] = addressOf(to);
  }
}

/** Lends a workspace for one computation. */
export function withWorkspace<Result>(use: (memory: Workspace) => Result, threads = 1): Result {
  const memory = new Workspace(threads);
  try {
    return use(memory);
  } finally {
    memory.release();
  }
}

const spare = /* @__PURE__ */ new Allocation(true);
let spareAddress = 0;

/**
 * The address of `doubles` uninitialised doubles. The workspace in use stays in place. They are
 * valid until the next call into the library, so no callback may run.
 */
export function scratch(doubles: number): number {
  const bytes = padded(8 * doubles);
  if (Address.Scratch + bytes <= Address.FirstFree) return Address.Scratch;
  if (!spare.resident || spare.bytes < bytes) {
    spare.release();
    spareAddress = spare.borrow(bytes);
  }
  return spareAddress;
}
