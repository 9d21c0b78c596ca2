import type { Block } from "../../bindings/block.js";
import type { Routine } from "../../bindings/record.js";
import type { Workspace } from "../../bindings/workspace.js";
import type { Start, Stepper } from "../core/types.js";

/** y' = f(t, y), in whatever layout of y suits the problem. Entries that are padding stay 0. */
export interface VectorField extends Pick<Stepper, "output" | "observe" | "callback" | "explain"> {
  /** The state block, holding the start. `output` and `observe` read it. */
  readonly y: Block;
  /** Ports, which the scheme binds: y, the time (one double), and f. */
  readonly rate: Routine;
  /** Ports: y, the time, and df/dy row by row. Left out where only differences can give it. */
  readonly jacobian?: () => Routine;
}

/** The ability of any problem that a Runge-Kutta scheme can integrate. */
export interface HasVectorField {
  readonly vectorField: (memory: Workspace, start: Start) => VectorField;
}
