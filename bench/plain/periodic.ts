// Fields on a periodic line, with two ghosts before the first node and three after the last.

export function wrap(field: Float64Array): void {
  const n = field.length - 5;
  field[0] = field[n];
  field[1] = field[n + 1];
  field[n + 2] = field[2];
  field[n + 3] = field[3];
  field[n + 4] = field[4];
}

export function ghosted(values: ArrayLike<number>): Float64Array {
  const field = new Float64Array(values.length + 5);
  field.set(values, 2);
  wrap(field);
  return field;
}

/** Takes steps, and returns u. */
export type Run = (steps: number) => Float64Array;

/** The nodes after which a recurrence that decays at this rate has forgotten its start. */
export const memoryOf = (rate: number): number =>
  Math.ceil(Math.log(1e-17) / Math.log(Math.abs(rate)));

/** u += dt rate. Returns the largest |u|. */
export function drift(u: Float64Array, rate: Float64Array, dt: number): number {
  let size = 0;
  for (let i = 0; i < u.length; i++) {
    const value = Math.abs((u[i] += dt * rate[i]));
    if (value > size) size = value;
  }
  return size;
}
