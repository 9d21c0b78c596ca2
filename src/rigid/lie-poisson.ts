import { kernels, Satellites } from "../../bindings/generated/rigid.js";
import type { Workspace } from "../../bindings/workspace.js";
import { makeScheme } from "../core/define.js";
import { invalid } from "../core/errors.js";
import { choice, type Input, list, optional, options, positive } from "../core/options.js";
import type { Scheme, Start, Stepper } from "../core/types.js";
import type { SplittingTable } from "../ode/coefficients.js";
import { shareProgram } from "./body-frame.js";
import { symmetricWeights } from "./compositions.js";
import { type Orbiter, SUB_FLOWS, type Sweep, sweepProgram } from "./sub-flows.js";

/** The ability of a satellite on a circular orbit. */
export interface Orbiting {
  readonly orbiter: Orbiter;
}

/** `fractions` holds the times of the sweep out and of the sweep back, stage by stage. */
function stepSatellites(
  orbiter: Orbiter,
  sweep: Sweep,
  fractions: readonly number[],
  dt: number,
  memory: Workspace,
  starts: readonly Start[],
): Stepper {
  const { pairs, bodies, link, observe, output } = orbiter.frame.lanes(memory, starts, false);
  const [times, swept] = [memory.block(2), memory.block(bodies.length)];
  const [, sweeps] = link(sweepProgram(orbiter, sweep), (pair) => [
    bodies.part(18 * pair),
    times,
    swept.part(18 * pair),
  ]);
  const advance = memory.routine(kernels().advanceSatellites, Satellites, {
    pairs,
    bodies,
    sweeps,
    swept,
    times,
    stages: fractions.length / 2,
    fractions: memory.block(fractions),
  });
  return { clock: { dt }, advance, observe, output };
}

/** Refuses a table whose order does not hold for a general splitting. */
export function requireGeneralTable(table: SplittingTable, problem: string): void {
  if (!table.nystrom) return;
  throw invalid(
    "composition",
    `the coefficients of ${table.reference} lose their order on a ${problem}. Give an order instead.`,
  );
}

/** A table of kicks and drifts as a composition of the sweep and its adjoint (McLachlan 1995). */
export function splitSatellite(
  orbiter: Orbiter,
  table: SplittingTable,
  dt: number,
  memory: Workspace,
  start: Start,
): Stepper {
  requireGeneralTable(table, "satellite");
  let back = 0;
  const fractions = table.drifts.flatMap((drift, stage) => {
    const out = table.kicks[stage] - back;
    back = drift - out;
    return [out, back];
  });
  const sweep: Sweep = { rule: "exact", sequence: SUB_FLOWS, andBack: true };
  return stepSatellites(orbiter, sweep, fractions, dt, memory, [start]);
}

export const liePoissonOptions = options({
  dt: positive(),
  /** 1 is Lie-Trotter, 2 Strang, 4 Suzuki's five Strang steps, 6 and 8 those of Kahan and Li. */
  order: optional(choice([1, 2, 4, 6, 8]), 2),
  /** How each sub-flow is solved. `"oneStage"` is the same map as `"midpoint"`. */
  rule: optional(choice(["midpoint", "oneStage", "twoStage", "exact"]), "midpoint"),
  /** The order in which the kinetic, gravity and coupling parts of each axis are applied. */
  sequence: optional(list(choice(SUB_FLOWS), 9, 9), SUB_FLOWS),
});

/**
 * An explicit splitting of the satellite's motion into nine turns and kicks about single axes.
 *
 * A Poisson map, symmetric from order 2 on. It keeps γ·γ, n·n and γ·n to round-off at any step,
 * so they say nothing of its accuracy: watch the energy, whose error oscillates, and keep
 * dt |w| below about 1. Order 2 costs 17 sub-flows. The midpoint rules need no trigonometry,
 * but shift a relative equilibrium by O(dt²), which `"exact"` does not.
 *
 * @example
 * simulate(satellite(body), liePoisson({ dt: 0.05, order: 4 })).advanceTo(1000);
 *
 * @see Aydın (2011).
 */
export function liePoisson(options: Input<typeof liePoissonOptions>): Scheme<Orbiting> {
  return makeScheme("liePoisson", liePoissonOptions, options, ({ dt, order, rule, sequence }) => {
    const missing = SUB_FLOWS.find((flow) => !sequence.includes(flow));
    if (missing)
      throw invalid(
        "liePoisson",
        `sequence must name each sub-flow once; "${missing}" is missing.`,
      );
    const fractions = order === 1 ? [1, 0] : symmetricWeights[order].flatMap((w) => [w / 2, w / 2]);
    const sweep = { rule, sequence, andBack: order > 1 };
    const step = ({ orbiter }: Orbiting, memory: Workspace, starts: readonly Start[]): Stepper =>
      stepSatellites(orbiter, sweep, fractions, dt, memory, starts);
    return {
      order,
      preserves: ["Poisson bracket", "Casimirs", ...(order > 1 ? ["reversibility"] : [])],
      reference: "Aydın (2011)",
      backwards: true,
      start: (model: Orbiting, memory, start) => step(model, memory, [start]),
      together: (models, memory, starts) =>
        shareProgram(models.map(({ orbiter }) => orbiter))
          ? step(models[0], memory, starts)
          : undefined,
    };
  });
}
