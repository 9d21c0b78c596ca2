import type { BodyLabel } from "../kernels/encounters.js";

export type NbodyState = { readonly position: Float64Array; readonly velocity: Float64Array };

export type NbodyInvariants = {
  readonly energy: number;
  readonly momentum: Float64Array;
  /** About the origin of the caller's frame. */
  readonly angularMomentum: Float64Array;
  readonly mass: number;
};

/** The ability that schemes made for gravity ask for. The masses come as parameters. */
export interface Gravitating {
  readonly gravity: { readonly label: BodyLabel };
}

/** A ready system: options for `nbody`, which the caller may change. */
export interface System {
  G: number;
  bodies: { name: string; mass: number; position: number[]; velocity: number[] }[];
}
