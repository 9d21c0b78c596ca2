// The eigenvalues of any real matrix, by the QR method with double shifts (Francis 1961).

export interface Complex {
  readonly re: number;
  readonly im: number;
}

type Rows = Float64Array[];

/** Scales by powers of two until each row is about as large as its column, so units do not matter. */
function balance(a: Rows): void {
  for (let pass = 0, changed = true; changed && pass < 200; pass++) {
    changed = false;
    a.forEach((row, i) => {
      let [across, down] = [0, 0];
      for (let j = 0; j < a.length; j++)
        if (j !== i) [across, down] = [across + Math.abs(row[j]), down + Math.abs(a[j][i])];
      if (across === 0 || down === 0) return;
      let factor = 1;
      while (4 * down * factor < across / factor) factor *= 2;
      while (down * factor > (4 * across) / factor) factor /= 2;
      changed ||= factor !== 1;
      for (let j = 0; j < a.length; j++) {
        row[j] /= factor;
        a[j][i] *= factor;
      }
    });
  }
}

/** Applies, on both sides of the block from `low` to `high`, the reflection that turns `v` onto its first axis. */
function reflect(a: Rows, v: number[], at: number, low: number, high: number): void {
  const size = v.reduce((sum, x) => sum + Math.abs(x), 0);
  if (size === Math.abs(v[0])) return;
  const u = v.map((x) => x / size);
  const length = (u[0] < 0 ? -1 : 1) * Math.sqrt(u.reduce((sum, x) => sum + x * x, 0));
  u[0] += length;
  const weight = 1 / (length * u[0]);
  for (let j = low; j <= high; j++) {
    const along = weight * u.reduce((sum, x, k) => sum + x * a[at + k][j], 0);
    u.forEach((x, k) => (a[at + k][j] -= along * x));
  }
  for (let i = low; i <= high; i++) {
    const along = weight * u.reduce((sum, x, k) => sum + x * a[i][at + k], 0);
    u.forEach((x, k) => (a[i][at + k] -= along * x));
  }
}

/** Clears column `j` below its subdiagonal, as far as row `last`. */
function clearColumn(a: Rows, j: number, last: number, low: number, high: number): void {
  const rows = a.slice(j + 1, last + 1);
  reflect(
    a,
    rows.map((row) => row[j]),
    j + 1,
    low,
    high,
  );
  for (const row of rows.slice(1)) row[j] = 0;
}

function ofTwoByTwo(a: number, b: number, c: number, d: number): Complex[] {
  const half = (a - d) / 2;
  const discriminant = half * half + b * c;
  const root = Math.sqrt(Math.abs(discriminant));
  if (discriminant < 0) return [root, -root].map((im) => ({ re: d + half, im }));
  const far = half + (half < 0 ? -root : root);
  return [d + far, far === 0 ? d : d - (b * c) / far].map((re) => ({ re, im: 0 }));
}

/** One step on a block of three rows or more. Every tenth takes other shifts, to break a tie. */
function francisStep(a: Rows, low: number, high: number, count: number): void {
  const odd = Math.abs(a[high][high - 1]) + Math.abs(a[high - 1][high - 2]);
  const [p, q] =
    count % 10 === 0
      ? [1, -1].map((sign) => ({ re: a[high][high] + 0.8 * odd, im: 0.6 * sign * odd }))
      : ofTwoByTwo(a[high - 1][high - 1], a[high - 1][high], a[high][high - 1], a[high][high]);
  const [corner, below] = [a[low][low], a[low + 1][low]];
  const first = [
    (corner - p.re) * (corner - q.re) - p.im * q.im + a[low][low + 1] * below,
    below * (corner - p.re + (a[low + 1][low + 1] - q.re)),
    below * a[low + 2][low + 1],
  ];
  reflect(a, first, low, low, high);
  for (let j = low; j < high - 1; j++) clearColumn(a, j, Math.min(j + 3, high), low, high);
}

/** Of a matrix given row by row, by falling modulus. Nothing if the iteration fails. */
export function eigenvalues(matrix: Float64Array): Complex[] | undefined {
  const n = Math.sqrt(matrix.length);
  const a = Array.from({ length: n }, (_, i) => matrix.slice(i * n, (i + 1) * n));
  balance(a);
  for (let j = 0; j < n - 2; j++) clearColumn(a, j, n - 1, 0, n - 1);
  const values: Complex[] = [];
  for (let high = n - 1, count = 1; high >= 0; count++) {
    if (count > 500) return undefined;
    // A cluster of equal values may hold the subdiagonal just above round-off.
    const noise = Number.EPSILON * (count > 50 ? count * count : 1);
    let low = high;
    while (
      low > 0 &&
      Math.abs(a[low][low - 1]) > noise * (Math.abs(a[low][low]) + Math.abs(a[low - 1][low - 1]))
    )
      low--;
    if (low < high - 1) {
      francisStep(a, low, high, count);
      continue;
    }
    if (low === high) values.push({ re: a[low][low], im: 0 });
    else values.push(...ofTwoByTwo(a[low][low], a[low][high], a[high][low], a[high][high]));
    [high, count] = [low - 1, 0];
  }
  const size = ({ re, im }: Complex): number => re * re + im * im;
  return values.sort((x, y) => size(y) - size(x));
}
