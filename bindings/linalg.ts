// The solvers of `assembly/linalg`, laid out in a workspace. Their records serve any module
// that imports those solvers.
import type { Block } from "./block.js";
import {
  Banded,
  BandSolver,
  Dense,
  Fourier,
  kernels,
  RootFinder,
  Tridiagonal,
} from "./generated/linalg.js";
import type { Routine } from "./record.js";
import type { Workspace } from "./workspace.js";

export interface BandShape {
  readonly size: number;
  /** The diagonals below and above the main one. */
  readonly lower: number;
  readonly upper: number;
  readonly cyclic: boolean;
}

/**
 * A `BandSolver`. Fill `diagonals` (from the lowest up, `size` doubles each, entry i in row i),
 * then call `factorBand`, which leaves them unchanged.
 */
export function bandSolver(
  memory: Workspace,
  { size, lower, upper, cyclic }: BandShape,
): { solver: Block; diagonals: Block } {
  const [below, above] = [lower, upper].map((width) =>
    Math.max(0, Math.min(size - 1, cyclic ? 2 * Math.max(lower, upper) : width)),
  );
  const diagonals = memory.block((lower + upper + 1) * size);
  const factors = memory.block((2 * below + above + 1) * size);
  const scales = memory.block(size);
  const work = memory.block(4 * size);
  const shared = { size, cyclic, factors, work };
  const banded = memory.record(Banded, {
    ...shared,
    lower,
    upper,
    below,
    above,
    diagonals,
    scales,
    pivots: memory.integers(2 * size),
  });
  const tridiagonal =
    lower === 1 && upper === 1
      ? memory.record(Tridiagonal, {
          ...shared,
          lower: diagonals,
          diagonal: diagonals.part(size),
          upper: diagonals.part(2 * size),
          correction: scales,
          middle: 0,
          cornerRatio: 0,
          correctionScale: 0,
        })
      : undefined;
  return { solver: memory.record(BandSolver, { banded, tridiagonal, dominant: 0 }), diagonals };
}

/** A `Dense`. Fill `matrix` row by row, then call `factorDense`, which overwrites it. */
export function denseSolver(memory: Workspace, size: number): { solver: Block; matrix: Block } {
  const matrix = memory.block(size * size);
  const solver = memory.record(Dense, {
    size,
    matrix,
    pivots: memory.integers(size),
    scales: memory.block(2 * size),
  });
  return { solver, matrix };
}

export interface RootProblem {
  /** The guess, and then the root. */
  readonly x: Block;
  /** Makes the routine that fills `value` from `trial`. */
  readonly residual: (trial: Block, value: Block) => Routine;
  /** Makes the routine that fills `matrix` from `trial`. Left out for finite differences. */
  readonly jacobian?: (trial: Block, matrix: Block) => Routine;
  /** Room for Broyden's inverse Jacobian. Left out for Newton's method. */
  readonly inverse?: Block;
  readonly tolerance: number;
  readonly maxIterations: number;
}

/** A `RootFinder`, for `findRoot`. */
export function rootFinder(
  memory: Workspace,
  { x, residual, jacobian, inverse, tolerance, maxIterations }: RootProblem,
): Block {
  const [trial, value] = [memory.block(x.length), memory.block(x.length)];
  const { solver: dense, matrix } = denseSolver(memory, x.length);
  return memory.record(RootFinder, {
    x,
    trial,
    value,
    residual: residual(trial, value),
    jacobian: jacobian?.(trial, matrix),
    dense,
    inverse,
    work: memory.block(5 * x.length),
    tolerance,
    maxIterations,
    iterations: 0,
  });
}

/** Beyond this, a prime factor costs more than Bluestein's three longer transforms. */
const LARGEST_RADIX = 31;

/** Whether a transform of this length takes Bluestein's way round, one line at a time. */
export function needsPadding(size: number): boolean {
  let rest = size;
  for (let radix = 2; radix <= LARGEST_RADIX; radix++)
    while (rest > 1 && rest % radix === 0) rest /= radix;
  return rest > 1;
}

/** A prepared `Fourier` record, for `lines` transforms at once of `size` complex numbers. */
export function fourierPlan(memory: Workspace, size: number, lines = 1): Block {
  const padded = needsPadding(size) ? 2 ** (32 - Math.clz32(2 * size - 1)) : size;
  const work = memory.block(2 * padded * lines);
  const [twiddles, chirp, filter, signal] = Array.from({ length: padded > size ? 4 : 1 }, () =>
    memory.block(2 * padded),
  );
  const plan = memory.record(Fourier, { size, padded, twiddles, work, chirp, filter, signal });
  kernels().prepareFourier(plan.address);
  return plan;
}
