// A field of unit vectors, m' = A x m, as its schemes see it.
import type { Quantities } from "../../core/types.js";
import type { Node } from "../../formula/graph/node.js";
import type { UserFormula } from "../../formula/user-formula.js";
import type { Vector } from "../../rigid/vectors.js";
import type { SpinProgram } from "../spin-fields.js";

/** What the generator of one spin is made from. */
export interface Site {
  readonly m: Vector;
  readonly left: Vector;
  readonly right: Vector;
  readonly t: Node;
  /** This spin's share of what the field's `nonlocal` formula gives; zero without one. */
  readonly nonlocal: Vector;
}

export interface Stiffness {
  /** The rate of the fastest mode. */
  readonly rate: number;
  /** The cosine of the angle between that mode's eigenvalue and the negative real axis. */
  readonly damping: number;
}

export interface Field {
  readonly count: number;
  /** The `End` of each end, if the generator reads a spin's neighbours. */
  readonly ends?: readonly number[];
  /** A number for each spin, which programs read as the row "place". */
  readonly places?: Float64Array;
  /** A formula of all spins and the time, and then any of its time derivatives that were given. */
  readonly nonlocal?: readonly UserFormula[];
  generator(p: SpinProgram, site: Site): Vector;
  /** One spin's share of the energy. */
  energy?(p: SpinProgram, site: Site): Node;
  /** For a rigid body, along its principal axes: w, such that A = w m by components, and m. */
  principal?(p: SpinProgram, m: Vector): readonly [Vector, Vector];
  /** The parameters, with any that programs read and that follow from them. */
  derive?(parameters: Quantities): Quantities;
  stiffness?(parameters: Quantities): Stiffness;
  /** Where the true energy never rises: a size of it that does not vanish with the state. */
  readonly energyScale?: (parameters: Quantities) => number;
  /** A size of the energy, at parameters under which it is conserved. */
  conservedEnergy?(parameters: Quantities): number | undefined;
  /** The same for fields of independent spins that can run one program. */
  readonly signature?: string;
  /** What `set` may change, as it is at first. */
  readonly parameters: Quantities;
}

/** The ability of a field of unit vectors. */
export interface Spinning {
  readonly spins: Field;
}

/** `(m, t) => ...`, or `({ mx, my, mz, t }) => ...`. */
export type OfSpin = [
  m: Float64Array & Readonly<Record<string, number & Float64Array>>,
  t: number,
  parameters: Readonly<Record<string, number & Float64Array>>,
];

/** The variables of a formula of one spin. */
export const SPIN_VARIABLES = {
  m: 3,
  t: "number",
  mx: "number",
  my: "number",
  mz: "number",
} as const;
export const NEIGHBOURS = { left: 3, right: 3 } as const;

export const siteArguments = ({ m, t, left, right }: Site): Record<string, Node | Vector> => ({
  m,
  t,
  mx: m[0],
  my: m[1],
  mz: m[2],
  left,
  right,
});
