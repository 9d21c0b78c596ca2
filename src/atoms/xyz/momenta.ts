// ASE has no velocities of its own: it reads and writes momenta, in amu, Å and its unit of time.
import { atomicWeight } from "../elements.js";
import { UNITS } from "../units.js";

/** ASE's unit of time, in fs. */
export const ASE_TIME = /* @__PURE__ */ Math.sqrt(UNITS.eV.kinetic);

/** Nothing if a species has no standard weight. */
export function standardMasses(species: ArrayLike<string>): Float64Array | undefined {
  const masses = Float64Array.from(species, (name) => atomicWeight(name) ?? NaN);
  return masses.some(Number.isNaN) ? undefined : masses;
}

export const momentaOf = (
  velocity: ArrayLike<number>,
  masses: ArrayLike<number>,
  timeUnit: number,
): Float64Array => Float64Array.from(velocity, (v, i) => v * masses[Math.floor(i / 3)] * timeUnit);

/**
 * Whether two columns tell of one motion, in ASE's units or in consistent ones. ASE carries a
 * column of velocities along unchanged while it moves the atoms, and prints eight decimals.
 */
export function isSameMotion(
  velocity: Float64Array,
  momenta: Float64Array,
  masses: Float64Array,
): boolean {
  return [ASE_TIME, 1].some((timeUnit) =>
    momenta.every((p, i) => {
      const v = p / masses[Math.floor(i / 3)] / timeUnit;
      return Math.abs(v - velocity[i]) <= 2e-8 + 1e-6 * Math.abs(v);
    }),
  );
}
