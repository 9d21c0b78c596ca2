// The box scheme for the Camassa–Holm equation, reduced to u. Iterating on the nonlinear terms
// diverges at any dt, because they hold the highest derivative, so a step uses Newton's method.
import type { Block } from "../../../bindings/block.js";
import { FourDiagonals, kernels, NewtonSweep } from "../../../bindings/generated/waves-line.js";
import { denseSolver } from "../../../bindings/linalg.js";
import type { Routine } from "../../../bindings/record.js";
import type { Stepper } from "../../core/types.js";
import type { PeriodicLine } from "../dispersive/periodic-line.js";
import { type BoxOptions, requireForms } from "../dispersive/preissman.js";
import { oneStep } from "../dispersive/steppers.js";
import { differenceDensity } from "./fields.js";
import { invariantsOfVelocity } from "./invariants.js";

/** The sawtooth mode grows to the right where u < 0 and to the left where u > 0. */
const MIXED_SIGNS = "The box scheme is ill conditioned where u changes sign: use eulerBox there.";

function layOutSolver({ memory, size }: PeriodicLine): Block {
  const length = size < 12 ? 0 : Math.floor(size / 4);
  const joints = length ? 12 + (size % 4) : size;
  // Spare doubles for an odd end, which also keep the diagonals out of each other's cache sets.
  const stride = size + (size % 2) + 24;
  return memory.record(FourDiagonals, {
    size,
    length,
    diagonals: memory.block(4 * stride),
    stride,
    joints: denseSolver(memory, joints).solver,
    jointValues: memory.block(joints),
    chains: memory.block(84),
    rows: memory.block(7 * size),
  });
}

export function camassaHolmBox(line: PeriodicLine, box: BoxOptions): Stepper {
  requireForms("camassaHolm", box, ["oneStep"]);
  const [u, rate] = [line.state("u", line.start.state.u), line.state("rate")];
  const [solver, energyDensity] = [layOutSolver(line), line.scratch("density")];
  const step = (h: number): Routine[] => [
    line.iterate({ x: rate, reference: u, weight: h, newton: true }, box, (trial) => [
      line.memory.routine(kernels().sweepNewton, NewtonSweep, {
        solver,
        u,
        rate,
        trial,
        half: h / 2,
        k: 1 / line.dx,
      }),
    ]),
    line.assign(u, "u + h * rate", { u, h, rate }),
  ];
  const stepper = oneStep(line, {
    dt: box.dt,
    step,
    observe: () => [differenceDensity(line, energyDensity, u)],
    output: { u, energyDensity },
  });
  const { u: initial } = line.start.state;
  const mixed = initial.some((x) => x > 0) && initial.some((x) => x < 0);
  return {
    ...stepper,
    invariants: invariantsOfVelocity(line),
    warnings: [...(stepper.warnings ?? []), ...(mixed ? [MIXED_SIGNS] : [])],
    explain: (failure) => {
      const explanation = stepper.explain?.(failure);
      return (
        explanation && {
          ...explanation,
          advice: `${MIXED_SIGNS} Else try a smaller dt, on an odd number of points.`,
        }
      );
    },
  };
}
