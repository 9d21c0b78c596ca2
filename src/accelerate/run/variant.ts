// A function as it is compiled for one kind of arguments, and the choice for each call between
// that code and the original. The choice depends on the code and the sizes alone.
import type { ArenaMemory } from "../../../bindings/arena.js";
import { PhaseflowError } from "../../core/errors.js";
import { type Footprint, Surveyor } from "../analysis/footprint.js";
import type { TypedArray } from "../elements.js";
import { addressInFrame, MISSING_WORD } from "../emit/frame.js";
import type { Variable } from "../expression.js";
import type { Output, Program } from "../lower/program.js";
import { describePlace } from "../statement.js";
import { Compiled } from "./compiled.js";
import { Placement } from "./placement.js";
import { type Probe, ProbeKind, ROOTS } from "./probes.js";

/** Nanoseconds of JavaScript below which a call into wasm does not pay. */
const LEAST_WORK = 100;
/** Copies may cost this share of the work, if the loops gain nothing. */
const TOLERATED = 0.06;

export const WASM = "wasm";
const TOO_LITTLE = "javascript: the call does too little work";
const COPIES =
  "javascript: copying the arrays would take longer than is gained; put them in an arena";

export class Variant {
  readonly probes: readonly Probe[];
  /** Of the last call: the estimate of its work, and whether that had to be made anew. */
  work = 0;
  surveyed = false;
  result: unknown;
  private readonly compiled: Compiled;
  private readonly surveyor: Surveyor;
  /** The numbers and truth values, each with its index among the call's values. */
  private readonly inputs: (readonly [number, Variable])[];
  private readonly sizes: (readonly [number, Variable])[];
  private readonly objects: number[];
  private readonly key: number[] = [];
  private footprint: Footprint | undefined;
  private last: { readonly overlapping: boolean; readonly copiedBytes: number } | undefined;

  constructor(private readonly program: Program) {
    this.probes = program.probes;
    this.compiled = new Compiled(program);
    // An engine that cannot compile it says so now, before anything has run.
    this.compiled.version(false).compile();
    this.surveyor = new Surveyor(program);
    this.inputs = this.probes.flatMap(({ variable }, k) =>
      variable ? [[ROOTS + k, variable] as const] : [],
    );
    this.sizes = this.inputs.filter(([, variable]) => this.surveyor.relevant.has(variable));
    this.objects = this.probes.flatMap(({ kind }, k) =>
      kind === ProbeKind.Object && program.written.length > 0 ? ROOTS + k : [],
    );
  }

  /** The footprint of a call, which is that of the last one if the sizes are the same. */
  private footprintOf(values: readonly unknown[]): Footprint {
    const { key, sizes } = this;
    const { arrays } = this.program;
    let same = true;
    for (let k = 0; k < arrays.length + sizes.length; k++) {
      const probe = k < arrays.length ? arrays[k].probe : undefined;
      const size =
        k >= arrays.length
          ? Number(values[sizes[k - arrays.length][0]])
          : probe
            ? (values[probe] as TypedArray).length
            : 0;
      same &&= Object.is(key[k], size);
      key[k] = size;
    }
    this.surveyed = !same || !this.footprint;
    if (same && this.footprint) return this.footprint;
    const given = new Map(sizes.map(([, variable], k) => [variable, key[arrays.length + k]]));
    return (this.footprint = this.surveyor.survey(
      key.slice(0, arrays.length),
      given,
      this.compiled.version(false).emitted.loops,
    ));
  }

  /** Runs the call and leaves its `result`, or else changes nothing. Gives the backend. */
  call(values: readonly unknown[]): string {
    const { program, compiled, objects } = this;
    this.last = undefined;
    if (compiled.givenUp) return "javascript: its indices or integers keep leaving their ranges";
    const { uses, javascript, wasm, guessed, unsized } = this.footprintOf(values);
    this.work = guessed ? Math.max(javascript, LEAST_WORK) : javascript;
    if (unsized)
      return "javascript: the length of an array that it makes does not follow from its arguments";
    if (this.work < LEAST_WORK) return TOO_LITTLE;
    if (objects.length > 1 && new Set(objects.map((k) => values[k])).size < objects.length)
      return "javascript: it assigns to a property, and is given one object twice";
    const placement = new Placement(program.arrays, values, uses, !program.throwsLate);
    if (placement.shared) return "javascript: it writes to a SharedArrayBuffer";
    if (!placement.fits) return "javascript: its arrays take more than 2047 MiB";
    if (placement.copyTime > Math.max(0, javascript - wasm) + TOLERATED * javascript)
      return program.throwsLate
        ? "javascript: it may throw after it has stored, so it would have to work on copies"
        : COPIES;
    let memory: ArenaMemory;
    try {
      memory = placement.copyIn();
    } catch (error) {
      if (!(error instanceof PhaseflowError)) throw error;
      return "javascript: the system refused memory for its arrays";
    }
    const { f64 } = memory;
    for (const [k, variable] of this.inputs) f64[addressInFrame(variable) / 8] = Number(values[k]);
    for (let k = 0; k < program.arrays.length; k++) {
      const { address, length, number } = program.arrays[k];
      f64[addressInFrame(address) / 8] = placement.addresses[k];
      f64[addressInFrame(length) / 8] = uses[k].length;
      f64[addressInFrame(number) / 8] = k;
    }
    if (!compiled.run(memory, placement.overlapping)) return "javascript: it throws an error";
    placement.copyOut(memory);
    this.last = { overlapping: placement.overlapping, copiedBytes: placement.copiedBytes };
    const rebuild = (output: Output): unknown => {
      if (output.kind === "fixed") return output.value;
      if (output.kind === "given") return values[output.probe];
      if (output.kind === "object") {
        const fields = output.fields.map(([key, field]) => [key, rebuild(field)] as const);
        return output.isList ? fields.map(([, value]) => value) : Object.fromEntries(fields);
      }
      const at = addressInFrame(output.variable);
      if (memory.i32[at / 4] === MISSING_WORD && memory.i32[at / 4 + 1] === MISSING_WORD)
        return undefined;
      const value = f64[at / 8];
      if (output.kind !== "array") return output.kind === "boolean" ? Boolean(value) : value;
      return (placement.given[value] ??= placement
        .view(memory, value, { start: 0, end: uses[value].length })
        .slice());
    };
    for (const [{ parent, key }, output] of program.written)
      (values[parent] as Record<string, unknown>)[key as string] = rebuild(output);
    this.result = rebuild(program.result);
    return WASM;
  }

  /** What each loop became, and what the last call copied. */
  explain(): string[] {
    const { compiled, last } = this;
    const reports = [...compiled.version(last?.overlapping ?? false).emitted.loops];
    const lines = reports.map(
      ([loop, { words }]) => `The loop in ${describePlace(loop.place)}: ${words}.`,
    );
    for (const place of compiled.failed)
      lines.push(
        `The code in ${describePlace(place)} is slower, since it met an index out of bounds or a number that is not a small integer.`,
      );
    if (last?.overlapping)
      lines.push("Some arrays overlap, so lanes are used only where the order does not matter.");
    if (last)
      lines.push(
        last.copiedBytes > 0
          ? `The last call copied ${last.copiedBytes} bytes. Arrays in an arena need no copy.`
          : "The last call copied nothing.",
      );
    return [...new Set(lines)];
  }
}
