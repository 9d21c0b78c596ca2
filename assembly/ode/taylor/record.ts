import { Routine } from "../../core/routine";

/** The doubles of `control`. */
export enum Pace {
  Elapsed,
  /** The size that the next step is expected to have; 0 before the first. */
  Step,
  /** 1 if the last step ended at a kink, and more for each step in a row that was next to nothing. */
  Kinks,
  /** Evidence that stability, and not the tolerance, sets the step. */
  Stiffness,
  Length,
}

/** Row k of `rows` has the coefficients of order k, of series in the time over `unit`. */
@unmanaged
export class Taylor {
  size: i32;
  /** Even. */
  order: i32;
  /** The step over the radius of convergence. */
  fraction: f64;
  maxStep: f64;
  /** 1 if an event may end the run long before its limit. */
  watched: i32;
  /** State. */
  y: usize;
  carry: usize;
  control: usize;
  /** The time and the unit, which `begin` reads. */
  time: usize;
  begin: Routine;
  recur: Routine;
  rows: usize;
  /** Bytes in a row, to the end of its state, and to the end of its margins. */
  stride: usize;
  stateEnd: usize;
  marginEnd: usize;
  /** As i32: the byte in a row of each entry of y, and for an odd size, of a 0 in `increments`. */
  places: usize;
  increments: usize;
  /** The plan of the next step: the signed unit, the step of the time and of the series, and what `control` becomes. */
  unit: f64;
  inverseUnit: f64;
  step: f64;
  span: f64;
  nextStep: f64;
  nextKinks: f64;
  /** `control` and y when the plan was last kept, and its direction: 0 if it was not. */
  planned: usize;
  direction: f64;
}
