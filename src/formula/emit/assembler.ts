// Collects the code of one routine. Straight runs of vector instructions are recorded first and
// given locals afterwards, so that a local is reused once its value is dead.
import { PhaseflowError } from "../../core/errors.js";
import { type Assembled, op } from "./encode.js";

/** Engines take 7,654,321 bytes in one function at most. */
const MAX_CODE_BYTES = 7_600_000;
const MAX_LOCALS = 20_000;
const SPILL_FROM = 16_000;

/** An instruction of a run, and the vector that it leaves, if any. */
export interface Vector {
  /** Code that goes before the operands, such as the address of a store. */
  readonly before: readonly number[];
  readonly operands: readonly Vector[];
  readonly code: readonly number[];
  readonly produces: boolean;
  /** Operands yet to be assembled that read it; `Infinity` keeps it for later runs. */
  uses: number;
  /** Its local; or, below 0, the complement of its byte offset in scratch. */
  local: number;
}

/** Memory for the vectors that are live when the locals have run out. */
export interface Spill {
  /** The local that holds its address. */
  readonly base: number;
  /** The byte offset of room for one more vector. */
  take(): number;
}

export class Assembler {
  private readonly code: number[] = [];
  private readonly imports: { name: string; arity: number }[] = [];
  private readonly free: number[] = [];
  private readonly freeSpills: number[] = [];
  private run: Vector[] = [];
  private vectors = 0;

  /** Local 0 is the routine's argument, and `integers` more follow it. */
  constructor(
    private readonly integers: number,
    private readonly spill?: Spill,
  ) {}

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
    const { code, free, freeSpills, spill } = this;
    for (const vector of this.run) {
      code.push(...vector.before);
      for (const operand of vector.operands) {
        const { local } = operand;
        code.push(
          ...(spill && local < 0 ? [...op.get(spill.base), ...op.load(~local)] : op.get(local)),
        );
        if (--operand.uses === 0) (local < 0 ? freeSpills : free).push(local);
      }
      code.push(...vector.code);
      if (!vector.produces) continue;
      if (!spill || free.length > 0 || this.vectors < SPILL_FROM) {
        vector.local = free.pop() ?? 1 + this.integers + this.vectors++;
        code.push(...op.set(vector.local));
        continue;
      }
      // A store wants its address below the value, which so passes through one last local.
      const passage = 1 + this.integers + SPILL_FROM;
      this.vectors = SPILL_FROM + 1;
      vector.local = freeSpills.pop() ?? ~spill.take();
      code.push(...op.set(passage), ...op.get(spill.base), ...op.get(passage));
      code.push(...op.store(~vector.local));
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
