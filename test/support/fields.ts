// Plain arithmetic on periodic fields, to check the wave schemes against.

/** The field moved so that entry i is the old entry i + by. */
export const shifted = (u, by) => u.map((_, i) => u.at((i + by) % u.length));

/** Entry by entry: `combine((a, b) => a + b, u, v)`. */
export const combine = (f, ...fields) => fields[0].map((_, i) => f(...fields.map((u) => u[i])));

export const add = (...fields) => combine((...xs) => xs.reduce((a, b) => a + b), ...fields);
export const subtract = (u, v) => combine((a, b) => a - b, u, v);
export const sum = (u) => u.reduce((a, b) => a + b, 0);
export const lowest = (u) => u.reduce((a, b) => Math.min(a, b));
export const highest = (u) => u.reduce((a, b) => Math.max(a, b));

/** The smallest and the largest of `read(sim)`, now and after each of `count` strides. */
export function rangeOver(sim, count, stride, read) {
  const values = [read(sim)];
  for (let i = 0; i < count; i++) values.push(read(sim.step(stride)));
  return [lowest(values), highest(values)];
}
