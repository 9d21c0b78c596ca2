import { FreeFlight, kernels, Tops } from "../../bindings/generated/rigid.js";
import type { Workspace } from "../../bindings/workspace.js";
import { makeScheme } from "../core/define.js";
import { choice, type Input, optional, options, positive } from "../core/options.js";
import type { Method, Nothing, Scheme, SchemeFacts, Start, Stepper } from "../core/types.js";
import type { Program } from "../formula/program.js";
import { splittingNames, type SplittingTable, splittingTables } from "../ode/coefficients.js";
import { type BodyFrame, shareProgram } from "./body-frame.js";
import {
  explainFreeStep,
  type FreeStepName,
  freeStepOption,
  freeSteps,
  layOutFreeStep,
} from "./free-step.js";

export interface Top {
  readonly frame: BodyFrame;
  /** Ports: the attitude, the time and the torque, along principal axes. None for a free body. */
  readonly torque: (() => Program) | undefined;
  /** The same for tops that can run one program. */
  readonly signature: string | undefined;
}

/** The ability of a single rigid body. */
export interface Rotating {
  readonly top: Top;
}

/** Kicks, and free steps between them. */
export interface RotationSplitting {
  readonly table: SplittingTable;
  readonly freeStep: FreeStepName;
  readonly dt: number;
}

/** The ability of many bodies that move and act on each other, such as molecules. */
export interface HasRotationSplitting {
  readonly splitRotation: (
    splitting: RotationSplitting,
    memory: Workspace,
    start: Start,
  ) => Stepper;
}

/** Kicks and free steps on tops that differ in their numbers only. */
export function stepTops(
  top: Top,
  table: SplittingTable,
  freeStep: FreeStepName,
  dt: number,
  memory: Workspace,
  starts: readonly Start[],
): Stepper {
  const { pairs, bodies, link, observe, output } = top.frame.lanes(memory, starts, true);
  const common = { pairs, bodies, step: layOutFreeStep(memory, freeStep) };
  const stepper = { clock: { dt }, observe, output };
  const program = top.torque?.();
  if (!program && freeStep === "exact") {
    const flight = { initial: memory.block(bodies.read()), elapsed: memory.state("elapsed", 1) };
    const advance = memory.routine(kernels().advanceFreeFlight, FreeFlight, {
      ...common,
      ...flight,
    });
    return { ...stepper, advance };
  }
  const time = memory.block([starts[0].t]);
  const torque = program && memory.state("torque", 6 * pairs);
  const [routines, computeTorques] = torque
    ? link(program, (pair) => [bodies.part(30 * pair + 12), time, torque.part(6 * pair)])
    : [];
  routines?.forEach((routine) => memory.call(routine));
  return {
    ...stepper,
    advance: memory.routine(kernels().advanceTops, Tops, {
      ...common,
      torque,
      computeTorques,
      time,
      stages: table.drifts.length,
      kicks: memory.block(table.kicks),
      drifts: memory.block(table.drifts),
    }),
    callback: program?.callback,
    explain: ({ code }) => (code === "NO_CONVERGENCE" ? explainFreeStep("the body") : undefined),
  };
}

function rotationMethod(
  table: SplittingTable,
  freeStep: FreeStepName,
  dt: number,
): SchemeFacts & Method<Rotating | HasRotationSplitting, Nothing> {
  const { order, symplectic, keepsAngularMomentum, reference } = freeSteps[freeStep];
  return {
    // A composition of symmetric steps lifts the order of the free step too.
    order: table.weights ? table.order : Math.min(table.order, order),
    preserves: [
      ...(symplectic ? ["symplectic form"] : []),
      ...(keepsAngularMomentum ? ["angular momentum"] : []),
      ...(table.symmetric ? ["reversibility"] : []),
    ],
    reference,
    backwards: true,
    start: (model, memory, start) =>
      "top" in model
        ? stepTops(model.top, table, freeStep, dt, memory, [start])
        : model.splitRotation({ table, freeStep, dt }, memory, start),
    together: (models, memory, starts) =>
      models.every((model) => "top" in model) && shareProgram(models.map(({ top }) => top))
        ? stepTops(models[0].top, table, freeStep, dt, memory, starts)
        : undefined,
  };
}

export const exactRotationOptions = options({ dt: positive() });

/**
 * The exact motion of a free rigid body, momentum and attitude, by elliptic functions. With a
 * torque it is half a kick, the exact free motion, and half a kick (SIER2).
 *
 * A free body has no error but round-off, at any step and any time: its state is computed from
 * the start, so a million steps cost no more than a few. With a torque the scheme has order 2, and
 * is symmetric and symplectic; it keeps each component of the angular momentum that the potential
 * does, and its error is in proportion to the torque. For a higher order use `composition`.
 *
 * @example
 * simulate(rigidBody({ inertia, momentum }), exactRotation({ dt: 0.1 })).advanceTo(1000);
 *
 * @see van Zon and Schofield (2007).
 */
export function exactRotation(
  options: Input<typeof exactRotationOptions>,
): Scheme<Rotating | HasRotationSplitting> {
  return makeScheme("exactRotation", exactRotationOptions, options, ({ dt }) =>
    rotationMethod(splittingTables.strang, "exact", dt),
  );
}

export const splitRotationOptions = options({
  dt: positive(),
  /** How the body turns between kicks. */
  freeStep: optional(freeStepOption(), "exact"),
  /** The table of kicks and free steps. */
  coefficients: optional(choice(splittingNames), "strang"),
});

/**
 * Kicks by the torque, with a free rotation step of your choice between them, for a rigid body
 * or for `molecules`.
 *
 * `"exact"` under `"omelyan4"` is SIER4; `"magnus2"` and `"magnus4"` are SEJ and SEJ4;
 * `"mclachlanReich2"` is MR (MRDL); `"moserVeselov2"`, 4 and 6 are DMV. Magnus steps are not
 * symplectic and let the angular momentum in space drift, however good their energy looks.
 * Hermite steps need dt |w| < 1, and the McLachlan-Reich and Moser-Veselov steps fail as
 * dt |w| nears 2.
 *
 * @example
 * simulate(top, splitRotation({ dt: 0.05, coefficients: "omelyan4" })).step(1000);
 *
 * @see van Zon and Schofield (2007); Celledoni and Säfström (2006).
 */
export function splitRotation(
  options: Input<typeof splitRotationOptions>,
): Scheme<Rotating | HasRotationSplitting> {
  return makeScheme("splitRotation", splitRotationOptions, options, (given) =>
    rotationMethod(splittingTables[given.coefficients], given.freeStep, given.dt),
  );
}
