import { Routine } from "../../core/routine";
import { RootFinder } from "../../linalg/roots";

/** The entries of the state block that fixes the time transformation. */
export enum Control {
  /** The step in the new time. */
  Step,
  /** The least and the greatest sigma. */
  LowerBound,
  UpperBound,
  /** In W, the factor on the squared force. */
  ForceWeight,
  Length,
}

/** The entries of the state block of counts. */
export enum Tally {
  /** The signed time that the last step took; 0 before the first. */
  Duration,
  Evaluations,
  NewtonSolves,
  /** Steps that the lower bound kept from being shorter. */
  BoundedSteps,
  Length,
}

/**
 * A variational step on [0, 1] with polynomials for q and p.
 *
 * Layout: a row is `width` doubles, one for each coordinate. The unknowns are `degree` rows of
 * Q - q, then rows of P - p, at the nodes. Values at the Gauss points come in pairs of points,
 * one in each lane; an odd last point is doubled, and its twin has no weight.
 */
@unmanaged
export class Sqq {
  /** Even. A coordinate that is padding stays 0. */
  width: i32;
  degree: i32;
  rows: i32;
  pairs: i32;
  /** The row of q, then that of p; and what rounding dropped from them. */
  state: usize;
  carry: usize;
  /** Rows: d²H/dp² where it is taken as constant, and its reciprocal; both 0 elsewhere. */
  inverseMass: usize;
  mass: usize;

  /** Tables. `nodes`: of the rows of Q. `times` and `weights`: a vector for each pair. */
  nodes: usize;
  times: usize;
  weights: usize;
  /** By pair and row: the row's basis polynomial at the points. */
  basis: usize;
  /** By row and pair, two vectors: the row's response to the kicks and to the drifts. */
  response: usize;

  /** Ports: a pair of points, [q, p, t]; H0; the force weight; and [dH/dq, dH/dp]. */
  plain: Routine;
  /** The same, whose last port goes on with [dW/dq, dW/dp, H - H0, W]. Null for fixed steps. */
  controlled: Routine;
  points: usize;
  slopes: usize;
  /** Scratch, by pair: sigma, and (H - H0) dsigma/dW. */
  factors: usize;

  control: usize;
  /** Whether a step at the lower bound is a failure. */
  boundIsFatal: i32;
  /** The coordinate that is the elapsed time, or -1. */
  timeCoordinate: i32;
  elapsed: usize;
  tally: usize;

  /** The unknowns of the last step, the present iterate, and its image. */
  previous: usize;
  unknowns: usize;
  image: usize;
  /** Whether to try the force-free iteration before `finder`, which may then be null. */
  iterates: i32;
  tolerance: f64;
  maxIterations: i32;
  finder: RootFinder;
  /** The unit in which `finder` sees each unknown. */
  units: usize;
  /** Broyden's inverse Jacobian after the last step, free of those units. Otherwise null. */
  inverse: usize;

  /** Scratch for the step in hand. */
  h: f64;
  start: f64;
  transformed: i32;
  meanSigma: f64;
  evaluations: i32;
  newtonSolves: i32;
}
