// A stretch of passes on lanes: what it evaluates, how wide it is, and what it is likely to gain.
import { BRANCH_TIME, STORE_TIME, timeOf } from "../analysis/cost.js";
import { type Code, get, i32, set, Type, word } from "../emit/code.js";
import type { Storage } from "../emit/storage.js";
import { type Expression, isBitwise, nodesOf, read, type Variable } from "../expression.js";
import { Refusal, typeOf } from "../statement.js";
import { Accesses, type Stream } from "./accesses.js";
import type { InnerLoop } from "./graph.js";
import { type Limit, type Linear, LinearForms } from "./linear.js";
import { Kind, type Pass } from "./pass.js";
import { findRegions, timeOfAll, WORTH_SKIPPING } from "./regions.js";
import { Setup } from "./setup.js";
import { type Address, i32x4 } from "./simd.js";

/** The passes that an inner loop is taken to have, and the time in which one sum waits for the last. */
const INNER_PASSES = 16;
const SUM_TIME = 0.9;

/** Pairs of doubles, fours of 32-bit integers, and the masks for each. */
export type Form = "doubles" | "words" | "wide" | "narrow";
export type Known = Record<Form, Map<Expression, Code[]>>;
export const nothingKnown = (): Known => ({
  doubles: new Map(),
  words: new Map(),
  wide: new Map(),
  narrow: new Map(),
});

const conjuncts = (node: Expression): Expression[] =>
  node.op === "both" ? node.args.flatMap(conjuncts) : [node];

export class Stretch {
  readonly forms: LinearForms;
  readonly accesses: Accesses;
  readonly setup: Setup;
  /** Those that come from the loop's test, and from exits that depend only on counters. */
  readonly limits: Limit[] = [];
  /** The other conditions under which a pass would leave the loop. */
  readonly exits: Expression[] = [];
  /** All that a pass evaluates, without linear indices. */
  readonly nodes: ReadonlySet<Expression>;
  readonly regions: ReadonlyMap<Expression, ReadonlySet<Expression>>;
  /** The next of each running value, with the branches of sums in their terms. */
  readonly running: readonly (readonly [Expression, Expression])[];
  readonly width: number;
  /** The i32 that counts the passes done. */
  readonly done: number;
  readonly splats = nothingKnown();
  private readonly words = new Map<Expression, Code>();

  constructor(
    readonly pass: Pass,
    storage: Storage,
  ) {
    const { graph: g, trace } = pass;
    this.forms = new LinearForms(pass);
    this.accesses = new Accesses(pass, this.forms);
    this.setup = new Setup(storage);
    this.done = storage.routine.local(Type.I32);
    for (const exit of [
      ...conjuncts(trace.test).map((test) => g.make("not", test)),
      ...trace.exits,
    ]) {
      const limits = this.forms.assume(exit, false);
      if (limits) this.limits.push(...limits);
      else this.exits.push(exit);
    }
    if (!this.limits.some(({ stride }) => stride.value !== 0))
      throw new Refusal("the number of its passes is not known at its start");
    this.running = [...pass.running].map(([node, next]) => [node, pass.asSum(next, node)]);
    const outputs = [...this.running, ...pass.stores].flat();
    const steps = [...pass.counters.values()];
    const bounds = [...trace.innerLoops].map(({ passes }) => passes);
    // A fixed element is read once, so nothing may store to it, even if only an index uses it.
    const roots = [...outputs, ...trace.exits, trace.test, ...steps, ...bounds];
    for (const node of nodesOf(roots, (part) => g.argsOf(part)))
      if (node.op === "load") this.accesses.add(node);
    this.nodes = this.evaluated([...outputs, ...this.exits]);
    const waits = (node: Expression): boolean =>
      node.op === "result" && pass.kindOf(node) === Kind.Serial;
    if (bounds.some((bound) => !pass.isFixed(bound)) || [...this.nodes].some(waits))
      throw new Refusal("an inner loop needs the pass before");
    const nodes = [...this.nodes].filter((node) => pass.kindOf(node) === Kind.Lanes);
    const inner = nodes.filter((node) => g.scopeOf(node));
    if (inner.some((node) => node.op === "load" && this.accesses.isGathered(node)))
      throw new Refusal("it holds another loop");
    this.regions = findRegions(pass, this.nodes, [...outputs, ...this.exits]);
    const needsFour = (node: Expression): boolean =>
      isBitwise(node) ||
      node.op === "math" ||
      (node.op === "load" &&
        (this.accesses.isGathered(node) || typeOf(node).element.range !== undefined));
    // Several vectors at a time keep the processor busy while each waits for its own last result.
    this.width =
      inner.length > 0
        ? inner.length <= 6
          ? 8
          : 4
        : this.regions.size > 0 || nodes.some(needsFour)
          ? 4
          : 2;
  }

