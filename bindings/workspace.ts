// Memory without chores. JavaScript owns every workspace; wasm memory is a workbench that
// holds one of them at a time, always at the same place, so addresses are constants. Using
// another moves the present one out, and the garbage collector frees it like any array.
import { Block } from "./block.js";
import { Address } from "./generated/core.js";
import { type Heap, heap, reserve } from "./heap.js";
import { asWasmFunction } from "./loader.js";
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

let resident: Workspace | undefined;

export class Workspace {
  /** What a checkpoint stores and a failed step rolls back. */
  readonly stateBlocks: StateBlock[] = [];
  /** The first free address. */
  top: number = Address.FirstFree;
  private stored = new Uint8Array(0);
  private readonly functions: Routine["run"][] = [];

  enter(): Heap {
    if (resident === this) return heap();
    const current = reserve(this.top);
    resident?.moveOut(current);
    current.u8.set(this.stored, Address.Workspace);
    this.functions.forEach((run, slot) => current.table.set(slot, run));
    // eslint-disable-next-line @typescript-eslint/no-this-alias
    resident = this;
    return current;
  }

  private moveOut({ u8 }: Heap): void {
    const contents = u8.subarray(Address.Workspace, this.top);
    if (this.stored.length === contents.length) this.stored.set(contents);
    else this.stored = contents.slice();
  }

  /** Tables and scratch space: anything that is constant, or that each step writes anew. */
  block(contents: Contents): Block {
    const length = typeof contents === "number" ? contents : contents.length;
    this.enter();
    const address = this.top;
    const end = address + padded(8 * length);
    reserve(end).u8.fill(0, address, end);
    this.top = end;
    const block = new Block(this, address, length);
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
   * Doubles that one step hands to the next. Names and layouts of state blocks are part of
   * the checkpoint format. They hold no addresses.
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
      const status = run(address);
      this.enter();
      return status;
    };
    return { run: asWasmFunction(reentrant), argument: addressOf(argument) };
  }

  /** Runs a routine from JavaScript and returns its status. */
  call(routine: Routine): number {
    this.enter();
    return routine.run(routine.argument);
  }

  /** Puts a routine in the function table and returns the address of its `Routine` record. */
  link({ run, argument }: Routine): number {
    const { table } = this.enter();
    const slot = this.functions.push(run) - 1;
    if (slot === table.length) table.grow(slot);
    table.set(slot, run);
    return this.integers([slot, argument]).address;
  }
}

/** Lends a workspace for one computation; it is dropped without being copied out. */
export function withWorkspace<Result>(use: (memory: Workspace) => Result): Result {
  const memory = new Workspace();
  try {
    return use(memory);
  } finally {
    if (resident === memory) resident = undefined;
  }
}

/**
 * The address of `doubles` uninitialised doubles above the resident workspace, which stays in
 * place. They are valid until the next call into the library, so no callback may run.
 */
export function scratch(doubles: number): number {
  const address = resident?.top ?? Address.FirstFree;
  reserve(address + 8 * doubles);
  return address;
}
