// A user's variables and formulas, shared by `ode` and `semilinearOde`.
import type { Workspace } from "../../../bindings/workspace.js";
import { byName } from "../../core/by-name.js";
import { invalid, PhaseflowError, suggest } from "../../core/errors.js";
import { once } from "../../core/once.js";
import {
  type Checked,
  either,
  finite,
  named,
  numbers,
  optional,
  options,
} from "../../core/options.js";
import type { Model, Start } from "../../core/types.js";
import { jacobian } from "../../formula/graph/derivatives.js";
import { type AnyFormula, formula, parameterValues, vectorFormula } from "../../formula/options.js";
import { Program } from "../../formula/program.js";
import { type Arguments, UserFormula } from "../../formula/user-formula.js";
import { tracedSparsity } from "../adaptive/sparsity.js";
import type { VectorField } from "../vector-field.js";
import { conservedInvariants, type Trace } from "./conserved.js";

const MAX_VARIABLES = 20_000;
/** Past this, df/dy has too many entries to compile, and comes from differences. */
const MAX_DIFFERENTIATED = 200;
/** An array with more entries is taken to be a profile, and not a list of different things. */
const LONG_ARRAY = 64;

/** A number or an array, as its variable was given. */
type Variable = number & Readonly<Record<string, number>> & Float64Array;
/** The arguments of `(t, y) => ...`, or of `({ t, x, v }) => ...`. */
export type OfState = [first: number & Readonly<Record<string, Variable>>, ...rest: Variable[]];

const value = either("a finite number or an array of them", [finite(), numbers()]);
const rate = either("a formula, or a list of them", [formula<OfState>(), vectorFormula<OfState>()]);

export const systemOptions = options({
  /** The rates of all variables in order, or an object with the rate of each by its name. */
  f: either("a formula, a list of formulas, or one for each variable by name", [rate, named(rate)]),
  /** The start: named numbers and arrays, or one number or array, which formulas know as `y`. */
  y: either("a number, an array, or an object of named ones", [finite(), numbers(), named(value)]),
  /** Named numbers and arrays that the formulas use, and that `set` can change. */
  parameters: optional(parameterValues(), {}),
  /** Formulas for `invariants()` to report. */
  invariants: optional(named(formula<OfState>()), {}),
});

export type OdeState = { readonly y: Float64Array };
export type OdeInvariants = Readonly<Record<string, number>>;

export type { Trace };

export class System {
  readonly size: number;
  /** The user's f. */
  readonly rate: Trace;
  private readonly initial: Float64Array;
  private readonly coordinates: Record<string, { field: "y"; index: number; length?: number }> = {};
  private readonly invariants: Trace[];

  constructor(
    private readonly where: string,
    private readonly given: Checked<typeof systemOptions>,
  ) {
    const { y, f, invariants } = given;
    const variables = typeof y === "number" || y instanceof Float64Array ? { y } : y;
    let index = 0;
    for (const [name, x] of Object.entries(variables)) {
      if (name === "t") throw invalid(where, '"t" is the time, so it cannot be a variable too.');
      const length = typeof x === "number" ? undefined : x.length;
      this.coordinates[name] = { field: "y", index, length };
      index += length ?? 1;
    }
    this.size = index;
    if (index === 0) throw invalid(where, "y must have at least one variable.");
    if (index > MAX_VARIABLES) {
      throw new PhaseflowError(
        "LIMIT_EXCEEDED",
        `${where}: y has ${index} entries; the limit is ${MAX_VARIABLES}.`,
      );
    }
    this.initial = Float64Array.from(
      Object.values(variables).flatMap((x) => (typeof x === "number" ? x : [...x])),
    );
    this.rate =
      typeof f === "object" && !Array.isArray(f)
        ? this.readByName(f as Readonly<Record<string, AnyFormula>>)
        : this.read("f", f, this.size);
    this.invariants = Object.entries(invariants).map(([name, text]) =>
      this.read(`invariants.${name}`, text),
    );
  }

