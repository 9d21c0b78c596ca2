// The code of a pass's nodes for one set of lanes. A node is asked for as pairs of doubles, as
// fours of 32-bit integers, or as masks for either, and each form is made once.
import { simd } from "../../formula/emit/encode.js";
import { OPERATIONS } from "../../formula/graph/operations.js";
import { INT32, within } from "../analysis/ranges.js";
import { type Code, get, i32, jumpIf, type Label, ROUNDER, word } from "../emit/code.js";
import { remainder } from "../emit/library.js";
import { addressOf } from "../emit/storage.js";
import { type Expression, isBitwise, isLogical, nodesOf, ONE, ZERO } from "../expression.js";
import { Refusal, typeOf } from "../statement.js";
import type { InnerLoop } from "./graph.js";
import { conditionOf } from "./regions.js";
import { Schedule } from "./schedule.js";
import { type Address, f64x2, i32x4, i64x2, loadLanes, shuffle, storeLanes, v128 } from "./simd.js";
import type { Stretch } from "./stretch.js";

const opcode = (name: string): Code => simd(OPERATIONS[name as "add"].code as number);

export class Vectors {
  readonly schedule: Schedule;
  /** The i32 that counts the passes of each inner loop. */
  readonly passes = new Map<InnerLoop, number>();

  /** The lanes begin `ahead` passes after those that are done. It jumps to `bail` where lanes will not do. */
  constructor(
    readonly stretch: Stretch,
    private readonly ahead: number,
    readonly bail: Label,
    private readonly runLoop: (loop: InnerLoop, vectors: Vectors) => void,
  ) {
    this.schedule = new Schedule(stretch);
  }

  /** Whether a node is surely a 32-bit integer, or else -0. */
  isInteger(node: Expression): boolean {
    return within(this.stretch.pass.ranges.of(node, "bounded"), INT32);
  }

  /** Whether the low 32 bits of a node follow from those of its arguments. */
  private isArithmeticOnWords(node: Expression): boolean {
    if (/^(min|max|abs)$/.test(node.op)) return node.args.every((arg) => this.isInteger(arg));
    return (
      /^(add|sub|mul|neg)$/.test(node.op) &&
      this.stretch.pass.ranges.of(node, "bounded") !== undefined
    );
  }

  private apply(code: Code, ...operands: Code[][]): Code[] {
    return operands[0].map((_, k) => [operands.map((operand) => operand[k]), code]);
  }

  private arms(select: Expression, lanes: (arm: Expression) => Code[]): Code[][] {
    return [1, 2].map((k) => {
      const condition = conditionOf(this.stretch.pass, select, k);
      return this.schedule.under(
        condition,
        () => this.any(condition),
        () => lanes(select.args[k]),
      );
    });
  }

  private widened(fours: readonly Code[], low: number[], high: number[], code: Code = []): Code[] {
    return this.schedule.each(2, (k) => [
      fours[k >> 1],
      fours[k >> 1],
      shuffle(...(k % 2 ? high : low)),
      code,
    ]);
  }

  private lowWords(pairs: readonly Code[]): Code[] {
    return this.schedule.each(4, (k) => [
      pairs[2 * k],
      pairs[2 * k + 1] ?? pairs[2 * k],
      shuffle(0, 2, 4, 6),
    ]);
  }

