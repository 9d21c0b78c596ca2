// Follows one pass of a loop along all its branches at once. What comes out is the value that each
// variable and each stored element ends with, in terms of those that the pass began with.
import { countedOf } from "../analysis/counted.js";
import type { Liveness } from "../analysis/liveness.js";
import { inLibrary } from "../emit/library.js";
import {
  asStored,
  type Expression,
  nodesOf,
  ONE,
  read,
  truthOf,
  type Variable,
  ZERO,
} from "../expression.js";
import {
  assignedIn,
  type Block,
  exitsOf,
  type Loop,
  Refusal,
  type Statement,
  statementsIn,
  typeOf,
} from "../statement.js";
import { Graph, type InnerLoop } from "./graph.js";

const MOST_STATEMENTS = 600;
const DEEPEST = 3;

/** A variable, or an element as the node that loads it. */
export type Cell = Variable | Expression;
export const isElement = (cell: Cell): cell is Expression => "op" in cell;

interface State {
  readonly values: Map<Cell, Expression>;
  /** The conditions under which a lane is here. */
  readonly path: readonly Expression[];
}

const fork = ({ values, path }: State, ...conditions: Expression[]): State => ({
  values: new Map(values),
  path: [...path, ...conditions],
});

export class Trace {
  readonly graph = new Graph();
  readonly test: Expression;
  /** The conditions under which a pass leaves the loop. */
  readonly exits: Expression[] = [];
  /** The values at the end of the pass. An element's is not yet rounded to its type. */
  readonly ends: ReadonlyMap<Cell, Expression>;
  /** The variables that one pass hands to the next. */
  readonly handedOn: ReadonlySet<Variable>;
  /** When each element is last read and first written, in the order of the pass. */
  readonly lastRead = new Map<Expression, number>();
  readonly firstWrite = new Map<Expression, number>();
  /** The condition under which each call of the vector maths is needed. */
  readonly needed = new Map<Expression, Expression>();
  readonly countedLoops = new Set<InnerLoop>();
  private readonly assigned: ReadonlySet<Variable>;
  private readonly arrivals = new Map<Block, State[]>();
  private inner: InnerLoop | undefined;
  private time = 0;

  constructor(
    loop: Loop,
    private readonly live: Liveness,
    private readonly flagged: ReadonlySet<Variable>,
  ) {
    if (statementsIn(loop.body).length > MOST_STATEMENTS) throw new Refusal("its body is long");
    this.assigned = assignedIn(loop.body);
    this.handedOn = new Set([...this.assigned].filter((variable) => live.get(loop)?.has(variable)));
    if ([...this.assigned].some((variable) => flagged.has(variable)))
      throw new Refusal("a value in it may be undefined");
    const start: State = { values: new Map(), path: [] };
    this.test = this.value(loop.test, start);
    const end = this.list(loop.body, start);
    if (!end) throw new Refusal("it never repeats");
    this.ends = end.values;
  }

  private current(cell: Cell, { values }: State): Expression {
    if (values.has(cell) || isElement(cell)) return values.get(cell) ?? (cell as Expression);
    return this.graph.intern(
      this.assigned.has(cell) && !this.handedOn.has(cell) ? ZERO : read(cell),
    );
  }

  private value(node: Expression, state: State): Expression {
    const { graph } = this;
    const { op, variable } = node;
    const tellsApart =
      (op === "missing" || op === "eq") &&
      [...nodesOf(node.args)].some((part) => part.op === "undefined");
    if (tellsApart || (variable && this.flagged.has(variable)))
      throw new Refusal("a value in it may be undefined");
    if (variable) return this.current(variable, state);
    if (op === "constant" || op === "undefined") return graph.constant(node.value ?? NaN);
    const args = node.args.map((arg) => this.value(arg, state));
    if (op === "missing") {
      if (nodesOf(args).size > 1 || args[0].op !== "variable")
        throw new Refusal("a value in it may be undefined");
      return graph.constant(0);
    }
    if (op === "math")
      return inLibrary(node.name as string, args, graph.make, (name, ...given) =>
        this.call(name, given, state),
      );
    if (op !== "load") return graph.make(op, ...args);
    const element = graph.load(args, node.array);
    const stored = state.values.get(element) ?? element;
    this.lastRead.set(element, this.time++);
    return stored === element ? element : asStored(typeOf(element).element, stored, graph.make);
  }

