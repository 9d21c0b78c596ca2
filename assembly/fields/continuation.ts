import { Routine } from "../core/routine";
import { Status } from "../core/status";
import { copy } from "../math/arrays";

/** The most solves that one step may try. */
const MAX_ATTEMPTS = 200;
/** The least part of the step by which a solve may go beyond the last. */
const LEAST_STRIDE: f64 = 1e-9;

/** An implicit equation whose solution is known for a step of 0. */
@unmanaged
export class Continuation {
  /** Solves for `unknown` from its present value, for the step in the double at `step`. */
  solve: Routine;
  step: usize;
  unknown: usize;
  /** Scratch: as long as `unknown`. */
  saved: usize;
  size: i32;
}

/** Solves for the whole step, or else for growing parts of it, each from the solution of the last. */
export function solveByContinuation(c: Continuation): Status {
  const h = load<f64>(c.step);
  let reached: f64 = 0;
  let stride: f64 = 1;
  copy(c.saved, c.unknown, c.size);
  for (let k = 0; k < MAX_ATTEMPTS && stride > LEAST_STRIDE; k++) {
    const part = min(1, reached + stride);
    store<f64>(c.step, part * h);
    const status = c.solve.run();
    if (!status && part == 1) return status;
    if (status) copy(c.unknown, c.saved, c.size);
    else copy(c.saved, c.unknown, c.size);
    stride = (status ? 0.25 : 2) * (part - reached);
    if (!status) reached = part;
  }
  store<f64>(c.step, h);
  return c.solve.run();
}
