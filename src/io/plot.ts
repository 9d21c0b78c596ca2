// The picture of a run: its state beside the error of its invariants.
import type { Simulation } from "../core/api.js";
import type { Drift } from "../diagnostics/drift.js";
import { chartsSvg } from "./svg.js";
import { MAX_POINTS, type Profile, type View } from "./views.js";

const PROFILES = 5;

/** What is kept of the samples so far. Plain data, so that a checkpoint can hold it. */
export interface Trace {
  /** Each row is the time, the drift of each invariant, and then what the view follows. */
  readonly rows: number[][];
  readonly profiles: Profile[];
}

/** Keeps sample `k` of `count`, or skips it, so that memory stays flat. */
export function traceSample(
  trace: Trace,
  { follow, profile }: View,
  { t, state }: Simulation,
  gaps: readonly number[],
  k: number,
  count: number,
): void {
  if (profile && k >= (trace.profiles.length * (count - 1)) / (PROFILES - 1))
    trace.profiles.push({ t, ...profile(state) });
  if (k % Math.ceil(count / MAX_POINTS) === 0)
    trace.rows.push([t, ...gaps, ...(follow?.(state) ?? [])]);
}

export function plotSvg(
  { rows, profiles }: Trace,
  view: View,
  { t, state }: Simulation,
  drifts: Record<string, Drift>,
): string {
  const column = (i: number): number[] => rows.map((row) => row[i]);
  const times = column(0);
  const followed = (entry: number): number[] => column(1 + Object.keys(drifts).length + entry);
  const series = Object.entries(drifts).flatMap(([name, { absolute, relative }], i) => {
    if (!(absolute > 0)) return [];
    const scaled = Number.isFinite(relative);
    const y = column(1 + i).map((gap) => (scaled ? (gap / absolute) * relative : gap));
    return [{ name: scaled ? name : `${name} (absolute)`, x: times, y }];
  });
  return chartsSvg([
    view.chart({ times, followed, profiles, t, state }),
    ...(series.length > 0
      ? [{ title: "Largest relative change so far", xLabel: "t", logY: true, series }]
      : []),
  ]);
}
