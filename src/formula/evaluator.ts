// Runs a program over a caller's arrays, from a layout that is kept between calls.
import type { Block } from "../../bindings/block.js";
import { Workspace } from "../../bindings/workspace.js";
import type { Quantities } from "../core/types.js";
import type { LinkedRoutine } from "./emit/link.js";
import type { Program } from "./program.js";

/** A larger layout is not worth keeping alive between calls. */
const KEPT_BYTES = 2 ** 22;

interface Layout {
  readonly memory: Workspace;
  /** The most points that it takes. */
  readonly capacity: number;
  readonly inputs: readonly Block[];
  readonly outputs: readonly Block[];
  readonly routine: LinkedRoutine;
}

/** For each input port an array, or one number for every point. */
export type Inputs = readonly (ArrayLike<number> | number)[];

export class Evaluator {
  /** Nothing while it is in use, since a callback may evaluate the same formula. */
  private idle: Layout | undefined;

  constructor(
    private readonly program: Program,
    private readonly parameters: Quantities,
  ) {}

  /** `collect` is given a block for each output, which begins with its `count` values. */
  run<Result>(
    inputs: Inputs,
    count: number,
    collect: (outputs: readonly Block[]) => Result,
  ): Result {
    let layout = this.idle;
    this.idle = undefined;
    if (!layout || layout.capacity < count) {
      layout?.memory.release();
      layout = this.layOut(inputs, count);
    }
    for (let k = 0; k < inputs.length; k++) {
      const values = inputs[k];
      if (typeof values === "number") layout.inputs[k].set(0, values);
      else layout.inputs[k].write(values);
    }
    layout.routine.call(count);
    const result = collect(layout.outputs);
    if (layout.memory.bytes <= KEPT_BYTES) this.idle = layout;
    else layout.memory.release();
    return result;
  }

  private layOut(given: Inputs, capacity: number): Layout {
    const memory = new Workspace();
    const inputs = given.map((values) => memory.block(typeof values === "number" ? 1 : capacity));
    const outputs = this.program.outputs.map(() => memory.block(capacity));
    const routine = this.program.link(memory, "rows", [...inputs, ...outputs], this.parameters);
    return { memory, capacity, inputs, outputs, routine };
  }
}
