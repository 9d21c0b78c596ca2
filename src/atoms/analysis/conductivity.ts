import { invalid } from "../../core/errors.js";
import {
  check,
  type Input,
  MAX_ARRAY_LENGTH,
  nonNegative,
  optional,
  options,
  positive,
  size,
} from "../../core/options.js";
import { simulate } from "../../core/simulate.js";
import { verlet } from "../../ode/verlet.js";
import { type AtomsProblem, systemOf } from "../atoms.js";
import { requireVolume } from "../cell.js";
import { requireShortRange } from "../force-field.js";
import { langevin } from "../bath/langevin.js";
import { aboutCentreOfMass } from "../system.js";
import { seedOption } from "../bath/thermal.js";
import {
  type Conductivity,
  conductivityOf,
  MAX_RUNS,
  smoothingLags,
  smoothingOption,
} from "./green-kubo.js";

const WHERE = "thermalConductivity";

const protocolOptions = options({
  dt: positive(),
  temperature: positive(),
  /** Of the heat bath, in inverse time, and how long the atoms are in it before each run. */
  friction: positive(),
  equilibration: nonNegative(),
  /** The length of each run at constant energy. */
  duration: positive(),
  /** The time between samples of the flux, a whole number of steps. By default 4 steps. */
  every: optional(positive()),
  runs: optional(size(1, MAX_RUNS), 8),
  smoothing: smoothingOption,
  seed: seedOption,
});

/**
 * The thermal conductivity of some atoms. One Langevin run hands out starts; from each, with its
 * total momentum removed, a Verlet run samples the heat flux for {@link greenKubo}.
 *
 * @example
 * thermalConductivity(argon, {
 *   dt: 8, temperature: 70, friction: 1e-3, equilibration: 12e3, duration: 160e3, runs: 11,
 * });
 *
 * @see Langer, Frank and Knoop (2023).
 */
export function thermalConductivity(
  problem: AtomsProblem,
  input: Input<typeof protocolOptions>,
): Conductivity {
  const given = check(WHERE, protocolOptions, input);
  const { dt, temperature, friction, seed, runs, smoothing, every = 4 * dt } = given;
  const system = systemOf(WHERE, problem);
  const { cell, mass, mobile, units } = system;
  requireShortRange(WHERE, system);
  const stride = Math.round(every / dt);
  if (!(Math.abs(stride * dt - every) <= 1e-9 * every)) {
    throw invalid(WHERE, `every must be a whole number of steps of ${dt}; got ${every}.`);
  }
  const count = Math.round(given.duration / every) + 1;
  check(WHERE, size(1, MAX_ARRAY_LENGTH / 4), count * runs, "the number of samples");
  const sampling = { every, volume: requireVolume(WHERE, cell), temperature, smoothing, units };
  smoothingLags(WHERE, count, sampling);
  const bath = simulate(problem, langevin({ dt, temperature, friction, seed }));
  const fluxes = Array.from({ length: runs }, () => {
    const { position, velocity } = bath.step(Math.round(given.equilibration / dt)).state;
    const run = simulate(problem, verlet({ dt }));
    run.set({ position, velocity: mobile ? velocity : aboutCentreOfMass(mass, velocity) });
    const flux = new Float64Array(3 * count);
    for (let n = 0; n < count; n++) {
      flux.set(run.step(n > 0 ? stride : 0).diagnostics().heatFlux as Float64Array, 3 * n);
    }
    return flux;
  });
  return conductivityOf(WHERE, fluxes, sampling);
}
