import type { State } from "phaseflow";
import {
  disc,
  label,
  line,
  OURS,
  PALETTE,
  type Point,
  remember,
  trail,
  type View,
} from "./view.js";

/** Fits points into a box of the canvas, with a margin. */
function fit(
  points: readonly Point[],
  left: number,
  top: number,
  width: number,
  height: number,
): (point: Point) => Point {
  const [[x0, dx], [y0, dy]] = [0, 1].map((k) => {
    const low = points.reduce((least, point) => Math.min(least, point[k]), Infinity);
    const high = points.reduce((most, point) => Math.max(most, point[k]), -Infinity);
    return [(low + high) / 2, 1.15 * (high - low) || 1];
  });
  return ([x, y]) => [left + width * (0.5 + (x - x0) / dx), top + height * (0.5 - (y - y0) / dy)];
}

/** The last coordinate against its momentum at each event, and the path in a corner. */
export function section(): View {
  const crossings: Point[] = [];
  const path: Point[] = [];
  const plane = ({ q, p }: State): Point => [q[q.length - 1], p[p.length - 1]];
  return {
    add({ states, events }) {
      remember(crossings, events.map(plane), 20_000);
      remember(
        path,
        states.map((state): Point =>
          state.q.length > 1 ? [state.q[0], state.q[1]] : plane(state),
        ),
        600,
      );
    },
    draw(pen) {
      const { context, width, height } = pen;
      const see = fit(crossings, 0, 20, width, height - 20);
      context.fillStyle = OURS;
      for (const point of crossings) {
        const [x, y] = see(point);
        context.fillRect(x - 0.9, y - 0.9, 1.8, 1.8);
      }
      label(pen, `Poincaré section: the last coordinate and its momentum`, [14, 24]);
      const size = 0.24 * Math.min(width, height);
      const [left, top] = [width - size - 10, height - size - 10];
      Object.assign(context, { fillStyle: "#0b101edd" }).fillRect(left, top, size, size);
      line(
        pen,
        [
          [left, top],
          [left + size, top],
          [left + size, top + size],
          [left, top + size],
          [left, top],
        ],
        "#263049",
        1,
      );
      const inset = path.map(fit(path, left, top, size, size));
      trail(pen, inset, PALETTE[0]);
      disc(pen, inset[inset.length - 1], 3, PALETTE[0]);
    },
  };
}
