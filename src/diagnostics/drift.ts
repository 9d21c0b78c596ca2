import { check, finite, type Input, optional, options, positive } from "../core/options.js";
import { simulate } from "../core/simulate.js";
import type { Fields, Problem, Quantities, Scheme } from "../core/types.js";
import { largestGap } from "./distance.js";

const driftOptions = options({
  until: finite(),
  /** The time between measurements. Default: a thousandth of the run. */
  every: optional(positive()),
  t0: optional(finite(), 0),
});

export interface Drift {
  /** The largest change from the start; of any component, for a vector. */
  readonly absolute: number;
  /** That change over the starting size; `Infinity` if a quantity that began at 0 has moved. */
  readonly relative: number;
}

const asArray = (value: number | Float64Array): ArrayLike<number> =>
  typeof value === "number" ? [value] : value;

/** Follows the largest change of each invariant from its first value. */
export class DriftMeter {
  readonly gaps: Record<string, number>;

  constructor(
    private readonly initial: Quantities,
    gaps: Readonly<Record<string, number>> = {},
  ) {
    this.gaps = { ...gaps };
  }

  add(values: Quantities): void {
    for (const name in this.initial) {
      this.gaps[name] = Math.max(
        this.gaps[name] ?? 0,
        largestGap(asArray(values[name]), asArray(this.initial[name])),
      );
    }
  }

  get drifts(): Record<string, Drift> {
    return Object.fromEntries(
      Object.entries(this.initial).map(([name, value]) => {
        const absolute = this.gaps[name] ?? 0;
        const size = Array.from(asArray(value)).reduce((norm, x) => Math.hypot(norm, x), 0);
        return [name, { absolute, relative: absolute && absolute / size }];
      }),
    );
  }
}

/**
 * Runs a simulation and reports how far each invariant strayed.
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
  const sim = simulate(problem, scheme, { t0 });
  const meter = new DriftMeter(sim.invariants());
  for (const samples = sim.sample({ until, every }); !samples.next().done;)
    meter.add(sim.invariants());
  meter.add(sim.invariants());
  return meter.drifts as { [Name in keyof (I & J)]-?: Drift };
}
