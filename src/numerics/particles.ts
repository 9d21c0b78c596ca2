// The natural sizes of what a set of particles conserves. Vectors are x, y, z by particle.

/** The sum of m v² / 2. */
export function kineticEnergy(mass: Float64Array, v: Float64Array): number {
  let sum = 0;
  for (let i = 0, k = 0; i < mass.length; i++, k += 3)
    sum += mass[i] * (v[k] * v[k] + v[k + 1] * v[k + 1] + v[k + 2] * v[k + 2]);
  return sum / 2;
}

/** The momentum that the particles would have if they all moved one way with this energy. */
export const momentumSize = (mass: Float64Array, energy: number): number =>
  Math.sqrt(2 * mass.reduce((sum, m) => sum + m, 0)) * Math.sqrt(energy);

/** The angular momentum that they would have if they all turned about the origin with it. */
export const angularMomentumSize = (
  mass: Float64Array,
  position: Float64Array,
  energy: number,
): number => 2 * Math.sqrt(kineticEnergy(mass, position)) * Math.sqrt(energy);
