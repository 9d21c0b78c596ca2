import { Status } from "../../core/status";
import { BandSolver, solveBand } from "../../linalg/band-solver";

/** A factored system, and the right side that its solution overwrites. */
@unmanaged
export class LineSolve {
  solver: BandSolver;
  x: usize;
}

export function solveLine(s: LineSolve): Status {
  solveBand(s.solver, s.x, 1);
  return Status.Ok;
}
