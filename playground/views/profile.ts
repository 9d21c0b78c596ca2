import type { State } from "phaseflow";
import { BASELINE, label, line, OURS, type Point, trace, type View } from "./view.js";

interface Options {
  /** The curve, with x from 0 to 1. */
  readonly curve: (state: State) => Point[];
  readonly range: readonly [low: number, high: number];
  /** The value that the history leaves dark. Default 0. */
  readonly level?: number;
  readonly name: string;
  /** Simulated time between the rows of the history. */
  readonly rowTime: number;
}

const COLUMNS = 360;
const ROWS = 200;

/** The curve of a field on even nodes. */
export const evenly = (values: Float64Array): Point[] =>
  Array.from(values, (y, i) => [i / (values.length - 1), y]);

/** A field along a line, with its history flowing down beneath it. */
export function profile({ curve, range: [low, high], level = 0, name, rowTime }: Options): View {
  const history = new ImageData(COLUMNS, ROWS);
  const canvas = new OffscreenCanvas(COLUMNS, ROWS);
  let [points, baseline]: Point[][] = [[], []];
  let rows = -1;

  function addRow(): void {
    history.data.copyWithin(4 * COLUMNS, 0);
    for (let column = 0, i = 0; column < COLUMNS; column++) {
      const x = column / (COLUMNS - 1);
      while (i < points.length - 2 && points[i + 1][0] < x) i++;
      const [[x0, y0], [x1, y1]] = [points[i], points[i + 1]];
      const y =
        (y0 - level + ((y1 - y0) * (x - x0)) / (x1 - x0)) / Math.max(high - level, level - low);
      history.data.set(
        [...(y < 0 ? [196, 165, 253] : [94, 234, 212]), 300 * Math.abs(y) ** 0.8],
        4 * column,
      );
    }
  }

  return {
    add(frame) {
      points = curve(frame.states[frame.states.length - 1]);
      baseline = frame.baseline ? curve(frame.baseline.state) : [];
      const due = Math.floor(frame.t / rowTime);
      for (let i = Math.min(due - rows, 8); i > 0; i--) addRow();
      rows = due;
    },
    draw(pen) {
      const { context, width, height } = pen;
      const [margin, split] = [16, 0.56 * height];
      const see = ([x, y]: Point): Point => [
        margin + x * (width - 2 * margin),
        split - margin - ((y - low) / (high - low)) * (split - 3 * margin),
      ];
      const fill = context.createLinearGradient(0, 0, 0, split);
      fill.addColorStop(0, `${OURS}66`);
      fill.addColorStop(1, `${OURS}14`);
      trace(
        pen,
        [[points[0][0], 0] as Point, ...points, [points[points.length - 1][0], 0] as Point].map(
          see,
        ),
      );
      Object.assign(context, { fillStyle: fill }).fill();
      line(pen, baseline.map(see), BASELINE, 1);
      line(pen, points.map(see), OURS, 2.2);
      label(pen, name, [margin, 24]);
      context.clearRect(0, split, width, height);
      label(pen, "the past, flowing down", [margin, split + 12]);
      canvas.getContext("2d")?.putImageData(history, 0, 0);
      context.drawImage(
        canvas,
        margin,
        split + 20,
        width - 2 * margin,
        height - split - 20 - margin,
      );
    },
  };
}
