import { once } from "../../core/once.js";
import type { Stepper } from "../../core/types.js";
import type { PeriodicLine } from "../dispersive/periodic-line.js";
import { type CamassaHolmState, differenceDensity, findPressure } from "./fields.js";

export type CamassaHolmInvariants = {
  readonly mass: number;
  readonly energy: number;
  readonly hamiltonian2: number;
  readonly hamiltonian3: number;
};

/** Measures a state; a scheme that keeps u alone leaves out the energy density. */
export function camassaHolmMeter(
  line: PeriodicLine,
): (state: Partial<CamassaHolmState> & { u: Float64Array }) => CamassaHolmInvariants {
  const [u, alpha, P] = ["u", "alpha", "P"].map((name) => line.scratch(`measured ${name}`));
  const differences = differenceDensity(line, alpha, u);
  const pressure = line.sequence(findPressure(line, P, u, alpha));
  const [mass, energy, second, third] = [
    "u",
    "alpha",
    "u * alpha",
    "P * (u^2 + alpha)/2 + u^2 * (2*alpha - u^2)/4",
  ].map((density) => line.integral(density, { u, alpha, P }));
  return (state) => {
    line.write(u, state.u);
    if (state.energyDensity) line.write(alpha, state.energyDensity);
    else line.memory.call(differences);
    line.memory.call(pressure);
    return { mass: mass(), energy: energy(), hamiltonian2: second(), hamiltonian3: third() };
  };
}

/** The invariants of a scheme that keeps u alone, which take differences at the start as well. */
export function invariantsOfVelocity(line: PeriodicLine): Stepper["invariants"] {
  const meter = once(() => camassaHolmMeter(line));
  return ({ u }) => meter()({ u });
}
