import { check, choice, type Input, options, type Schema } from "../core/options.js";

/** The astronomical unit (IAU 2012), and Newton's constant (CODATA 2018), in SI. */
const AU = 149597870700;
const NEWTON = 6.6743e-11;
const DAY = 86400;
/** Gauss's constant squared: G in au, days and solar masses. */
const GAUSS_SQUARED = 0.00029591220828559115;

const METRES = { m: 1, km: 1e3, au: AU, pc: (AU * 648000) / Math.PI };
const SECONDS = { s: 1, day: DAY, year: 365.25 * DAY, Myr: 365.25e6 * DAY };
/** G times each mass, which is known far better than the mass. The planets' are IAU 2015 B3. */
const PULLS = {
  kg: NEWTON,
  "earth mass": 3.986004e14,
  "jupiter mass": 1.2668653e17,
  "solar mass": (GAUSS_SQUARED * AU * AU * AU) / (DAY * DAY),
};

const keyOf = <Table extends object>(table: Table): Schema<keyof Table & string> =>
  choice(Object.keys(table) as (keyof Table & string)[]);

export const unitOptions = options({
  length: keyOf(METRES),
  /** A year is Julian: 365.25 days. */
  time: keyOf(SECONDS),
  mass: keyOf(PULLS),
});

export type Units = Input<typeof unitOptions>;

/** Constants in some units. Multiply an SI value by `metre`, `second` or `kilogram` to convert it. */
export interface UnitSystem {
  readonly G: number;
  readonly speedOfLight: number;
  readonly metre: number;
  readonly second: number;
  readonly kilogram: number;
}

/**
 * The constants of a system of units. `nbody` takes the same `units` in place of G.
 *
 * @example
 * const { G, metre } = unitSystem({ length: "au", time: "day", mass: "solar mass" });
 * const radius = 6378137 * metre;
 */
export function unitSystem(units: Units): UnitSystem {
  const { length, time, mass } = check("unitSystem", unitOptions, units);
  const [size, span] = [METRES[length], SECONDS[time]];
  return {
    G: (PULLS[mass] * span * span) / (size * size * size),
    speedOfLight: (299792458 * span) / size,
    metre: 1 / size,
    second: 1 / span,
    kilogram: NEWTON / PULLS[mass],
  };
}
