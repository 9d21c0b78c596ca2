import { choice, optional } from "../core/options.js";

export interface Units {
  /** The energy of one unit of mass times velocity squared. */
  readonly kinetic: number;
  readonly boltzmann: number;
  /** The energy of two unit charges at unit distance. */
  readonly coulomb: number;
  /** From inverse time, and from energy over length, time and temperature, to what is reported. */
  readonly frequency: number;
  readonly conductivity: number;
  /** The width of the moving average over a Green-Kubo integral. */
  readonly smoothing: number;
}

/** One amu Å² / fs² in eV, and one kcal/mol in amu Å² / fs². */
const KINETIC = 103.6426965;
export const KILOCALORIE = 4.184e-4;

/** Å, fs, amu, K and the elementary charge, THz and W/(m K), with this measure of amu Å² / fs². */
const atomic = (kinetic: number): Units => ({
  kinetic,
  boltzmann: 8.617333262e-5 * (kinetic / KINETIC),
  coulomb: 332.0637 * KILOCALORIE * kinetic,
  frequency: 1000,
  conductivity: 1.602176634e6 * (KINETIC / kinetic),
  smoothing: 1000,
});

export const UNITS = {
  eV: atomic(KINETIC),
  "kcal/mol": atomic(1 / KILOCALORIE),
  /** Any in which energy is mass times velocity squared. A temperature is the energy k T. */
  consistent: { kinetic: 1, boltzmann: 1, coulomb: 1, frequency: 1, conductivity: 1, smoothing: 0 },
} as const satisfies Record<string, Units>;

/** The unit of energy, with Å, fs, amu and K; or any consistent units. */
export const unitsOption = optional(choice(["eV", "kcal/mol", "consistent"]), "eV");
