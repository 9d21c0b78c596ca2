// Which values are integers, and how large. Like an engine, the compiler first takes it that
// indices lie in their arrays and that integers stay small, and checks this as the code runs.
// A statement whose check has failed is compiled again without such assumptions.
import { type Expression, isLogical, nodesOf, type Op, type Variable } from "../expression.js";
import type { Program } from "../lower/program.js";
import { ProbeKind } from "../run/probes.js";
import {
  type Assign,
  expressionsOf,
  type Place,
  type Statement,
  statementsIn,
  typeOf,
} from "../statement.js";

export interface Range {
  readonly low: number;
  readonly high: number;
  /** Whether JavaScript may give -0 where the integer is 0. */
  readonly minusZero?: boolean;
  /** Whether it holds only because the result is checked to lie in it. */
  readonly checked?: boolean;
}

/** What may be assumed: that indices are in bounds and results small; only the first; or nothing. */
export type Trust = "checked" | "bounded" | "none";

export const INT32: Range = { low: -(2 ** 31), high: 2 ** 31 - 1 };
export const NATURAL: Range = { low: 0, high: INT32.high };
const UINT32: Range = { low: 0, high: 2 ** 32 - 1 };
const TRUTH: Range = { low: 0, high: 1 };
/** A variable whose range has grown so often is taken to be a 32-bit integer. */
const MOST_GROWTHS = 6;

export const within = (a: Range | undefined, b: Range): boolean =>
  a !== undefined && a.low >= b.low && a.high <= b.high;
export const sizeOf = ({ low, high }: Range): number => Math.max(-low, high);
const hasZero = ({ low, high }: Range): boolean => low <= 0 && high >= 0;
const spanning = (...ends: number[]): Range => ({
  low: Math.min(...ends),
  high: Math.max(...ends),
});

export function rangeOfNumber(value: number): Range | undefined {
  return Number.isSafeInteger(value)
    ? { low: value + 0, high: value + 0, minusZero: Object.is(value, -0) }
    : undefined;
}

function bitwise({ op, args }: Expression, [a, b]: readonly (Range | undefined)[]): Range {
  const shift = (args[1]?.value ?? 0) & 31;
  const naturals = [a, b].filter((range) => within(range, NATURAL)) as Range[];
  const highs = naturals.map((range) => range.high);
  if (op === "clz32") return { low: 0, high: 32 };
  if (op === "and" && naturals.length > 0) return { low: 0, high: Math.min(...highs) };
  if ((op === "or" || op === "xor") && naturals.length === 2)
    return { low: 0, high: 2 ** (32 - Math.clz32(Math.max(...highs))) - 1 };
  if (op === "ushr")
    return { low: 0, high: (within(a, UINT32) ? (a as Range) : UINT32).high >>> shift };
  const { low, high } = within(a, INT32) ? (a as Range) : INT32;
  if (op === "shr") return { low: Math.min(0, low >> shift), high: Math.max(0, high >> shift) };
  const shifted = spanning(low * 2 ** shift, high * 2 ** shift);
  return op === "shl" && args[1].op === "constant" && within(shifted, INT32) ? shifted : INT32;
}

/** The range of an operation on integers, however large. */
function arithmetic({ op }: Expression, a: Range, b: Range, trust: Trust): Range | undefined {
  const minusZero = a.minusZero || b?.minusZero;
  switch (op) {
    case "add":
      return { low: a.low + b.low, high: a.high + b.high, minusZero: a.minusZero && b.minusZero };
    case "sub":
      return { low: a.low - b.high, high: a.high - b.low, minusZero: a.minusZero };
    case "mul":
      return {
        ...spanning(a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high),
        minusZero: minusZero || (hasZero(a) && b.low < 0) || (hasZero(b) && a.low < 0),
      };
    case "mod": {
      if (hasZero(b) && trust !== "checked") return undefined;
      const most = Math.max(0, sizeOf(b) - 1);
      return {
        low: Math.max(-most, Math.min(0, a.low)),
        high: Math.min(most, Math.max(0, a.high)),
        minusZero: a.minusZero || a.low < 0,
      };
    }
    case "neg":
      return { low: -a.high, high: -a.low, minusZero: hasZero(a) };
    case "abs":
      return { low: 0, high: sizeOf(a) };
    case "min":
    case "max":
      return { low: Math[op](a.low, b.low), high: Math[op](a.high, b.high), minusZero };
    case "number":
    case "floor":
    case "ceil":
    case "trunc":
      return { low: a.low, high: a.high, minusZero };
    default:
      return undefined;
  }
}

export class Ranges {
  /** Variables that are not here are doubles. */
  readonly variables = new Map<Variable, Range>();
  private known = { checked: new Map(), bounded: new Map(), none: new Map() } as Record<
    Trust,
    Map<Expression, Range | undefined>
  >;

