// The code of one order, after its convolutions: it fills row k, and the state in row k + 1.
import type { Assembler, Vector } from "../emit/assembler.js";
import { op, simd } from "../emit/encode.js";
import { isConstant, type Node } from "../graph/node.js";
import { OPERATIONS } from "../graph/operations.js";
import { keyOf, type SeriesLayout } from "./layout.js";
import type { Pair } from "./pairing.js";

const ORDER_FACTORS = ["order", "inverse", "first", "half", "next", "head", "rest"] as const;
export type OrderFactor = (typeof ORDER_FACTORS)[number];
export const FACTOR_COUNT = ORDER_FACTORS.length;
export const factorIndex = (name: OrderFactor): number => ORDER_FACTORS.indexOf(name);

/** The numbers of each order k from 1 to `last`, in both lanes. `head` and `rest` add up to `next`, 1/(k + 1). */
export function orderFactors(last: number): number[] {
  const values = [];
  for (let order = 1; order <= last; order++) {
    const next = 1 / (order + 1);
    const head = Math.fround(next);
    const rest = (1 - head * (order + 1)) * next;
    const factors = {
      order,
      inverse: 1 / order,
      first: Number(order === 1),
      half: 0.5,
      next,
      head,
      rest,
    };
    for (const name of ORDER_FACTORS) values.push(factors[name], factors[name]);
  }
  return values;
}

const NAMES = ["add", "sub", "mul", "lt", "select"] as const;
export const [ADD, SUB, MUL, LESS, SELECT] = NAMES.map((name) =>
  simd(OPERATIONS[name].code as number),
);
export const ZERO = op.constant(0, 0);
const SWAP = op.shuffle(1, 2);

/** Where one order finds what it reads, and leaves what it writes. */
export interface Order {
  factor(name: OrderFactor): Vector;
  table(index: number): Vector;
  state(column: number): Vector;
  /** Nothing for a convolution of no terms. */
  convolution(pair: Pair): Vector | undefined;
  /** A column of the state is written to the next row. */
  write(column: number, vector: Vector): void;
  /** Whether 1/(k + 1) is taken in two parts. Rounded, it errs the same way at every step. */
  readonly unbiased: boolean;
}

/** One instruction of an order. Its operands are earlier ones, by index. */
type Instruction = (order: Order, values: readonly Vector[]) => Vector;

export class OrderCode {
  /** The factors that hold for a whole step, two to a vector. */
  readonly table: Node[] = [];
  private readonly instructions: Instruction[] = [];
  private readonly known = new Map<string, number>();
  private readonly computed = new Map<Pair, number>();

  constructor(
    private readonly out: Assembler,
    private readonly layout: SeriesLayout,
    unit: Node,
    private readonly zero: Node,
  ) {
    const { rates } = layout.given;
    const [next, head, rest] = (["next", "head", "rest"] as const).map((name) => {
      const scale = this.fromTable(unit, unit);
      return this.push((order, values) =>
        order.unbiased === (name === "next")
          ? values[scale]
          : out.value(MUL, [values[scale], order.factor(name)]),
      );
    });
    const writes = layout.columns.map((pair, column) => ({ column, pair: rates[column] ?? pair }));
    const age = ({ pair }: (typeof writes)[number]): number => Math.max(pair[0].id, pair[1].id);
    for (const { column, pair } of writes.sort((a, b) => age(a) - age(b))) {
      const source = this.gather(pair);
      this.push((order, values) => {
        const times = (factor: number): Vector => out.value(MUL, [values[source], values[factor]]);
        let result = values[source];
        if (column < rates.length)
          result = order.unbiased ? out.value(ADD, [times(head), times(rest)]) : times(next);
        order.write(column, result);
        return result;
      });
    }
  }

  emit(order: Order): void {
    const values: Vector[] = [];
    for (const instruction of this.instructions) values.push(instruction(order, values));
  }

  private push(instruction: Instruction): number {
    return this.instructions.push(instruction) - 1;
  }

  private apply(code: readonly number[], ...operands: number[]): number {
    return this.push((_, values) =>
      this.out.value(
        code,
        operands.map((k) => values[k]),
      ),
    );
  }

