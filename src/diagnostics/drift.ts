import { changeOf, type Reading, scaleOf } from "../core/accuracy/drift.js";
import type { Simulation } from "../core/api.js";
import { check, finite, type Input, optional, options, positive } from "../core/options.js";
import { simulate } from "../core/simulate.js";
import type { Driver } from "../core/simulation.js";
import type { Fields, Problem, Quantities, Scheme } from "../core/types.js";

const driftOptions = options({
  until: finite(),
  /** The time between measurements. Default: a thousandth of the run. */
  every: optional(positive()),
  t0: optional(finite(), 0),
});

export interface Drift {
  /** The largest change from the start; of any component, for a vector. */
  readonly absolute: number;
  /** That change over the starting value, or over the quantity's natural size if it starts near 0. */
  readonly relative: number;
  /** Whether the equations conserve it. If not, its change says nothing about the accuracy. */
  readonly conserved: boolean;
}

/** The invariants of a simulation now, with the sizes of those that it should keep. */
export const readingNow = (sim: Simulation): Reading => (sim as Driver).reading();

/** Follows the largest change of each invariant from its first value. */
export class DriftMeter {
  readonly gaps: Record<string, number>;
  readonly scales: Record<string, number>;

  constructor(
    readonly initial: Reading,
    gaps: Readonly<Record<string, number>> = {},
    scales: Readonly<Record<string, number>> = {},
  ) {
    this.scales = { ...scales };
    this.gaps = { ...gaps };
    this.add(initial);
  }

  add(now: Reading): void {
    const { initial, gaps, scales } = this;
    for (const name in initial.values) {
      gaps[name] = Math.max(gaps[name] ?? 0, changeOf(initial.values[name], now.values[name]));
      scales[name] = Math.max(scales[name] ?? 0, scaleOf(name, initial, now));
    }
  }

  get drifts(): Record<string, Drift> {
    return Object.fromEntries(
      Object.entries(this.scales).map(([name, scale]) => {
        const absolute = this.gaps[name];
        const conserved = name in this.initial.sizes;
        return [name, { absolute, relative: absolute && absolute / scale, conserved }];
      }),
    );
  }
}

/**
 * Runs a simulation and reports how far each conserved invariant strayed. One that the equations
 * do not conserve is not listed, though it can still be read by its name.
 *
 * @example
 * invariantDrift(problem, verlet({ dt: 0.01 }), { until: 100 }).energy.relative;
 */
export function invariantDrift<
  S extends Fields,
  I extends Quantities,
  Abilities,
  J extends Quantities,
>(
  problem: Problem<S, I, Abilities>,
  scheme: Scheme<NoInfer<Abilities>, J>,
  options: Input<typeof driftOptions>,
): { readonly [Name in keyof (I & J)]-?: Drift } {
  const {
    until,
    t0,
    every = Math.abs(until - t0) / 1000 || 1,
  } = check("invariantDrift", driftOptions, options);
  const sim = simulate(problem, scheme, { t0 }) as Simulation;
  const meter = new DriftMeter(readingNow(sim));
  for (const samples = sim.sample({ until, every }); !samples.next().done;)
    meter.add(readingNow(sim));
  meter.add(readingNow(sim));
  const { drifts } = meter;
  for (const name in drifts)
    Object.defineProperty(drifts, name, { enumerable: drifts[name].conserved });
  return drifts as { [Name in keyof (I & J)]-?: Drift };
}
