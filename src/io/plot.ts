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
  isLast = false,
): void {
  if (profile && (isLast || k >= (trace.profiles.length * (count - 1)) / (PROFILES - 1)))
    trace.profiles.push({ t, ...profile(state) });
  if (isLast || k % Math.ceil(count / MAX_POINTS) === 0)
    trace.rows.push([t, ...gaps, ...(follow?.(state) ?? [])]);
}

/** What to keep of a trace when its run, from `t0`, is made to end at `until`. */
export function stretched({ rows, profiles }: Trace, t0: number, until: number): Trace {
  const part = (t: number): number => (t - t0) / (until - t0) || 0;
  const bin = (k: number): number => Math.floor(MAX_POINTS * part(rows[k][0]));
  const due = profiles.map(({ t }) => Math.floor((PROFILES - 1) * part(t)));
  return {
    rows: rows.filter((_, k) => k === 0 || bin(k) > bin(k - 1)),
    profiles: profiles.filter((_, k) => k === 0 || due[k] > due[k - 1]),
  };
}

export function plotSvg(
  { rows, profiles }: Trace,
  view: View,
  { t, state }: Simulation,
  drifts: Record<string, Drift>,
  warnings: readonly string[],
): string {
  const column = (i: number): number[] => rows.map((row) => row[i]);
  const times = column(0);
  const followed = (entry: number): number[] => column(1 + Object.keys(drifts).length + entry);
  const series = Object.entries(drifts).flatMap(([name, { absolute, relative, conserved }], i) => {
    if (!conserved || !(absolute > 0)) return [];
    const scaled = Number.isFinite(relative);
    const y = column(1 + i).map((gap) => (scaled ? (gap / absolute) * relative : gap));
    return [{ name: scaled ? name : `${name} (absolute)`, x: times, y }];
  });
  return chartsSvg(
    [
      view.chart({ times, followed, profiles, t, state }),
      ...(series.length > 0
        ? [{ title: "Largest relative drift so far", xLabel: "t", logY: true, series }]
        : []),
    ],
    warnings.map((warning) => `Warning: ${warning}`),
  );
}
