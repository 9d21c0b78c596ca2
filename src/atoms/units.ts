import { choice, optional } from "../core/options.js";

export interface Units {
  /** The energy of one unit of mass times velocity squared. */
  readonly kinetic: number;
  readonly boltzmann: number;
  /** From inverse time, and from energy over length, time and temperature, to what is reported. */
  readonly frequency: number;
  readonly conductivity: number;
}

export const UNITS = {
  /** eV, Å, fs, amu and K; frequencies in THz and conductivities in W/(m K). */
  eV: {
    kinetic: 103.6426965,
    boltzmann: 8.617333262e-5,
    frequency: 1000,
    conductivity: 1.602176634e6,
  },
  /** Any in which energy is mass times velocity squared. A temperature is the energy k T. */
  consistent: { kinetic: 1, boltzmann: 1, frequency: 1, conductivity: 1 },
} as const satisfies Record<string, Units>;

export const unitsOption = optional(choice(["eV", "consistent"]), "eV");
