// What a call will touch and how long it will take, as far as its arguments tell. This decides what
// is copied, and whether the compiled code is used at all.
import type { LoopReport } from "../emit/function.js";
import { type Expression, nodesOf, type Variable, variablesIn } from "../expression.js";
import type { Program } from "../lower/program.js";
import {
  assignedIn,
  type Block,
  type Branch,
  exitsOf,
  expressionsOf,
  type Loop,
  type Statement,
  statementsIn,
  typeOf,
} from "../statement.js";
import { BRANCH_TIME, STORE_TIME, timeOf } from "./cost.js";
import { countedOf } from "./counted.js";
import { ANY, hull, type Interval, intervalOf, isExact, spanning } from "./interval.js";

/** The passes that a loop is taken to have if nothing tells. */
const UNKNOWN_PASSES = 8;
/** Nanoseconds to start a stretch on lanes. */
const STRETCH_TIME = 12;

/** Entries from `start` up to `end`. */
export interface Span {
  start: number;
  end: number;
}

export interface Use {
  /** Found here for an array that the function makes. */
  length: number;
  readonly copiedIn: Span;
  readonly written: Span;
  /** What is surely overwritten before anything reads it. */
  covered: Span;
}

export interface Footprint {
  readonly uses: readonly Use[];
  /** Estimates in nanoseconds. */
  readonly javascript: number;
  readonly wasm: number;
  /** Whether some loop's passes are not known. */
  readonly guessed: boolean;
  /** Whether the length of an array that the function makes is not known. */
  readonly unsized: boolean;
}

const empty = (): Span => ({ start: Infinity, end: 0 });
const contains = (a: Span, b: Span): boolean =>
  b.start >= b.end || (a.start <= b.start && b.end <= a.end);

function extend(span: Span, by: Span): void {
  if (by.start < by.end)
    Object.assign(span, { start: Math.min(span.start, by.start), end: Math.max(span.end, by.end) });
}

interface Facts {
  readonly loads: readonly Expression[];
  readonly time: number;
  /** The variables that matter here and that are assigned inside it. */
  readonly assigned: readonly Variable[];
  readonly holdsLoop: boolean;
  readonly exits: readonly Block[];
}

export class Surveyor {
  /** The variables that bounds, indices and lengths are made of. */
  readonly relevant = new Set<Variable>();
  readonly facts = new Map<Statement, Facts>();

  constructor(readonly program: Program) {
    const all = statementsIn(program.body);
    const sources = new Map<Variable, Expression[]>();
    for (const inner of all)
      if (inner.kind === "assign")
        sources.set(inner.variable, [...(sources.get(inner.variable) ?? []), inner.value]);
    const holdsLoop = (statement: Statement): boolean =>
      statementsIn([statement]).some((inner) => inner.kind === "loop");
    const loadsOf = (statement: Statement): Expression[] =>
      [...nodesOf(expressionsOf(statement))].filter((node) => node.op === "load");
    const roots = all.flatMap((inner) => [
      ...loadsOf(inner).map((load) => load.args[0]),
      ...(inner.kind === "store"
        ? [inner.target.args[0]]
        : inner.kind === "allocate" || holdsLoop(inner)
          ? expressionsOf(inner)
          : []),
    ]);
    for (const variable of variablesIn(roots)) this.relevant.add(variable);
    for (const variable of this.relevant)
      for (const source of variablesIn(sources.get(variable) ?? [])) this.relevant.add(source);
    for (const statement of all) {
      const own = statement.kind === "store" ? STORE_TIME : "test" in statement ? BRANCH_TIME : 0;
      this.facts.set(statement, {
        loads: loadsOf(statement),
        time: [...nodesOf(expressionsOf(statement))].reduce((sum, node) => sum + timeOf(node), own),
        assigned: [...assignedIn([statement])].filter((variable) => this.relevant.has(variable)),
        holdsLoop: holdsLoop(statement),
        exits: exitsOf([statement]),
      });
    }
  }

  /** `lengths` are those of the caller's arrays, and `given` the values of the relevant inputs. */
  survey(
    lengths: readonly number[],
    given: ReadonlyMap<Variable, number>,
    loops: ReadonlyMap<Loop, LoopReport>,
  ): Footprint {
    const walk = new Walk(this, lengths, loops);
    for (const [variable, value] of given) walk.known.set(variable, spanning(value));
    const [javascript, wasm] = walk.list(this.program.body, true);
    for (const use of walk.uses)
      if (!contains(use.covered, use.written)) extend(use.copiedIn, use.written);
    return { uses: walk.uses, javascript, wasm, guessed: walk.guessed, unsized: walk.unsized };
  }
}

type Times = readonly [javascript: number, wasm: number];

/** Goes through the program once, with an interval for each variable. */
class Walk {
  readonly known = new Map<Variable, Interval>();
  readonly uses: Use[];
  guessed = false;
  unsized = false;
  /** The blocks that a jump may have left for, so that what follows it is not sure to run. */
  private readonly pending = new Set<Block>();
  /** Stores that cover a span once the outermost loop is over. */
  private covers: [Use, Span][] = [];
  private depth = 0;

  constructor(
    private readonly surveyor: Surveyor,
    lengths: readonly number[],
    private readonly loops: ReadonlyMap<Loop, LoopReport>,
  ) {
    this.uses = lengths.map((length) => ({
      length,
      copiedIn: empty(),
      written: empty(),
      covered: empty(),
    }));
    surveyor.program.arrays.forEach(({ length }, k) =>
      this.known.set(length, spanning(lengths[k])),
    );
  }

