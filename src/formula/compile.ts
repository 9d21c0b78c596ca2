import type { AnyNode } from "acorn";
import { withWorkspace } from "../../bindings/workspace.js";
import { deliver, type NumberArray, requireNumbers, requireOut } from "../core/arrays.js";
import { invalid, PhaseflowError, suggest } from "../core/errors.js";
import {
  check,
  type Input,
  isArrayLike,
  list,
  named,
  optional,
  options,
  size,
  text,
} from "../core/options.js";
import { textConstants } from "./graph/builtins.js";
import { gradient, jacobian } from "./graph/derivatives.js";
import type { Node } from "./graph/node.js";
import {
  type AnnotatedFunction,
  type Formula,
  formula as formulaSchema,
  type OfNumber,
  parameterValues,
} from "./options.js";
import { descendants, parseFunction } from "./parse/function.js";
import { FormulaFault, Source } from "./parse/source.js";
import { parseText } from "./parse/text.js";
import { Program } from "./program.js";
import { functionSource, UserFormula } from "./user-formula.js";

const compileOptions = options({
  /** The names of the variables, in the order a function takes them. Default: read from the formula. */
  variables: optional(list(text(), 0, 1000)),
  /** The length of each variable that is an array. Its values and derivatives come point after point. */
  lengths: optional(named(size(1, 1000)), {}),
  /** Constants, by which nothing is differentiated. */
  parameters: optional(parameterValues(), {}),
});

/** For each variable an array, or one number for every point. A lone variable needs no name. */
export type Points =
  Readonly<Record<string, ArrayLike<number> | number>> | ArrayLike<number> | number;

/** A formula that runs over whole arrays. */
export interface CompiledFormula {
  readonly variables: readonly string[];
  /** `"wasm"`, or `"callback: "` and the reason why the function runs as JavaScript. */
  readonly backend: string;
  evaluate<Out extends NumberArray = Float64Array>(points: Points, out?: Out): Out;
  /** The derivative by each variable, at every point. */
  gradient(points: Points): Record<string, Float64Array>;
  /** The matrix of second derivatives, row by row, for one point after another. */
  hessian(points: Points): Float64Array;
}

function namesInText(root: AnyNode): string[] {
  const nodes = descendants(root);
  const other = new Set<AnyNode>();
  const counters = new Set<string>(["Math", ...textConstants.keys()]);
  for (const node of nodes) {
    if (node.type === "MemberExpression" && !node.computed) other.add(node.property);
    if (node.type !== "CallExpression") continue;
    other.add(node.callee);
    const [index] = node.arguments;
    if (
      node.callee.type === "Identifier" &&
      node.callee.name === "sum" &&
      index?.type === "Identifier"
    )
      counters.add(index.name);
  }
  const names = nodes
    .sort((a, b) => a.start - b.start)
    .flatMap((node) => (node.type === "Identifier" && !other.has(node) ? [node.name] : []));
  return [...new Set(names)].filter((name) => !counters.has(name));
}

function findVariables(formula: Formula<OfNumber>): readonly string[] {
  const source = new Source(
    "compile: the formula",
    typeof formula === "function" ? functionSource(formula) : String(formula),
  );
  try {
    if (typeof formula !== "function") return namesInText(parseText(source.text));
    const { tree, names } = parseFunction(source.text);
    return tree.params.flatMap(
      (param, i) => names[i] ?? (param.type === "Identifier" ? [param.name] : []),
    );
  } catch (error) {
    if (!(error instanceof FormulaFault)) throw error;
    throw error.kind === "outside"
      ? invalid("compile", `give \`variables\`: ${error.message}`)
      : source.error(error);
  }
}

/** Interleaves columns, so that the numbers of one point are neighbours. */
function byPoint(columns: readonly Float64Array[]): Float64Array {
  if (columns.length === 1) return columns[0];
  const joined = new Float64Array(columns.length * (columns[0]?.length ?? 0));
  columns.forEach((column, k) =>
    column.forEach((value, i) => (joined[i * columns.length + k] = value)),
  );
  return joined;
}

/**
 * Compiles a formula to SIMD WebAssembly, with its first and second derivatives.
 *
 * Where the formula has no value, as `log(-1)`, the result is NaN, as in JavaScript.
 *
 * @example
 * const f = compile("a * sin(x)^2");
 * f.evaluate({ x: [0, 1, 2], a: 3 });
 * f.gradient({ x: [0, 1, 2], a: 3 }).x;
 */