  /** `failed` holds the places whose checks have failed. `start` gives values of a call under way. */
  constructor(
    program: Program,
    private readonly failed: ReadonlySet<Place> | "all",
    start: ReadonlyMap<Variable, number>,
  ) {
    const all = statementsIn(program.body);
    const assignments = all.filter((inner): inner is Assign => inner.kind === "assign");
    const nodes = [
      ...nodesOf(all.flatMap(expressionsOf)),
      ...all.flatMap((inner) => (inner.kind === "store" ? inner.target : [])),
    ];
    const feeding = (op: Op): Set<Variable> =>
      madeInto(
        nodes.flatMap((node) => (node.op === op ? node.args[0] : [])),
        assignments,
      );
    const [indices, dividends] = [feeding("load"), feeding("mod")];
    const doubles = new Set<Variable>();
    const growths = new Map<Variable, number>();
    let changed = true;
    const admit = (
      variable: Variable,
      given: Range | undefined,
      checked: boolean,
      likely = false,
    ): void => {
      if (doubles.has(variable)) return;
      const range = given ?? (checked && likely ? INT32 : undefined);
      const old = this.variables.get(variable);
      let next =
        range && (checked || !range.minusZero)
          ? spanning(range.low, range.high, old?.low ?? range.low, old?.high ?? range.high)
          : undefined;
      if (range && next && old && (growths.get(variable) ?? 0) >= MOST_GROWTHS) {
        const high =
          range.high === UINT32.high || old.high === UINT32.high ? UINT32.high : INT32.high;
        next = {
          low: Math.min(old.low, next.low < 0 ? INT32.low : 0),
          high: Math.max(old.high, high),
        };
        if (!checked && !within(range, next)) next = undefined;
      }
      if (next && old && within(next, old)) return;
      growths.set(variable, (growths.get(variable) ?? 0) + 1);
      if (next) this.variables.set(variable, next);
      else if (doubles.add(variable)) this.variables.delete(variable);
      changed = true;
    };
    for (const { variable, kind } of program.probes)
      if (variable)
        admit(variable, kind === ProbeKind.Boolean ? TRUTH : [NATURAL, INT32][kind], false);
    for (const { address, length, number } of program.arrays)
      for (const variable of [address, length, number]) admit(variable, NATURAL, false);
    for (const [variable, value] of start) admit(variable, rangeOfNumber(value), false);
    while (changed) {
      changed = false;
      for (const assignment of assignments) {
        const trust = this.trustIn(assignment);
        this.known[trust].clear();
        const { variable, value } = assignment;
        const likely = indices.has(variable) || (dividends.has(variable) && this.looksWhole(value));
        admit(variable, this.of(value, trust), trust === "checked", likely);
      }
    }
    for (const known of Object.values(this.known)) known.clear();
  }

  /** Whether an expression is an integer if its divisions leave no rest. */
  private looksWhole(node: Expression): boolean {
    if (this.of(node, "checked") || node.op === "floor") return true;
    const parts = node.op === "select" ? node.args.slice(1) : node.op === "div" ? node.args : [];
    return parts.length > 0 && parts.every((part) => this.looksWhole(part));
  }

  trustIn({ place }: Statement): Trust {
    return this.failed === "all" || this.failed.has(place) ? "none" : "checked";
  }

  /** The range of an expression that is surely an integer. */
  of(node: Expression, trust: Trust): Range | undefined {
    if (node.variable) return this.variables.get(node.variable);
    const known = this.known[trust];
    if (!known.has(node)) known.set(node, this.find(node, trust));
    return known.get(node);
  }

  private find(node: Expression, trust: Trust): Range | undefined {
    const { op } = node;
    if (op === "constant") return rangeOfNumber(node.value as number);
    if (isLogical(node)) return TRUTH;
    if (op === "load") return trust === "none" ? undefined : typeOf(node).element.range;
    if (op === "clamp") return { low: 0, high: 255 };
    if (op === "whole" || op === "counter") return INT32;
    const args = node.args.map((arg) => this.of(arg, trust));
    if (/^(and|or|xor|shl|shr|ushr|imul|clz32)$/.test(op)) return bitwise(node, args);
    const [a, b] = op === "select" ? args.slice(1) : args;
    if (!a || (args.length > 1 && !b)) return undefined;
    if (op === "select")
      return (
        b && { ...spanning(a.low, a.high, b.low, b.high), minusZero: a.minusZero || b.minusZero }
      );
    const range = arithmetic(node, a, b as Range, trust);
    if (!range || sizeOf(range) <= Number.MAX_SAFE_INTEGER) return range;
    return trust === "checked"
      ? { ...(range.low < 0 ? INT32 : NATURAL), minusZero: range.minusZero, checked: true }
      : undefined;
  }
}

/** The variables whose arithmetic gives these expressions. */
function madeInto(roots: readonly Expression[], assignments: readonly Assign[]): Set<Variable> {
  const found = new Set<Variable>();
  const visit = (node: Expression): void => {
    if (node.op === "select") node.args.slice(1).forEach(visit);
    else if (/^(add|sub|mul|mod|neg|min|max|abs|number)$/.test(node.op)) node.args.forEach(visit);
    if (!node.variable || found.has(node.variable)) return;
    found.add(node.variable);
    for (const { variable, value } of assignments) if (variable === node.variable) visit(value);
  };
  roots.forEach(visit);
  return found;
}