  private touch(element: Expression, note: (use: Use, span: Span, index: Interval) => void): void {
    const { arrays, partial } = typeOf(element).origin.root;
    const index = partial ? ANY : intervalOf(element.args[0], this.known);
    for (const use of arrays.map((array) => this.uses[array])) {
      const span = {
        start: Math.max(0, Math.ceil(index.low)),
        end: Math.min(use.length, Math.floor(index.high) + 1),
      };
      note(use, span, arrays.length > 1 ? ANY : index);
    }
  }

  private forget(variables: readonly Variable[]): void {
    for (const variable of variables) this.known.delete(variable);
  }

  /** Statements that are `sure` run in every pass of the loops around them. */
  list(body: readonly Statement[], sure: boolean): Times {
    let [javascript, wasm] = [0, 0];
    for (const statement of body) {
      const facts = this.surveyor.facts.get(statement) as Facts;
      if (statement.kind !== "loop") this.read(facts);
      const inside = this.statement(statement, facts, sure && this.pending.size === 0);
      javascript += facts.time + (inside?.[0] ?? 0);
      wasm += facts.time + (inside?.[1] ?? 0);
      if (this.depth > 0) continue;
      for (const [use, span] of this.covers.splice(0)) {
        if (span.start <= use.covered.end && use.covered.start <= span.end)
          extend(use.covered, span);
        else if (span.end - span.start > use.covered.end - use.covered.start) use.covered = span;
      }
    }
    return [javascript, wasm];
  }

  private read({ loads }: Facts): void {
    for (const load of loads)
      this.touch(load, (use, span) => contains(use.covered, span) || extend(use.copiedIn, span));
  }

  private statement(statement: Statement, facts: Facts, sure: boolean): Times | undefined {
    const { known } = this;
    switch (statement.kind) {
      case "assign":
        if (facts.assigned.length > 0)
          known.set(statement.variable, intervalOf(statement.value, known));
        return;
      case "store":
        this.touch(statement.target, (use, span, index) => {
          extend(use.written, span);
          if (sure && (index.step === 1 || isExact(index)) && Number.isInteger(index.low))
            this.covers.push([use, span]);
        });
        return;
      case "allocate": {
        const length = intervalOf(statement.value, known);
        if (!isExact(length) || !(length.low >= 0)) this.unsized = true;
        else this.uses[statement.array].length = Math.trunc(length.low);
        known.set(
          this.surveyor.program.arrays[statement.array].length,
          spanning(this.uses[statement.array].length),
        );
        return;
      }
      case "if":
        return this.branch(statement, facts, sure);
      case "block": {
        const times = this.list(statement.body, sure);
        this.pending.delete(statement);
        this.forget(facts.assigned);
        return times;
      }
      case "break":
        this.pending.add(statement.block);
        return;
      case "loop":
        return this.loop(statement, facts, sure);
    }
  }

  private branch(
    { test, then, otherwise }: Branch,
    { assigned, holdsLoop }: Facts,
    sure: boolean,
  ): Times {
    const { known } = this;
    const truth = intervalOf(test, known);
    if (isExact(truth)) return this.list(truth.low ? then : otherwise, sure);
    const before = assigned.map((variable) => known.get(variable) ?? ANY);
    const first = this.list(then, false);
    const after = assigned.map((variable) => known.get(variable) ?? ANY);
    assigned.forEach((variable, k) => known.set(variable, before[k]));
    const second = this.list(otherwise, false);
    assigned.forEach((variable, k) => {
      const both = hull(after[k], known.get(variable) ?? ANY);
      known.set(
        variable,
        after[k] === before[k] && both === before[k] ? both : spanning(both.low, both.high),
      );
    });
    const share = holdsLoop && this.depth > 0 ? 0.25 : 0.5;
    return [share * (first[0] + second[0]), share * (first[1] + second[1])];
  }

  private loop(statement: Loop, facts: Facts, sure: boolean): Times {
    const { known } = this;
    const counted = countedOf(statement);
    const start = (counted && known.get(counted.counter)) ?? ANY;
    this.forget(facts.assigned);
    let [passes, exact] = [NaN, false];
    const [bound, step] = counted
      ? [counted.bound, counted.step].map((node) => intervalOf(node, known))
      : [];
    if (counted && step.low > 0) {
      const { direction, inclusive } = counted;
      const span =
        (direction * (bound.low + bound.high - start.low - start.high)) / (step.low + step.high);
      passes = Math.max(0, inclusive ? Math.floor(span) + 1 : Math.ceil(span));
      exact = [start, bound, step].every((part) => isExact(part) && Number.isSafeInteger(part.low));
      if (exact && passes === 0) return (this.read(facts), [0, 0]);
      const reach =
        direction > 0
          ? { low: start.low, high: Math.max(start.high, bound.high) }
          : { low: Math.min(start.low, bound.low), high: start.high };
      const every = {
        ...spanning(start.low, start.low + direction * step.low * (passes - 1)),
        step: step.low,
        loops: 1 << this.depth,
      };
      known.set(counted.counter, exact ? every : spanning(reach.low, reach.high));
    }
    if (!Number.isFinite(passes) || facts.exits.length > 0) {
      this.guessed = true;
      passes = Math.min(UNKNOWN_PASSES, Number.isFinite(passes) ? passes : Infinity);
    }
    const counter = counted && known.get(counted.counter);
    if (counted) known.delete(counted.counter);
    this.read(facts);
    if (counted && counter) known.set(counted.counter, counter);
    this.depth++;
    const [javascript, scalar] = this.list(
      statement.body,
      sure && exact && facts.exits.length === 0,
    );
    this.depth--;
    this.forget(facts.assigned);
    const total = passes * (javascript + facts.time);
    const { gain = 1 } = this.loops.get(statement) ?? {};
    return [
      total,
      gain > 1 && passes >= 4 ? total / gain + STRETCH_TIME : passes * (scalar + facts.time),
    ];
  }
}
