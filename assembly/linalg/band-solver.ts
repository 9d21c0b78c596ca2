// Any band: the two-sided sweep where the matrix allows it, and pivoting where it does not.
import { Status } from "../core/status";
import { Banded, factorBanded, solveBanded } from "./banded";
import { factorTridiagonal, solveTridiagonal, Tridiagonal } from "./tridiagonal";

@unmanaged
export class BandSolver {
  banded: Banded;
  /** A view of the same diagonals and buffers when there are three; else null. */
  tridiagonal: usize;
  /** Set by `factorBand`. */
  dominant: i32;
}

export function factorBand(s: BandSolver): Status {
  s.dominant = i32(s.tridiagonal != 0 && factorTridiagonal(changetype<Tridiagonal>(s.tridiagonal)));
  return s.dominant ? Status.Ok : factorBanded(s.banded);
}

/** Overwrites `count` right sides, which lie end to end, with their solutions. */
export function solveBand(s: BandSolver, x: usize, count: i32): void {
  if (s.dominant) solveTridiagonal(changetype<Tridiagonal>(s.tridiagonal), x, count);
  else solveBanded(s.banded, x, count);
}
