import { Blocks, End, kernels } from "../../../bindings/generated/spin.js";
import { bandSolver } from "../../../bindings/linalg.js";
import type { Routine } from "../../../bindings/record.js";
import { makeScheme } from "../../core/define.js";
import {
  type Checked,
  choice,
  type Input,
  integer,
  optional,
  options,
} from "../../core/options.js";
import type { Scheme } from "../../core/types.js";
import { byContinuation, iterate, Timing } from "../../fields/routines.js";
import { gradient } from "../../formula/graph/derivatives.js";
import type { Vector } from "../../rigid/vectors.js";
import type { Site, Spinning } from "../fields/field.js";
import { linkAll, type Plan, type Sweep } from "../fields/plan.js";
import type { SpinFields } from "../spin-fields.js";
import { generatorOf, isotropyOptions, mapOption, sphereMethod, stepOptions } from "./method.js";

const WHERE = "implicitLieEuler";
/** Of a turn, in radians, where the problem is not stiff. */
const TOLERANCE = 1e-13;
/** Up to this product of the step and the fastest rate, "auto" iterates to a fixed point. */
const MILD = 0.25;

export const implicitLieEulerOptions = options({
  ...stepOptions.entries,
  ...isotropyOptions,
  ...mapOption,
  /** "auto" takes Newton's method for a slab whose exchange is stiff, and else a fixed point. */
  solver: optional(choice(["auto", "fixedPoint", "newton"]), "auto"),
  /** For one step. */
  maxIterations: optional(integer(1, 10_000), 100),
});

type Given = Checked<typeof implicitLieEulerOptions>;

/** Writes the residual at the turns so far, and its slopes by them. A nonlocal field is lagged. */
function writeNewton(plan: Plan, generator: (site: Site) => Vector, map: Given["map"]): void {
  plan.barrier();
  plan.prepareNonlocal(["stage"], 1);
  for (const name of ["turn", "spin"]) plan.share(name);
  const p = plan.program;
  const [turns, spins] = [plan.stencil("turn"), plan.stencil("spin")];
  const [left, m, right] = turns.map((turn, k) => p.v.turn(map, turn, spins[k]));
  const wanted = p.v.scale(plan.h, generator({ ...plan.site("stage", 1), left, m, right }));
  const excess = p.v.sub(turns[1], wanted);
  const slopes = excess.flatMap((equation) =>
    turns.flatMap((turn, k) =>
      plan.field.ends || k === 1 ? gradient(p, equation, turn) : p.v.zero,
    ),
  );
  p.write("change", p.v.scale(-1, excess));
  p.write("slopes", slopes);
}

function newtonSolve({ field, moving: { first, count }, table }: Plan, rows: SpinFields): Routine {
  const { memory } = rows;
  const [low, high] = field.ends ?? [End.Dirichlet, End.Dirichlet];
  const [slopes, change, turn] = ["slopes", "change", "turn"].map((name) =>
    rows.row(name).part(first),
  );
  return memory.routine(kernels().solveBlocks, Blocks, {
    ...bandSolver(memory, { size: 3 * count, lower: 5, upper: 5, cyclic: low === End.Periodic }),
    count,
    stride: table.place("change", 3).stride,
    low,
    high,
    slopes,
    change,
    turn,
    work: memory.block(3 * count),
  });
}

function writeStep(plan: Plan, given: Given): Sweep[] {
  const { field } = plan;
  const { dt, map, solver, maxIterations } = given;
  const generator = generatorOf(WHERE, plan, given);
  const writeTurned = (name: string): void => {
    const p = plan.program;
    p.write(name, p.v.turn(map, p.read("turn"), p.read("spin")));
  };
  plan.program.write("turn", plan.program.v.zero);
  const guess = plan.cut("turn");

  writeTurned("stage");
  const A = generator(plan.visit("stage", 1));
  const p = plan.program;
  p.write("change", p.v.sub(p.v.scale(plan.h, A), p.read("turn")));
  p.write("turn", p.v.scale(plan.h, A));
  const fixedPoint = plan.cut("turn", "change");

  writeTurned("spin");
  const finish = plan.cut();

  let newton: Sweep[] | undefined;
  if (solver === "newton" || (solver === "auto" && field.stiffness && !p.callback)) {
    if (field.nonlocal) writeTurned("stage");
    writeNewton(plan, generator, map);
    newton = [...plan.cut("change", "slopes"), (rows) => newtonSolve(plan, rows)];
  }

  const solve: Sweep = (rows) => {
    const stiffness = dt * (field.stiffness?.(rows.members[0]).rate ?? 0);
    const sweeps = newton && (solver === "newton" || stiffness > MILD) ? newton : fixedPoint;
    const change = rows.vectorRows("change");
    const tolerance = TOLERANCE * Math.max(1, stiffness);
    const { memory, shared } = rows;
    const whole = iterate(memory, linkAll(rows, sweeps), change, tolerance, maxIterations);
    if (sweeps === fixedPoint) return whole;
    return byContinuation(memory, whole, rows.vectorRows("turn"), shared.part(Timing.Step, 1));
  };
  return [...guess, solve, ...finish];
}

/**
 * The implicit Euler method on the sphere: each spin turns by dt times its generator at the end
 * of the step.
 *
 * Order 1. Keeps the length of each spin, and damps short spin waves at any step, so it suits the
 * relaxation of a stiff magnet. An iteration of Newton's method costs one banded solve.
 *
 * @example
 * simulate(stiffSlab, implicitLieEuler({ dt: 0.01 })).advanceTo(10);
 *
 * @see Lewis and Nigam (2002).
 */
export function implicitLieEuler(options: Input<typeof implicitLieEulerOptions>): Scheme<Spinning> {
  return makeScheme(WHERE, implicitLieEulerOptions, options, (given) =>
    sphereMethod({
      where: WHERE,
      order: 1,
      options: given,
      write: (plan) => writeStep(plan, given),
      explain: ({ code }) =>
        code === "NO_CONVERGENCE"
          ? {
              what: `the turns did not converge in ${given.maxIterations} iterations`,
              advice:
                given.solver === "fixedPoint"
                  ? 'Try a smaller dt, or solver: "newton".'
                  : "Try a smaller dt, above all while neighbouring spins are far from parallel.",
            }
          : undefined,
    }),
  );
}
