// How far the conserved quantities have drifted, and on what scale that is judged.
import type { Fields, Quantities, Sizes } from "../types.js";

/** A drift of this part of a quantity's size means that the run has lost its accuracy. */
export const LOST = 0.1;
/** A starting value below this part of its size is no scale for its drift. */
const NEAR_ZERO = 1e-3;
/** A size may dip for a moment, so it counts as at least this part of the starting one. */
const DIP = 1 / 30;
/** A change of this part of the starting value may be rounding alone. */
const ROUND_OFF = 1e-11;

/** The invariants at one time, and the sizes of those that are conserved. */
export interface Reading {
  readonly values: Quantities;
  readonly sizes: Readonly<Record<string, number>>;
}

export function readingOf(sizes: Sizes, values: Quantities, state: Fields, t: number): Reading {
  const found: Record<string, number> = {};
  for (const name in sizes) {
    const size = name in values ? sizes[name]?.(state, values, t) : undefined;
    if (size !== undefined) found[name] = size;
  }
  return { values, sizes: found };
}

/** The length of a vector, without overflow. */
export function magnitude(value: number | Float64Array): number {
  if (typeof value === "number") return Math.abs(value);
  const largest = value.reduce((most, x) => Math.max(most, Math.abs(x)), 0);
  if (largest === 0 || !Number.isFinite(largest)) return largest;
  return largest * Math.sqrt(value.reduce((sum, x) => sum + (x / largest) * (x / largest), 0));
}

/** The largest change of any component. What is no longer a number has changed without limit. */
export function changeOf(from: number | Float64Array, to: number | Float64Array): number {
  const change =
    typeof from === "number"
      ? Math.abs((to as number) - from)
      : from.reduce((most, x, i) => Math.max(most, Math.abs((to as Float64Array)[i] - x)), 0);
  return Number.isNaN(change) ? Infinity : change;
}

/**
 * What a relative drift is relative to: the starting value, unless that is near 0, and then the
 * quantity's size. A later size counts too, unless the drift itself may have made it.
 */
export function scaleOf(name: string, start: Reading, now: Reading = start): number {
  const value = magnitude(start.values[name]);
  const later = now.sizes[name] ?? 0;
  const credible = changeOf(start.values[name], now.values[name]) <= LOST * later;
  const size = Math.max(start.sizes[name] ?? 0, credible && later < Infinity ? later : 0);
  return value >= NEAR_ZERO * size ? value : size;
}

/** One quantity's drift, as a part of some scale. */
export interface Departure {
  readonly name: string;
  readonly part: number;
}

export type Judge = (name: string, change: number, start: Reading, now: Reading) => number;

const beyondRounding = (name: string, change: number, start: Reading): number =>
  change > ROUND_OFF * magnitude(start.values[name]) ? change : 0;

/** For `maxDrift`. */
export const byScale: Judge = (name, change, start, now) => change / scaleOf(name, start, now);

/** For the warning, which a constant added to the energy must not hide. */
export const bySize: Judge = (name, change, start, now) =>
  beyondRounding(name, change, start) / Math.max(now.sizes[name] || 0, DIP * start.sizes[name]);

/** For a blow-up, which inflates the present size. */
export const byStartingSize: Judge = (name, change, start, now) =>
  bySize(name, change, start, now) <= LOST / 10 ? 0 : change / start.sizes[name];

/** The one of these quantities that has drifted furthest. Without a reading, all are lost. */
export function worstDrift(
  names: readonly string[],
  judge: Judge,
  start: Reading,
  now: Reading | undefined,
): Departure {
  let worst = { name: names[0], part: now ? 0 : Infinity };
  for (const name of now ? names : []) {
    const change = changeOf(start.values[name], (now as Reading).values[name]);
    const part = change === Infinity ? change : judge(name, change, start, now as Reading);
    if (part > worst.part) worst = { name, part };
  }
  return worst;
}

export const figure = (x: number): string => String(Number(x.toPrecision(3)));

/** "angularMomentum" as "angular momentum". */
export const inWords = (name: string): string =>
  name.replace(/[A-Z]/g, (capital) => ` ${capital.toLowerCase()}`);

/** "the energy has gone from 0.5 to 7e+53". */
export function describeDrift(name: string, start: Reading, now: Reading | undefined): string {
  const [from, to] = [start.values[name], now?.values[name] ?? NaN];
  const change = now ? changeOf(from, to) : Infinity;
  if (change === Infinity) return `the ${inWords(name)} is no longer finite`;
  const ends = typeof from === "number" ? ` from ${figure(from)}` : "";
  const size = start.sizes[name] || now?.sizes[name] || 0;
  return `the ${inWords(name)} has drifted${ends} by ${figure(change)}, on a scale of ${figure(size)}`;
}

export const adviceFor = (dt: number): string =>
  dt ? `Try a dt well below ${dt}.` : "Try a tighter tolerance, or a smaller step.";

/** The warning for a run that has lost its accuracy by time `t`, if it has. */
export function driftWarning(
  scheme: string,
  dt: number,
  names: readonly string[],
  [start, now]: readonly [Reading, Reading | undefined],
  t: number,
): string | undefined {
  const { name, part } = worstDrift(names, bySize, start, now);
  if (names.length === 0 || part <= LOST) return undefined;
  const what = describeDrift(name, start, now);
  return `${scheme}: the run has lost its accuracy. By t = ${t}, ${what}. ${adviceFor(dt)}`;
}
