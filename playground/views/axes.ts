// A box with named axes and ticks.
import { DIM, label, line, type Pen, type Point } from "./view.js";

export type Range = readonly [low: number, high: number];

export interface Axes {
  /** From values to pixels, and back. */
  see(point: Point): Point;
  valueAt(pixel: Point): Point;
}

const MARGINS = { left: 58, right: 14, top: 34, bottom: 44 };

/** Multiples of 1, 2 or 5 times a power of ten, about `count` of them. */
function ticks([low, high]: Range, count: number): number[] {
  const power = 10 ** Math.floor(Math.log10((high - low) / count));
  const step = power * ([1, 2, 5].find((k) => k * power * count >= high - low) ?? 10);
  const first = Math.ceil(low / step);
  const length = Math.floor(high / step) - first + 1;
  return Array.from({ length: Number.isFinite(length) ? length : 0 }, (_, i) => (first + i) * step);
}

function tickText(value: number): string {
  const rounded = Number(value.toPrecision(10));
  const size = Math.abs(rounded);
  return size !== 0 && (size < 1e-3 || size >= 1e5) ? rounded.toExponential() : String(rounded);
}

const widened = ([low, high]: Range, span: number): Range => [
  (low + high - span) / 2,
  (low + high + span) / 2,
];

/** Draws the axes. With `equalScales`, one range is widened until a unit is as long on both. */
export function drawAxes(
  pen: Pen,
  names: readonly string[],
  given: readonly Range[],
  equalScales: boolean,
): Axes {
  const { left, right, top, bottom } = MARGINS;
  const sizes = [pen.width - left - right, pen.height - top - bottom];
  const perPixel = Math.max(...given.map(([low, high], k) => (high - low) / sizes[k]));
  const [across, up] = given.map((range, k) =>
    equalScales ? widened(range, perPixel * sizes[k]) : range,
  );
  const floor = top + sizes[1];
  const see = ([x, y]: Point): Point => [
    left + (sizes[0] * (x - across[0])) / (across[1] - across[0]),
    floor - (sizes[1] * (y - up[0])) / (up[1] - up[0]),
  ];
  const { context } = pen;
  context.textAlign = "center";
  for (const value of ticks(across, sizes[0] / 70)) {
    const [x] = see([value, 0]);
    line(
      pen,
      [
        [x, top],
        [x, floor],
      ],
      "#222b42",
      1,
    );
    label(pen, tickText(value), [x, floor + 16]);
  }
  label(pen, names[0], [left + sizes[0] / 2, floor + 35], "#e6ebf5");
  context.save();
  context.rotate(-Math.PI / 2);
  label(pen, names[1], [-(top + sizes[1] / 2), 15], "#e6ebf5");
  context.restore();
  context.textAlign = "right";
  for (const value of ticks(up, sizes[1] / 50)) {
    const [, y] = see([0, value]);
    line(
      pen,
      [
        [left, y],
        [left + sizes[0], y],
      ],
      "#222b42",
      1,
    );
    label(pen, tickText(value), [left - 6, y + 4]);
  }
  context.textAlign = "left";
  Object.assign(context, { strokeStyle: `${DIM}66`, lineWidth: 1 }).strokeRect(
    left,
    top,
    sizes[0],
    sizes[1],
  );
  return {
    see,
    valueAt: ([x, y]) => [
      across[0] + ((x - left) / sizes[0]) * (across[1] - across[0]),
      up[0] + ((floor - y) / sizes[1]) * (up[1] - up[0]),
    ],
  };
}