export function compile<Args extends unknown[] = OfNumber>(
  formula: Formula<Args> | AnnotatedFunction,
  options: Input<typeof compileOptions> = {},
): CompiledFormula {
  const checked = check("compile", formulaSchema(), formula, "the formula");
  const { variables: listed, lengths, parameters } = check("compile", compileOptions, options);
  const variables =
    listed ?? findVariables(checked).filter((name) => !Object.hasOwn(parameters, name));
  const lengthOf = (name: string): number | undefined =>
    Object.hasOwn(lengths, name) ? lengths[name] : undefined;
  const shapes = Object.fromEntries(
    variables.map((name) => [name, lengthOf(name) ?? ("number" as const)]),
  );
  const user = new UserFormula(checked, {
    where: "compile",
    what: "the formula",
    variables: shapes,
    parameters,
  });
  const programs = new Map<string, Program>();

  /** One column for each number of each variable, and the count of points. */
  function read(
    where: string,
    points: Points,
  ): { columns: (ArrayLike<number> | number)[]; count: number } {
    const given = (
      (isArrayLike(points) || typeof points === "number") && variables.length === 1
        ? { [variables[0]]: points }
        : Object(points)
    ) as Record<string, unknown>;
    const stray = isArrayLike(given)
      ? undefined
      : Object.keys(given).find((name) => !variables.includes(name));
    if (stray)
      throw new PhaseflowError(
        "UNKNOWN_OPTION",
        `${where}: "${stray}" is not a variable. ${suggest(stray, variables)}`,
      );
    let count: number | undefined;
    const columns = variables.flatMap((name): (ArrayLike<number> | number)[] => {
      const values = given[name];
      const width = lengthOf(name);
      if (typeof values === "number" && !width) return [values];
      requireNumbers(where, name, values, count === undefined ? undefined : count * (width ?? 1));
      const points = (count = values.length / (width ?? 1));
      if (!width) return [values];
      if (!Number.isInteger(points))
        throw invalid(
          where,
          `the length of ${name} must be a multiple of ${width}; it is ${values.length}.`,
        );
      return Array.from({ length: width }, (_, k) =>
        Float64Array.from({ length: points }, (__, i) => values[i * width + k]),
      );
    });
    return { columns, count: count ?? 1 };
  }

  function run<Result>(
    where: string,
    points: Points,
    derive: (program: Program, value: Node, inputs: Node[]) => Node[],
    collect: (views: Float64Array[], count: number) => Result,
  ): Result {
    const { columns, count } = read(where, points);
    const key = where + columns.map((column) => Number(typeof column === "number")).join("");
    const program = programs.get(key) ?? new Program();
    if (!programs.has(key)) {
      const inputs = columns.map((column) =>
        typeof column === "number" ? program.uniform() : program.input(),
      );
      const left = [...inputs];
      const args = Object.fromEntries(
        variables.map((name) => [
          name,
          lengthOf(name) ? left.splice(0, lengthOf(name)) : (left.shift() as Node),
        ]),
      );
      for (const node of derive(program, user.value(program, args), inputs)) program.output([node]);
      programs.set(key, program);
    }
    return withWorkspace((memory) => {
      const inputs = columns.map((column) =>
        memory.block(typeof column === "number" ? [column] : column),
      );
      const outputs = program.outputs.map(() => memory.block(count));
      program.link(memory, "rows", [...inputs, ...outputs], parameters).call(count);
      return collect(
        outputs.map((block) => block.view()),
        count,
      );
    });
  }

  const owned = (views: Float64Array[]): Float64Array =>
    views.length === 1 ? views[0].slice() : byPoint(views);
  return Object.freeze({
    variables: Object.freeze([...variables]),
    backend: user.callback ? `callback: ${user.callback.reason}` : "wasm",
    evaluate: <Out extends NumberArray>(points: Points, out?: Out) =>
      run(
        "evaluate",
        points,
        (_, value) => [value],
        ([view], count) => {
          requireOut("evaluate", "out", out, count);
          return deliver(view, out);
        },
      ),
    gradient: (points: Points) =>
      run("gradient", points, gradient, (views) =>
        Object.fromEntries(
          variables.map((name) => [name, owned(views.splice(0, lengthOf(name) ?? 1))]),
        ),
      ),
    hessian: (points: Points) =>
      run(
        "hessian",
        points,
        (g, value, inputs) => jacobian(g, gradient(g, value, inputs), inputs),
        owned,
      ),
  });
}
