import type { EventRecord, Simulation } from "../core/api.js";
import type { ErrorCode } from "../core/errors.js";
import type { Fields, Quantities } from "../core/types.js";
import type { Variation } from "../scenario/format.js";

/** One run of a sweep, by its place in the input. */
export interface Member {
  readonly index: number;
  readonly variation: Variation;
}

/** Where a run ended. */
export interface Outcome {
  readonly t: number;
  readonly steps: number;
  readonly state: Fields;
  readonly invariants: Quantities;
  readonly diagnostics: Quantities;
  readonly events: readonly EventRecord[];
  readonly stopped?: Simulation["stopped"];
}

/** A member's outcome, or why it has none. */
export type MemberResult = Member &
  (
    | (Outcome & { readonly error?: undefined })
    | (Partial<Record<keyof Outcome, undefined>> & {
        readonly error: { readonly code: ErrorCode; readonly message: string };
      })
  );
