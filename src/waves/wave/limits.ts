// What a scheme asks of a wave: the options that it can honour, and a stable step.
import { invalid, requireStable } from "../../core/errors.js";
import { dependsOn } from "../../formula/graph/derivatives.js";
import { Program } from "../../formula/program.js";
import { tabulate } from "../../formula/sample.js";
import { maxNorm } from "../../numerics/sums.js";
import type { WaveEquation } from "./types.js";
import type { WaveFields } from "./wave-fields.js";

/** From this share of the step limit on, a change in V'' may matter. */
const NEAR_LIMIT = 0.9;
const MARGIN = 0.8;

/** From this share of it on, the shortest wave is not bounded. */
export const ON_LIMIT = 1 - 1e-9;

const FEATURES = {
  nodes: ({ differences }: WaveEquation) => differences[0].uneven !== undefined,
  laplacian: ({ given }: WaveEquation) => given.laplacian !== 2,
  interleave: ({ given }: WaveEquation) => given.interleave !== 1,
  forceShift: ({ given }: WaveEquation) => given.forceShift !== 0,
  boundaryValues: ({ given }: WaveEquation) => given.boundaryValues !== undefined,
};

export type Feature = keyof typeof FEATURES;

/** The options that choose a discretisation in space, which some schemes bring with them. */
export const SPACE_FEATURES: readonly Feature[] = [
  "nodes",
  "laplacian",
  "interleave",
  "forceShift",
];

/** Refuses a wave that uses an option outside `accepted`. */
export function requireFeatures(
  where: string,
  equation: WaveEquation,
  accepted: readonly Feature[],
): void {
  for (const name of Object.keys(FEATURES) as Feature[]) {
    if (accepted.includes(name) || !FEATURES[name](equation)) continue;
    const other = name === "boundaryValues" ? "diamond" : "leapfrog or composition";
    throw invalid(where, `it cannot take a wave with the option \`${name}\`. Use ${other}.`);
  }
}

export function requireAxes(where: string, { lattice }: WaveEquation, most: number): void {
  if (lattice.axes.length <= most) return;
  const kinds = most === 1 ? "a line" : "a line or a plane";
  throw invalid(
    where,
    `it works on ${kinds}, not in ${lattice.axes.length} dimensions. Use leapfrog.`,
  );
}

/** The square of a speed that must not vary. */
export function constantSpeedSquared(where: string, speedSquared: number | Float64Array): number {
  if (typeof speedSquared === "number") return speedSquared;
  throw invalid(where, "it needs a constant speed. Use leapfrog or variationalCells.");
}

export const topSpeedSquared = ({ speedSquared }: WaveFields): number =>
  typeof speedSquared === "number" ? speedSquared : maxNorm(speedSquared);

/** The least and the greatest V'' of the starting data, with 0 between them. */
export function curvatureRange(fields: WaveFields): { least: number; most: number } {
  const { potential } = fields.equation;
  const values = fields.atStart("curvature", (g, u) => potential.curvature(g, u));
  const { columns, starts } = fields.grid.all;
  let [least, most] = [0, 0];
  for (const start of starts) {
    for (let i = start; i < start + columns; i++) {
      if (!Number.isFinite(values[i])) continue;
      if (values[i] < least) least = values[i];
      if (values[i] > most) most = values[i];
    }
  }
  return { least, most };
}

/** Refuses a step past a limit. That of a nonlinear wave moves with V'', so less is suggested. */
export function requireWaveStable(
  where: string,
  { potential }: WaveEquation,
  dt: number,
  limit: number,
  why: string,
): void {
  if (dt <= limit) return;
  const g = new Program();
  const u = g.input();
  const nonlinear = dependsOn([potential.curvature(g, u)], [u]);
  requireStable(where, dt, limit, why, nonlinear ? MARGIN * limit : limit);
}

export const stiffness = ({ differences }: WaveEquation): number =>
  differences.reduce((sum, axis) => sum + axis.stiffness(), 0);

/** The greatest V'' on the way down into the wells that the starting data have the energy to reach. */
function curvatureInReach({ equation: { potential }, start, speedSquared }: WaveFields): number {
  const { u, ut } = start.state;
  const shape = (at: Float64Array): Float64Array[] =>
    tabulate({ at }, at.length, start.parameters, (g, { at }) => [
      potential.value(g, at),
      potential.curvature(g, at),
    ]);
  const level = shape(u)[0].reduce((most, V, i) => {
    const c2 = typeof speedSquared === "number" ? speedSquared : speedSquared[i];
    return Math.max(most, V + (ut[i] * ut[i]) / (2 * c2));
  }, -Infinity);
  let most = 0;
  for (const side of [-1, 1]) {
    const edge = side * u.reduce((far, x) => Math.max(far, side * x), -Infinity);
    let reach = (maxNorm(u) || 1) / 1e3;
    const places = new Float64Array(400).map(() => edge + side * (reach *= 1.05));
    const [V, curvature] = shape(places);
    for (let i = 1; V[i] <= level; i++)
      if (V[i] < V[i - 1] && curvature[i] > most) most = curvature[i];
  }
  return most;
}

/**
 * Refuses a step in which the fastest linear mode turns by more than `angle`, and warns of one in
 * which it may come to.
 */
export function requireTurn(
  where: string,
  fields: WaveFields,
  dt: number,
  angle: number,
  curvature = curvatureRange(fields).most,
): string[] {
  const frequency = (bend: number): number =>
    Math.sqrt(topSpeedSquared(fields) * (stiffness(fields.equation) + bend));
  const fastest = frequency(curvature);
  const why = `the fastest mode of the grid has frequency ${fastest}, and dt times that may be ${+angle.toFixed(3)} at most`;
  requireWaveStable(where, fields.equation, dt, angle / fastest, why);
  if (dt * fastest >= ON_LIMIT * angle) fields.stillSawtooth();
  const { absent, callback } = fields.equation.potential;
  // A control loop may `set` at every step, and must not pay for the search each time.
  if (!fields.start.original) return [];
  if (absent || callback !== undefined || dt * fastest < NEAR_LIMIT * angle) return [];
  const later = angle / frequency(curvatureInReach(fields));
  if (dt <= later * (1 + 1e-12)) return [];
  return [
    `dt is stable on the starting data, but u can reach a larger V'', which needs dt ≤ ${later}.`,
  ];
}

/** Every set of axes, as those along which a mode is the shortest wave and not constant. */
export const extremeModes = <T>(axes: readonly T[]): T[][] =>
  Array.from({ length: 1 << axes.length }, (_, set) => axes.filter((_, a) => set & (1 << a)));
