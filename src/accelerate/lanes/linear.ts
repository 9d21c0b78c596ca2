// Indices that move by a fixed stride from pass to pass. One that wraps or is clamped at an edge
// does so over a stretch of passes, which inequalities mark out. Bounds are more such inequalities.
import { INT32 } from "../analysis/ranges.js";
import { type Expression, nodesOf, ONE, ZERO } from "../expression.js";
import type { Graph, InnerLoop } from "./graph.js";
import type { Pass } from "./pass.js";

/** `at + offset` in the first pass of a stretch, and `stride` more in each pass after it. */
export interface Linear {
  readonly at: Expression;
  readonly offset: number;
  readonly stride: Expression;
  /** What each pass of an inner loop adds. */
  readonly inner: ReadonlyMap<InnerLoop, Expression>;
  readonly limits: readonly Limit[];
}

/** A stretch lasts while `value + stride * passes` is not negative. */
export interface Limit {
  readonly value: Expression;
  readonly stride: Expression;
}

/** A pattern that repeats sooner would end its stretches before they pay. */
const SHORTEST_PERIOD = 16;

export class LinearForms {
  private readonly g: Graph;
  private readonly known = new Map<Expression, Linear | undefined>();

  private readonly assumed = [false, true].map(() => new Map<Expression, Limit[] | undefined>());

  constructor(private readonly pass: Pass) {
    this.g = pass.graph;
  }

  fixed(node: Expression, offset = 0): Linear {
    const { g } = this;
    const at = g.make("whole", node);
    const still = { stride: g.constant(0), inner: new Map(), limits: [] };
    return at.op === "constant"
      ? { ...still, at: g.constant(0), offset: offset + (at.value as number) }
      : { ...still, at, offset };
  }

  first({ at, offset }: Linear): Expression {
    return this.g.plus(at, this.g.constant(offset));
  }

  /** The least or the most that inner loops add. */
  reach({ inner }: Linear, end: "min" | "max"): Expression {
    const { g } = this;
    const terms = [...inner].map(([loop, step]) =>
      g.make(end, ZERO, g.times(step, g.minus(loop.passes, ONE))),
    );
    return terms.reduce((sum, term) => g.plus(sum, term), g.constant(0));
  }

  sum(a: Linear, b: Linear, sign: 1 | -1 = 1): Linear {
    const { g } = this;
    const add = (x: Expression = g.constant(0), y: Expression = g.constant(0)): Expression =>
      sign > 0 ? g.plus(x, y) : g.minus(x, y);
    const loops = [...new Set([...a.inner.keys(), ...b.inner.keys()])];
    const inner = new Map(loops.map((loop) => [loop, add(a.inner.get(loop), b.inner.get(loop))]));
    return {
      at: add(a.at, b.at),
      offset: a.offset + sign * b.offset,
      stride: add(a.stride, b.stride),
      inner,
      limits: [...a.limits, ...b.limits],
    };
  }

  private scaled(a: Linear, by: Expression): Linear {
    const { g } = this;
    const factor = g.make("whole", by);
    const times = (x: Expression): Expression => g.make("whole", g.times(x, factor));
    const inner = new Map([...a.inner].map(([loop, step]) => [loop, times(step)]));
    const [at, offset] =
      factor.op === "constant"
        ? [times(a.at), a.offset * (factor.value as number)]
        : [times(this.first(a)), 0];
    return { at, offset, stride: times(a.stride), inner, limits: a.limits };
  }

  /** The limits within which `a + gap <= b`. */
  ordered(a: Linear, b: Linear, gap = 0): Limit[] {
    const difference = this.sum(b, a, -1);
    const value = this.g.plus(
      this.first({ ...difference, offset: difference.offset - gap }),
      this.reach(difference, "min"),
    );
    return [...difference.limits, { value, stride: difference.stride }];
  }

  /** The limits within which `low <= a <= high`. */
  between(a: Linear, low: number, high: number): Limit[] {
    const number = (offset: number): Linear => this.fixed(ZERO, offset);
    return [...this.ordered(number(low), a), ...this.ordered(a, number(high))];
  }

  holds(condition: Expression): Limit {
    return {
      value: this.g.make("select", condition, ZERO, this.g.constant(-1)),
      stride: this.g.constant(0),
    };
  }

  /** The limits within which a condition has a truth, if it can be put so. */
  assume(condition: Expression, truth: boolean): Limit[] | undefined {
    const known = this.assumed[+truth];
    if (!known.has(condition)) {
      const limits = this.limitsOf(condition, truth);
      known.set(condition, limits && [...new Set(limits)]);
    }
    return known.get(condition);
  }

  private limitsOf(condition: Expression, truth: boolean): Limit[] | undefined {
    const { g, pass } = this;
    const { op, args } = condition;
    if (pass.isFixed(condition)) return [this.holds(truth ? condition : g.make("not", condition))];
    if (op === "not") return this.assume(args[0], !truth);
    if (op === "both" || op === "either") {
      const [first, second] = args.map((arg) => this.assume(arg, truth));
      if (truth === (op === "both")) return first && second && [...first, ...second];
      return pass.isFixed(args[1]) ? (first ?? second) : (second ?? first);
    }
    if (op === "lt" || op === "le") {
      // An integer is below a bound if it is below the next whole number.
      const rounding = op === "lt" ? (["floor", "ceil"] as const) : (["ceil", "floor"] as const);
      const whole = (arg: Expression, k: number): Expression =>
        pass.isFixed(arg) && !pass.ranges.of(arg, "bounded") ? g.make(rounding[k], arg) : arg;
      const [a, b] = args.map((arg, k) => this.of(whole(arg, k)));
      return (
        a && b && (truth ? this.ordered(a, b, +(op === "lt")) : this.ordered(b, a, +(op === "le")))
      );
    }
    const [a, b] = (op === "eq" ? args : [condition, g.constant(0)]).map((arg) => this.of(arg));
    if (!a || !b || truth === (op === "eq")) return undefined;
    const difference = this.sum(a, b, -1);
    const side = g.make("select", g.make("lt", this.first(difference), ZERO), g.constant(-1), ONE);
    return this.ordered(this.fixed(ZERO), this.scaled(difference, side), 1);
  }

