// The locals that hold variables, and the instructions that move single elements.
import type { Range, Ranges } from "../analysis/ranges.js";
import type { Element } from "../elements.js";
import type { Variable } from "../expression.js";
import { access, type Code, f64, i32, Routine, Type, word } from "./code.js";

/** An integer variable is an i64, so that sums and products need few checks; any other is an f64. */
export class Storage {
  readonly routine = new Routine();
  private readonly locals = new Map<Variable, number>();
  private readonly flags = new Map<Variable, number>();

  constructor(
    readonly ranges: Ranges,
    readonly flagged: ReadonlySet<Variable>,
  ) {}

  local(variable: Variable): number {
    const type = this.ranges.variables.has(variable) ? Type.I64 : Type.F64;
    if (!this.locals.has(variable)) this.locals.set(variable, this.routine.local(type));
    return this.locals.get(variable) as number;
  }

  /** The i32 that says whether a variable is `undefined`, if it can be. */
  flag(variable: Variable): number | undefined {
    if (this.flagged.has(variable) && !this.flags.has(variable))
      this.flags.set(variable, this.routine.local(Type.I32));
    return this.flags.get(variable);
  }

  /** A variable of the emitter's own. */
  temporary(range: Range | undefined): Variable {
    const variable = { slot: -1, mutable: true };
    if (range) this.ranges.variables.set(variable, { low: range.low, high: range.high });
    return variable;
  }
}

export const addressOf = (base: Code, index: Code, { bytes }: Element): Code => [
  base,
  index,
  word(Math.log2(bytes)),
  i32.shl,
  i32.add,
];

/** Leaves an i64 for an integer element, and else an f64. */
export function loadElement({ bytes, range }: Element): Code {
  if (range) return access(0x30 + 2 * Math.log2(bytes) + (range.low < 0 ? 0 : 1));
  return bytes === 8 ? access(f64.load) : [access(0x2a), f64.promote];
}

/** Takes an i32 for an integer element, and else an f64. */
export function storeElement({ bytes, range }: Element): Code {
  if (range) return access([0x3a, 0x3b, 0x36][Math.log2(bytes)]);
  return bytes === 8 ? access(f64.store) : [f64.demote, access(0x38)];
}
