import type { AnyNode, Expression } from "acorn";
import { type AnyFunction, captureOf } from "../core/capture.js";
import { invalid } from "../core/errors.js";
import { recent } from "../core/recent.js";
import type { Quantities } from "../core/types.js";
import { warn } from "../core/warnings.js";
import { Caller } from "./callback.js";
import { mathFunctions } from "./graph/builtins.js";
import type { Node } from "./graph/node.js";
import type { Callback } from "./graph/ported-graph.js";
import type { AnyFormula } from "./options.js";
import { type ParsedFunction, parseFunction } from "./parse/function.js";
import { captureAdvice } from "./parse/advice.js";
import { FormulaFault, Source } from "./parse/source.js";
import { parseText } from "./parse/text.js";
import { Program } from "./program.js";
import { type Handed, planCall, type Shapes, shapesOf, type Signature } from "./signature.js";
import { type Snapshot, snapshotOf, takeSnapshot } from "./snapshot.js";
import { CapturedValues } from "./trace/captured.js";
import { Tracer } from "./trace/tracer.js";
import { asNode, Scope, type Value } from "./trace/values.js";

export type { Signature };

export type Arguments = Readonly<Record<string, Node | readonly Node[]>>;

/** What is known of a source under one signature. It holds none of the user's functions or values. */
interface Reading {
  text?: Expression;
  parsed?: ParsedFunction;
  args: readonly Handed[];
  /** Whether a helper takes a value from its caller's list. */
  borrows?: boolean;
  /** Why it cannot be compiled, and the `capture` that would mend that. */
  fault?: FormulaFault;
  advice?: string;
}

