import type { Block } from "../../../bindings/block.js";
import { Column, kernels, Level } from "../../../bindings/generated/transport-mhd.js";
import { bandSolver } from "../../../bindings/linalg.js";
import type { Routine } from "../../../bindings/record.js";
import type { Workspace } from "../../../bindings/workspace.js";
import { byName } from "../../core/by-name.js";
import { makeScheme } from "../../core/define.js";
import { type ErrorCode, PhaseflowError, requireStable } from "../../core/errors.js";
import {
  between,
  type Checked,
  type Input,
  integer,
  nonNegative,
  optional,
  options,
  positive,
} from "../../core/options.js";
import type { Explanation, Scheme, Start, Stepper } from "../../core/types.js";
import { Program } from "../../formula/program.js";
import { portable } from "../../numerics/portable.js";
import { argMax } from "../../numerics/sums.js";
import { type Bottom, surveyBottom } from "./bottom.js";
import { discreteEnergy, type Levels, linearMoments, multipliers, twoLayerView } from "./laws.js";
import type { LagrangianFluid, Layer } from "./problem.js";

export const conservativeLagrangianOptions = options({
  dt: positive(),
  /** ν, the linear pseudo-viscosity of cells under compression. About 1.5 h suits shocks, h being a cell's mass. */
  linearViscosity: optional(nonNegative(), 0),
  /** μ, the quadratic one. About 2 h² suits shocks. */
  quadraticViscosity: optional(nonNegative(), 0),
  /** Newton's last update, relative to the velocities. A looser one spoils the energy. */
  tolerance: optional(between(1e-15, 1e-4), 1e-13),
  /** The most Newton updates in one step. */
  maxIterations: optional(integer(1, 10_000), 50),
});

/** The linear laws leave out what the ends, and an inclined bottom, have added since the start. */
export type LagrangianInvariants = { energy: number } & Partial<{
  momentum: number;
  centreOfMass: number;
  modes: Float64Array;
}>;

const WHERE = "conservativeLagrangian";
const SMALLER = "Try a smaller dt, or some pseudo-viscosity.";

const FAILURES: Partial<Record<ErrorCode, (index: number) => Explanation>> = {
  OUT_OF_DOMAIN: (i) => ({
    what: `node ${i} crosses the next, so the depth of cell ${i} is not positive`,
    advice: SMALLER,
  }),
  NO_CONVERGENCE: (i) => ({
    what: `Newton's method did not converge; the narrowest cell is ${i}`,
    advice: SMALLER,
  }),
  UNSTABLE_STEP: (i) => ({
    what: `dt is past the limit of the magnetic waves in cell ${i}`,
    advice: "Try a smaller dt.",
  }),
  NON_FINITE: (i) => ({
    what: `the force on node ${i} is not finite`,
    advice: "The bottom may not be defined there.",
  }),
};

/** The first two levels, from half a step of the starting acceleration. */
function firstLevels({ h, bottom }: Layer, { state, parameters, t }: Start, dt: number): Levels {
  const { gravity, magneticTension } = parameters as Record<string, number>;
  const { x, depth } = state;
  const w = depth.map((value) => 1 / value);
  const thinnest = argMax(w);
  const excess = magneticTension - gravity * depth[thinnest] * depth[thinnest] * depth[thinnest];
  if (excess > 0)
    requireStable(
      WHERE,
      dt,
      h / Math.sqrt(excess),
      `magnetic waves outrun cell ${thinnest} at t = ${t}`,
    );
  const stress = w.map((a) => gravity / (2 * a * a) - magneticTension * a);
  const [, slope] = surveyBottom(bottom, x, parameters);
  const kick = x.map((_, i) =>
    i > 0 && i < w.length ? (-dt / 2) * ((stress[i] - stress[i - 1]) / h + gravity * slope[i]) : 0,
  );
  const [u, uBefore] = [1, -1].map((side) => state.u.map((speed, i) => speed + side * kick[i]));
  const wAfter = w.map((a, i) => a + (dt / h) * (u[i + 1] - u[i]));
  const index = wAfter.findIndex((a) => !(a > 0 && a < Infinity));
  if (index < 0) return { x, u, uBefore, w, wAfter };
  const message = `${WHERE}: in the first step, from t = ${t}, node ${index} crosses the next. Try a smaller dt.`;
  throw new PhaseflowError("UNSTABLE_STEP", message, { dt, t, index });
}

