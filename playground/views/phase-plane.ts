import type { State } from "phaseflow";
import type { Place } from "../run/messages.js";
import { type Axes, drawAxes, type Range } from "./axes.js";
import { disc, label, line, OURS, PALETTE, type Point, remember, type View } from "./view.js";

interface Axis {
  readonly name: string;
  /** Whether it is an angle, drawn from -pi to pi. */
  readonly wraps: boolean;
  /** Left out for the time. */
  readonly place?: Place;
}

interface Options {
  readonly axes: readonly [Axis, Axis];
  readonly equalScales: boolean;
  /** What a point is, for a picture of events. Left out for the trajectory. */
  readonly section?: string;
  readonly keeps: (state: State) => boolean;
  /** What a new orbit changes to have the energy of the first. */
  readonly adjusted?: Place;
}

const TURN = 2 * Math.PI;
const COLOURS = [OURS, ...PALETTE.filter((colour) => colour !== OURS)];
/** An axis spans at least this part of what the orbit itself covers, so that round-off stays a point. */
const LEAST_SHARE = 0.2;
/** After this many frames with no crossing, the picture says so. */
const PATIENCE = 30;

class Extent {
  low = Infinity;
  high = -Infinity;

  add(value: number): void {
    this.low = Math.min(this.low, value);
    this.high = Math.max(this.high, value);
  }
}

/** Two variables of one or more orbits: their paths, or their points on a section. */
export function phasePlane({ axes, equalScales, section, keeps, adjusted }: Options): View {
  /** For each orbit. A path is broken wherever it has no point. */
  const drawn: (Point | undefined)[][] = [];
  const covered = axes.map(() => new Extent());
  let frames = 0;
  let now = 0;
  let box: Axes | undefined;

  function pointOf(state: State, t: number): Point {
    const [x, y] = axes.map(({ place, wraps }) => {
      const value = place ? state[place[0]][place[1]] : t;
      return wraps ? value - TURN * Math.round(value / TURN) : value;
    });
    return [x, y];
  }

  function rangeOf(k: number): Range {
    const extent = new Extent();
    for (const points of drawn) for (const point of points) if (point) extent.add(point[k]);
    const whole = covered[k];
    const { low, high } = extent.low <= extent.high ? extent : whole;
    if (axes[k].wraps && high - low > 0.9 * TURN) return [-Math.PI, Math.PI];
    const least = Math.max(
      section ? LEAST_SHARE * (whole.high - whole.low) : 0,
      1e-3 * Math.abs(high),
    );
    const span = 1.1 * Math.max(high - low, least) || 2;
    return [(low + high - span) / 2, (low + high + span) / 2];
  }

  const jumps = (a: Point, b: Point): boolean =>
    axes.some(({ wraps }, k) => wraps && Math.abs(a[k] - b[k]) > Math.PI);

  function pieces(points: readonly (Point | undefined)[]): Point[][] {
    const found: Point[][] = [];
    points.forEach((point, i) => {
      const before = points[i - 1];
      if (point && before && !jumps(before, point)) found[found.length - 1].push(point);
      else if (point) found.push([point]);
    });
    return found;
  }

  return {
    add(frame) {
      frames++;
      now = frame.t;
      [frame, ...frame.others].forEach(({ states, events }, orbit) => {
        const points = (drawn[orbit] ??= []);
        const path = states.map((state, i) =>
          pointOf(state, frame.t - (states.length - 1 - i) * frame.spacing),
        );
        for (const point of path) covered.forEach((extent, k) => extent.add(point[k]));
        if (section)
          remember(
            points,
            events.filter(keeps).map((state) => pointOf(state, frame.t)),
            orbit ? 4000 : 15_000,
          );
        else remember(points, frame.joined ? path : [undefined, ...path], 6000);
      });
    },
    draw(pen) {
      const { see } = (box = drawAxes(
        pen,
        axes.map(({ name }) => name),
        [rangeOf(0), rangeOf(1)],
        equalScales,
      ));
      drawn.forEach((points, orbit) => {
        const colour = COLOURS[orbit % COLOURS.length];
        const last = points.at(-1);
        if (last) disc(pen, see(last), 3, colour);
        if (!section)
          return pieces(points).forEach((piece) => line(pen, piece.map(see), `${colour}bb`, 1));
        for (const [x, y] of (points as Point[]).map(see))
          pen.context.fillRect(x - 0.9, y - 0.9, 1.8, 1.8);
      });
      const empty = section && frames > PATIENCE && drawn.every((points) => points.length === 0);
      const caption = empty
        ? `No crossings up to t = ${Number(now.toPrecision(3))}. Try another section.`
        : section
          ? `Section: ${section}`
          : "Trajectory";
      label(pen, caption, [14, 22], empty ? PALETTE[0] : undefined);
    },
    orbitAt(pixel) {
      const point = box?.valueAt(pixel);
      return (
        point && {
          values: axes.flatMap(({ place }, k) => (place ? [[place, point[k]] as const] : [])),
          adjusted,
        }
      );
    },
  };
}
