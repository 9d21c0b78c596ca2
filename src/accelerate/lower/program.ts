// From a function and the values of one call to a program for all calls of that kind.
import type { AnyFunction, OutsideList } from "../../core/capture.js";
import { descendants, parseFunction } from "../../formula/parse/function.js";
import { type Liveness, removeDeadCode } from "../analysis/liveness.js";
import type { Variable } from "../expression.js";
import { type Probe, type ProbeKind, Root } from "../run/probes.js";
import { type Loop, Refusal, type Statement, statementsIn, typeOf } from "../statement.js";
import { Builder, type CallArray } from "./builder.js";
import { Inputs } from "./inputs.js";
import { Statements } from "./statements.js";
import type { Value } from "./values.js";

/** How a value is rebuilt in JavaScript after the call. */
export type Output =
  | { readonly kind: "number" | "boolean" | "array"; readonly variable: Variable }
  | { readonly kind: "fixed"; readonly value: unknown }
  | { readonly kind: "given"; readonly probe: number }
  | {
      readonly kind: "object";
      readonly isList: boolean;
      readonly fields: readonly (readonly [string, Output])[];
    };

export interface Program {
  readonly body: Statement[];
  readonly probes: readonly Probe[];
  readonly arrays: readonly CallArray[];
  readonly result: Output;
  /** The caller's properties that it assigns. */
  readonly written: readonly (readonly [Probe, Output])[];
  /** The variables that the outputs read. */
  readonly outputs: readonly Variable[];
  readonly live: Liveness;
  /** Whether it may have stored something when it comes to a `throw`. */
  readonly throwsLate: boolean;
}

/** A function that cannot be compiled, with the probes that led to that. */
export interface Refused {
  readonly probes: readonly Probe[];
  readonly refusal: Refusal;
}

function throwsLate(body: readonly Statement[], arrays: readonly CallArray[]): boolean {
  const all = statementsIn(body);
  const has = (list: readonly Statement[], kind: string): boolean =>
    list.some((inner) => inner.kind === kind);
  const stores = all.findIndex(
    (inner) =>
      inner.kind === "store" &&
      typeOf(inner.target).origin.root.arrays.some((k) => arrays[k].probe !== undefined),
  );
  const loops = all
    .filter((inner): inner is Loop => inner.kind === "loop")
    .map((loop) => statementsIn(loop.body));
  return (
    stores >= 0 &&
    (has(all.slice(stores), "throw") ||
      loops.some((loop) => has(loop, "throw") && has(loop, "store")))
  );
}

function lower(
  b: Builder,
  inputs: Inputs,
  fn: AnyFunction,
  list: OutsideList | undefined,
): Program {
  const target = inputs.parsed(fn, fn.name || "the function", inputs.finder(Root.Outside, list));
  const { params, body } = parseFunction(Function.prototype.toString.call(fn)).tree;
  const args = params.map((_, k) => inputs.find(Root.Arguments, k, `argument ${k + 1}`));
  const usesThis = descendants(body).some((node) => node.type === "ThisExpression");
  const returned = target.call(args, usesThis ? inputs.find(Root.This, 0, "this") : undefined);
  b.place ??= { owner: fn.name || "the function", text: String(fn), at: 0 };
  const outputs: Variable[] = [];
  const made = new Set<Value>();
  const output = (value: Value): Output => {
    if (value.kind === "text") return { kind: "fixed", value: value.value };
    if (value.kind === "object" && value.probe !== undefined)
      return { kind: "given", probe: value.probe };
    if (value.kind === "object" && value.keys && !made.has(value)) {
      made.add(value);
      return {
        kind: "object",
        isList: value.isList,
        fields: value.keys.map((key) => [key, output(value.property(key).get())]),
      };
    }
    if (value.kind === "object" || value.kind === "function")
      b.refuse("it returns a function, or one object twice");
    if (value.kind === "array" && value.origin.root.partial)
      b.refuse("it returns an array of which it takes a subarray");
    const kind = value.kind === "array" ? value.kind : value.type;
    if (kind === "undefined") return { kind: "fixed", value: undefined };
    if (kind === "mixed") b.refuse("it returns a number or a truth value");
    const variable = b.variable(false);
    b.assign(variable, value.kind === "array" ? value.parts[2] : value.value);
    outputs.push(variable);
    return { kind, variable };
  };
  const result = output(returned);
  const written = [...inputs.written].map(([probe, slot]) => [probe, output(slot.get())] as const);
  for (const { madeInLoop, origin } of b.arrays)
    if (madeInLoop && origin.root.moved)
      throw new Refusal("it keeps an array that it makes in a loop", madeInLoop);
  const { body: statements, live } = removeDeadCode(b.body, outputs);
  const given = new Set([
    ...inputs.probes.map((probe) => probe.variable),
    ...b.arrays.flatMap((array) => [array.address, array.length, array.number]),
  ]);
  if (
    statements.length > 0 &&
    [...(live.get(statements[0]) ?? [])].some((variable) => !given.has(variable))
  )
    b.refuse("a name may be used before it has a value");
  if (!statementsIn(statements).some((inner) => inner.kind === "loop"))
    throw new Refusal("it has no loop to speed up");
  const { arrays } = b;
  return {
    body: statements,
    probes: inputs.probes,
    arrays,
    result,
    written,
    outputs,
    live,
    throwsLate: throwsLate(statements, arrays),
  };
}

/** `values` holds the roots of the call. */
export function lowerFunction(
  fn: AnyFunction,
  list: OutsideList | undefined,
  values: unknown[],
  widest: Map<string, ProbeKind>,
): Program | Refused {
  const b = new Builder();
  const inputs = new Inputs(b, new Statements(b).closure, values, widest);
  try {
    return lower(b, inputs, fn, list);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return { probes: inputs.probes, refusal: error };
  }
}
