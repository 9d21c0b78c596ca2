import type { AnyNode, Expression } from "acorn";
import { type AnyFunction, captureOf } from "../core/capture.js";
import { invalid, PhaseflowError, show } from "../core/errors.js";
import { isArrayLike } from "../core/options.js";
import type { Quantities } from "../core/types.js";
import { mathFunctions } from "./graph/builtins.js";
import type { Node } from "./graph/node.js";
import type { Callback } from "./graph/ported-graph.js";
import type { AnyFormula } from "./options.js";
import { type ParsedFunction, parseFunction } from "./parse/function.js";
import { FormulaFault, Source } from "./parse/source.js";
import { parseText } from "./parse/text.js";
import { Program } from "./program.js";
import { type Snapshot, snapshotOf } from "./snapshot.js";
import { CapturedValues } from "./trace/captured.js";
import { Tracer } from "./trace/tracer.js";
import { asNode, Scope, type Value } from "./trace/values.js";

/** What a formula may use, and what it must give. */
export interface Signature {
  /** The function that the user called, and the option that holds the formula. */
  readonly where: string;
  readonly what: string;
  /** Each variable's length, or `"number"`. */
  readonly variables: Readonly<Record<string, number | "number">>;
  /** What a function takes as arguments in order, before the parameters. Default: all variables. */
  readonly order?: readonly string[];
  /** Whether a function always takes one object of named values. */
  readonly named?: true;
  /** Whether a condition gives a number that is above 0 where it holds, and below 0 elsewhere. */
  readonly signed?: true;
  readonly parameters?: Quantities;
  /** The length of the array that it gives. Left out for a single number. */
  readonly results?: number;
}

export type Arguments = Readonly<Record<string, Node | readonly Node[]>>;

/** The text that a function is compiled from. `Math.sin` itself has no source, but a meaning. */
export function functionSource(given: AnyFunction): string {
  const f = captureOf(given)?.original ?? given;
  const builtin = Reflect.get(Math, f.name) === f ? mathFunctions.get(f.name) : undefined;
  if (!builtin) return Function.prototype.toString.call(f);
  const args = builtin.arity === 1 ? "x" : "x, y";
  return `(${args}) => Math.${f.name}(${args})`;
}

/** A user's formula, read and checked, ready to be traced into any program. */
export class UserFormula {
  /** Set when it is a function that cannot be compiled, and so runs as JavaScript. */
  readonly callback: Callback | undefined;
  private readonly source: Source;
  private readonly parameters: Quantities;
  private readonly snapshot: Snapshot | undefined;
  private text: Expression | undefined;
  private parsed: ParsedFunction | undefined;

  constructor(
    formula: AnyFormula,
    private readonly signature: Signature,
  ) {
    const { where, what, variables, parameters = {} } = signature;
    this.parameters = parameters;
    const clash = Object.keys(parameters).find((name) => Object.hasOwn(variables, name));
    if (clash)
      throw invalid(where, `"${clash}" is a variable of ${what}, so it cannot be a parameter too.`);
    const isFunction = typeof formula === "function";
    const text = isFunction
      ? functionSource(formula)
      : typeof formula === "object"
        ? `[${formula.join(", ")}]`
        : String(formula);
    this.snapshot = isFunction ? snapshotOf(formula) : undefined;
    this.source = new Source(`${where}: ${what}`, text);
    try {
      if (isFunction) this.parsed = parseFunction(text);
      else this.text = parseText(text);
      const trial = new Program();
      const port = (shape: number | "number"): Node | Node[] =>
        shape === "number" ? trial.input() : trial.inputs(shape);
      this.trace(
        trial,
        Object.fromEntries(Object.entries(variables).map(([name, shape]) => [name, port(shape)])),
      );
    } catch (error) {
      if (!(error instanceof FormulaFault)) throw error;
      if (!isFunction || error.kind !== "outside") throw this.source.error(error);
      this.callback = this.asCallback(formula as (...args: unknown[]) => unknown, error);
    }
  }

  /** The formula's number at these arguments. */
  value(program: Program, args: Arguments): Node {
    return this.values(program, args)[0];
  }

  /** The formula's numbers at these arguments, which name every variable. */
  values(program: Program, args: Arguments): Node[] {
    const { callback } = this;
    if (!callback) return this.trace(program, args);
    if (!program.callbacks.includes(callback)) program.callbacks.push(callback);
    const all: Arguments = { ...args, ...this.parameterNodes(program) };
    const nodes = Object.keys(this.shapes()).flatMap<Node>((name) => all[name]);
    const call = program.node("callback", nodes, program.callbacks.indexOf(callback));
    return Array.from({ length: callback.results }, (_, k) => program.node("result", [call], k));
  }

