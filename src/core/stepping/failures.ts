import type { Failure } from "../../../bindings/status.js";
import { type ErrorCode, PhaseflowError } from "../errors.js";
import type { Explanation } from "../types.js";

const SMALLER = "Try a smaller dt.";

const stock: Partial<Record<ErrorCode, Explanation>> = {
  NON_FINITE: {
    what: "the state is no longer finite",
    advice: "The solution may blow up here; if it should not, try a smaller dt.",
  },
  NO_CONVERGENCE: { what: "the implicit equations did not converge", advice: SMALLER },
  SINGULAR_MATRIX: { what: "the implicit equations are singular", advice: SMALLER },
  UNSTABLE_STEP: { what: "the step has passed its stability limit", advice: SMALLER },
  STEP_TOO_SMALL: {
    what: "the step has shrunk to nothing",
    advice: "The solution is probably singular here.",
  },
};

export const stockExplanation = ({ code }: Failure): Explanation =>
  stock[code] ?? { what: "the state has left the range where the scheme holds", advice: SMALLER };

/** The error for a step that could not be taken from step number `step`, at time `t`. */
export function stepError(
  scheme: string,
  failure: { readonly code: ErrorCode; readonly index: number },
  { code = failure.code, what, advice }: Explanation,
  step: number,
  t: number,
): PhaseflowError {
  const sentences = [
    `${scheme}: in the step from t = ${t} (step ${step}), ${what}.`,
    advice,
    "The state is that of the last good step.",
  ];
  const place = failure.index < 0 ? {} : { index: failure.index };
  return new PhaseflowError(code, sentences.filter(Boolean).join(" "), { step, t, ...place });
}