  private fromTable(a: Node, b: Node): number {
    const key = `table ${keyOf([a, b])}`;
    if (!this.known.has(key)) this.known.set(key, this.table.push(a, b) / 2 - 1);
    const index = this.known.get(key) as number;
    return this.push((order) => order.table(index));
  }

  private gather(wanted: Pair): number {
    const [first, second] = wanted.map((term) => this.layout.pairing.pairOf(term));
    if (first === second && first[0] === wanted[0] && first[1] === wanted[1])
      return this.vectorOf(first);
    const key = keyOf(wanted);
    if (!this.known.has(key)) {
      const code = op.shuffle(first.indexOf(wanted[0]), 2 + second.lastIndexOf(wanted[1]));
      this.known.set(key, this.apply(code, this.vectorOf(first), this.vectorOf(second)));
    }
    return this.known.get(key) as number;
  }

  /** Without recursion, because a graph may be deep. */
  private vectorOf(wanted: Pair): number {
    const { computed, layout } = this;
    for (const stack = [wanted]; !computed.has(wanted);) {
      const pair = stack[stack.length - 1];
      const needs = [...pair[0].args, ...pair[1].args].map((arg) => layout.pairing.pairOf(arg));
      const missing = needs.find((need) => !computed.has(need));
      if (missing) stack.push(missing);
      else computed.set(pair, this.compute(stack.pop() as Pair));
    }
    return computed.get(wanted) as number;
  }

  private compute(pair: Pair): number {
    const { out } = this;
    const [a, b] = pair;
    const factor = (name: OrderFactor): number => this.push((order) => order.factor(name));
    const arg = (i: number): number => this.gather([a.args[i], b.args[i]]);
    switch (a.op) {
      case "zero":
        return this.apply(ZERO);
      case "first":
        return factor("first");
      case "state": {
        const column = this.layout.columnOf(pair);
        return this.push((order) => order.state(column));
      }
      case "square":
      case "product": {
        const sum = this.push((order) => order.convolution(pair) ?? out.value(ZERO));
        return a === b && a.op === "product"
          ? this.apply(ADD, sum, this.apply(SWAP, sum, sum))
          : sum;
      }
      case "timesOrder":
        return this.apply(MUL, arg(0), factor("order"));
      case "overOrder":
        return this.apply(MUL, arg(0), factor("inverse"));
      case "pick": {
        const holds = this.apply(
          LESS,
          this.apply(ZERO),
          this.fromTable(a.factors[0], b.factors[0]),
        );
        return this.apply(SELECT, arg(0), arg(1), holds);
      }
      case "sum":
        return this.sum(pair);
    }
  }

  /** Adds as a tree, with the terms that arrive last nearest to its root. */
  private sum(pair: Pair): number {
    const [a, b] = pair;
    const parts = this.layout.pairing.matches(pair).map(([i, j]) => {
      // The shorter sum takes a term of its own again, times 0: its partner's might not be finite.
      const terms: Pair = [a.args[Math.max(i, 0)], b.args[Math.max(j, 0)]];
      const factors = [a.factors[i] ?? this.zero, b.factors[j] ?? this.zero];
      const sign = [1, -1].find((value) => factors.every((factor) => isConstant(factor, value)));
      const vector = this.gather(terms);
      return {
        vector: sign ? vector : this.apply(MUL, vector, this.fromTable(factors[0], factors[1])),
        negative: sign === -1,
        ready: 3 * Math.max(terms[0].height, terms[1].height) + (sign ? 0 : 1),
      };
    });
    while (parts.length > 1) {
      const [early, late] = parts.sort((x, y) => x.ready - y.ready).splice(0, 2);
      const [x, y] = early.negative ? [late, early] : [early, late];
      const vector = this.apply(x.negative === y.negative ? ADD : SUB, x.vector, y.vector);
      parts.push({ vector, negative: x.negative, ready: late.ready + 1 });
    }
    const [{ vector, negative }] = parts;
    return negative ? this.apply(SUB, this.apply(ZERO), vector) : vector;
  }
}
