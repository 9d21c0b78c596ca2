import type { Block } from "../../../bindings/block.js";
import type { Routine } from "../../../bindings/record.js";
import type { Failure } from "../../../bindings/status.js";
import type { Workspace } from "../../../bindings/workspace.js";
import type { Explanation, Quantities, Start, Stepper } from "../../core/types.js";
import type { Node } from "../../formula/graph/node.js";
import type { AnyFormula } from "../../formula/options.js";
import type { Program } from "../../formula/program.js";

/** What sets the step, before its bounds. With no entries it is the arc length, eq. 19. */
export interface StepLaw {
  readonly sigma?: AnyFormula;
  readonly gradient?: AnyFormula;
  readonly power?: number;
}

/** W = 1 / sigma² and its derivatives. */
export interface Density {
  readonly value: Node;
  readonly slopes: readonly Node[];
}

/** The time transformation that a problem is asked for. It supplies W = 1 / sigma². */
export interface Transformation {
  readonly law: StepLaw;
  /**
   * Unless the law is the arc length: its W in a new program, whose first port is one field.
   * It comes from the scheme so that a problem need not bring the formula compiler along.
   */
  readonly traceLaw?: (
    field: string,
    length: number,
    parameters: Quantities,
  ) => Density & { program: Program };
  /** Whether the law must be taken in the caller's units and frame, as the paper has it. */
  readonly literal: boolean;
  /** One double, H0, which the scheme fills. */
  readonly energy: Block;
  /** One double: the factor on the squared force in eq. 19. It is 1 unless the problem changes it. */
  readonly forceWeight: Block;
}

/** Hamilton's equations at pairs of Gauss points; see `Sqq` in assembly/ode/sqq for the ports. */
export interface Action extends Pick<Stepper, "callback" | "warnings"> {
  /** The state fields that serve as q and p. */
  readonly fields: readonly [q: string, p: string];
  /** For each coordinate, d²H/dp² at the start. One more entry makes the last the elapsed time. */
  readonly inverseMass: Float64Array;
  /** Whether that is all of d²K/dp² but for the factor sigma, and is constant. */
  readonly mechanical: boolean;
  readonly plain: Routine;
  readonly controlled?: Routine;
  /** A fall of sigma by this factor means a collision. It replaces the default lower bound. */
  readonly depth?: number;
  /** The least that the default upper bound of sigma may be, over sigma at the start. */
  readonly height?: number;
  explain?(failure: Failure, q: Float64Array): Explanation | undefined;
}

/** The ability that `sqq` asks for. */
export interface HasAction {
  readonly action: (memory: Workspace, start: Start, transformation?: Transformation) => Action;
}

/** Doubles in a row of `count` coordinates. */
export const rowWidth = (count: number): number => count + (count & 1);
