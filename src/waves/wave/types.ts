import type { Problem, Quantities } from "../../core/types.js";
import type { FieldProgram } from "../../fields/field-program.js";
import type { PaddedGrid } from "../../fields/padded-grid.js";
import type { AnyFormula } from "../../formula/options.js";
import type { Splittable } from "../../ode/splitting.js";
import type { HasVectorField } from "../../ode/vector-field.js";
import type { FirstOrder } from "../diamond/system.js";
import type { LaplacianKind, SecondDifference } from "./laplacian.js";
import type { Potential } from "./potential.js";

/** One value a node, x fastest. */
export type WaveState = { readonly u: Float64Array; readonly ut: Float64Array };

export type WaveInvariants = {
  readonly energy: number;
  /** The integral of u_t u_x / c² over the trigonometric interpolant; on a periodic line only. */
  readonly momentum?: number;
};

export type FieldSource = Float64Array | AnyFormula;

/** A wave equation on its grid. */
export interface WaveEquation {
  readonly lattice: PaddedGrid;
  /** One for each axis. */
  readonly differences: readonly SecondDifference[];
  readonly potential: Potential;
  /** The options of the same names. */
  readonly given: {
    readonly u: FieldSource;
    readonly ut?: FieldSource;
    readonly next?: { readonly dt: number; readonly u: FieldSource };
    readonly speed: FieldSource;
    readonly laplacian: LaplacianKind;
    readonly interleave: number;
    readonly forceShift: number;
    readonly boundaryValues?: readonly AnyFormula[];
    readonly parameters: Quantities;
  };
  /** The programs that schemes have built for it, by name. */
  readonly programs: Map<string, FieldProgram>;
}

/** The ability that the schemes of the wave equation ask for. */
export interface HasWaveEquation {
  readonly wave: WaveEquation;
}

export type WaveProblem = Problem<
  WaveState,
  WaveInvariants,
  HasWaveEquation & Splittable & HasVectorField & FirstOrder
>;
