// Collects the code of one routine. Straight runs of vector instructions are recorded first and
// given locals afterwards, so that a local is reused once its value is dead.
import { PhaseflowError } from "../../core/errors.js";
import { type Assembled, op } from "./encode.js";

const MAX_CODE_BYTES = 6_000_000;
const MAX_LOCALS = 20_000;

/** An instruction of a run, and the vector that it leaves, if any. */
export interface Vector {
  /** Code that goes before the operands, such as the address of a store. */
  readonly before: readonly number[];
  readonly operands: readonly Vector[];
  readonly code: readonly number[];
  readonly produces: boolean;
  /** Operands yet to be assembled that read it; `Infinity` keeps it for later runs. */
  uses: number;
  local: number;
}

export class Assembler {
  private readonly code: number[] = [];
  private readonly imports: { name: string; arity: number }[] = [];
  private readonly free: number[] = [];
  private run: Vector[] = [];
  private vectors = 0;

  /** Local 0 is the routine's argument, and `integers` more follow it. */
  constructor(private readonly integers: number) {}

  value(code: readonly number[], operands: readonly Vector[] = []): Vector {
    return this.record([], operands, code, true);
  }

  effect(before: readonly number[], operands: readonly Vector[], code: readonly number[]): void {
    this.record(before, operands, code, false);
  }

  private record(
    before: readonly number[],
    operands: readonly Vector[],
    code: readonly number[],
    produces: boolean,
  ): Vector {
    for (const operand of operands) operand.uses++;
    const vector = { before, operands, code, produces, uses: 0, local: -1 };
    this.run.push(vector);
    return vector;
  }

  /** The call of a library function. */
  library(name: string, arity: number): number[] {
    const index = this.imports.findIndex((known) => known.name === name);
    return op.call(index < 0 ? this.imports.push({ name, arity }) - 1 : index);
  }

  /** Ends the present run, and appends code on integers and control flow. */
  plain(...parts: (readonly number[])[]): void {
    const { code, free } = this;
    for (const vector of this.run) {
      code.push(...vector.before);
      for (const operand of vector.operands) {
        code.push(...op.get(operand.local));
        if (--operand.uses === 0) free.push(operand.local);
      }
      code.push(...vector.code);
      if (!vector.produces) continue;
      vector.local = free.pop() ?? 1 + this.integers + this.vectors++;
      code.push(...op.set(vector.local));
    }
    this.run = [];
    code.push(...parts.flat());
    if (code.length > MAX_CODE_BYTES || this.vectors + this.integers > MAX_LOCALS) {
      throw new PhaseflowError(
        "LIMIT_EXCEEDED",
        "This formula and its derivatives are too large to compile.",
      );
    }
  }

  finish(): Assembled {
    this.plain();
    return {
      imports: this.imports,
      integers: this.integers,
      vectors: this.vectors,
      code: this.code,
    };
  }
}
