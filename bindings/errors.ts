/** Why something failed. Codes are stable; messages are not. */
export type ErrorCode =
  | "INVALID_INPUT"
  | "UNKNOWN_OPTION"
  | "LIMIT_EXCEEDED"
  | "INCOMPATIBLE_SCHEME"
  | "IRREVERSIBLE"
  | "UNSTABLE_STEP"
  | "DRIFT_EXCEEDED"
  | "STEP_TOO_SMALL"
  | "NO_CONVERGENCE"
  | "SINGULAR_MATRIX"
  | "NON_FINITE"
  | "COLLISION"
  | "OUT_OF_DOMAIN"
  | "BAD_FORMULA"
  | "BAD_FILE"
  | "BAD_CHECKPOINT"
  | "CHECKPOINT_MISMATCH"
  | "IO_ERROR"
  | "BUSY"
  | "UNSUPPORTED_RUNTIME"
  | "INTERNAL";

/** Every error that the library raises. Its message says what failed, where, and what to try. */
export class PhaseflowError extends Error {
  override readonly name = "PhaseflowError";

  constructor(
    readonly code: ErrorCode,
    message: string,
    /** The figures in the message, such as `t`, `step` or `path`, for programs. */
    readonly details: Readonly<Record<string, unknown>> = {},
  ) {
    super(message);
  }
}
