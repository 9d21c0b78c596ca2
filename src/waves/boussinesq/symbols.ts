// What central differences and the truncated tanh series make of one Fourier mode.

const horner = (coefficients: readonly number[], x: number): number =>
  coefficients.reduceRight((sum, coefficient) => sum * x + coefficient, 0);

/** The product of two power series, to the length of the first. */
const times = (a: readonly number[], b: readonly number[]): number[] =>
  a.map((_, n) => a.slice(0, n + 1).reduce((sum, x, k) => sum + x * b[n - k], 0));

/**
 * The central difference of order 2 `terms` for derivative n, on the mode exp(i k x): its stand-in
 * for (k dx)^n, as a function of the sine and the cosine of k dx / 2. It is the series of
 * (2 asin s)^n in s², cut short; an odd n takes out a factor of the cosine first.
 */
export function centralSymbol(n: number, terms: number): (sine: number, cosine: number) => number {
  const secant = [1];
  for (let j = 1; j < terms; j++) secant.push((secant[j - 1] * (2 * j - 1)) / (2 * j));
  const arcsine = secant.map((x, j) => x / (2 * j + 1));
  let series = n % 2 ? times(arcsine, secant) : arcsine;
  for (let power = 1; power < n; power++) series = times(series, arcsine);
  return (sine, cosine) => {
    let value = horner(series, sine * sine) * (n % 2 ? cosine : 1);
    for (let power = 0; power < n; power++) value *= 2 * sine;
    return value;
  };
}

/** The first `terms` terms of the series of tan x, which is tanh on the imaginary axis. */
export function truncatedTangent(terms: number): (x: number) => number {
  // From tan' = 1 + tan².
  const series = [1];
  for (let n = 1; n < terms; n++) series.push(times(series, series)[n - 1] / (2 * n + 1));
  return (x) => x * horner(series, x * x);
}
