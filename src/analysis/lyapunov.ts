import { kernels, Lyapunov } from "../../bindings/generated/ode-lyapunov.js";
import { lastFailure, Status } from "../../bindings/status.js";
import { withWorkspace } from "../../bindings/workspace.js";
import { invalid, PhaseflowError } from "../core/errors.js";
import {
  check,
  finite,
  type Input,
  integer,
  nonNegative,
  optional,
  options,
} from "../core/options.js";
import { stockExplanation } from "../core/stepping/failures.js";
import { Snapshots } from "../core/stepping/snapshots.js";
import {
  type Fields,
  internals,
  type Problem,
  type Quantities,
  type Scheme,
} from "../core/types.js";
import { portable } from "../numerics/portable.js";
import { innerProduct } from "../numerics/sums.js";
import { Derivatives } from "./derivatives.js";
import { type AnyScheme, DynamicalSystem } from "./system.js";

const WHERE = "lyapunovSpectrum";

const lyapunovOptions = options({
  until: finite(),
  /** How many exponents, from the largest. Default: all. */
  count: optional(integer(1, 1e6)),
  /** A time at the beginning that is left out of the mean, while the run settles. */
  transient: optional(nonNegative(), 0),
  t0: optional(finite(), 0),
});

/** Orthonormal directions. If there are fewer than the axes, they lean on all, so that none is missed. */
function firstDirections(size: number, count: number): Float64Array[] {
  const directions: Float64Array[] = [];
  for (let k = 0; k < count; k++) {
    let vector = Float64Array.from({ length: size }, (_, i) =>
      count === size ? Number(i === k) : portable("sin", (i + 1.3) * (i + 2.9) * (k + 1.7)),
    );
    for (const earlier of directions) {
      const overlap = innerProduct(vector, earlier);
      vector = vector.map((x, i) => x - overlap * earlier[i]);
    }
    const length = Math.sqrt(innerProduct(vector, vector));
    directions.push(vector.map((x) => x / length));
  }
  return directions;
}

/**
 * The mean rates at which nearby solutions part, from the start to `until`, largest first. They
 * are per unit of time, by the natural logarithm.
 *
 * @example
 * lyapunovSpectrum(lorenz, taylor(), { until: 1000 }); // about 0.906, 0 and -14.57
 *
 * @see Benettin, Galgani, Giorgilli and Strelcyn (1980).
 */
export function lyapunovSpectrum<S extends Fields, I extends Quantities, Abilities>(
  problem: Problem<S, I, Abilities>,
  scheme: Scheme<NoInfer<Abilities>, Quantities>,
  options: Input<typeof lyapunovOptions>,
): Float64Array {
  const { until, transient, t0, ...given } = check(WHERE, lyapunovOptions, options);
  const system = new DynamicalSystem(WHERE, problem as Problem, scheme as AnyScheme, t0);
  const { length: size } = system.y;
  const { count = size } = given;
  const span = Math.abs(until - t0) - transient;
  if (count > size)
    throw invalid(WHERE, `count is ${count}, but the state has only ${size} entries.`);
  if (!(span > 0))
    throw invalid(
      WHERE,
      `until must lie beyond t0${transient > 0 ? " and the transient" : ""}; got ${until}.`,
    );
  system.requireReachable("until", until);
  const derivatives = new Derivatives(system, []);
  const variational = derivatives.variational(count, system.start);
  const directions = firstDirections(size, count);
  const start = variational.startOf(
    system.start,
    directions.map((y) => ({ y, parameters: [] })),
  );

  return withWorkspace((memory) => {
    const stepper = derivatives.carrier[internals].method.start(
      variational.abilities,
      memory,
      start,
    );
    const { clock, output } = stepper;
    const snapshots = new Snapshots(memory);
    snapshots.save("slice");
    const addresses = system.field.fields.flatMap((name) =>
      Array.from({ length: output[name].length }, (_, i) => output[name].address + 8 * i),
    );
    const refresher = variational.refreshers.get(memory);
    const totals = memory.block(count);
    const dt = "dt" in clock ? clock.dt : 0;
    const routine = memory.routine(kernels().advanceLyapunov, Lyapunov, {
      advance: stepper.advance,
      dt,
      elapsed: "elapsed" in clock ? clock.elapsed : undefined,
      ranges: snapshots.ranges,
      fresh: snapshots.address("slice"),
      refresh: refresher?.routine,
      refreshTime: refresher?.time,
      size,
      count,
      addresses: memory.integers(variational.places.flat().map((place) => addresses[place])),
      vectors: memory.block([system.y, ...directions].flatMap((vector) => [...vector])),
      trial: memory.block(size * (count + 1)),
      growth: memory.block(count),
      totals,
      ...{ origin: t0, steps: 0, until, leg: 4, arrived: 0 },
    });
    const field = (name: "origin" | "steps" | "arrived"): number =>
      memory.field(routine.argument, Lyapunov, name);
    for (const goal of transient > 0 ? [t0 + Math.sign(until - t0) * transient, until] : [until]) {
      totals.write(new Float64Array(count));
      memory.update(routine.argument, Lyapunov, { until: goal, arrived: 0 });
      while (!field("arrived")) {
        const status = memory.call(routine);
        if (status === Status.Ok) continue;
        const failure = lastFailure(status);
        const { what, advice = "" } = stepper.explain?.(failure) ?? stockExplanation(failure);
        const t = field("origin") + field("steps") * dt;
        throw new PhaseflowError(failure.code, `${WHERE}: at t = ${t}, ${what}. ${advice}`, { t });
      }
    }
    return totals
      .read()
      .map((total) => total / span)
      .sort()
      .reverse();
  });
}
