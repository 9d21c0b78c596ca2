import type { Block } from "../../bindings/block.js";
import { kernels, RootFinder } from "../../bindings/generated/linalg.js";
import { rootFinder } from "../../bindings/linalg.js";
import type { Routine } from "../../bindings/record.js";
import { lastFailure, Status } from "../../bindings/status.js";
import { Workspace } from "../../bindings/workspace.js";
import { requireNumbers } from "../core/arrays.js";
import { invalid, PhaseflowError } from "../core/errors.js";
import {
  callable,
  check,
  type Checked,
  type Input,
  integer,
  isArrayLike,
  nonNegative,
  numbers,
  optional,
  options,
} from "../core/options.js";
import type { Quantities } from "../core/types.js";
import { jacobian } from "../formula/graph/derivatives.js";
import {
  type AnnotatedFunction,
  parameterValues,
  type VectorFormula,
  vectorFormula,
} from "../formula/options.js";
import { Program } from "../formula/program.js";
import { shapesOf } from "../formula/signature.js";
import { UserFormula } from "../formula/user-formula.js";
import { quickCheck } from "./quick-check.js";

const MAX_UNKNOWNS = 4096;

type Arguments = [x: Float64Array, parameters: Readonly<Record<string, number>>];

/** A function from x to the residual, or formulas in `x[0]`, `x[1]`, ... */
export type Residual = VectorFormula<Arguments> | AnnotatedFunction;

const rootOptions = options({
  /** The largest residual that counts as a root. By default it goes on to round-off. */
  tolerance: optional(nonNegative(), 0),
  maxIterations: optional(integer(1, 1e6), 200),
  /** The Jacobian, row by row. Default: exact for formulas, and by differences for a function. */
  jacobian: optional(callable<(...args: Arguments) => ArrayLike<number>>()),
  parameters: optional(parameterValues(), {}),
});

export interface Root {
  readonly x: Float64Array;
  readonly iterations: number;
}

type Maker = (input: Block, output: Block) => Routine;

type UserFunction = (x: Float64Array, parameters: never) => unknown;

/** What the callbacks of a layout call. A solve calls them too few times to repay compiling. */
interface Functions {
  f?: UserFunction;
  jacobian?: UserFunction;
  parameters: Quantities;
}

const calling =
  (where: string, memory: Workspace, functions: Functions, name: "f" | "jacobian"): Maker =>
  (input, output) => {
    const what = `the result of ${name}`;
    return memory.callback(() => {
      const result = functions[name]?.(input.read(), functions.parameters as never);
      const values = typeof result === "number" ? [result] : result;
      requireNumbers(where, what, values, output.length);
      output.write(values);
      return Status.Ok;
    });
  };

/** The programs of the last formula, so that solving it again costs no compiling. */
let compiled: { key: string; programs: Program[] } | undefined;