const readings = recent<Reading>(256);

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
  /** Those of the variables, and then those of the parameters. */
  private readonly shapes: Shapes;
  private readonly snapshot: Snapshot | undefined;
  private readonly reading: Reading;

  constructor(
    formula: AnyFormula,
    private readonly signature: Signature,
  ) {
    const { where, what, variables, parameters = {} } = signature;
    this.parameters = parameters;
    this.shapes = { ...variables, ...shapesOf(parameters) };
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
    const key = JSON.stringify([
      { ...signature, parameters: this.shapes },
      isFunction && formula.length,
    ]);
    const read = (): Reading => this.read(isFunction ? formula : undefined);
    this.reading = readings(key + (this.snapshot?.text ?? text), read);
    let { fault } = this.reading;
    if (!fault && this.reading.borrows) fault = this.compareWithJavaScript();
    if (fault)
      this.callback = this.asCallback(this.snapshot?.original ?? (formula as AnyFunction), fault);
  }

  /** Parses the source, and traces it once to find its mistakes. */
  private read(f: AnyFunction | undefined): Reading {
    const { signature, source } = this;
    const reading: Reading = { args: [] };
    try {
      if (f) {
        reading.parsed = parseFunction(source.text);
        const { args, doubt } = planCall(signature, reading.parsed, f.length);
        reading.args = args;
        if (doubt && Reflect.get(Math, f.name) !== f) warn(`${source.label}: ${doubt}`);
      } else reading.text = parseText(source.text);
      const trial = new Program();
      const port = trial.addInputPort();
      let count = 0;
      this.trace(
        trial,
        this.nodes(() => trial.entry(port, count++)),
        reading,
      );
    } catch (error) {
      if (!(error instanceof FormulaFault)) throw error;
      if (!f || error.kind !== "outside") throw source.error(error);
      if (!reading.parsed) reading.args = planCall(signature, undefined, f.length).args;
      reading.fault = error;
      reading.advice = reading.parsed && captureAdvice(f, source.text, reading.parsed, error);
    }
    return reading;
  }

  /** For a function without a simulation, which would give this warning itself. */
  warnOfCallback(): void {
    if (this.callback) warn(`${this.signature.where}: ${this.callback.reason}`);
  }

  /** The formula's number at these arguments. */
  value(program: Program, args: Arguments): Node {
    return this.values(program, args)[0];
  }

  /** The formula's numbers at these arguments, which name every variable. */
  values(program: Program, args: Arguments): Node[] {
    const { callback } = this;
    const parameters = this.nodes((name, i) => program.parameter(name, i), this.parameters);
    const all: Arguments = { ...args, ...parameters };
    if (!callback) return this.trace(program, all);
    if (!program.callbacks.includes(callback)) program.callbacks.push(callback);
    const nodes = Object.keys(this.shapes).flatMap<Node>((name) => all[name]);
    const call = program.node("callback", nodes, program.callbacks.indexOf(callback));
    return Array.from({ length: callback.results }, (_, k) => program.node("result", [call], k));
  }

  /** A node for each number of each value that is named in `among`. */
  private nodes(
    make: (name: string, index: number) => Node,
    among: object = this.shapes,
  ): Arguments {
    return Object.fromEntries(
      Object.keys(among).map((name) => {
        const length = this.shapes[name];
        return [
          name,
          length === "number" ? make(name, 0) : Array.from({ length }, (_, i) => make(name, i)),
        ];
      }),
    );
  }

  private trace(program: Program, given: Arguments, reading = this.reading): Node[] {
    const { text, parsed, args } = reading;
    const values = new Map(
      Object.entries(given).map(([name, x]): [string, Value] => [name, "op" in x ? x : [...x]]),
    );
    const tracer = new Tracer(program, !parsed, parsed?.language);
    const root = (text ?? parsed?.tree) as AnyNode;
    const { results, signed, anyLength } = this.signature;
    let result: Value;
    if (parsed) {
      const captured = this.snapshot && new CapturedValues(program, tracer);
      const scope = captured?.scope(this.snapshot?.values) ?? new Scope();
      let written: Value[] | undefined;
      const call = Array.from(args, (arg): Value => {
        if (arg?.kind === "results") return (written = new Array(results).fill(program.zero));
        if (arg?.kind === "variable") return values.get(arg.name);
        return new Map(arg?.names.map((name) => [name, values.get(name)]));
      });
      result = tracer.closure(parsed.tree, scope)(call, root);
      reading.borrows ||= captured?.borrowed;
      if (written && !Array.isArray(result)) result = written;
    } else {
      const scope = new Scope();
      for (const [name, value] of values) scope.variables.set(name, value);
      result = tracer.evaluate(root, scope);
    }
    const items = Array.isArray(result) ? result : [result];
    if ((!anyLength && items.length !== (results ?? 1)) || result === undefined) {
      const got = Array.isArray(result) ? `${items.length}` : result ? "one" : "nothing";
      throw new FormulaFault(
        `it must give ${results === undefined ? "one number" : `${results} numbers`}, and gives ${got}.`,
        0,
      );
    }
    return items.map((item) => program[signed ? "margin" : "number"](asNode(item, root)));
  }

  private caller(f: AnyFunction): Caller {
    const { args, parsed } = this.reading;
    return new Caller(f, this.signature, this.shapes, args, parsed?.uses);
  }

  /**
   * A helper from another scope may mean something else by a name than the list does, above all
   * once it is minified. Only running it shows that, so the two are compared at a few points.
   */
  private compareWithJavaScript(): FormulaFault | undefined {
    const snapshot = this.snapshot as Snapshot;
    if (takeSnapshot(snapshot).text !== snapshot.text) return undefined;
    const caller = this.caller(snapshot.original);
    for (const scale of [0.37, -1.9, 11.3]) {
      const g = new Program();
      const flat: number[] = [];
      const point = this.nodes((name, i) => {
        const given = Object.hasOwn(this.parameters, name) ? this.parameters[name] : undefined;
        const value = typeof given === "object" ? given[i] : given;
        flat.push(value ?? scale * (0.5 + ((0.618 * (flat.length + 1)) % 1)));
        return g.constant(flat[flat.length - 1]);
      });
      const compiled = this.trace(g, point).map(({ value }) => value);
      const f64 = Float64Array.from([...flat, ...compiled]);
      try {
        caller.run({ enter: () => ({ f64 }) }, 0, 1, 1);
      } catch {
        continue;
      }
      const differs = compiled.some((a, k) => {
        const b = f64[flat.length + k];
        // A condition is compiled to its margin, and runs as true or false.
        if (this.signature.signed && Math.abs(b) === 1) return a * b < 0;
        return Math.abs(a - b) > 1e-6 * (Math.abs(a) + Math.abs(b));
      });
      if (!differs) continue;
      const advice = "Capture that helper with its own list.";
      const cause = `a helper's outside value is not the listed one of the same name. ${advice}`;
      return new FormulaFault(cause, 0, "outside");
    }
    return undefined;
  }

  private asCallback(f: AnyFunction, fault: FormulaFault): Callback {
    const { what, results } = this.signature;
    const { advice = "" } = this.reading;
    const caller = this.caller(f);
    return {
      reason: `${what} runs as JavaScript, because ${fault.message}${advice}`,
      results: results ?? 1,
      run: caller.run.bind(caller),
      redirect: (other) => (caller.f = other),
      notDifferentiable: () => {
        const general = advice
          ? " Or pass constants in `parameters`."
          : " Pass constants in `parameters`, and use only arithmetic and Math.";
        return this.source.error(
          new FormulaFault(fault.message + advice + general, fault.at),
          "this function must be differentiated and cannot be, because ",
        );
      },
    };
  }
}
