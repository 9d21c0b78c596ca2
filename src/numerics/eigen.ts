export interface Eigensystem {
  /** Ascending. */
  readonly values: Float64Array;
  /** Row k is the unit vector of value k. */
  readonly vectors: Float64Array;
}

/** Diagonalises a symmetric matrix, given row by row, by Jacobi's rotations. For set-up and analysis. */
export function symmetricEigen(matrix: ArrayLike<number>): Eigensystem {
  const n = Math.sqrt(matrix.length);
  const a = Float64Array.from(matrix);
  const vectors = a.map((_, i) => (i % (n + 1) === 0 ? 1 : 0));
  const rotate = (
    m: Float64Array,
    p: number,
    q: number,
    stride: number,
    c: number,
    s: number,
  ): void => {
    for (let k = 0; k < n; k++, p += stride, q += stride) {
      const kept = m[p];
      m[p] = c * kept - s * m[q];
      m[q] = s * kept + c * m[q];
    }
  };
  const negligible = 1e-18 * a.reduce((most, x) => Math.max(most, Math.abs(x)), 0);
  for (let sweep = 0, turned = true; turned && sweep < 60; sweep++) {
    turned = false;
    for (let p = 0; p < n; p++) {
      for (let q = p + 1; q < n; q++) {
        if (!(Math.abs(a[p * n + q]) > negligible)) continue;
        turned = true;
        const ratio = (a[q * n + q] - a[p * n + p]) / (2 * a[p * n + q]);
        const t = (ratio < 0 ? -1 : 1) / (Math.abs(ratio) + Math.sqrt(1 + ratio * ratio));
        const c = 1 / Math.sqrt(1 + t * t);
        // The diagonal moves by a shift, which rounds far less than two rotations do.
        const shift = t * a[p * n + q];
        const [first, second] = [a[p * n + p] - shift, a[q * n + q] + shift];
        rotate(a, p * n, q * n, 1, c, t * c);
        rotate(a, p, q, n, c, t * c);
        rotate(vectors, p * n, q * n, 1, c, t * c);
        a[p * n + q] = a[q * n + p] = 0;
        a[p * n + p] = first;
        a[q * n + q] = second;
      }
    }
  }
  const order = Array.from({ length: n }, (_, k) => k).sort((i, j) => a[i * n + i] - a[j * n + j]);
  return {
    values: Float64Array.from(order, (k) => a[k * n + k]),
    vectors: vectors.map((_, i) => vectors[order[Math.floor(i / n)] * n + (i % n)]),
  };
}
