import type { Block } from "../../bindings/block.js";
import { kernels, RootFinder } from "../../bindings/generated/linalg.js";
import { rootFinder } from "../../bindings/linalg.js";
import type { Routine } from "../../bindings/record.js";
import { lastFailure, Status } from "../../bindings/status.js";
import { withWorkspace, type Workspace } from "../../bindings/workspace.js";
import { requireNumbers } from "../core/arrays.js";
import { invalid, PhaseflowError } from "../core/errors.js";
import {
  callable,
  check,
  type Input,
  integer,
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
import { UserFormula } from "../formula/user-formula.js";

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

/** A solve calls a function too few times to repay compiling it, so it is simply called. */
const calling =
  (
    where: string,
    name: string,
    memory: Workspace,
    f: (x: Float64Array, parameters: never) => unknown,
    parameters: Quantities,
  ): Maker =>
  (input, output) =>
    memory.callback(() => {
      const result = f(input.read(), parameters as never);
      const values = typeof result === "number" ? [result] : result;
      requireNumbers(where, name, values, output.length);
      output.write(values);
      return Status.Ok;
    });

/** The programs of the last formula, so that solving it again costs no compiling. */
let compiled: { key: string; programs: Program[] } | undefined;

function compiling(
  where: string,
  memory: Workspace,
  text: Exclude<VectorFormula<Arguments>, (...args: never[]) => unknown>,
  n: number,
  parameters: Quantities,
): Maker[] {
  const shapes = Object.entries(parameters).map(([name, value]) => [
    name,
    typeof value === "number" || value.length,
  ]);
  const key = JSON.stringify([text, n, shapes]);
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

function solve(where: "broyden" | "newton", f: unknown, x0: unknown, input: unknown): Root {
  const system = check(where, vectorFormula<Arguments>(), f, "f");
  const guess = check(where, numbers(), x0, "x0");
  const {
    tolerance,
    maxIterations,
    jacobian: given,
    parameters,
  } = check(where, rootOptions, input);
  const n = guess.length;
  if (n > MAX_UNKNOWNS)
    throw new PhaseflowError(
      "LIMIT_EXCEEDED",
      `${where}: ${n} unknowns are past the limit of ${MAX_UNKNOWNS}.`,
    );
  return withWorkspace((memory) => {
    const [residual, derived] =
      typeof system === "function"
        ? [calling(where, "the result of f", memory, system, parameters)]
        : compiling(where, memory, system, n, parameters);
    const x = memory.block(guess);
    const finder = rootFinder(memory, {
      x,
      residual,
      jacobian: given
        ? calling(where, "the result of jacobian", memory, given, parameters)
        : derived,
      inverse: where === "broyden" ? memory.block(n * n) : undefined,
      tolerance,
      maxIterations,
    });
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
  });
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
