import type { Block } from "../../bindings/block.js";
import type { Routine } from "../../bindings/record.js";
import type { Workspace } from "../../bindings/workspace.js";
import type { Start, Stepper } from "../core/types.js";
import type { PairedField, Summation } from "./forces/field.js";
import type { BodyLabel } from "./forces/encounters.js";
import type { Force } from "./forces/extra.js";
import type { TracedBodies } from "./forces/traced.js";
import type { Shape } from "./spin-orbit/shape.js";

export type SpinState = {
  readonly position: Float64Array;
  readonly velocity: Float64Array;
  /** Nine numbers a body, row by row, from its axes to space. The identity for a point mass. */
  readonly attitude: Float64Array;
  /** Each body's own angular momentum, along its axes. */
  readonly spin: Float64Array;
};

/** `attitude` and `spin` are there when any body is rigid. */
export type NbodyState = Pick<SpinState, "position" | "velocity"> & Partial<SpinState>;

export type NbodyInvariants = {
  readonly energy: number;
  readonly momentum: Float64Array;
  /** About the origin of the caller's frame, spins included. */
  readonly angularMomentum: Float64Array;
  readonly mass: number;
};

/** Relativity, `forces` and the user's formula, which add to an acceleration in pairs. */
export interface Perturbation {
  /** Whether the user gave a formula. */
  readonly custom: boolean;
  /** Why JavaScript is called, if it is. */
  readonly callback: string | undefined;
  /** The same forces on some of the bodies, which are then numbered from 0. */
  among(kept: readonly number[]): Perturbation;
  /** Adds the same to the accelerations in a graph. */
  trace(bodies: TracedBodies): void;
  /** A routine whose ports are the position, the velocity, the acceleration and the time. */
  link(memory: Workspace, start: Start, field: PairedField, ports: readonly Block[]): Routine;
}

/** What there is to the bodies besides their parameters and their state. */
export interface Physics extends Summation {
  readonly label: BodyLabel;
  readonly shapes: readonly Shape[];
  readonly potentialOrder: number;
  /** `Infinity` without relativity. */
  readonly speedOfLight: number;
  readonly forces: readonly Force[];
  readonly perturbation: Perturbation | undefined;
}

/** The ability that schemes for point masses ask for. The masses come as parameters. */
export interface Gravitating {
  readonly gravity: Physics;
}

export interface GravityStepper extends Stepper {
  /**
   * For a scheme that resolves encounters within its steps: has it note where bodies of these radii
   * touch, and returns its `Touches` record. `final` says that the run does not go on past a touch.
   */
  readonly noteTouches?: (radius: Float64Array, final: boolean) => Block | undefined;
}

/** The ability of bodies that may be rigid. */
export interface SpinOrbiting {
  readonly spinOrbit: Physics;
}

/** A ready system: options for `nbody`, which the caller may change. */
export interface System {
  G: number;
  bodies: { name: string; mass: number; position: number[]; velocity: number[] }[];
}