function compiling(
  where: string,
  memory: Workspace,
  text: Exclude<VectorFormula<Arguments>, (...args: never[]) => unknown>,
  n: number,
  parameters: Quantities,
): Maker[] {
  const key = JSON.stringify([text, n, shapesOf(parameters)]);
  if (compiled?.key !== key) {
    // One unknown may be written as plain x.
    const lone = n === 1 && !/\bx\s*\[/.test(String(text));
    const formula = new UserFormula(text, {
      where,
      what: "f",
      variables: { x: lone ? "number" : n },
      parameters,
      results: n,
    });
    const programs = [false, true].map((derive) => {
      const program = new Program();
      const x = program.inputs(n);
      const values = formula.values(program, { x: lone ? x[0] : x });
      program.output(derive ? jacobian(program, values, x) : values);
      return program;
    });
    compiled = { key, programs };
  }
  return compiled.programs.map(
    (program) => (input, output) => program.link(memory, "point", [input, output], parameters),
  );
}

/** A root finder in its workspace. */
interface Layout {
  /** Equal for two solves that can share it. */
  readonly key: string;
  readonly memory: Workspace;
  readonly x: Block;
  readonly finder: Block;
  readonly functions: Functions;
}

/** That of the last solve of a function. One in use is not here, since f may solve too. */
let idle: Layout | undefined;
const MAX_KEPT_UNKNOWNS = 256;

function layOut(
  where: string,
  key: string,
  system: VectorFormula<Arguments>,
  n: number,
  { tolerance, maxIterations, jacobian: given, parameters }: Checked<typeof rootOptions>,
): Layout {
  const memory = new Workspace();
  const functions: Functions = { parameters };
  const [residual, derived] =
    typeof system === "function"
      ? [calling(where, memory, functions, "f")]
      : compiling(where, memory, system, n, parameters);
  const x = memory.block(n);
  const finder = rootFinder(memory, {
    x,
    residual,
    jacobian: given ? calling(where, memory, functions, "jacobian") : derived,
    inverse: where === "broyden" ? memory.block(n * n) : undefined,
    tolerance,
    maxIterations,
  });
  return { key, memory, x, finder, functions };
}

const checkOptions = /* @__PURE__ */ quickCheck(rootOptions);
const [systemSchema, guessSchema] = [vectorFormula<Arguments>(), numbers()];

function solve(where: "broyden" | "newton", f: unknown, x0: unknown, input: unknown): Root {
  const isFunction = typeof f === "function";
  const system = isFunction ? (f as VectorFormula<Arguments>) : check(where, systemSchema, f, "f");
  const isSound = isArrayLike(x0) && Array.prototype.every.call(x0, Number.isFinite);
  const guess = isSound ? (x0 as ArrayLike<number>) : check(where, guessSchema, x0, "x0");
  const checked = checkOptions(where, input);
  const { tolerance, maxIterations } = checked;
  const n = guess.length;
  if (n > MAX_UNKNOWNS)
    throw new PhaseflowError(
      "LIMIT_EXCEEDED",
      `${where}: ${n} unknowns are past the limit of ${MAX_UNKNOWNS}.`,
    );
  const isKept = isFunction && n <= MAX_KEPT_UNKNOWNS;
  const key = isKept ? `${where} ${n} ${tolerance} ${maxIterations} ${!checked.jacobian}` : "";
  const layout = idle?.key === key ? idle : layOut(where, key, system, n, checked);
  if (layout === idle) idle = undefined;
  const { memory, x, finder, functions } = layout;
  functions.f = isFunction ? (f as UserFunction) : undefined;
  functions.jacobian = checked.jacobian;
  functions.parameters = checked.parameters;
  try {
    x.write(guess);
    const status = kernels().findRoot(finder.address, 0);
    const iterations = Math.min(maxIterations, memory.field(finder, RootFinder, "iterations"));
    if (status === Status.Ok && tolerance === 0) kernels().refineRoot(finder.address);
    if (status === Status.Ok) return { x: x.read(), iterations };
    if (status === Status.NonFinite)
      throw invalid(where, "f is not finite at x0. Start where it is defined.");
    const { value } = lastFailure(status);
    const cause = status === Status.SingularMatrix ? ", where the Jacobian is singular" : "";
    throw new PhaseflowError(
      "NO_CONVERGENCE",
      `${where}: did not converge; after ${iterations} iterations the residual is ${value.toExponential(1)}${cause}. ` +
        "There may be no root; try another x0.",
      { iterations, residual: value, x: x.read() },
    );
  } finally {
    functions.f = functions.jacobian = undefined;
    (isKept ? idle : layout)?.memory.release();
    if (isKept) idle = layout;
  }
}

/**
 * Solves f(x) = 0 by Broyden's method, which updates the inverse Jacobian from each step and
 * rebuilds it only on a stall. No convergence is an error.
 *
 * @example
 * broyden((x) => [x[0] ** 2 + x[1] ** 2 - 4, x[0] - x[1]], [1, 2]).x;
 *
 * @see Broyden (1965).
 */
export function broyden(
  f: Residual,
  x0: ArrayLike<number>,
  options: Input<typeof rootOptions> = {},
): Root {
  return solve("broyden", f, x0, options);
}

/**
 * Solves f(x) = 0 by Newton's method with a line search. No convergence is an error.
 *
 * @example
 * newton("x - 0.5 * sin(x) - 1", [1]).x;
 */
export function newton(
  f: Residual,
  x0: ArrayLike<number>,
  options: Input<typeof rootOptions> = {},
): Root {
  return solve("newton", f, x0, options);
}
