// Follows one pass of a loop along all its branches at once. What comes out is the value that each
// variable and each stored element ends with, in terms of those that the pass began with.
import { type Counted, countedOf } from "../analysis/counted.js";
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
  variablesIn,
  ZERO,
} from "../expression.js";
import {
  assignedIn,
  type Block,
  exitsOf,
  expressionsOf,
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

const hasUndefined = (roots: readonly Expression[]): boolean =>
  [...nodesOf(roots)].some(({ op }) => op === "undefined");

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
  readonly innerLoops: InnerLoop[] = [];
  private readonly assigned: ReadonlySet<Variable>;
  private readonly arrivals = new Map<Block, State[]>();
  private inner: InnerLoop | undefined;
  private time = 0;

  constructor(
    loop: Loop,
    private readonly live: Liveness,
    flagged: ReadonlySet<Variable>,
  ) {
    if (statementsIn(loop.body).length > MOST_STATEMENTS) throw new Refusal("its body is long");
    this.assigned = assignedIn(loop.body);
    this.handedOn = new Set([...this.assigned].filter((variable) => live.get(loop)?.has(variable)));
    // On lanes every element is in bounds, so only these two can be undefined.
    const nodes = [...nodesOf([loop, ...statementsIn(loop.body)].flatMap(expressionsOf))];
    const variables = [...this.assigned, ...variablesIn(nodes)].filter((variable) =>
      flagged.has(variable),
    );
    const comesIn = variables.some(
      (variable) => !this.assigned.has(variable) || this.handedOn.has(variable),
    );
    const observes =
      variables.length > 0 ||
      nodes.some(({ op, args }) => (op === "missing" || op === "eq") && hasUndefined(args));
    if (comesIn || (observes && hasUndefined(nodes)))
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

    if (variable) return this.current(variable, state);
    if (op === "constant" || op === "undefined") return graph.constant(node.value ?? NaN);
    const args = node.args.map((arg) => this.value(arg, state));
    // Never true, but it keeps its elements among those whose bounds are checked.
    if (op === "missing") return graph.make("lt", args[0], args[0]);
    if (op === "math")
      return inLibrary(node.name as string, args, graph.make, (name, ...given) =>
        graph.intern({ op: "math", name, args: given }),
      );
    if (op !== "load") return graph.make(op, ...args);
    const element = graph.load(args, node.array);
    const stored = state.values.get(element) ?? element;
    this.lastRead.set(element, this.time++);
    return stored === element ? element : asStored(typeOf(element).element, stored, graph.make);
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
        return this.innerLoop(statement, state);
      case "allocate":
        return state;
    }
  }

  /** How an inner loop counts, if that is the same in every pass of the loops around it. */
  private countOf(
    statement: Loop,
    counted: Counted,
    state: State,
  ): Pick<InnerLoop, "start" | "step" | "passes"> {
    const { make } = this.graph;
    const [first, bound, size] = [read(counted.counter), counted.bound, counted.step].map((node) =>
      this.value(node, state),
    );
    const changes = (node: Expression): boolean =>
      this.graph.loops.has(node) || this.assigned.has(node.variable as Variable);
    if (exitsOf(statement.body).length > 0 || [...nodesOf([first, bound, size])].some(changes))
      throw new Refusal("it holds another loop");
    const start = make("whole", first);
    const step = make("whole", counted.direction > 0 ? size : make("neg", size));
    const last = make(counted.inclusive === counted.direction > 0 ? "floor" : "ceil", bound);
    const span = make("div", make("sub", last, start), step);
    const count = counted.inclusive ? make("add", make("floor", span), ONE) : make("ceil", span);
    return {
      start,
      step,
      passes: make("whole", make("select", make("lt", ZERO, size), count, ZERO)),
    };
  }

  private innerLoop(statement: Loop, state: State): State {
    const { graph, inner: parent } = this;
    const counted = countedOf(statement);
    const depth = (parent?.depth ?? 0) + 1;
    if (!counted || depth > DEEPEST) throw new Refusal("it holds another loop");
    const count = this.countOf(statement, counted, state);
    const isCarried = (variable: Variable): boolean =>
      variable !== counted.counter && Boolean(this.live.get(statement)?.has(variable));
    const cells: Cell[] = [...assignedIn(statement.body)].filter(isCarried);
    // A first run finds the elements that the loop stores, which it must carry too.
    for (;;) {
      const loop: InnerLoop = { parent, depth, carried: [], ...count };
      const [start, after] = [fork(state), fork(state)];
      for (const cell of cells) {
        const [node, result] = [graph.ofLoop("carried", loop), graph.ofLoop("result", loop)];
        loop.carried.push({ node, result, first: this.current(cell, state), next: node });
        start.values.set(cell, node);
        after.values.set(cell, result);
      }
      start.values.set(counted.counter, graph.ofLoop("counter", loop));
      this.innerLoops.push((this.inner = loop));
      const end = this.list(statement.body, start);
      this.inner = parent;
      if (!end) throw new Refusal("an inner loop never repeats");
      const stored = [...end.values.keys()].filter(
        (cell) =>
          isElement(cell) &&
          !cells.includes(cell) &&
          end.values.get(cell) !== state.values.get(cell),
      );
      cells.push(...stored);
      if (stored.length > 0) continue;
      loop.carried.forEach((carried, k) => (carried.next = this.current(cells[k], end)));
      after.values.set(
        counted.counter,
        graph.plus(count.start, graph.times(count.step, count.passes)),
      );
      return after;
    }
  }
}
