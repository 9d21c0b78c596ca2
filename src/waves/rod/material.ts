// The law stress + relaxationTime stress_t = modulus strain + viscosity strain_t, and the steps
// that the staggered scheme can take under it.
import { invalid } from "../../core/errors.js";
import { nonNegative, optional, positive } from "../../core/options.js";

export const materialEntries = {
  density: optional(positive(), 1),
  /** Young's modulus for slow loading, E. */
  modulus: optional(positive(), 1),
  /** The coefficient of the strain rate, Ê. It must be at least modulus times relaxationTime. */
  viscosity: optional(nonNegative(), 0),
  /** tau. With 0, the solid is Kelvin and Voigt's, or without viscosity Hooke's. */
  relaxationTime: optional(nonNegative(), 0),
};

export type Material = Readonly<Record<keyof typeof materialEntries, number>>;

/** The index of damping, Ê - tau E; exactly 0 for a solid that is Hooke's to rounding. */
export function damping({ modulus, viscosity, relaxationTime }: Material): number {
  const index = viscosity - relaxationTime * modulus;
  return Math.abs(index) <= 1e-15 * viscosity ? 0 : index;
}

export function requireSecondLaw(where: string, material: Material): void {
  if (damping(material) >= 0) return;
  throw invalid(
    where,
    `viscosity = ${material.viscosity} is below modulus times relaxationTime, ` +
      `${material.modulus * material.relaxationTime}, which breaks the second law of thermodynamics.`,
  );
}

export const slowSpeed = ({ modulus, density }: Material): number => Math.sqrt(modulus / density);

/** The speed of a front; `Infinity` in a Kelvin–Voigt solid. */
export const fastSpeed = (material: Material): number =>
  damping(material)
    ? Math.sqrt(material.viscosity / (material.relaxationTime * material.density))
    : slowSpeed(material);

/** The weight of the old level: the centred one wherever that is stable. */
export const defaultAlpha = (material: Material): number =>
  fastSpeed(material) < Infinity ? 0.5 : 0;

/** The largest dt with (c dt / dx)² (a dt + Ê/E) <= a dt + tau, where a = 1/2 - alpha. */
export function largestStep(where: string, material: Material, dx: number, alpha: number): number {
  const crossing = dx / slowSpeed(material);
  if (!damping(material)) return crossing;
  const { modulus, viscosity, relaxationTime } = material;
  const a = 0.5 - alpha;
  if (relaxationTime === 0 && a <= 0) {
    throw invalid(where, `a Kelvin-Voigt solid is unstable at any dt unless alpha is below 1/2.`);
  }
  if (a === 0) return dx / fastSpeed(material);
  let [low, high] = [0, a < 0 ? Math.min(crossing, relaxationTime / -a) : crossing];
  for (let dt = high / 2; low < dt && dt < high; dt = (low + high) / 2) {
    const courant = dt / crossing;
    if (courant * courant * (a * dt + viscosity / modulus) <= a * dt + relaxationTime) low = dt;
    else high = dt;
  }
  return low;
}