  private evaluated(roots: readonly Expression[]): Set<Expression> {
    const { pass, accesses } = this;
    const isLeaf = (node: Expression): boolean => pass.isFixed(node) || accesses.streams.has(node);
    return nodesOf(roots, (node) => (isLeaf(node) ? [] : pass.graph.argsOf(node)));
  }

  /** The estimate of its speed over JavaScript's. */
  gain(): number {
    const { pass, accesses } = this;
    const strideOf = (node: Expression): number | undefined =>
      accesses.streams.get(node)?.form.stride.value;
    const moving = (node: Expression): number =>
      accesses.isGathered(node) ? 0.7 : (strideOf(node) ?? 2) >>> 1 ? 0.3 : 0.1;
    const used = new Set(
      [...this.nodes].flatMap((node) => (pass.kindOf(node) === Kind.Serial ? node.args : [])),
    );
    let [before, after] = [BRANCH_TIME, 0.1];
    for (const node of this.nodes) {
      const kind = pass.kindOf(node);
      const weight = INNER_PASSES ** (pass.graph.scopeOf(node)?.depth ?? 0);
      const time = timeOf(node);
      const inLanes =
        node.op === "load"
          ? moving(node)
          : node.op === "select"
            ? 0.15
            : time / (node.op === "math" ? 3 : 2);
      if (kind === Kind.Fixed) continue;
      before += weight * (node.op === "carried" ? SUM_TIME / 2 : time);
      after += kind === Kind.Serial ? time : weight * inLanes + (used.has(node) ? 0.2 : 0);
    }
    for (const [element, value] of pass.stores) {
      before += STORE_TIME - timeOf(element);
      after += pass.kindOf(value) === Kind.Serial ? STORE_TIME : 0.05;
    }
    const waits = [...pass.running.keys()].some((node) => !pass.ranges.of(node, "bounded"))
      ? SUM_TIME
      : 0;
    return Math.max(before, waits) / Math.max(after, waits);
  }

  /** The lanes in which anything changes, if much work can be skipped when there are none. */
  worthTesting(
    changes: readonly (readonly [old: Expression, next: Expression])[],
  ): Expression | undefined {
    const { pass } = this;
    const condition = pass.graph.any(changes.map(([old, next]) => pass.changes(next, old)));
    const anyway = this.evaluated([condition]);
    const skipped = [...this.evaluated(changes.map(([, next]) => next))].filter(
      (node) => !anyway.has(node) && !pass.isFixed(node),
    );

    return condition.op !== "constant" && timeOfAll(skipped) >= WORTH_SKIPPING
      ? condition
      : undefined;
  }

  private word(node: Expression): Code {
    if (!this.words.has(node))
      this.words.set(
        node,
        node.op === "constant" ? word(node.value as number) : this.setup.word(node),
      );
    return this.words.get(node) as Code;
  }

  /** A counter's first value, its step, and 0 to 3 steps in lanes. */
  counter(variable: Variable): { first: Code; step: Code; steps: Code } {
    const { graph, counters } = this.pass;
    const [first, step] = [graph.intern(read(variable)), counters.get(variable) as Expression].map(
      (node) => this.word(node),
    );
    const local = this.setup.storage.routine.local(Type.V128);
    this.setup.code.push([
      word(0),
      i32x4.splat,
      [1, 2, 3].map((k) => [step, word(k), i32.mul, i32x4.replace, k]),
      set(local),
    ]);
    return { first, step, steps: get(local) };
  }

  /** The address in each lane of an element with a linear index, `ahead` passes after those done. */
  addresses(
    element: Expression,
    ahead: number,
    passes: ReadonlyMap<InnerLoop, number>,
  ): { lanes: Address[]; stride?: number } | undefined {
    const g = this.pass.graph;
    const stream: Stream | undefined = this.accesses.streams.get(element);
    if (!stream) return undefined;
    const { bytes } = typeOf(element).element;
    const { offset: lowest, stride, inner } = stream.form;
    const inBytes = (node: Expression): Code => this.word(g.times(node, g.constant(bytes)));
    const offset = bytes * ((this.forms.of(element.args[0]) as Linear).offset - lowest);
    const start = [
      this.word(g.plus(this.accesses.origin(element), g.constant(bytes * lowest))),
      [get(this.done), inBytes(stride), i32.mul, i32.add],
      [...inner].map(([loop, step]) => [
        get(passes.get(loop) as number),
        inBytes(step),
        i32.mul,
        i32.add,
      ]),
    ];
    const step = stride.value ?? -1;
    const lane = (k: number): Address =>
      step >= 0 && step < 2 ** 20
        ? [start, offset + k * bytes * step]
        : [[start, inBytes(stride), word(k), i32.mul, i32.add], offset];
    return {
      lanes: Array.from({ length: this.width }, (_, k) => lane(ahead + k)),
      stride: stride.value,
    };
  }
}
