// The values that an expression takes over a whole call, from those of the call's arguments.
import { type Expression, valueAt, type Variable } from "../expression.js";

export interface Interval {
  readonly low: number;
  readonly high: number;
  /** If it surely takes every value from `low` by this step: then the loops that move it, as bits. */
  readonly step?: number;
  readonly loops?: number;
}

export const ANY: Interval = { low: -Infinity, high: Infinity };
export const isExact = ({ low, high }: Interval): boolean => low === high;

export function spanning(...ends: number[]): Interval {
  const [low, high] = [Math.min(...ends), Math.max(...ends)];
  return Number.isFinite(high - low) ? { low, high } : ANY;
}

export const hull = (a: Interval, b: Interval): Interval =>
  a === b ? a : spanning(a.low, a.high, b.low, b.high);

function sum(a: Interval, b: Interval): Interval {
  const total = spanning(a.low + b.low, a.high + b.high);
  if (isExact(a) || isExact(b)) return { ...(isExact(a) ? b : a), ...total };
  const [fine, coarse] = (a.step ?? 0) < (b.step ?? 0) ? [a, b] : [b, a];
  const tiles =
    fine.step &&
    coarse.step === fine.high - fine.low + fine.step &&
    !((a.loops ?? 0) & (b.loops ?? 0));
  return tiles ? { ...total, step: fine.step, loops: (a.loops ?? 0) | (b.loops ?? 0) } : total;
}

function product(a: Interval, b: Interval): Interval {
  const all = spanning(a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high);
  const [moving, factor] = isExact(a) ? [b, a] : [a, b];
  const whole = isExact(factor) && Number.isInteger(factor.low);
  return whole && moving.step
    ? { ...all, step: moving.step * Math.abs(factor.low), loops: moving.loops }
    : all;
}

const MINUS_ONE = spanning(-1);

export function intervalOf(node: Expression, known: ReadonlyMap<Variable, Interval>): Interval {
  const { op, variable } = node;
  if (variable) return known.get(variable) ?? ANY;
  if (op === "constant") return spanning(node.value as number);
  if (op === "load" || op === "undefined") return ANY;
  const args = node.args.map((arg) => intervalOf(arg, known));
  const [a, b] = args;
  if (op === "select") return isExact(a) ? args[a.low ? 1 : 2] : hull(b, args[2]);
  if (args.every(isExact))
    return spanning(
      valueAt(
        node,
        args.map(({ low }) => low),
      ) ?? NaN,
    );
  switch (op) {
    case "add":
      return sum(a, b);
    case "sub":
      return sum(a, product(b, MINUS_ONE));
    case "mul":
      return product(a, b);
    case "neg":
      return product(a, MINUS_ONE);
    case "number":
      return a;
    case "min":
    case "max":
      return spanning(Math[op](a.low, b.low), Math[op](a.high, b.high));
    case "floor":
    case "ceil":
    case "trunc":
      return spanning(Math[op](a.low), Math[op](a.high));
    case "div":
      return isExact(b) ? spanning(a.low / b.low, a.high / b.low) : ANY;
    case "mod":
      return a.low >= 0 && b.low > 0 ? { low: 0, high: b.high } : ANY;
    default:
      return ANY;
  }
}
