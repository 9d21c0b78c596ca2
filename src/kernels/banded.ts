import type { Block } from "../../bindings/block.js";
import { kernels } from "../../bindings/generated/linalg.js";
import { type BandShape, bandSolver } from "../../bindings/linalg.js";
import { Workspace } from "../../bindings/workspace.js";
import { type NumberArray, requireFinite, requireNumbers, requireOut } from "../core/arrays.js";
import { invalid, show } from "../core/errors.js";
import {
  type Factored,
  factored,
  type Inputs,
  requireFactored,
  singular,
  solveWith,
  type System,
} from "../numerics/factored.js";
import { copyIn, copyOut, layoutCache, refuseNonFinite, stage } from "../numerics/staging.js";

type Row = ArrayLike<number>;
type BandSystem = System & { readonly diagonals: Block };

/** A matrix by its diagonals, from the lowest up; `lower` of them lie below the main one. */
interface Band {
  readonly shape: BandShape;
  readonly inputs: Inputs;
}

function layOut(memory: Workspace, shape: BandShape): BandSystem {
  const { solver, diagonals } = bandSolver(memory, shape);
  return { memory, size: shape.size, solver: solver.address, kernel: "solveBand", diagonals };
}

const cache = /* @__PURE__ */ layoutCache<BandSystem>();
const borrowed = (shape: BandShape): BandSystem =>
  cache(`${shape.size} ${shape.lower} ${shape.upper} ${shape.cyclic}`, (memory) =>
    layOut(memory, shape),
  );

function factor(where: string, system: BandSystem, { shape, inputs }: Band): System {
  const { size, lower, cyclic } = shape;
  Object.values(inputs).forEach((diagonal, k) => {
    system.diagonals.write(
      diagonal,
      k * size + (cyclic ? 0 : Math.min(size, Math.max(0, lower - k))),
    );
  });
  requireFactored(where, kernels().factorBand(system.solver), inputs);
  return system;
}

function readBand(
  where: string,
  inputs: Readonly<Record<string, unknown>>,
  lower: number,
  cyclic: boolean,
): Band {
  const entries = Object.entries(inputs);
  const [name, main] = entries[lower];
  requireNumbers(where, name, main);
  entries.forEach(([key, diagonal], k) =>
    requireNumbers(
      where,
      key,
      diagonal,
      Math.max(0, main.length - (cyclic ? 0 : Math.abs(k - lower))),
    ),
  );
  return {
    shape: { size: main.length, lower, upper: entries.length - 1 - lower, cyclic },
    inputs: inputs as Inputs,
  };
}

function readDiagonals(
  where: string,
  diagonals: readonly Row[],
  lower: number,
  cyclic: boolean,
): Band {
  if (
    !Array.isArray(diagonals) ||
    !Number.isInteger(lower) ||
    lower < 0 ||
    lower >= diagonals.length
  ) {
    throw invalid(
      where,
      `give a list of diagonals and how many of them lie below the main one; got ${show(diagonals)} and ${show(lower)}.`,
    );
  }
  return readBand(
    where,
    Object.fromEntries(diagonals.map((diagonal, k) => [`diagonals[${k}]`, diagonal])),
    lower,
    cyclic,
  );
}

function solveOnce<Out extends NumberArray>(where: string, band: Band, rhs: Row, out?: Out): Out {
  requireNumbers(where, "rhs", rhs, band.shape.size);
  return solveWith(where, factor(where, borrowed(band.shape), band), rhs, out);
}

/** The same as `solveOnce` for three diagonals, without its lists, which cost as much as 500 rows. */
function solveThree<Out extends NumberArray>(
  where: string,
  cyclic: boolean,
  lower: Row,
  diagonal: Row,
  upper: Row,
  rhs: Row,
  out?: Out,
): Out {
  requireNumbers(where, "diagonal", diagonal);
  const size = diagonal.length;
  const missing = cyclic || size === 0 ? 0 : 1;
  requireNumbers(where, "lower", lower, size - missing);
  requireNumbers(where, "upper", upper, size - missing);
  requireNumbers(where, "rhs", rhs, size);
  const system = cache(2 * size + Number(cyclic), (memory) =>
    layOut(memory, { size, lower: 1, upper: 1, cyclic }),
  );
  const { f64 } = system.memory.enter();
  const at = system.diagonals.address / 8;
  f64.set(lower, at + missing);
  f64.set(diagonal, at + size);
  f64.set(upper, at + 2 * size);
  requireFactored(where, kernels().factorBand(system.solver), { lower, diagonal, upper });
  return solveWith(where, system, rhs, out);
}

const factorOnce = (where: string, band: Band): Factored =>
  factored(factor(where, layOut(new Workspace(), band.shape), band));

