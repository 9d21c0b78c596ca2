import type { Block } from "../../bindings/block.js";
import { kernels } from "../../bindings/generated/linalg.js";
import type { Routine } from "../../bindings/record.js";
import type { Workspace } from "../../bindings/workspace.js";
import { type NumberArray, requireNumbers, requireOut } from "../core/arrays.js";
import { invalid } from "../core/errors.js";
import {
  choice,
  type Input,
  integer,
  leaf,
  MAX_ARRAY_LENGTH,
  optional,
  options,
  positive,
} from "../core/options.js";
import { type BoundaryKind, boundaryKinds, readEnds } from "../fields/boundary.js";
import { Closure, compactRoutine, MIN_COMPACT_POINTS, Operator } from "../fields/differences.js";
import { copyOut, layoutCache, refuseNonFinite } from "../numerics/staging.js";
import { quickCheck } from "./quick-check.js";

const compactOptions = options({
  spacing: positive(),
  /** The first or the second derivative. */
  derivative: optional(choice([1, 2]), 1),
  /** One kind, or one for each end of the axis. A Dirichlet end is one-sided, of order 3. */
  boundary: optional(boundaryKinds(), "dirichlet"),
  /** Makes the values a grid, given row by row. */
  columns: optional(integer(1, MAX_ARRAY_LENGTH)),
  /** `"x"` runs along each row, `"y"` along each column. */
  axis: optional(choice(["x", "y"]), "x"),
  out: optional(leaf<NumberArray>("an array", {}, () => true)),
});

const checkOptions = /* @__PURE__ */ quickCheck(compactOptions);

export const CLOSURES: Readonly<Record<BoundaryKind, number>> = {
  periodic: Closure.Periodic,
  dirichlet: Closure.Open,
  neumann: Closure.Even,
};

const layouts = /* @__PURE__ */ layoutCache<{
  memory: Workspace;
  source: Block;
  result: Block;
  routine: Routine;
}>();

/**
 * The fourth-order compact (Padé) derivative of evenly spaced values, along a line or along
 * either axis of a grid. It needs five points along that axis.
 *
 * @example
 * compactDerivative(u, { spacing: 0.1, derivative: 2, boundary: "periodic" });
 *
 * @see Lele (1992); Ozbenli and Vedula (2020).
 */
export function compactDerivative<Out extends NumberArray = Float64Array>(
  values: ArrayLike<number>,
  options: Omit<Input<typeof compactOptions>, "out"> & { readonly out?: Out },
): Out {
  const where = "compactDerivative";
  requireNumbers(where, "values", values);
  const { length } = values;
  const given = checkOptions(where, options);
  const { out } = options;
  const { spacing, derivative, boundary, columns = length, axis } = given;
  requireOut(where, "out", out, length);
  readEnds(where, boundary, 2);
  if (length % columns > 0)
    throw invalid(
      where,
      `the length of values, ${length}, is not a multiple of ${columns} columns.`,
    );
  const alongRows = axis === "x";
  const points = length && (alongRows ? columns : length / columns);
  if (points < MIN_COMPACT_POINTS)
    throw invalid(where, `it needs ${MIN_COMPACT_POINTS} points along ${axis}; got ${points}.`);
  const key = `${length} ${spacing} ${derivative} ${boundary} ${columns} ${axis}`;
  const { memory, source, result, routine } = layouts(key, (memory) => {
    const [source, result] = [memory.block(length), memory.block(length)];
    const [low, high = low] = [boundary].flat().map((kind) => CLOSURES[kind]);
    const along = { points, lines: length / points, alongRows, low, high, spacing };
    const routine = compactRoutine(memory, along, source);
    routine.include(derivative === 1 ? Operator.First : Operator.Second, result);
    return { memory, source, result, routine };
  });
  source.write(values);
  memory.call(routine);
  if (Number.isNaN(kernels().maxNorm(result.address, length))) refuseNonFinite(where, { values });
  return copyOut(result.address, length, out);
}
