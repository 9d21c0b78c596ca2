// A function as it is compiled for one kind of arguments, and the choice for each call between
// that code and the original. The choice depends on the code and the sizes alone.
import { type ArenaMemory, type Whereabouts, whereabouts } from "../../../bindings/arena.js";
import { PhaseflowError } from "../../core/errors.js";
import { type Footprint, Surveyor } from "../analysis/footprint.js";
import type { TypedArray } from "../elements.js";
import { addressInFrame } from "../emit/frame.js";
import type { Variable } from "../expression.js";
import type { Program } from "../lower/program.js";
import { describePlace, statementsIn } from "../statement.js";
import { Compiled } from "./compiled.js";
import { rebuild } from "./outputs.js";
import { Placement, type Places } from "./placement.js";
import { type Probe, ProbeKind, ROOTS } from "./probes.js";

/** The nanoseconds that a call into wasm adds. */
const CALL_TIME = 170;
/** The shares of the work that the call, and its copies, may cost beyond what the loops gain. */
const [CALL_SHARE, COPY_SHARE] = [0.2, 0.06];
/** Nanoseconds of work beside which it costs nothing to look at a call, and to survey it anew. */
const WORTH_A_LOOK = 10_000;
const WORTH_A_SURVEY = 200_000;
/** The passes that repay a call, of loops whose length could not be told before it. */
const WORTH_A_CALL = 300;
/** Enough for a few arrays that take turns. */
const KEPT_PLACEMENTS = 6;

export const WASM = "wasm";
export const TOO_LITTLE = "javascript: the call does too little work";

/** A number or a truth value, with its index among the call's values. */
interface Input {
  readonly index: number;
  readonly variable: Variable;
}

export class Variant {
  readonly probes: readonly Probe[];
  /** Whether the last call would have been quicker if nothing had looked at it. */
  slight = false;
  result: unknown;
  private readonly compiled: Compiled;
  private readonly surveyor: Surveyor;
  private readonly inputs: readonly Input[];
  private readonly sizes: readonly Input[];
  /** The objects, if it assigns to any. */
  private readonly objects: number[];
  private readonly hasInnerLoops: boolean;
  /** The lengths of the arrays, and then the sizes, for which the footprint and the placements hold. */
  private readonly key: Float64Array;
  private footprint: Footprint | undefined;
  private placements: Placement[] = [];
  private last: Placement | undefined;

  constructor(private readonly program: Program) {
    const { probes, written, body, arrays } = program;
    this.probes = probes;
    this.compiled = new Compiled(program);
    // An engine that cannot compile it says so now, before anything has run.
    this.compiled.version(false).compile();
    this.surveyor = new Surveyor(program);
    this.inputs = probes.flatMap(({ variable }, k) =>
      variable ? { index: ROOTS + k, variable } : [],
    );
    this.sizes = this.inputs.filter(({ variable }) => this.surveyor.relevant.has(variable));
    this.objects = probes.flatMap(({ kind }, k) =>
      kind === ProbeKind.Object && written.length > 0 ? ROOTS + k : [],
    );
    this.hasInnerLoops = statementsIn(body).some(
      (outer) =>
        outer.kind === "loop" && statementsIn(outer.body).some((inner) => inner.kind === "loop"),
    );
    this.key = new Float64Array(arrays.length + this.sizes.length);
  }

  /** Notes the sizes of a call, and says whether they are those of the last. */
  private hasSameSizes(values: readonly unknown[]): boolean {
    const { key, sizes } = this;
    const { arrays } = this.program;
    let same = true;
    for (let k = 0; k < key.length; k++) {
      const probe = k < arrays.length ? arrays[k].probe : undefined;
      const size =
        k >= arrays.length
          ? Number(values[sizes[k - arrays.length].index])
          : probe
            ? (values[probe] as TypedArray).length
            : 0;
      if (key[k] !== size) same = false;
      key[k] = size;
    }
    return same;
  }

  private survey(): Footprint {
    const { length } = this.program.arrays;
    const given = new Map(this.sizes.map(({ variable }, k) => [variable, this.key[length + k]]));
    const { loops } = this.compiled.version(false).emitted;
    this.placements = [];
    return (this.footprint = this.surveyor.survey([...this.key.subarray(0, length)], given, loops));
  }

