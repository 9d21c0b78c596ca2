import {
  check,
  either,
  flag,
  type Input,
  list,
  optional,
  options,
  text,
} from "../../core/options.js";
import { findBody } from "../bodies.js";
import type { rigidOptions } from "../spin-orbit/shape.js";
import type { System } from "../types.js";
import { type Units, unitSystem } from "../units.js";
import { SOLAR_BODIES, withoutMoon } from "./solar-system-data.js";

export const ASTRONOMICAL: Units = { length: "au", time: "day", mass: "solar mass" };

/** A ready system that knows its units, and whose bodies may be rigid. */
export interface ReadySystem extends System {
  units: Units;
  bodies: (System["bodies"][number] & { rigid?: Input<typeof rigidOptions> })[];
}

export const solarSystemOptions = options({
  /** Without it, the Earth stands at the barycentre of the two and has the mass of both. */
  moon: optional(flag(), true),
  /** The bodies, by name, that are uniform spinning spheroids; `true` for all. */
  rigid: optional(either("true, false or a list of names", [flag(), list(text(), 0, 10)]), false),
});

/**
 * The Sun, the eight planets and the Moon at 0h TDB on 2000 January 1: barycentric and ecliptic,
 * in au, days and solar masses. Pass it to `nbody`.
 *
 * The moments of rigid bodies are those of uniform spheroids, not measured ones: the Earth
 * precesses 2% too fast, and the giants' J2 is far too large.
 *
 * @example
 * nbody({ ...solarSystem({ moon: false }), relativity: true });
 *
 * @see States from JPL's DE421 (Folkner, Williams and Boggs 2009); masses from DE440.
 */
export function solarSystem(options: Input<typeof solarSystemOptions> = {}): ReadySystem {
  const { moon, rigid } = check("solarSystem", solarSystemOptions, options);
  const { G, metre } = unitSystem(ASTRONOMICAL);
  const listed = moon ? SOLAR_BODIES : withoutMoon(SOLAR_BODIES);
  const named = typeof rigid === "boolean" ? [] : rigid;
  const chosen = named.map((name, i) => findBody("solarSystem", `rigid[${i}]`, listed, name));
  const bodies = listed.map(({ name, mass, position, velocity, ...own }, i) => ({
    name,
    mass,
    position: [...position],
    velocity: [...velocity],
    ...((rigid === true || chosen.includes(i)) && {
      rigid: {
        radius: 1e3 * own.radiusKm * metre,
        flattening: own.flattening,
        attitude: [...own.attitude],
        angularVelocity: [0, 0, own.rate],
      },
    }),
  }));
  return { G, units: { ...ASTRONOMICAL }, bodies };
}