  /** A formula of the time, the variables and the parameters. */
  read(what: string, text: AnyFormula, results?: number): Trace {
    const places = Object.entries(this.coordinates);
    const shapes = places.map(([name, { length }]) => [name, length ?? "number"] as const);
    const parsed = new UserFormula(text, {
      where: this.where,
      what,
      variables: { t: "number", ...Object.fromEntries(shapes) },
      parameters: this.given.parameters,
      results,
    });
    return (program, y, t) => {
      const args: Arguments = Object.fromEntries(
        places.map(([name, { index, length }]) => [
          name,
          length === undefined ? y[index] : y.slice(index, index + length),
        ]),
      );
      return parsed.values(program, { ...args, t });
    };
  }

  private readByName(rates: Readonly<Record<string, AnyFormula>>): Trace {
    const names = Object.keys(this.coordinates);
    const stray = Object.keys(rates).find((name) => !names.includes(name));
    if (stray !== undefined) {
      throw new PhaseflowError(
        "UNKNOWN_OPTION",
        `${this.where}: f.${stray} is not the rate of a variable. ${suggest(stray, names)}`,
      );
    }
    const parts = names.map((name) => {
      if (!Object.hasOwn(rates, name)) throw invalid(this.where, `f.${name} is missing.`);
      return this.read(`f.${name}`, rates[name], this.coordinates[name].length);
    });
    return (...args) => parts.flatMap((part) => part(...args));
  }

  /** The program with ports y, the time, and what `trace` gives. */
  private program(trace: Trace): () => Program {
    return once(() => {
      const program = new Program();
      program.output(trace(program, program.inputs(this.size), program.uniform()));
      return program;
    });
  }

  /** The ability to flow along `rate`. Without `slopes`, df/dy is derived where it can be. */
  vectorField(rate: Trace, slopes?: Trace): (memory: Workspace, start: Start) => VectorField {
    // A scheme loads whole lanes, and would stall on half of one that has only just been stored.
    const rates = this.program((g, y, t) => [...rate(g, y, t), ...(y.length % 2 ? [g.zero] : [])]);
    const derivative = this.program(slopes ?? ((g, y, t) => jacobian(g, rate(g, y, t), y)));
    const sparsity = tracedSparsity(this.size, rate);
    const arrays = Object.values(this.coordinates).flatMap(({ index, length = 1 }) =>
      length > LONG_ARRAY ? [{ index, length }] : [],
    );
    return (memory, { state, parameters }) => {
      const y = memory.state("y", state.y);
      const { callback } = rates();
      const derivable = callback === undefined && this.size <= MAX_DIFFERENTIATED;
      return {
        y,
        output: { y },
        rate: rates().link(memory, "point", [], parameters),
        jacobian:
          slopes || derivable
            ? () => derivative().link(memory, "point", [], parameters)
            : undefined,
        sparsity: slopes ? undefined : () => sparsity(memory, parameters),
        arrays,
        callback: callback ?? (slopes && derivative().callback),
      };
    };
  }

  /** `rate` is the whole right side, by which the invariants are told to be conserved or not. */
  model(rate = this.rate): Model<OdeState, OdeInvariants> {
    const names = Object.keys(this.given.invariants);
    const measures = this.program((...args) => this.invariants.flatMap((trace) => trace(...args)));
    return {
      initial: () => ({ y: this.initial }),
      parameters: this.given.parameters,
      coordinates: this.coordinates,
      conserved:
        names.length > 0
          ? conservedInvariants(
              this.size,
              rate,
              byName(names, (_, i) => this.invariants[i]),
            )
          : undefined,
      meter: (memory, { parameters }) => {
        if (names.length === 0) return () => ({});
        const [y, time, values] = [this.size, 1, names.length].map((n) => memory.block(n));
        const measure = measures().link(memory, "point", [y, time, values], parameters);
        return (state, t) => {
          y.write(state.y);
          time.set(0, t);
          measure.call();
          return Object.fromEntries(names.map((name, i) => [name, values.get(i)]));
        };
      },
    };
  }
}
