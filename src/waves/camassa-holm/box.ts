// The box scheme for the Camassa–Holm equation, reduced to u. Iterating on the nonlinear terms
// diverges at any dt, because they hold the highest derivative, so a step uses Newton's method.
import { CyclicBand, kernels } from "../../../bindings/generated/waves-line.js";
import { bandSolver } from "../../../bindings/linalg.js";
import type { Routine } from "../../../bindings/record.js";
import type { Stepper } from "../../core/types.js";
import type { Line } from "../dispersive/line.js";
import { type BoxOptions, requireForms } from "../dispersive/preissman.js";
import { oneStep } from "../dispersive/steppers.js";
import { differenceDensity } from "./fields.js";
import { invariantsOfVelocity } from "./invariants.js";

/** u and its slope at the centre of a box; k is 1 / dx. */
const Q = "(A(u + half*rate)/2)";
const R = "(k * B(u + half*rate))";
/** The equation on the nodes i - 1 to i + 2. */
const RESIDUAL = `at(
  A(M(at(rate, 1)) - k*k * B(B(rate)))/2 + k * A(B(1.5*${Q}^2 + 0.5*${R}^2))/2 - k*k * B(B(${Q}*${R})),
  -1)`;

export function camassaHolmBox(line: Line, box: BoxOptions): Stepper {
  requireForms("camassaHolm", box, ["oneStep"]);
  const { memory, size } = line;
  const [u, rate] = [line.state("u", line.start.state.u), line.state("rate")];
  const [change, energyDensity] = [line.scratch("change"), line.scratch("density")];
  const { solver, diagonals } = bandSolver(memory, { size, lower: 1, upper: 2, cyclic: true });
  const step = (h: number): Routine[] => {
    const names = { u, rate, half: h / 2, k: 1 / line.dx };
    const diagonal = (offset: number): Routine =>
      line.evaluate(
        diagonals.part((offset + 1) * size),
        `slope(${RESIDUAL}, at(rate, ${offset}))`,
        names,
      );
    return [
      line.iterate({ x: rate, reference: u, weight: h }, box, (trial) => [
        line.assign(change, RESIDUAL, names),
        ...[-1, 0, 1, 2].map(diagonal),
        memory.routine(kernels().solveCyclicBand, CyclicBand, { size, solver, field: change }),
        line.assign(trial, "rate - change", { rate, change }),
      ]),
      line.assign(u, "u + h * rate", { u, h, rate }),
    ];
  };
  const stepper = oneStep(line, {
    dt: box.dt,
    step,
    observe: () => [differenceDensity(line, energyDensity, u)],
    output: { u, energyDensity },
  });
  return { ...stepper, invariants: invariantsOfVelocity(line) };
}