  private call(name: string, args: Expression[], { path }: State): Expression {
    const node = this.graph.intern({ op: "math", name, args });
    const condition = this.graph.all(path);
    this.needed.set(node, (this.needed.get(node) ?? condition) === condition ? condition : ONE);
    return node;
  }

  private waiting(): number {
    return [...this.arrivals.values()].reduce((count, states) => count + states.length, 0);
  }

  /** Joins states that have parted since `from`. They are `complete` if no other has left for an outer block. */
  private merge(
    given: readonly (State | undefined)[],
    from: State,
    complete: boolean,
  ): State | undefined {
    const { graph } = this;
    const states = given.filter((state) => state !== undefined);
    if (states.length === 0) return undefined;
    const conditions = states.map(({ path }) => graph.all(path.slice(from.path.length)));
    const values = new Map<Cell, Expression>();
    for (const cell of new Set(states.flatMap((state) => [...state.values.keys()]))) {
      const options = states.map((state) => this.current(cell, state));
      values.set(
        cell,
        options.reduceRight((rest, option, k) => graph.make("select", conditions[k], option, rest)),
      );
    }
    return { values, path: complete ? from.path : [...from.path, graph.any(conditions)] };
  }

  private list(body: readonly Statement[], start: State): State | undefined {
    return body.reduce<State | undefined>(
      (state, statement) => state && this.statement(statement, state),
      start,
    );
  }

  private leave(target: Block | undefined, state: State): undefined {
    const arrivals = target && this.arrivals.get(target);
    if (arrivals) arrivals.push(state);
    else if (this.inner) throw new Refusal("an inner loop may throw");
    else this.exits.push(this.graph.all(state.path));
  }

  private branch(
    test: Expression,
    state: State,
    then: (state: State) => State | undefined,
    otherwise: typeof then,
  ): State | undefined {
    const truth = truthOf(test);
    if (truth !== undefined) return (truth ? then : otherwise)(state);
    const waiting = this.waiting();
    const ends = [then(fork(state, test)), otherwise(fork(state, this.graph.make("not", test)))];
    return this.merge(ends, state, this.waiting() === waiting);
  }

  private statement(statement: Statement, state: State): State | undefined {
    switch (statement.kind) {
      case "assign":
        state.values.set(statement.variable, this.value(statement.value, state));
        return state;
      case "store": {
        const { args, array } = statement.target;
        const element = this.graph.load(
          args.map((arg) => this.value(arg, state)),
          array,
        );
        if (this.graph.scopeOf(element)) throw new Refusal("it holds another loop");
        state.values.set(element, this.value(statement.value, state));
        if (!this.firstWrite.has(element)) this.firstWrite.set(element, this.time++);
        return state;
      }
      case "if":
        return this.branch(
          this.value(statement.test, state),
          state,
          (inner) => this.list(statement.then, inner),
          (inner) => this.list(statement.otherwise, inner),
        );
      case "block": {
        const [waiting, arrivals] = [this.waiting(), [] as State[]];
        this.arrivals.set(statement, arrivals);
        const end = this.list(statement.body, fork(state));
        this.arrivals.delete(statement);
        return this.merge([...arrivals, end], state, this.waiting() === waiting);
      }
      case "break":
        return this.leave(statement.block, state);
      case "throw":
        return this.leave(undefined, state);
      case "loop":
        return this.countedLoop(statement, state) ?? this.divergentLoop(statement, state);
      case "allocate":
        return state;
    }
  }

  /** Traces a pass of an inner loop, which carries these cells, and gives the state after the loop. */
  private carry(
    cells: readonly Cell[],
    state: State,
    pass: (start: State, loop: InnerLoop) => State | undefined,
  ): State {
    const { graph, inner: parent } = this;
    const loop: InnerLoop = { parent, depth: (parent?.depth ?? 0) + 1, carried: [] };
    if (loop.depth > DEEPEST) throw new Refusal("it holds other loops");
    const [start, after] = [{ values: new Map(state.values), path: [] }, fork(state)];
    for (const cell of cells) {
      const [node, result] = [graph.ofLoop("carried", loop), graph.ofLoop("result", loop)];
      loop.carried.push({ node, result, first: this.current(cell, state), next: node });
      start.values.set(cell, node);
      after.values.set(cell, result);
    }
    this.inner = loop;
    const end = pass(start, loop);
    this.inner = parent;
    if (!end) throw new Refusal("an inner loop never repeats");
    loop.carried.forEach((carried, k) => (carried.next = this.current(cells[k], end)));
    return after;
  }

