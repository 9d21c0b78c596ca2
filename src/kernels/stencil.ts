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
import { threadsFor, threadsOption } from "../core/threads.js";
import { boundaryKinds, readEnds } from "../fields/boundary.js";
import { formula, parameterValues } from "../formula/options.js";
import { keep, KeptStencil, type StencilOptions, takeKept } from "./stencil-cache.js";
import { StencilLayout } from "./stencil-layout.js";
import { stencilProgram } from "./stencil-program.js";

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

/** Checks the options in full, and lays the stencil out unless there are no values. */
function prepare(
  where: string,
  plane: boolean,
  length: number,
  input: StencilOptions,
): KeptStencil | undefined {
  const given: Checked<typeof lineOptions> & Partial<Checked<typeof planeOptions>> = plane
    ? check(where, planeOptions, input)
    : check(where, lineOptions, input);
  const { columns } = given;
  if (columns !== undefined && length % columns !== 0) {
    throw invalid(
      where,
      `the length of values, ${length}, is not a multiple of columns, ${columns}.`,
    );
  }
  const ends = readEnds(where, given.boundary, plane ? 4 : 2);
  const isHeld = ends.every((end) => end === "dirichlet");
  const stencil = stencilProgram(
    where,
    given,
    columns === undefined ? undefined : { columns, isHeld },
  );
  if (length === 0) return undefined;
  const points = columns === undefined ? [length] : [columns, length / columns];
  const layout = new StencilLayout(stencil, points, ends, threadsFor(given.threads));
  return new KeptStencil(layout, length, given, input.formula);
}

function sweep(
  where: string,
  plane: boolean,
  values: ArrayLike<number>,
  input: StencilOptions,
): NumberArray {
  requireNumbers(where, "values", values);
  const { length } = values;
  const kept = takeKept(plane, length, input) ?? prepare(where, plane, length, input);
  const { previous, out, outPrevious, sweeps = 1 } = input;
  if (kept?.layout.stencil.usesPrevious && !previous)
    throw invalid(where, "the formula uses `previous`, so give that level as `previous`.");
  if (previous !== undefined) requireNumbers(where, "previous", previous, length);
  requireOut(where, "out", out, length);
  requireOut(where, "outPrevious", outPrevious, length);
  if (!kept) return deliver(new Float64Array(0), out);
  const { layout } = kept;
  kept.writeConstants(input);
  const inPlace = layout.runInPlace(values, input);
  if (!(inPlace ?? layout.run(values, previous, sweeps))) {
    layout.memory.release();
    requireFinite(where, { values, previous: previous ?? [] });
    throw new PhaseflowError(
      "NON_FINITE",
      `${where}: the values are no longer finite after ${sweeps} sweeps. The stencil may be unstable.`,
    );
  }
  if (outPrevious && !inPlace) layout.read(1 - (sweeps % 2), outPrevious);
  const result = inPlace || layout.read(sweeps % 2, out);
  keep(kept);
  return result;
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
  return sweep("stencil1d", false, values, options) as Out;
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
  return sweep("stencil2d", true, values, options) as Out;
}