  of(node: Expression): Linear | undefined {
    if (!this.known.has(node)) {
      const form = this.find(node);
      this.known.set(node, form && { ...form, limits: [...new Set(form.limits)] });
    }
    return this.known.get(node);
  }

  /** `dividend` as a multiple of `divisor` that stays the same, and a rest below it. */
  private divide(
    dividend: Expression,
    divisor: Expression,
    byMask = false,
  ): { multiple: Expression; rest: Linear } | undefined {
    const { g } = this;
    const a = this.of(dividend);
    if (!a || !this.pass.isFixed(divisor) || (divisor.value ?? Infinity) < SHORTEST_PERIOD)
      return undefined;
    const [first, period] = [this.first(a), g.make("whole", divisor)];
    const mask = g.minus(period, ONE);
    const multiple = g.make(
      "whole",
      g.minus(first, byMask ? g.make("and", first, mask) : g.make("mod", first, period)),
    );
    const rest = this.sum(a, this.fixed(multiple), -1);
    const valid = byMask
      ? [this.holds(g.make("not", g.make("and", period, mask)))]
      : this.ordered(this.fixed(ZERO), a);
    const limits = [
      ...valid,
      ...this.ordered(this.fixed(ZERO), rest),
      ...this.ordered(rest, this.fixed(period), 1),
    ];
    return { multiple, rest: { ...rest, limits } };
  }

  private quotient(dividend: Expression, divisor: Expression): Linear | undefined {
    const parts = this.divide(dividend, divisor);
    const whole = this.of(dividend) as Linear;
    return (
      parts && {
        ...this.fixed(this.g.make("div", parts.multiple, divisor)),
        limits: [...parts.rest.limits, ...this.between(whole, 0, INT32.high)],
      }
    );
  }

  private find(node: Expression): Linear | undefined {
    const { g, pass } = this;
    const { op, args, variable } = node;
    if (pass.isFixed(node))
      return op === "constant" && !Number.isInteger(node.value) ? undefined : this.fixed(node);
    const step = variable && pass.counters.get(variable);
    if (step) return { ...this.fixed(ZERO), at: node, stride: step };
    const loop = op === "counter" ? g.loops.get(node) : undefined;
    if (loop) return { ...this.fixed(loop.start), inner: new Map([[loop, loop.step]]) };
    const limited = (
      form: Linear | undefined,
      limits: readonly Limit[] | undefined,
    ): Linear | undefined => form && limits && { ...form, limits: [...form.limits, ...limits] };
    const as32 = (form: Linear | undefined): Linear | undefined =>
      limited(form, form && this.between(form, INT32.low, INT32.high));
    const [x, y] =
      args.length === 2 && pass.isFixed(args[0]) && /^(mul|imul|and|or|min|max)$/.test(op)
        ? [args[1], args[0]]
        : args;
    if (op === "select") {
      const moves = (arm: Expression): number =>
        pass.isFixed(arm) ? -Infinity : -nodesOf([arm]).size;
      const truth = moves(args[1]) > moves(args[2]);
      return args.slice(1).every((arm) => pass.isFixed(arm))
        ? undefined
        : limited(this.of(args[truth ? 1 : 2]), this.assume(x, truth));
    }
    const truncates = op === "floor" || op === "trunc" || (op === "or" && y.value === 0);
    if (truncates && x.op === "div") return this.quotient(x.args[0], x.args[1]);
    if (op === "mod") return this.divide(x, y)?.rest;
    if (op === "and")
      return pass.isFixed(y) ? as32(this.divide(x, g.make("add", y, ONE), true)?.rest) : undefined;
    if (!/^(add|sub|neg|mul|imul|shl|shr|min|max|abs|ceil|floor|trunc|or|whole)$/.test(op))
      return undefined;
    const [a, b] = [this.of(x), y && this.of(y)];
    if (!a || (y && !b)) return undefined;
    const shift = y?.op === "constant" ? g.constant(2 ** ((y.value as number) & 31)) : undefined;
    switch (op) {
      case "add":
      case "sub":
        return this.sum(a, b as Linear, op === "add" ? 1 : -1);
      case "neg":
        return this.sum(this.fixed(ZERO), a, -1);
      case "mul":
        return pass.isFixed(y) ? this.scaled(a, y) : undefined;
      case "imul":
        return pass.isFixed(y) ? as32(this.scaled(a, y)) : undefined;
      case "shl":
        return shift && as32(this.scaled(a, shift));
      case "shr":
        return shift && this.quotient(x, shift);
      case "min":
        return limited(a, this.ordered(a, b as Linear));
      case "max":
        return limited(a, this.ordered(b as Linear, a));
      case "abs":
        return limited(a, this.ordered(this.fixed(ZERO), a));
      case "or":
        return truncates ? as32(a) : undefined;
      default:
        return a;
    }
  }
}