/** From x[n], u[n-1] and u[n] to the bottom's force and its derivative by x[n+1]. */
function bottomProgram({ quadratic, chord }: Bottom): Program {
  const program = new Program();
  const [x, before, after] = [0, 1, 2].map(() => program.input());
  const [dt, spring, slope, centre] = program.inputs(4, true);
  const names = {
    x,
    before,
    after,
    dt,
    spring,
    slope,
    centre,
    gravity: program.parameter("gravity"),
  };
  const ends = ["x - dt * before", "x + dt * after"].map((text) => program.maths(text, names));
  const outputs =
    quadratic || !chord
      ? [program.maths("spring * (x - centre) - gravity * slope", names), program.zero]
      : chord(program, ends[0], ends[1]).map((z) => program.neg(program.mul(names.gravity, z)));
  for (const output of outputs) program.output([output]);
  return program;
}

/** The output blocks, and the routine that fills them. */
function observer(
  memory: Workspace,
  h: number,
  start: Start,
  levels: Record<string, Block>,
): [Record<string, Block>, Routine] {
  const { v, fieldY } = start.state;
  const cells = v.length - 1;
  const line = v.map((_, i) => v[0] + ((v[cells] - v[0]) * i) / cells);
  const transverse = v.some((value, i) => value !== 0 || fieldY[i] !== 0);
  const mirrored = (values: Float64Array, parity: number): Block | undefined => {
    if (!transverse) return undefined;
    const at = (i: number): number => (i <= cells ? values[i] : parity * values[2 * cells - i]);
    return memory.block(
      new Float64Array(3 * cells + 5).map((_, j) => at((j - 1 + 2 * cells) % (2 * cells))),
    );
  };
  const output = byName(Object.keys(start.state), (name) =>
    name === "x" ? levels.x : memory.block(start.state[name].length),
  );
  const routine = memory.routine(kernels().observeLevel, Level, {
    ...{ cells, h, u: levels.u, uBefore: levels.uBefore, w: levels.w },
    ...{ velocity: output.u, depth: output.depth, v: output.v, field: output.fieldY },
    alpha: Math.sqrt(start.parameters.magneticTension as number),
    line: memory.block(line),
    shear: (v[cells] - v[0]) / (cells * h),
    vTable: mirrored(
      v.map((value, i) => value - line[i]),
      -1,
    ),
    fieldTable: mirrored(fieldY, 1),
  });
  return [output, routine];
}

