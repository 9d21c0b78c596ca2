// Symplectic correctors (Wisdom, Holman and Touma 1996), derived here for any odd order.
//
// To first order in the planets' masses, drift-kick-drift is the true flow seen through the
// transformation whose generator is the kick filtered by ((x/2) / sinh(x/2) - 1) / x, x being
// the step times the drift's derivation. A kick of b at time a and one of -b at -a give
// 2 b sinh(a x), and n such pairs match the first n terms of that series.

/** The spacing of the kicks in steps, which keeps their sizes small (Wisdom 2006). */
const SPACING = Math.sqrt(7 / 40);

/** The coefficients of x^2, x^4, ... in (x/2) / sinh(x/2). */
function filterSeries(terms: number): number[] {
  const sinh = [1];
  const inverse = [1];
  for (let k = 1; k <= terms; k++) {
    sinh[k] = sinh[k - 1] / (4 * (2 * k) * (2 * k + 1));
    inverse[k] = -inverse.reduce((sum, value, j) => sum + value * sinh[k - j], 0);
  }
  return inverse.slice(1);
}

/** The corrector's kicks as (time, size) in units of the step: a palindrome. */
export function correctorKicks(order: number): number[] {
  const pairs = order === 0 ? 0 : (order - 1) / 2;
  const times = Array.from({ length: pairs }, (_, i) => (i + 1) * SPACING);
  // The sum over pairs of 2 b a (a^2)^k must be moments[k].
  let factorial = 1;
  const moments = filterSeries(pairs).map(
    (value, k) => value * (factorial *= k ? 2 * k * (2 * k + 1) : 1),
  );
  const half = times.flatMap((a) => {
    let lagrange = [1];
    for (const other of times) {
      if (other === a) continue;
      const padded = [...lagrange, 0];
      lagrange = padded.map(
        (c, k) => ((padded[k - 1] ?? 0) - other * other * c) / (a * a - other * other),
      );
    }
    const b = lagrange.reduce((sum, c, k) => sum + c * moments[k], 0) / (2 * a);
    return [
      [a, b / 2],
      [-a, -b / 2],
    ];
  });
  return [...half, ...[...half].reverse()].flat();
}