/**
 * Solves a tridiagonal system. The off-diagonals have length n - 1. It pivots when the matrix
 * is not diagonally dominant, and a singular matrix is an error.
 *
 * @example
 * solveTridiagonal([1, 1], [4, 4, 4], [1, 1], [5, 6, 5]); // [1, 1, 1]
 */
export function solveTridiagonal<Out extends NumberArray = Float64Array>(
  lower: Row,
  diagonal: Row,
  upper: Row,
  rhs: Row,
  out?: Out,
): Out {
  return solveThree("solveTridiagonal", false, lower, diagonal, upper, rhs, out);
}

/** Factors the matrix of {@link solveTridiagonal}. */
export function factorTridiagonal(lower: Row, diagonal: Row, upper: Row): Factored {
  return factorOnce(
    "factorTridiagonal",
    readBand("factorTridiagonal", { lower, diagonal, upper }, 1, false),
  );
}

/**
 * Solves lower[i] x[i - 1] + diagonal[i] x[i] + upper[i] x[i + 1] = rhs[i], the indices
 * wrapping round. All arrays have length n.
 */
export function solveCyclicTridiagonal<Out extends NumberArray = Float64Array>(
  lower: Row,
  diagonal: Row,
  upper: Row,
  rhs: Row,
  out?: Out,
): Out {
  return solveThree("solveCyclicTridiagonal", true, lower, diagonal, upper, rhs, out);
}

/** Factors the matrix of {@link solveCyclicTridiagonal}. */
export function factorCyclicTridiagonal(lower: Row, diagonal: Row, upper: Row): Factored {
  return factorOnce(
    "factorCyclicTridiagonal",
    readBand("factorCyclicTridiagonal", { lower, diagonal, upper }, 1, true),
  );
}

/**
 * Solves a banded system, with pivoting. `diagonals` runs from the lowest up, and `lower` of them
 * lie below the main one; the one k places from it has length n - k.
 */
export function solveBanded<Out extends NumberArray = Float64Array>(
  diagonals: readonly Row[],
  lower: number,
  rhs: Row,
  out?: Out,
): Out {
  return solveOnce("solveBanded", readDiagonals("solveBanded", diagonals, lower, false), rhs, out);
}

/** Factors the matrix of {@link solveBanded}. */
export function factorBanded(diagonals: readonly Row[], lower: number): Factored {
  return factorOnce("factorBanded", readDiagonals("factorBanded", diagonals, lower, false));
}

/**
 * Solves the sum over k of diagonals[k][i] x[i + k - lower] = rhs[i], the indices wrapping
 * round, with pivoting. All arrays have length n.
 */
export function solveCyclicBanded<Out extends NumberArray = Float64Array>(
  diagonals: readonly Row[],
  lower: number,
  rhs: Row,
  out?: Out,
): Out {
  return solveOnce(
    "solveCyclicBanded",
    readDiagonals("solveCyclicBanded", diagonals, lower, true),
    rhs,
    out,
  );
}

/** Factors the matrix of {@link solveCyclicBanded}. */
export function factorCyclicBanded(diagonals: readonly Row[], lower: number): Factored {
  return factorOnce(
    "factorCyclicBanded",
    readDiagonals("factorCyclicBanded", diagonals, lower, true),
  );
}

/**
 * Solves many tridiagonal systems of one `size`, each with its own matrix. Every array holds
 * those of {@link solveTridiagonal} end to end.
 */
export function solveTridiagonalBatch<Out extends NumberArray = Float64Array>(
  size: number,
  lower: Row,
  diagonal: Row,
  upper: Row,
  rhs: Row,
  out?: Out,
): Out {
  const where = "solveTridiagonalBatch";
  requireNumbers(where, "diagonal", diagonal);
  const { length } = diagonal;
  if (!Number.isInteger(size) || size < 1 || length % size !== 0) {
    throw invalid(
      where,
      `size must be a whole number that divides the length of diagonal, ${length}; got ${show(size)}.`,
    );
  }
  const count = length / size;
  requireNumbers(where, "lower", lower, length - count);
  requireNumbers(where, "upper", upper, length - count);
  requireNumbers(where, "rhs", rhs, length);
  requireOut(where, "out", out, length);
  const inputs = { lower, diagonal, upper, rhs };
  const { memory, solver } = borrowed({
    size: Math.min(size, Math.max(1, length)),
    lower: 1,
    upper: 1,
    cyclic: false,
  });
  memory.enter();
  const rows = stage(length, length, length, length);
  Object.values(inputs).forEach((values, i) => {
    copyIn(rows[i], values);
    if (Number.isNaN(kernels().maxNorm(rows[i], values.length))) requireFinite(where, inputs);
  });
  const failed = kernels().solveEachTridiagonal(solver, rows[0], rows[1], rows[2], rows[3], count);
  if (failed >= 0) throw singular(where, `matrix ${failed}`);
  if (Number.isNaN(kernels().maxNorm(rows[3], length))) refuseNonFinite(where, {});
  return copyOut(rows[3], length, out);
}
