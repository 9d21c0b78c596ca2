// Sums and norms of whole arrays, for set-up and for measuring.
type Values = ArrayLike<number>;

export function sum(values: Values): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i];
  return total;
}

/** Neumaier's sum, so that measuring adds no drift of its own. */
export function compensatedSum(values: Values): number {
  let [total, carry] = [0, 0];
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    const next = total + value;
    carry += Math.abs(total) < Math.abs(value) ? value - next + total : total - next + value;
    total = next;
  }
  return total + carry;
}

export function innerProduct(a: Values, b: Values): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}

/** The largest absolute value. */
export function maxNorm(values: Values): number {
  let most = 0;
  for (let i = 0; i < values.length; i++) most = Math.max(most, Math.abs(values[i]));
  return most;
}

/** The index of the largest entry. */
export function argMax(values: Values): number {
  let best = 0;
  for (let i = 1; i < values.length; i++) if (values[i] > values[best]) best = i;
  return best;
}

/** The sum of the absolute values. */
export function sumOfSizes(values: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += Math.abs(values[i]);
  return total;
}
