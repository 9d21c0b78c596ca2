import { seededNetwork } from "phaseflow/atoms";
import { random } from "../support/index.js";

export const ARGON = {
  type: "lennardJones",
  sigma: 3.405,
  epsilon: 0.01042,
  onset: 9,
  cutoff: 10.5,
};
export const COPPER = {
  type: "suttonChen",
  ...{ epsilon: 0.012382, a: 3.61, n: 9, m: 6, c: 39.432, onset: 4.5, cutoff: 5.5 },
};
export const networkOf = (depth) => seededNetwork({ species: ["A", "B"], depth, cutoff: 4 });

/** The primitive cell of a face-centred cubic lattice with neighbours at the distance d. */
export const primitive = (d) => [0, 1, 1, 1, 0, 1, 1, 1, 0].map((x) => (x * d) / Math.SQRT2);

/** The cubic cell of the same lattice, of edge a. */
export const cubic = (a) => ({
  cell: [a, a, a],
  position: [0, 0, 0, 0, 1, 1, 1, 0, 1, 1, 1, 0].map((x) => (x * a) / 2),
});

const DEFORMATION = [1.01, 0.004, -0.003, 0.004, 0.995, 0.002, -0.003, 0.002, 1.007];

export const times = (m, vectors) =>
  vectors.map((_, i) =>
    [0, 1, 2].reduce((sum, k) => sum + m[3 * (i % 3) + k] * vectors[i - (i % 3) + k], 0),
  );

/** n³ atoms of two alternating species, displaced, moving and strained. */
export function crystal(n, d, potential) {
  const [b, draw] = [primitive(d), random(1)];
  const position = Array.from({ length: 3 * n ** 3 }, (_, i) => {
    const [atom, k] = [Math.floor(i / 3), i % 3];
    const index = [Math.floor(atom / (n * n)), Math.floor(atom / n) % n, atom % n];
    return index[0] * b[k] + index[1] * b[3 + k] + index[2] * b[6 + k] + 0.05 * draw();
  });
  return {
    species: Array.from({ length: n ** 3 }, (_, i) => "AB"[i % 2]),
    position: times(DEFORMATION, position),
    velocity: position.map(() => 0.001 * draw()),
    cell: times(DEFORMATION, b).map((x) => n * x),
    mass: 39.948,
    potential,
  };
}

/** The sum of each of `width` interleaved columns. */
export const columnSums = (values, width) =>
  values.reduce((sums, x, i) => ((sums[i % width] += x), sums), new Array(width).fill(0));

/** The cubic cell of rock salt, with neighbours at the distance d. */
export const rockSalt = (d) => ({
  species: ["Na", "Na", "Na", "Na", "Cl", "Cl", "Cl", "Cl"],
  cell: cubic(2 * d).cell,
  position: [...cubic(2 * d).position, ...cubic(2 * d).position.map((x) => x + d)],
  charge: { Na: 1, Cl: -1 },
});
