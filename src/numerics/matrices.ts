// Matrices of three by three, row by row: rotations, cells and moments of inertia.

export const identity = (): Float64Array => Float64Array.of(1, 0, 0, 0, 1, 0, 0, 0, 1);

export const transpose = (a: ArrayLike<number>): Float64Array =>
  Float64Array.from({ length: 9 }, (_, k) => a[3 * (k % 3) + Math.floor(k / 3)]);

/** The product a b, where a is one or more rows of three. */
export const multiply = (a: ArrayLike<number>, b: ArrayLike<number>): Float64Array =>
  Float64Array.from({ length: a.length }, (_, k) => {
    const column = k % 3;
    const row = k - column;
    return a[row] * b[column] + a[row + 1] * b[3 + column] + a[row + 2] * b[6 + column];
  });

/** The matrix a times the vector v. */
export const transform = (a: ArrayLike<number>, v: ArrayLike<number>): Float64Array =>
  multiply(v, transpose(a));

export const determinant = (a: ArrayLike<number>): number =>
  a[0] * (a[4] * a[8] - a[5] * a[7]) -
  a[1] * (a[3] * a[8] - a[5] * a[6]) +
  a[2] * (a[3] * a[7] - a[4] * a[6]);
