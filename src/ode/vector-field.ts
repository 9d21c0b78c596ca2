import type { Block } from "../../bindings/block.js";
import type { Routine } from "../../bindings/record.js";
import type { Workspace } from "../../bindings/workspace.js";
import type { Start, Stepper } from "../core/types.js";
import type { Pattern } from "../numerics/elimination.js";
import type { Tableau } from "./equations/tableau.js";

/** y' = f(t, y), in whatever layout of y suits the problem. Entries that are padding stay 0. */
export interface VectorField extends Pick<
  Stepper,
  "output" | "observe" | "callback" | "explain" | "warnings"
> {
  /** The state block, holding the start. `output` and `observe` read it. */
  readonly y: Block;
  /** Ports, which the scheme binds: y, the time (one double), and f. */
  readonly rate: Routine;
  /** Ports: y, the time, and df/dy row by row. Left out where only differences can give it. */
  readonly jacobian?: () => Routine;
  /** Left out, or nothing, where any entry of f may depend on any entry of y. */
  readonly sparsity?: () => Sparsity | undefined;
  /** The long arrays in y, within each of which all entries have the same units. */
  readonly arrays?: readonly { readonly index: number; readonly length: number }[];
  /** Set where the arrays are fields, so that an error counts against the size of its whole field. */
  readonly onGrid?: true;
}

/** The entries of df/dy that may differ from 0. */
export interface Sparsity {
  readonly pattern: Pattern;
  /** Ports: y, the time, and those entries row by row. Left out where differences give them. */
  readonly entries?: () => Routine;
}

/** The ability of any problem that a Runge-Kutta scheme can integrate. */
export interface HasVectorField {
  readonly vectorField: (memory: Workspace, start: Start) => VectorField;
  /** A faster way than through `vectorField` to take the steps of an explicit tableau. */
  readonly explicitSteps?: (
    tableau: Tableau,
    dt: number,
    memory: Workspace,
    start: Start,
  ) => Stepper;
}