  private shapes(): Record<string, number | "number"> {
    const shapes = Object.entries(this.parameters).map(
      ([name, x]) => [name, typeof x === "number" ? "number" : x.length] as const,
    );
    return { ...this.signature.variables, ...Object.fromEntries(shapes) };
  }

  private parameterNodes(program: Program): Record<string, Node | Node[]> {
    return Object.fromEntries(
      Object.entries(this.parameters).map(([name, x]) => [
        name,
        typeof x === "number"
          ? program.parameter(name)
          : Array.from(x, (_, i) => program.parameter(name, i)),
      ]),
    );
  }

  /**
   * What a function is called with: the variables in order and then the parameters, but all the
   * values as one object for any argument that is read by name.
   */
  private callArguments<T, Group>(
    values: Readonly<Record<string, T>>,
    group: (entries: [string, T][]) => Group,
  ): (T | Group)[] {
    const { named, variables, order = Object.keys(variables) } = this.signature;
    const all = (): Group => group(Object.entries(values));
    if (named) return [all()];
    const args: (T | Group)[] = order.map((name) => values[name]);
    args.push(group(Object.keys(this.parameters).map((name) => [name, values[name]])));
    this.parsed?.names.forEach((names, i) => names && (args[i] = all()));
    return args;
  }

  private trace(program: Program, args: Arguments): Node[] {
    const given = Object.entries({ ...args, ...this.parameterNodes(program) });
    const values = Object.fromEntries(
      given.map(([name, x]): [string, Value] => [name, "op" in x ? x : [...x]]),
    );
    const tracer = new Tracer(program, !this.parsed, this.parsed?.language);
    const captured = new CapturedValues(program, tracer);
    const scope = this.snapshot ? captured.scope(this.snapshot.values) : new Scope();
    const root = (this.text ?? this.parsed?.tree) as AnyNode;
    let result: Value;
    if (this.parsed) {
      const call = this.callArguments(values, (entries) => new Map(entries));
      result = tracer.closure(this.parsed.tree, scope)(call, root);
    } else {
      for (const [name, value] of Object.entries(values)) scope.variables.set(name, value);
      result = tracer.evaluate(root, scope);
    }
    const { results } = this.signature;
    const items = Array.isArray(result) ? result : [result];
    if (items.length !== (results ?? 1) || result === undefined) {
      const got = Array.isArray(result) ? `${items.length}` : result ? "one" : "nothing";
      throw new FormulaFault(
        `it must give ${results === undefined ? "one number" : `${results} numbers`}, and gives ${got}.`,
        0,
      );
    }
    return items.map((item) =>
      program[this.signature.signed ? "margin" : "number"](asNode(item, root)),
    );
  }

  private asCallback(f: (...args: unknown[]) => unknown, fault: FormulaFault): Callback {
    const { where, what, results } = this.signature;
    const shapes = Object.entries(this.shapes());
    return {
      reason: `${what} runs as JavaScript, because ${fault.message}`,
      results: results ?? 1,
      run: (flat) => {
        const values: Record<string, number | Float64Array> = {};
        let at = 0;
        for (const [name, shape] of shapes)
          values[name] = shape === "number" ? flat[at++] : flat.slice(at, (at += shape));
        const result = f(...this.callArguments(values, Object.fromEntries));
        if (result === false && this.signature.signed) return [-1];
        const items = isArrayLike(result) ? result : [result];
        let numeric = items.length === (results ?? 1);
        for (let i = 0; numeric && i < items.length; i++)
          numeric = typeof items[i] === "number" || typeof items[i] === "boolean";
        if (numeric) return items as ArrayLike<number>;
        const wanted = results === undefined ? "a number" : `an array of ${results} numbers`;
        throw new PhaseflowError(
          "BAD_FORMULA",
          `${where}: ${what} must return ${wanted}; it returned ${show(result)}.`,
        );
      },
      notDifferentiable: () => {
        const advice = " Pass constants in `parameters`, and use only arithmetic and Math.";
        return this.source.error(
          new FormulaFault(fault.message + advice, fault.at),
          "this function must be differentiated and cannot be, because ",
        );
      },
    };
  }
}
