// The edges that are the state of the diamond scheme: where they lie, and how they start.
import { invalid } from "../../core/errors.js";
import type { Axis } from "../../fields/axis.js";
import { gaussRule } from "../../numerics/quadrature.js";
import type { Nonlinearity } from "./nonlinearity.js";
import { profilePlaces } from "./profile.js";
import { linearMap, stageMap, type StageMap } from "./stage-maps.js";
import { cellCount, type FirstOrderSystem } from "./system.js";

export type StartKind = "triangle" | "phantom" | "exact";

export function join(arrays: readonly Float64Array[]): Float64Array {
  const whole = new Float64Array(arrays.reduce((length, part) => length + part.length, 0));
  arrays.reduce((at, part) => (whole.set(part, at), at + part.length), 0);
  return whole;
}

/** The points of a zig-zag with its valleys at time t: west edges, then east; by node; by cell. */
export function edgePoints(
  axis: Axis,
  r: number,
  t: number,
  dt: number,
): Record<"x" | "t" | "weights", Float64Array> {
  const { nodes, weights } = gaussRule(r);
  const x = profilePlaces(axis, [...nodes.map((c) => c / 2), ...nodes.map((c) => 1 - c / 2)]);
  const node = (at: number): number => Math.floor(at / cellCount(axis)) % r;
  return {
    x,
    t: x.map((_, at) => t + (nodes[node(at)] * dt) / 2),
    weights: x.map((_, at) => (weights[node(at)] * axis.spacing) / 2),
  };
}

/** Components that each have a west and an east half, as a west edge and an east edge. */
const bySide = (components: readonly Float64Array[]): Float64Array =>
  join(
    [0, 1].flatMap((side) =>
      components.map((z) => z.subarray((side * z.length) / 2, ((side + 1) * z.length) / 2)),
    ),
  );

/** The map that gives the first zig-zag, and its inputs. */
export function firstZigzag(
  kind: StartKind,
  system: FirstOrderSystem,
  split: Nonlinearity,
  r: number,
  t: number,
  dt: number,
): { map: StageMap; inputs: Float64Array } {
  const c = [...gaussRule(r).nodes];
  if (kind === "triangle") {
    const halves = [-1, 1].flatMap((side) => c.map((node) => (1 + side * node) / 2));
    const map = stageMap(system, split, r, { dt, triangle: true });
    return { map, inputs: bySide(system.initial(halves)) };
  }
  if (kind === "phantom") {
    if (!system.phantom) throw invalid("diamond", 'start: "phantom" needs a wave. Use "triangle".');
    const { conditions, values } = system.phantom;
    const map = stageMap(system, split, r, { dt, missing: [0, 1], conditions });
    return { map, inputs: join(values(c)) };
  }
  const points = edgePoints(system.axis, r, t, dt);
  const z = system.exact(points.x, points.t);
  const size = 2 * z.length * r;
  const identity = new Float64Array(size * size).map((_, at) => Number(at % (size + 1) === 0));
  return { map: linearMap(size, identity), inputs: bySide(z) };
}
