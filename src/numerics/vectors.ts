// Three-vectors, for set-up and for measuring.

type Vector = ArrayLike<number>;

export const dot = (a: Vector, b: Vector): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

export const length = (a: Vector): number => Math.sqrt(dot(a, a));

export const cross = (a: Vector, b: Vector): number[] => [
  a[1] * b[2] - a[2] * b[1],
  a[2] * b[0] - a[0] * b[2],
  a[0] * b[1] - a[1] * b[0],
];

/** One body's vector less another's, in an array of x, y, z by body. */
export const relative = (vectors: Vector, body: number, origin: number): number[] =>
  [0, 1, 2].map((k) => vectors[3 * body + k] - vectors[3 * origin + k]);