  doubles(given: Expression): Code[] {
    return this.schedule.form("doubles", given, (node) => {
      const { graph: g, ranges } = this.stretch.pass;
      const { op, args } = node;
      const range = ranges.of(node, "bounded");
      if (isLogical(node)) return this.apply(v128.and, this.wide(node), this.doubles(ONE));
      const converts =
        op === "load" ||
        isBitwise(node) ||
        (this.isInteger(node) && !range?.minusZero && this.isArithmeticOnWords(node));
      if (range && (converts || node.variable || op === "counter" || op === "clamp"))
        return this.widened(
          this.words(node),
          [0, 1, 2, 3],
          [2, 3, 2, 3],
          range.high > INT32.high && range.low >= 0 ? f64x2.convertU : f64x2.convert,
        );
      if (op === "load") return this.load(node, 2);
      if (op === "result") {
        this.runLoop(g.loops.get(node) as InnerLoop, this);
        return this.schedule.known.doubles.get(node) as Code[];
      }
      if (op === "select")
        return this.apply(
          v128.select,
          ...this.arms(node, (arm) => this.doubles(arm)),
          this.wide(args[0]),
        );
      if (op === "mod") {
        const { value, exact } = remainder(args[0], args[1], g.make);
        this.bailIf(g.make("not", exact));
        return this.apply(
          v128.select,
          this.doubles(args[0]),
          this.doubles(value),
          this.doubles(g.constant(-0)),
        );
      }
      // Beside a constant other than 0, the quick instructions give JavaScript's result.
      const bound = op === "min" || op === "max" ? args.findIndex((arg) => arg.value) : -1;
      if (bound >= 0)
        return this.apply(
          op === "min" ? f64x2.lesser : f64x2.greater,
          this.doubles(args[1 - bound]),
          this.doubles(args[bound]),
        );
      if (op === "powerOfTwo")
        return this.apply(
          [word(52), i64x2.shl],
          this.doubles(g.make("add", args[0], g.constant(ROUNDER + 1023))),
        );
      const operands = args.map((arg) => this.doubles(arg));
      if (op === "fround") return this.apply([f64x2.demote, f64x2.promote], ...operands);
      if (op !== "math") return this.apply(op === "neg" ? f64x2.neg : opcode(op), ...operands);
      const { routine } = this.stretch.setup.storage;
      return this.apply(routine.call("math", node.name as string, args.length), ...operands);
    });
  }

  /** What JavaScript's bit operations take a node for. */
  words(given: Expression): Code[] {
    return this.schedule.form("words", given, (node) => {
      const { pass, setup, done } = this.stretch;
      const { graph: g } = pass;
      const { op, args, variable } = node;
      const range = pass.ranges.of(node, "bounded");
      const operands = (): Code[][] => args.map((arg) => this.words(arg));
      if (variable) {
        const { first, step, steps } = this.stretch.counter(variable);
        return this.schedule.each(4, (k) => [
          first,
          get(done),
          word(this.ahead + 4 * k),
          i32.add,
          step,
          i32.mul,
          i32.add,
          i32x4.splat,
          steps,
          i32x4.add,
        ]);
      }
      if (op === "counter") {
        const loop = g.loops.get(node) as InnerLoop;
        const [start, step] = [loop.start, loop.step].map((part) => setup.word(part));
        return this.schedule.each(4, () => [
          start,
          get(this.passes.get(loop) as number),
          step,
          i32.mul,
          i32.add,
          i32x4.splat,
        ]);
      }
      if (op === "load" && range) return this.load(node, 4);
      if (isLogical(node)) return this.apply(i32x4.neg, this.narrow(node));
      if (op === "select")
        return this.apply(
          v128.select,
          ...this.arms(node, (arm) => this.words(arm)),
          this.narrow(args[0]),
        );
      if (op === "clz32" || (/^(shl|shr|ushr)$/.test(op) && !pass.isFixed(args[1])))
        throw new Refusal("lanes have no such bit operation");
      if (/^(shl|shr|ushr)$/.test(op))
        return this.apply(
          [setup.word(g.make("and", args[1], g.constant(31))), i32x4[op as "shl"]],
          this.words(args[0]),
        );
      if (this.isArithmeticOnWords(node) || isBitwise(node))
        return this.apply(i32x4[op as "add"], ...operands());
      if (op === "clamp" && this.isInteger(args[0]))
        return this.words(g.make("min", g.make("max", args[0], ZERO), g.constant(255)));
      const rounded = (value: Expression): Code[] =>
        this.lowWords(this.doubles(g.make("add", value, g.constant(ROUNDER))));
      if (op === "clamp")
        return rounded(
          g.make(
            "min",
            g.make("select", g.make("lt", ZERO, args[0]), args[0], ZERO),
            g.constant(255),
          ),
        );
      if (this.isInteger(node)) return rounded(node);
      const [size, limit] = [g.make("abs", node), g.constant(2 ** 51)];
      this.bailIf(g.make("le", limit, size));
      return rounded(g.make("select", g.make("lt", size, limit), g.make("trunc", node), ZERO));
    });
  }

  /** Whether a condition is best evaluated on integers. */
  private isNarrow(node: Expression): boolean {
    const parts = nodesOf([node], ({ op, args }) => (/^(not|both|either)$/.test(op) ? args : []));
    return [...parts]
      .flatMap((part) => (isLogical(part) ? part.args : part))
      .every((part) => this.isInteger(part));
  }

