import type { AnyNode } from "acorn";
import type { Block } from "../../bindings/block.js";
import { type NumberArray, requireNumbers, requireOut } from "../core/arrays.js";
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
import { warn } from "../core/warnings.js";
import { copyOut } from "../numerics/staging.js";
import { Evaluator, type Inputs } from "./evaluator.js";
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
import { parseFunction } from "./parse/function.js";
import { FormulaFault, Source } from "./parse/source.js";
import { parseText } from "./parse/text.js";
import { boundBy, descendants } from "./parse/tree.js";
import { Program } from "./program.js";
import { MINIFIED_LENGTH } from "./signature.js";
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
    if (node.type === "VariableDeclarator") for (const name of boundBy(node.id)) counters.add(name);
    if ("params" in node) {
      const own = node.params.flatMap(boundBy);
      for (const inner of descendants(node))
        if (inner.type === "Identifier" && own.includes(inner.name)) other.add(inner);
    }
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
    const { uses } = parseFunction(source.text);
    const names = uses.flatMap(({ keys, name }) => keys ?? name ?? []);
    const inOrder = uses.flatMap(({ keys, name }) => (keys ? [] : (name ?? [])));
    // Once minified, short names may be each other's, and long ones are plainly missing.
    const mayBeSwapped = inOrder.length > 1 && inOrder.every((x) => x.length <= MINIFIED_LENGTH);
    if (mayBeSwapped && !source.text.includes(`=> Math.${formula.name}(`)) {
      warn(
        `compile: the variables are taken from the arguments (${inOrder.join(", ")}), which a minifier renames or swaps. ` +
          "Take them by name, as in ({ x, y }) => ..., or list them in order in `variables`.",
      );
    }
    return [...new Set(names)];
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
    ownOrder: listed !== undefined,
    parameters,
  });
  user.warnOfCallback();
  const isLone = variables.length === 1 && !lengthOf(variables[0]);
  /** By the method, and by which inputs are single numbers. */
  const evaluators: Record<string, Map<string, Evaluator>> = {};

  /** One column for each number of each variable, and the count of points. */
  function read(where: string, points: Points): { columns: Inputs; count: number } {
    if (isLone && points instanceof Float64Array) {
      requireNumbers(where, variables[0], points);
      return { columns: [points], count: points.length };
    }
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
    collect: (outputs: readonly Block[], count: number) => Result,
  ): Result {
    const { columns, count } = read(where, points);
    let key = "";
    for (let k = 0; k < columns.length; k++) if (typeof columns[k] === "number") key += ` ${k}`;
    const known = (evaluators[where] ??= new Map());
    let evaluator = known.get(key);
    if (!evaluator) {
      const program = new Program();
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
      known.set(key, (evaluator = new Evaluator(program, parameters)));
    }
    return evaluator.run(columns, count, (outputs) => collect(outputs, count));
  }

  const owned = (outputs: readonly Block[], count: number): Float64Array => {
    const views = outputs.map((block) => block.part(0, count).view());
    return views.length === 1 ? views[0].slice() : byPoint(views);
  };
  return Object.freeze({
    variables: Object.freeze([...variables]),
    backend: user.callback ? `callback: ${user.callback.reason}` : "wasm",
    evaluate: <Out extends NumberArray>(points: Points, out?: Out) =>
      run(
        "evaluate",
        points,
        (_, value) => [value],
        (outputs, count) => {
          requireOut("evaluate", "out", out, count);
          return copyOut(outputs[0].address, count, out);
        },
      ),
    gradient: (points: Points) =>
      run("gradient", points, gradient, ([...outputs], count) =>
        Object.fromEntries(
          variables.map((name) => [name, owned(outputs.splice(0, lengthOf(name) ?? 1), count)]),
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
