/** The attitude, as a quaternion, of a turn about +f by |f|. */
export function turnedBy(f) {
  const angle = Math.hypot(...f);
  return [...f.map((x) => (x / angle) * Math.sin(angle / 2)), Math.cos(angle / 2)];
}

export const cross = (a, b) =>
  [0, 1, 2].map((i) => a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3]);

/** The values of `measure` at the start and after each of `steps` steps. */
export const history = (sim, steps, measure) =>
  Array.from({ length: steps + 1 }, (_, k) => measure(k ? sim.step(1) : sim));

/** The largest distance of any value from the first. */
export const excursion = (values) =>
  values.reduce((most, x) => Math.max(most, Math.abs(x - values[0])), 0);

export const mean = (values) => values.reduce((sum, x) => sum + x, 0) / values.length;