  private logic({ op, args }: Expression, masks: (node: Expression) => Code[]): Code[] | undefined {
    const code = ({ not: v128.not, both: v128.and, either: v128.or } as Record<string, Code>)[op];
    return code ? this.apply(code, ...args.map(masks)) : undefined;
  }

  /** The truth of a node, as masks for doubles. */
  wide(given: Expression): Code[] {
    return this.schedule.form("wide", given, (node) => {
      const { graph: g } = this.stretch.pass;
      if (this.isNarrow(node)) return this.widened(this.narrow(node), [0, 0, 1, 1], [2, 2, 3, 3]);
      if (!isLogical(node)) return this.wide(g.make("lt", ZERO, g.make("abs", node)));
      return (
        this.logic(node, (arg) => this.wide(arg)) ??
        this.apply(opcode(node.op), ...node.args.map((arg) => this.doubles(arg)))
      );
    });
  }

  /** The truth of a node, as masks for integers. */
  narrow(given: Expression): Code[] {
    return this.schedule.form("narrow", given, (node) => {
      if (!this.isNarrow(node)) return this.lowWords(this.wide(node));
      if (!isLogical(node)) return this.apply(i32x4.ne, this.words(node), this.words(ZERO));
      return (
        this.logic(node, (arg) => this.narrow(arg)) ??
        this.apply(i32x4[node.op as "lt"], ...node.args.map((arg) => this.words(arg)))
      );
    });
  }

  /** Code for whether a condition holds in any lane. */
  any(condition: Expression): Code {
    const masks =
      this.isNarrow(condition) && this.stretch.width >= 4
        ? this.narrow(condition)
        : this.wide(condition);
    return [masks.reduce((all, mask) => [all, mask, v128.or]), v128.any];
  }

  bailIf(condition: Expression): void {
    if (condition.value === 0) return;
    const any = this.any(condition);
    if (this.stretch.pass.isFixed(condition))
      this.stretch.setup.code.push(jumpIf(this.stretch.setup.skip, any));
    else this.schedule.bodyOf(condition).push(jumpIf(this.bail, any));
  }

  /** The address of an element in each lane, and their distance if it is constant. */
  addresses(node: Expression): { lanes: Address[]; stride?: number } {
    const { pass, setup, width } = this.stretch;
    const g = pass.graph;
    const linear = this.stretch.addresses(node, this.ahead, this.passes);
    if (linear) return linear;
    const [index, base, length] = node.args;
    if (!this.isInteger(index))
      this.bailIf(g.make("not", g.make("eq", index, g.make("or", index, ZERO))));
    const words = this.words(index);
    const outside = this.apply(i32x4.geU, words, this.words(length));
    this.schedule.bodyOf(node).push(
      jumpIf(
        this.bail,
        outside.reduce((all, mask) => [all, mask, v128.or]),
        v128.any,
      ),
    );
    const start = setup.word(base);
    return {
      lanes: Array.from({ length: width }, (_, k) => [
        addressOf(start, [words[k >> 2], i32x4.extract, k & 3], typeOf(node).element),
        0,
      ]),
    };
  }

  private load(node: Expression, size: 2 | 4): Code[] {
    const { lanes, stride } = this.addresses(node);
    const part = (k: number): Code =>
      loadLanes(typeOf(node).element, lanes.slice(size * k, size * (k + 1)), stride);
    const splat = stride === 0 ? this.schedule.hold(node, part(0)) : undefined;
    return this.schedule.each(size, (k) => splat ?? part(k));
  }

  /** Evaluates a value, and gives the code that stores it. */
  store(target: Expression, value: Expression): Code {
    const { graph: g } = this.stretch.pass;
    const { element } = typeOf(target);
    const size = element.range ? 4 : 2;
    const { lanes, stride } = this.addresses(target);
    const bits = element.clamped
      ? g.make("clamp", value)
      : element.bytes < 4
        ? g.make("and", value, g.constant(256 ** element.bytes - 1))
        : value;
    const hold = (code: Code): Code => this.schedule.hold(target, code);
    return (element.range ? this.words(bits) : this.doubles(value)).map((part, k) =>
      storeLanes(element, lanes.slice(size * k, size * (k + 1)), stride, part, hold),
    );
  }
}
