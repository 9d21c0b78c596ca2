/** What a routine returns. Each failure has the `PhaseflowError` code of the same name. */
export enum Status {
  Ok,
  NonFinite,
  NoConvergence,
  SingularMatrix,
  Collision,
  OutOfDomain,
  UnstableStep,
  StepTooSmall,
  LimitExceeded,
}

/** Where the last failure happened; its meaning is the failing kernel's to state. */
@unmanaged
export class Failure {
  index: i32;
  other: i32;
  value: f64;
}

/** The map of memory: the modules' constants, two records, short-lived arrays, then workspaces. */
export enum Address {
  Constants = 16,
  Records = 65536,
  Failure = 65552,
  Clock = 65568,
  Scratch = 65664,
  FirstFree = 131072,
}

/** Notes the place of a failure and hands back its status: `return fail(...)`. */
export function fail(status: Status, index: i32 = -1, value: f64 = 0, other: i32 = -1): Status {
  const failure = changetype<Failure>(Address.Failure);
  failure.index = index;
  failure.other = other;
  failure.value = value;
  return status;
}
