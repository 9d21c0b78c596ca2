import type { Block } from "../../bindings/block.js";
import { Address, Clock, kernels } from "../../bindings/generated/core.js";
import { withWorkspace } from "../../bindings/workspace.js";
import {
  deliver,
  type NumberArray,
  requireFinite,
  requireNumbers,
  requireOut,
} from "../core/arrays.js";
import { invalid, PhaseflowError } from "../core/errors.js";
import {
  check,
  type Checked,
  type Input,
  integer,
  leaf,
  MAX_ARRAY_LENGTH,
  numbers,
  optional,
  options,
} from "../core/options.js";
import { Pace } from "../core/stepping/pacing.js";
import { threadsFor, threadsOption } from "../core/threads.js";
import { countedAxis } from "../fields/axis.js";
import { boundaryKinds, readEnds } from "../fields/boundary.js";
import { GridFields } from "../fields/grid-fields.js";
import { nodesOn } from "../fields/grid.js";
import { PaddedGrid } from "../fields/padded-grid.js";
import { linkSweep, timeLoop } from "../fields/routines.js";
import { formula, parameterValues } from "../formula/options.js";
import { type StencilProgram, stencilProgram } from "./stencil-program.js";

const array = <T>(): ReturnType<typeof leaf<T>> => leaf<T>("an array", {}, () => true);

const entries = {
  /** The weights of the neighbours, centred: an odd number of them, or in 2D an odd square, row by row. */
  weights: optional(numbers()),
  /** The new value, in place of `weights`: a formula of `u`, its neighbours and `previous`. */
  formula: optional(formula<[Readonly<Record<string, number>>]>()),
  parameters: optional(parameterValues(), {}),
  /**
   * One kind for all ends, or one each: left, right, and in 2D top, bottom. A Dirichlet end
   * node keeps its value; a Neumann end mirrors the nodes about it.
   */
  boundary: boundaryKinds(),
  sweeps: optional(integer(0, 2 ** 53 - 1), 1),
  /** The level before the first, for a formula that uses `previous`. */
  previous: optional(array<ArrayLike<number>>()),
  /** Receives the level before the last, from which a later call can carry on. */
  outPrevious: optional(array<NumberArray>()),
  out: optional(array<NumberArray>()),
};
const lineOptions = options(entries);
const planeOptions = options({
  ...entries,
  columns: integer(1, MAX_ARRAY_LENGTH),
  threads: threadsOption,
});

type WithOut<Options, Out> = Omit<Options, "out"> & { readonly out?: Out };

function sweep(
  where: string,
  values: ArrayLike<number>,
  columns: number,
  plane: boolean,
  given: Checked<typeof lineOptions>,
  threads = 1,
): NumberArray {
  const { previous, out, outPrevious, sweeps } = given;
  const n = values.length;
  const rows = n && n / columns;
  const ends = readEnds(where, given.boundary, plane ? 4 : 2);
  const { program, parameters, radius, usesPrevious }: StencilProgram = stencilProgram(
    where,
    given,
    plane ? columns : undefined,
  );
  if (usesPrevious && !previous)
    throw invalid(where, "the formula uses `previous`, so give that level as `previous`.");
  if (previous !== undefined) requireNumbers(where, "previous", previous, n);
  requireOut(where, "out", out, n);
  requireOut(where, "outPrevious", outPrevious, n);
  if (n === 0) return deliver(new Float64Array(0), out);
  const axes = (plane ? [columns, rows] : [columns]).map((points, a) =>
    countedAxis(points, ends[2 * a] === "periodic"),
  );
  const grid = new PaddedGrid({ axes, ends, count: n }, radius);
  return withWorkspace((memory) => {
    const fields = new GridFields(memory, grid);
    const typed = (level: ArrayLike<number>): Float64Array =>
      level instanceof Float64Array ? level : Float64Array.from(level);
    const levels = [values, previous ?? values].map((level) => fields.field(typed(level)));
    // A Dirichlet node keeps its value in both levels.
    const held = nodesOn(grid, (kind) => kind === "dirichlet");
    const second = levels[1].view();
    if (previous && sweeps > 0) for (const node of held) second[grid.entryOf(node)] = values[node];
    const [even, odd] = [levels, [levels[1], levels[0]]].map(([u, to]) =>
      fields.sequence(
        fields.halo(u),
        linkSweep(memory, program, { u, previous: to }, grid.free, parameters),
      ),
    );
    const advance = timeLoop(memory, { forward: [even, odd] });
    const pace = new Pace(0);
    for (let index = 0; index < sweeps;) {
      const [count, began] = [Math.min(sweeps - index, pace.steps), performance.now()];
      memory.update(Address.Clock, Clock, { index, h: 1, count });
      memory.call(advance);
      pace.learn(performance.now() - began);
      index += count;
    }
    const compact = (level: Block): Float64Array => {
      const view = level.view();
      grid.all.starts.forEach((at, row) => view.copyWithin(row * columns, at, at + columns));
      return view.subarray(0, n);
    };
    const [last, before] = sweeps % 2 ? levels.reverse() : levels;
    const result = compact(last);
    if (Number.isNaN(kernels().maxNorm(last.address, n))) {
      requireFinite(where, { values, previous: previous ?? [] });
      throw new PhaseflowError(
        "NON_FINITE",
        `${where}: the values are no longer finite after ${sweeps} sweeps. The stencil may be unstable.`,
      );
    }
    if (outPrevious) deliver(compact(before), outPrevious);
    return deliver(result, out);
  }, threads);
}

/**
 * Sweeps a stencil along a line of values. A formula may use `u`, `left`, `right`, `left2`,
 * `right2`, and `previous` for the value one sweep earlier.
 *
 * @example
 * stencil1d(u, { weights: [0.25, 0.5, 0.25], boundary: "periodic", sweeps: 100 });
 */
export function stencil1d<Out extends NumberArray = Float64Array>(
  values: ArrayLike<number>,
  options: WithOut<Input<typeof lineOptions>, Out>,
): Out {
  requireNumbers("stencil1d", "values", values);
  return sweep(
    "stencil1d",
    values,
    values.length,
    false,
    check("stencil1d", lineOptions, options),
  ) as Out;
}

/**
 * Sweeps a stencil over a grid that is given row by row, from the top. A formula may use `u`,
 * `left`, `right`, `up`, `down`, `upLeft`, `upRight`, `downLeft`, `downRight` and `previous`.
 *
 * @example
 * stencil2d(u, { columns: 64, formula: "(left + right + up + down) / 4", boundary: "dirichlet" });
 */
export function stencil2d<Out extends NumberArray = Float64Array>(
  values: ArrayLike<number>,
  options: WithOut<Input<typeof planeOptions>, Out>,
): Out {
  requireNumbers("stencil2d", "values", values);
  const given = check("stencil2d", planeOptions, options);
  if (values.length % given.columns !== 0) {
    throw invalid(
      "stencil2d",
      `the length of values, ${values.length}, is not a multiple of columns, ${given.columns}.`,
    );
  }
  return sweep("stencil2d", values, given.columns, true, given, threadsFor(given.threads)) as Out;
}
