// What the diamond scheme asks of a problem.
import type { Block } from "../../../bindings/block.js";
import type { Workspace } from "../../../bindings/workspace.js";
import type { Quantities, Start } from "../../core/types.js";
import type { Axis } from "../../fields/axis.js";
import type { Node } from "../../formula/graph/node.js";
import type { Program } from "../../formula/program.js";

/** A component of z, of z_x or of z_t that is given at some stages of a diamond. */
export type Condition = readonly [of: "z" | "x" | "t", component: number];

/** As many conditions as z has components. */
export interface Wall {
  readonly conditions: readonly Condition[];
  /** The value of each at time `t`. */
  readonly values: (g: Program, t: Node) => Node[];
}

/**
 * For each of some quantities, its values on the starting line at these fractions of a cell:
 * every cell at the first fraction, then every cell at the second, and so on.
 */
export type Profile = (fractions: readonly number[]) => Float64Array[];

/** K z_t + L z_x = grad S(z) on an even line, with its data. */
export interface FirstOrderSystem {
  readonly axis: Axis;
  /** The fields of the state, which are the first components of z. */
  readonly fields: readonly string[];
  /** Row by row. */
  readonly K: Float64Array;
  readonly L: Float64Array;
  readonly gradient: (g: Program, z: readonly Node[]) => Node[];
  readonly parameters: Quantities;
  readonly initial: Profile;
  /** z at these points of space and time, from the problem's formulas. */
  readonly exact: (x: Float64Array, t: Float64Array) => Float64Array[];
  /** Twice as many conditions as z has components, and their values. */
  readonly phantom?: { readonly conditions: readonly Condition[]; readonly values: Profile };
  /** Left out on a periodic line. */
  readonly walls?: readonly Wall[];
  /** The problem knows its step limit, and has checked it. */
  readonly stepIsStable?: boolean;
  readonly warnings?: readonly string[];
  /** Makes the function that gives the energy of z at the nodes, if it beats the problem's own. */
  readonly energy?: (memory: Workspace, z: readonly Block[]) => () => number;
}

/** The ability of a problem in multisymplectic form. It refuses a step that it knows to be unstable. */
export interface FirstOrder {
  readonly firstOrder: (start: Start, dt: number) => FirstOrderSystem;
}

export const cellCount = ({ points, periodic }: Axis): number => (periodic ? points : points - 1);
