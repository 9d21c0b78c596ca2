import type { ErrorCode } from "./errors.js";
import { Address, Failure as FailureLayout, Status } from "./generated/core.js";
import { heap } from "./heap.js";

export { Status };

/** A kernel's account of a failure: the arguments of its call to `fail`. */
export interface Failure {
  readonly code: ErrorCode;
  readonly index: number;
  readonly other: number;
  readonly value: number;
}

const codes: Readonly<Record<number, ErrorCode>> = {
  [Status.NonFinite]: "NON_FINITE",
  [Status.NoConvergence]: "NO_CONVERGENCE",
  [Status.SingularMatrix]: "SINGULAR_MATRIX",
  [Status.Collision]: "COLLISION",
  [Status.OutOfDomain]: "OUT_OF_DOMAIN",
  [Status.UnstableStep]: "UNSTABLE_STEP",
  [Status.StepTooSmall]: "STEP_TOO_SMALL",
  [Status.LimitExceeded]: "LIMIT_EXCEEDED",
};

/** Reads the failure behind a status other than `Ok`, straight after the kernel returned it. */
export function lastFailure(status: number): Failure {
  const { i32, f64 } = heap();
  const { index, other, value } = FailureLayout.fields;
  return {
    code: codes[status] ?? "INTERNAL",
    index: i32[(Address.Failure + index[1]) / 4],
    other: i32[(Address.Failure + other[1]) / 4],
    value: f64[(Address.Failure + value[1]) / 8],
  };
}
