// The largest error of an invariant against time, for the scheme and its baseline.
import uPlot from "uplot";
import { compact } from "./dom.js";
import type { Errors, Frame } from "./run/messages.js";
import { BASELINE, DIM, OURS } from "./views/view.js";

const MAX_POINTS = 400;
const HEIGHT = 300;
/** Below round-off, an error is drawn at this level. */
const FLOOR = 1e-17;

interface Point {
  readonly t: number;
  /** The largest errors so far: ours, and the baseline's while it runs. */
  readonly sides: readonly Errors[];
}

const largest = (now: Errors = {}, before: Errors = {}): Errors =>
  Object.fromEntries(
    Object.keys(now).map((name) => [name, Math.max(now[name], before[name] ?? FLOOR)]),
  );

export class ErrorChart {
  private plot?: uPlot;
  private points: Point[] = [];
  private frames = 0;
  private framesPerPoint = 1;

  constructor(private readonly host: HTMLElement) {
    new ResizeObserver(() =>
      this.plot?.setSize({ width: host.clientWidth, height: HEIGHT }),
    ).observe(host);
  }

  reset(labels: readonly string[]): void {
    this.points = [];
    this.frames = 0;
    this.framesPerPoint = 1;
    this.plot?.destroy();
    const axis = { stroke: DIM, grid: { stroke: "#222b42", width: 1 }, ticks: { show: false } };
    const series = labels.map((label, i) => ({
      label,
      stroke: i ? BASELINE : OURS,
      width: 2,
      points: { show: false },
    }));
    this.plot = new uPlot(
      {
        width: this.host.clientWidth,
        height: HEIGHT,
        cursor: { show: false },
        legend: { live: false },
        scales: {
          x: { time: false },
          y: { range: (_, low, high) => [Math.floor(low ?? -16) - 1, Math.ceil(high ?? 0) + 1] },
        },
        series: [{}, ...series],
        axes: [
          { ...axis, space: 70, size: 34, values: (_, ticks) => ticks.map(compact) },
          {
            ...axis,
            size: 52,
            incrs: [1, 2, 4, 10, 50],
            values: (_, ticks) => ticks.map((x) => `1e${x}`),
          },
        ],
      },
      [[], ...labels.map(() => [])],
      this.host,
    );
  }

  add({ t, errors, baseline }: Frame): void {
    if (t === 0) return;
    const last = this.points.at(-1);
    if (this.frames++ % this.framesPerPoint !== 0) this.points.pop();
    this.points.push({
      t,
      sides: [errors, baseline?.errors].map((now, side) => largest(now, last?.sides[side])),
    });
    if (this.points.length < MAX_POINTS) return;
    this.framesPerPoint *= 2;
    this.points = this.points.filter((_, i) => i % 2);
  }

  draw(invariant: string): void {
    const level = (error: number): number | null =>
      Number.isFinite(error) ? Math.log10(error) : null;
    const sides = this.plot?.series
      .slice(1)
      .map((_, side) => this.points.map((point) => level(point.sides[side][invariant])));
    this.plot?.setData([this.points.map(({ t }) => t), ...(sides ?? [])]);
  }
}