  private countedLoop(statement: Loop, state: State): State | undefined {
    const { graph } = this;
    const counted = countedOf(statement);
    if (!counted || exitsOf(statement.body).length > 0) return undefined;
    const [first, bound, size] = [read(counted.counter), counted.bound, counted.step].map((node) =>
      this.value(node, state),
    );
    const changes = ({ op, variable }: Expression): boolean =>
      /carried|counter|result/.test(op) || this.assigned.has(variable as Variable);
    if ([...nodesOf([first, bound, size])].some(changes)) return undefined;
    const start = graph.make("whole", first);
    const step = graph.make("whole", counted.direction > 0 ? size : graph.make("neg", size));
    const span = graph.make(
      "div",
      graph.make(
        "sub",
        graph.make(counted.inclusive === counted.direction > 0 ? "floor" : "ceil", bound),
        start,
      ),
      step,
    );
    const count = counted.inclusive
      ? graph.make("add", graph.make("floor", span), ONE)
      : graph.make("ceil", span);
    const passes = graph.make(
      "whole",
      graph.make("select", graph.make("lt", ZERO, size), count, ZERO),
    );
    const variables = [...assignedIn(statement.body)].filter(
      (variable) => variable !== counted.counter && this.live.get(statement)?.has(variable),
    );
    const stored = new Set<Cell>();
    const run = (): State =>
      this.carry([...variables, ...stored], state, (inner, loop) => {
        loop.counted = { start, step, passes };
        this.countedLoops.add(loop);
        inner.values.set(counted.counter, graph.ofLoop("counter", loop));
        const before = new Map(inner.values);
        const end = this.list(statement.body, inner);
        for (const [cell, value] of end?.values ?? [])
          if (isElement(cell) && value !== before.get(cell)) stored.add(cell);
        return end;
      });
    // A first run finds the elements that the loop stores, which it must carry too.
    let after = run();
    if (stored.size > 0) after = run();
    after.values.set(counted.counter, graph.plus(start, graph.times(step, passes)));
    return after;
  }

  /** A loop that each lane leaves in its own time. Its values then stand still. */
  private divergentLoop(statement: Loop, state: State): State | undefined {
    const { graph } = this;
    const all = statementsIn(statement.body);
    if (all.some((inner) => inner.kind === "store" || inner.kind === "loop"))
      throw new Refusal("it holds another loop");
    const targets = exitsOf(statement.body);
    const points = [
      statement,
      ...all.filter((inner) => inner.kind === "break" && targets.includes(inner.block)),
    ];
    const variables = [...assignedIn(statement.body)].filter((variable) =>
      points.some((point) => this.live.get(point)?.has(variable)),
    );
    /** The number of the block that a lane has left for, or 0. */
    const exit: Variable = { slot: -1, mutable: true };
    const cells = targets.length > 0 ? [...variables, exit] : variables;
    state.values.set(exit, graph.constant(0));
    let after: State | undefined = this.carry(cells, state, (start, loop) => {
      const outer = targets.map((target) => this.arrivals.get(target));
      const left = targets.map((target) => this.arrivals.set(target, []).get(target) as State[]);
      const going = graph.all([
        ...state.path,
        graph.make("not", this.current(exit, start)),
        this.value(statement.test, start),
      ]);
      const end = this.list(statement.body, fork(start));
      targets.forEach((target, k) => {
        for (const { values } of left[k]) values.set(exit, graph.constant(k + 1));
        if (outer[k]) this.arrivals.set(target, outer[k]);
        else this.arrivals.delete(target);
      });
      loop.going = going;
      const moved = this.merge([...left.flat(), end], start, true);
      return this.merge([moved && { ...moved, path: [going] }, start], start, true);
    });
    const taken = this.current(exit, after);
    targets.forEach((target, k) => {
      const leaves = (inner: State): undefined => this.leave(target, inner);
      const surely = k === targets.length - 1 && truthOf(statement.test);
      after &&= this.branch(
        surely ? ONE : graph.make("eq", taken, graph.constant(k + 1)),
        after,
        leaves,
        (inner) => inner,
      );
    });
    return after;
  }
}
