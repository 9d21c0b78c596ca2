import { invalid, PhaseflowError } from "../core/errors.js";
import {
  check,
  finite,
  type Input,
  integer,
  list,
  optional,
  options,
  positive,
  text,
} from "../core/options.js";
import type { Fields, Problem, Quantities, Scheme } from "../core/types.js";
import { type Complex, eigenvalues } from "../numerics/spectrum.js";
import { byRows, Derivatives } from "./derivatives.js";
import { closeOrbit, failure } from "./shooting.js";
import { type AnyScheme, DynamicalSystem } from "./system.js";

const WHERE = "periodicOrbit";
const MAX_SIZE = 256;

const periodicOrbitOptions = options({
  /** A guess. If the equations depend on t, it is the period itself, and is held. */
  period: positive(),
  /** Starting coordinates to hold, such as `x` or `position[2]`, and "period" to hold that. */
  fixed: optional(list(text(), 0, 1000), []),
  maxIterations: optional(integer(1, 1e6), 100),
  t0: optional(finite(), 0),
});

export interface PeriodicOrbit<S extends Fields = Fields> {
  /** The point of the orbit at the start. */
  readonly state: S;
  readonly period: number;
  /** The eigenvalues of the Jacobian of one period, by falling modulus. */
  readonly multipliers: readonly Complex[];
}

/**
 * A periodic orbit near the problem's start, by shooting, with its Floquet multipliers. Where the
 * orbits form a family, as a Hamiltonian's do, `fixed` chooses the member.
 *
 * @example
 * periodicOrbit(vanDerPol, taylor(), { period: 6.5, fixed: ["v"] }).period;
 */
export function periodicOrbit<S extends Fields, I extends Quantities, Abilities>(
  problem: Problem<S, I, Abilities>,
  scheme: Scheme<NoInfer<Abilities>, Quantities>,
  options: Input<typeof periodicOrbitOptions>,
): PeriodicOrbit<S> {
  const { period: guess, fixed, maxIterations, t0 } = check(WHERE, periodicOrbitOptions, options);
  const system = new DynamicalSystem(WHERE, problem as Problem, scheme as AnyScheme, t0);
  const { y } = system;
  if (y.length > MAX_SIZE)
    throw new PhaseflowError(
      "LIMIT_EXCEEDED",
      `${WHERE}: the state has ${y.length} entries; the limit is ${MAX_SIZE}.`,
    );
  system.requireReachable("period", t0 + guess);
  const coordinates = fixed.filter((name) => name !== "period");
  const held = system
    .readNames("fixed", coordinates, "coordinates")
    .flatMap(({ entries }) => entries);
  const all = Array.from(y, (_, index) => ({ index }));
  const free = all.filter(({ index }) => !held.some((entry) => entry.index === index));
  const derivatives = new Derivatives(system, all);
  const findsPeriod = derivatives.survey.isAutonomous && !fixed.includes("period");
  if (free.length === 0 && !findsPeriod) throw invalid(WHERE, "fixed leaves nothing to vary.");
  const { start, period } = closeOrbit(system, derivatives, {
    free,
    guess,
    findsPeriod,
    maxIterations,
  });
  const monodromy = derivatives.at(start, [t0 + period])[0].slopes;
  const multipliers = eigenvalues(byRows(monodromy));
  if (!multipliers)
    throw failure(
      "the multipliers did not converge",
      "Take them from the Jacobian that `sensitivity` gives.",
    );
  return { state: start.state as S, period, multipliers };
}
