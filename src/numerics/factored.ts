// What the banded and the dense solvers share.
import { kernels } from "../../bindings/generated/linalg.js";
import { lastFailure, Status } from "../../bindings/status.js";
import { scratch, type Workspace } from "../../bindings/workspace.js";
import { type NumberArray, requireNumbers, requireOut } from "../core/arrays.js";
import { invalid, PhaseflowError } from "../core/errors.js";
import { copyIn, copyOut, refuseNonFinite, room } from "./staging.js";

/** A matrix that is factored once, to be solved with many times. It needs no clean-up. */
export interface Factored {
  readonly size: number;
  /** Solves for one right side, or for several that lie end to end, which is faster. */
  solve<Out extends NumberArray = Float64Array>(rhs: ArrayLike<number>, out?: Out): Out;
}

export type Inputs = Readonly<Record<string, ArrayLike<number>>>;

/** A factored matrix in its workspace. */
export interface System {
  readonly memory: Workspace;
  readonly size: number;
  readonly solver: number;
  readonly kernel: "solveBand" | "solveDense";
}

export function singular(where: string, which = "the matrix"): PhaseflowError {
  return new PhaseflowError(
    "SINGULAR_MATRIX",
    `${where}: ${which} is singular to working precision, so there is no unique solution.`,
  );
}

export function requireFactored(where: string, status: number, inputs: Inputs): void {
  if (status === Status.Ok) return;
  throw lastFailure(status).code === "SINGULAR_MATRIX"
    ? singular(where)
    : refuseNonFinite(where, inputs);
}

export function solveWith<Out extends NumberArray>(
  where: string,
  { memory, size, solver, kernel }: System,
  rhs: ArrayLike<number>,
  out?: Out,
): Out {
  requireOut(where, "out", out, rhs.length);
  memory.enter();
  const x = scratch(room(rhs.length) / 8);
  copyIn(x, rhs);
  const count = size && rhs.length / size;
  kernels()[kernel](solver, x, count);
  const finite =
    kernel === "solveBand"
      ? kernels().isBandSolutionFinite(solver, x, count)
      : !Number.isNaN(kernels().maxNorm(x, rhs.length));
  if (!finite) refuseNonFinite(where, { rhs });
  return copyOut(x, rhs.length, out);
}

export const factored = (system: System): Factored =>
  Object.freeze({
    size: system.size,
    solve<Out extends NumberArray>(rhs: ArrayLike<number>, out?: Out): Out {
      requireNumbers("solve", "rhs", rhs);
      if (rhs.length > 0 && rhs.length % system.size !== 0) {
        throw invalid(
          "solve",
          `the length of rhs must be a multiple of ${system.size}; it is ${rhs.length}.`,
        );
      }
      return solveWith("solve", system, rhs, out);
    },
  });
