// The picture of a run: its state beside the error of its invariants.
import type { Simulation } from "../core/api.js";
import type { Drift } from "../diagnostics/drift.js";
import type { Scenario } from "../scenario/format.js";
import { bodyNames } from "./columns.js";
import { type Chart, chartsSvg } from "./svg.js";

const MAX_POINTS = 2000;
const MAX_LINES = 10;
const PROFILES = 5;

/** What is kept of the samples so far. Plain data, so that a checkpoint can hold it. */
export interface Trace {
  /** Each row is the time, the drift of each invariant, and then the first entries of the state. */
  readonly rows: number[][];
  readonly profiles: { readonly t: number; readonly values: number[] }[];
}

/** The field that the picture shows, and how. */
function subject({ state }: Simulation): { name: string; kind: "orbits" | "profile" | "history" } {
  const name = ["position", "u", "depth"].find((field) => field in state) ?? Object.keys(state)[0];
  if (name === "position" && state.position.length % 3 === 0) return { name, kind: "orbits" };
  return { name, kind: state[name].length > MAX_LINES ? "profile" : "history" };
}

const thin = (values: ArrayLike<number>): number[] =>
  Array.from(values).filter((_, i) => i % Math.ceil(values.length / MAX_POINTS) === 0);

/** Keeps sample `k` of `count`, or skips it, so that memory stays flat. */
export function traceSample(
  trace: Trace,
  sim: Simulation,
  drifts: Record<string, Drift>,
  k: number,
  count: number,
): void {
  const { name, kind } = subject(sim);
  const values = sim.state[name];
  if (kind === "profile" && k >= (trace.profiles.length * (count - 1)) / (PROFILES - 1))
    trace.profiles.push({ t: sim.t, values: thin(values) });
  if (k % Math.ceil(count / MAX_POINTS) !== 0) return;
  trace.rows.push([
    sim.t,
    ...Object.values(drifts).map(({ absolute }) => absolute),
    ...values.subarray(0, kind === "profile" ? 0 : 3 * MAX_LINES),
  ]);
}

export function plotSvg(
  { rows, profiles }: Trace,
  scenario: Scenario,
  sim: Simulation,
  drifts: Record<string, Drift>,
): string {
  const { name, kind } = subject(sim);
  const column = (i: number): number[] => rows.map((row) => row[i]);
  const first = 1 + Object.keys(drifts).length;
  const lines = (per: number): number[] =>
    Array.from({ length: Math.min(MAX_LINES, sim.state[name].length / per) }, (_, i) => i);
  const bodies = bodyNames(scenario);
  const pictures: Record<typeof kind, () => Chart> = {
    orbits: () => ({
      title: "Paths in the xy plane",
      xLabel: "x",
      square: true,
      series: lines(3).map((i) => ({
        name: bodies[i] ?? `${i}`,
        x: column(first + 3 * i),
        y: column(first + 3 * i + 1),
      })),
    }),
    profile: () => ({
      title: name,
      xLabel: "node",
      series: profiles.map(({ t, values }) => ({
        name: `t = ${Number(t.toPrecision(6))}`,
        x: thin(sim.state[name].map((_, i) => i)),
        y: values,
      })),
    }),
    history: () => ({
      title: name,
      xLabel: "t",
      series: lines(1).map((i) => ({ name: `${name}[${i}]`, x: column(0), y: column(first + i) })),
    }),
  };
  const series = Object.entries(drifts).flatMap(([invariant, { absolute, relative }], i) => {
    const scale = Number.isFinite(relative) && relative < 1e3 ? relative / absolute : 1;
    return absolute > 0
      ? [
          {
            name: scale === 1 ? `${invariant} (absolute)` : invariant,
            x: column(0),
            y: column(1 + i).map((gap) => gap * scale),
          },
        ]
      : [];
  });
  return chartsSvg([
    pictures[kind](),
    { title: "Largest relative change so far", xLabel: "t", logY: true, series },
  ]);
}
