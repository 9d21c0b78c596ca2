import type { Failure } from "../../bindings/status.js";
import type { Explanation, Start } from "../core/types.js";
import type { Node } from "../formula/graph/node.js";
import type { Program } from "../formula/program.js";

/** Whether an entry of a parameter is 0 and will stay so, so that its terms may be left out. */
export type IsZero = (name: string, index?: number) => boolean;

/** y' = f(t, y; parameters) as a graph, which can be differentiated and expanded in series. */
export interface SymbolicField {
  /** y is these fields of the state, end to end. They are all that the state has. */
  readonly fields: readonly string[];
  /** Traces f. It reads each of the problem's parameters by its name, with `program.parameter`. */
  rates(program: Program, y: readonly Node[], t: Node, isZero: IsZero): Node[];
  /** Words for a failure, given the last good state. */
  explain?(failure: Failure, last: Start): Explanation | undefined;
}

/** The ability of a problem whose equations are formulas. */
export interface HasSymbolicField {
  readonly symbolicField: SymbolicField;
}
