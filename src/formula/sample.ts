import { withWorkspace } from "../../bindings/workspace.js";
import { invalid } from "../core/errors.js";
import type { Quantities } from "../core/types.js";
import type { Node } from "./graph/node.js";
import { type AnyFormula, isValues } from "./options.js";
import { Program } from "./program.js";
import { UserFormula } from "./user-formula.js";

/** Arrays of one length, and numbers that hold at every point. */
export type Columns = Readonly<Record<string, ArrayLike<number> | number>>;

/** Evaluates what `build` makes of the columns, at each of `count` points. */
export function tabulate(
  columns: Columns,
  count: number,
  parameters: Quantities,
  build: (program: Program, variables: Record<string, Node>) => readonly Node[],
): Float64Array[] {
  const program = new Program();
  const entries = Object.entries(columns);
  const variables = Object.fromEntries(
    entries.map(([name, x]) => [name, typeof x === "number" ? program.uniform() : program.input()]),
  );
  const nodes = build(program, variables);
  for (const node of nodes) program.output([node]);
  return withWorkspace((memory) => {
    const inputs = entries.map(([, x]) => memory.block(typeof x === "number" ? [x] : x));
    const outputs = nodes.map(() => memory.block(count));
    program.link(memory, "rows", [...inputs, ...outputs], parameters).call(count);
    return outputs.map((block) => block.read());
  });
}

/** A field option (an array, or a formula of the coordinates) as finite values at `count` points. */
export function sampleField(
  where: string,
  what: string,
  field: Float64Array | AnyFormula,
  coordinates: Columns,
  count: number,
  parameters: Quantities = {},
): Float64Array {
  if (isValues(field)) {
    if (field.length !== count)
      throw invalid(
        where,
        `${what} must have ${count} values, one a point; it has ${field.length}.`,
      );
    return field;
  }
  const variables = Object.fromEntries(
    Object.keys(coordinates).map((name) => [name, "number"] as const),
  );
  const formula = new UserFormula(field, { where, what, variables, parameters });
  const [values] = tabulate(coordinates, count, parameters, (program, args) =>
    formula.values(program, args),
  );
  const bad = values.findIndex((value) => !Number.isFinite(value));
  if (bad < 0) return values;
  const place = Object.entries(coordinates).map(
    ([name, x]) => `${name} = ${typeof x === "number" ? x : x[bad]}`,
  );
  throw invalid(
    where,
    `${what} is ${values[bad]} at point ${bad} (${place.join(", ")}). It must be finite.`,
    { index: bad },
  );
}