  private placementFor(places: Places, { uses }: Footprint): Placement {
    for (const known of this.placements) if (known.serves(places)) return known;
    const placement = new Placement(this.program.arrays, places, uses, !this.program.throwsLate);
    this.placements = [placement, ...this.placements.slice(0, KEPT_PLACEMENTS - 1)];
    return placement;
  }

  /** Runs the call and leaves its `result`, or else changes nothing. Gives the backend. */
  call(values: readonly unknown[]): string {
    const { program, objects } = this;
    const known = this.hasSameSizes(values) ? this.footprint : undefined;
    const footprint = known ?? this.survey();
    const { javascript, wasm, guessed, unsized } = footprint;
    const gain = Math.max(0, javascript - wasm);
    this.last = undefined;
    this.slight = javascript < (known ? WORTH_A_LOOK : WORTH_A_SURVEY);
    if (this.compiled.givenUp)
      return "javascript: its indices or integers keep leaving their ranges";
    if (unsized)
      return "javascript: the length of an array that it makes does not follow from its arguments";
    if (!guessed && gain + CALL_SHARE * javascript < CALL_TIME) return TOO_LITTLE;
    if (objects.length > 1 && new Set(objects.map((k) => values[k])).size < objects.length)
      return "javascript: it assigns to a property, and is given one object twice";
    const places: (Whereabouts | undefined)[] = [];
    for (const { probe } of program.arrays)
      places.push(probe ? whereabouts(values[probe] as TypedArray) : undefined);
    const placement = this.placementFor(places, footprint);
    if (placement.shared) return "javascript: it writes to a SharedArrayBuffer";
    if (!placement.fits) return "javascript: its arrays take more than 2047 MiB";
    if (placement.copyTime > 0 && placement.copyTime + CALL_TIME > gain + COPY_SHARE * javascript) {
      return program.throwsLate
        ? "javascript: it may throw after it has stored, so it would have to work on copies"
        : "javascript: copying the arrays would take longer than is gained; put them in an arena";
    }
    let memory: ArenaMemory;
    try {
      memory = placement.memory(places);
    } catch (error) {
      if (!(error instanceof PhaseflowError)) throw error;
      return "javascript: the system refused memory for its arrays";
    }
    if (!this.run(memory, values, placement, footprint)) return "javascript: it throws an error";
    if (known) this.slight = guessed && !this.hasInnerLoops && this.compiled.passes < WORTH_A_CALL;
    this.last = placement;
    return WASM;
  }

  private run(
    memory: ArenaMemory,
    values: readonly unknown[],
    placement: Placement,
    { uses }: Footprint,
  ): boolean {
    const { arrays, written, result } = this.program;
    const { f64 } = memory;
    placement.copyIn(memory, values);
    for (const { index, variable } of this.inputs)
      f64[addressInFrame(variable) >> 3] = Number(values[index]);
    for (let k = 0; k < arrays.length; k++) {
      f64[addressInFrame(arrays[k].address) >> 3] = placement.address(memory, k);
      f64[addressInFrame(arrays[k].length) >> 3] = uses[k].length;
      f64[addressInFrame(arrays[k].number) >> 3] = k;
    }
    if (!this.compiled.run(memory, placement.overlapping)) return false;
    placement.copyOut(memory, values);
    const made: TypedArray[] = [];
    const array = (k: number): unknown => {
      const { probe } = arrays[k];
      return probe
        ? values[probe]
        : (made[k] ??= placement.view(memory, k, { start: 0, end: uses[k].length }).slice());
    };
    for (const [{ parent, key }, output] of written)
      (values[parent] as Record<string, unknown>)[key as string] = rebuild(
        output,
        memory,
        values,
        array,
      );
    this.result = rebuild(result, memory, values, array);
    return true;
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
    if (last?.copiedBytes)
      lines.push(
        `The last call copied ${last.copiedBytes} bytes. Arrays in an arena need no copy.`,
      );
    else if (last) lines.push("The last call copied nothing.");
    return [...new Set(lines)];
  }
}