function startColumn(
  layer: Layer,
  memory: Workspace,
  start: Start,
  { dt, ...choices }: Checked<typeof conservativeLagrangianOptions>,
): Stepper<LagrangianInvariants> {
  const { h, bottom } = layer;
  const { parameters } = start;
  const { gravity, magneticTension: tension } = parameters as Record<string, number>;
  const initial = firstLevels(layer, start, dt);
  const names = Object.keys(initial) as (keyof Levels)[];
  const levels = byName(names, (_, i) => memory.state(names[i], initial[names[i]]));
  const read = (): Levels => byName(names, (name) => levels[name].read()) as Levels;
  const cells = initial.w.length;

  const { slope = 0, curvature = 0, centre = 0 } = bottom.quadratic ?? {};
  const laws = multipliers({ slope, curvature, centre }, gravity, dt);
  const moments = linearMoments(layer, initial, laws, laws.start, dt);
  const ledger = memory.state("ledger", [...laws.start, -moments[0], -moments[1], 0]);
  const pull = -gravity * slope * h * (cells - 1);

  const [force, stiffness, wBefore, stress, coupling, update] = [0, 1, 2, 3, 4, 5].map(() =>
    memory.block(cells + 1),
  );
  const program = bottom.chord || slope || curvature ? bottomProgram(bottom) : undefined;
  const ports = [
    levels.x,
    levels.uBefore,
    levels.u,
    memory.block([dt, laws.spring, slope, centre]),
    force,
    stiffness,
  ];
  const [left, right] = parameters.endVelocities as Float64Array;
  const excess = tension - (h / dt) * (h / dt);
  const [output, observe] = observer(memory, h, start, levels);
  return {
    clock: { dt },
    advance: memory.routine(kernels().advanceColumn, Column, {
      ...choices,
      ...(levels as Record<keyof Levels, Block>),
      ...{ cells, h, tension, ledger, force, stiffness, wBefore, stress, coupling, update },
      halfGravity: gravity / 2,
      widest: excess > 0 ? (1 + 1e-9) * portable("cbrt", gravity / excess) : Infinity,
      laws: memory.block([...laws.diagonal, ...laws.cross, ...laws.damping, pull, pull]),
      bottom: program && program.linkRows(memory, ports, cells + 1, parameters),
      stretch: memory.block(initial.u.map((_, i) => left + ((right - left) * i) / cells)),
      solver: bandSolver(memory, { size: cells - 1, lower: 1, upper: 1, cyclic: false }).solver,
    }),
    observe,
    output,
    interpolation: 3,
    unconserved: choices.linearViscosity || choices.quadraticViscosity ? ["energy"] : undefined,
    callback: program?.callback,
    invariants: () => {
      const [now, book] = [read(), ledger.read()];
      const energy = discreteEnergy(layer, now, parameters, dt, laws.spring);
      if (!bottom.quadratic) return { energy };
      const balances = linearMoments(layer, now, laws, book.subarray(0, 2), dt).map(
        (m, j) => moments[j] + (m + book[2 + j]),
      );
      return curvature
        ? { energy, modes: balances }
        : { energy, momentum: balances[0], centreOfMass: -balances[1] };
    },
    diagnostics: () => ({ ...twoLayerView(h, read(), dt), iterations: ledger.get(4) }),
    explain: ({ code, index }) => (index < 0 ? undefined : FAILURES[code]?.(index)),
  };
}

/**
 * The invariant, conservative three-level scheme for {@link shallowWaterMhd}.
 *
 * Order 2 in time and space. It keeps mass, and between walls its own `energy` over any bottom;
 * `momentum` and `centreOfMass` over a flat or inclined one, and two `modes` over a parabolic
 * preset, each net of what the ends supply. Shocks ring unless there is pseudo-viscosity, which
 * lowers the order to 1 and takes energy away. Needs dt² (α² - gravity · depth³) ≤ h² for cells
 * of mass h. About three tridiagonal solves a step.
 *
 * @example
 * simulate(dam, conservativeLagrangian({ dt: 0.002, linearViscosity: 0.06 })).advanceTo(1);
 *
 * @see Kaptsov and Dorodnitsyn (preprint).
 */
export function conservativeLagrangian(
  options: Input<typeof conservativeLagrangianOptions>,
): Scheme<LagrangianFluid, LagrangianInvariants> {
  return makeScheme(WHERE, conservativeLagrangianOptions, options, (choices) => {
    const viscous = choices.linearViscosity + choices.quadraticViscosity > 0;
    return {
      order: viscous ? 1 : 2,
      preserves: ["mass", ...(viscous ? [] : ["energy"]), "momentum", "centre of mass"],
      reference: "Kaptsov and Dorodnitsyn (preprint)",
      backwards: false,
      start: ({ layer }: LagrangianFluid, memory, start) =>
        startColumn(layer, memory, start, choices),
    };
  });
}
