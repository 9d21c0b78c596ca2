// What a problem on a fixed or moving grid tells the schemes. Maths is text, in which a field u
// has derivatives `ux`, `uxx`, `uy` and `uyy`, `k` is the step, and `t` and `later` are the times
// before and after it. On a line, `v` and every derivative by y are 0.
import type { Block } from "../../bindings/block.js";
import type { Routine } from "../../bindings/record.js";
import type { Workspace } from "../../bindings/workspace.js";
import type { Quantities } from "../core/types.js";
import type { Grid } from "../fields/grid.js";
import type { Terms, Texts } from "../fields/terms.js";
import type { Program } from "../formula/program.js";

/** A condition that every node must meet. */
export interface Rule {
  /** It must be positive. */
  readonly margin: string;
  /** The failure's `Status`. */
  readonly status: number;
  readonly what: (node: string) => string;
  readonly advice: string;
}

/** What a kernel that takes a whole step is laid out from. */
export interface StepLayout {
  readonly memory: Workspace;
  readonly grid: Grid;
  /** The state blocks: the axes and the fields. */
  readonly state: Readonly<Record<string, Block>>;
  readonly terms: Terms;
  /** Scratch with a value for each node. */
  array(): Block;
}

/** One explicit step. */
export interface Update {
  /** Names for parts of the other texts. */
  readonly terms?: Readonly<Record<string, string | number>>;
  /** The new value of each field, and of `x` if the mesh moves. */
  readonly next: Texts;
  /** In place of `next`: a routine that steps the fields and counts its fallbacks. */
  readonly kernel?: (stages: StepLayout, fallbacks: Block) => Routine;
  readonly rules?: readonly Rule[];
  /** 1 at a node that falls back to forward Euler, and else 0. */
  readonly fallbacks?: string;
  /** The speed of waves against the nodes along each axis, if the mesh moves. */
  readonly speeds?: readonly string[];
  /** Whether it has the term in dt² that offsets forward Euler's growth of centred advection. */
  readonly corrected?: boolean;
}

export type MeshMotion =
  "fixed" | "lagrangian" | { readonly type: "translating"; readonly velocity: number };

export interface InvariantChoices {
  readonly mesh?: MeshMotion;
  readonly frame: "laplacian" | "x";
  readonly inviscid: boolean;
}

export type Symmetry = "boost" | "scaling" | "projective";

/** q_t + F(q)_x + G(q)_y = nu Δq. */
export interface ConservationForm {
  readonly conserved: readonly string[];
  /** By axis, then by conserved quantity. */
  readonly fluxes: readonly (readonly string[])[];
  /** The fields, from `q0`, `q1`, ... */
  readonly fields: Texts;
}

export interface Equation {
  /** The time derivative of each field. */
  readonly rates: Texts;
  /** The numbers in its texts, with `nu`, the diffusivity. */
  coefficients(parameters: Quantities): { readonly nu: number; readonly [name: string]: number };
  /** The velocity of the fastest wave along each axis; signed if there is only one wave. */
  readonly speeds: readonly string[];
  /** The integrands of its invariants. */
  readonly densities: Texts;
  /** The step of Ozbenli and Vedula. */
  invariant(choices: InvariantChoices): Update;
  /** Whether that step can be taken on a moving mesh. */
  readonly movable?: boolean;
  /** u_tt without diffusion. */
  readonly acceleration?: string;
  readonly conservation?: ConservationForm;
  /** A field that must stay above 0. */
  readonly positive?: string;
  /**
   * The images of `t`, the coordinates and the fields under a map of size `amount`, which is
   * centred on `t0`, `x0` and `y0`. What is left out does not change.
   */
  readonly symmetries: Readonly<Partial<Record<Symmetry, Texts>>>;
}

export interface Flow {
  readonly grid: Grid;
  readonly equation: Equation;
  /** The fields whose Dirichlet values are formulas, and a program for them: see `programOf`. */
  readonly driven?: { readonly fields: readonly string[]; readonly program: () => Program };
}

/** The ability of every problem with an `Equation`. */
export interface HasTransportEquation {
  readonly flow: Flow;
}

/** One quantity that is carried along a line, and may diffuse. */
export interface ScalarLaw extends ConservationLaw {
  readonly scalarLaw: true | undefined;
}

/** Its equation has a `ConservationForm`. */
export interface ConservationLaw extends HasTransportEquation {
  readonly conservationLaw: true | undefined;
}

/** The heat equation on a line. */
export interface Conducting extends HasTransportEquation {
  readonly conduction: true | undefined;
}

/** `x` holds the nodes, which some schemes move. */
export type LineState = { x: Float64Array; u: Float64Array };
/** `x` and `y` hold the axes; a field has the value for x[i], y[j] at j x.length + i. */
export type PlaneState = LineState & { y: Float64Array };
export type MassInvariant = { mass: number };
