import type { State } from "phaseflow";
import { along, camera, type Vector, vectorAt } from "./space.js";
import { BASELINE, disc, label, PALETTE, remember, trail, type View } from "./view.js";

interface Options {
  readonly names: readonly string[];
  readonly radii: readonly number[];
  readonly reach: number;
  readonly elevation: number;
  /** States in a trail. */
  readonly memory: number;
  /** Draws positions relative to this body. */
  readonly origin?: number;
}

/** Bodies with their trails; rings show where the baseline has them. */
export function orbits({ names, radii, reach, elevation, memory, origin }: Options): View {
  const history: State[] = [];
  let baseline: State | undefined;
  const place = ({ position }: State, i: number): Vector =>
    origin === undefined
      ? vectorAt(position, i)
      : along(vectorAt(position, i), vectorAt(position, origin), -1);
  return {
    add(frame) {
      if (!frame.joined) history.length = 0;
      remember(history, frame.states, memory);
      baseline = frame.baseline?.state;
    },
    draw(pen) {
      const see = camera(pen, reach, elevation);
      names.forEach((name, i) => {
        const colour = PALETTE[i % PALETTE.length];
        const path = history.map((state) => see(place(state, i)));
        const [x, y] = path[path.length - 1];
        trail(pen, path, colour);
        if (baseline && i !== origin) {
          disc(pen, see(place(baseline, i)), radii[i] + 4, "transparent");
          Object.assign(pen.context, { strokeStyle: BASELINE, lineWidth: 1 }).stroke();
        }
        disc(pen, [x, y], 2.2 * radii[i], `${colour}22`);
        disc(pen, [x, y], radii[i], colour);
        label(pen, name, [x + radii[i] + 7, y - radii[i] - 2]);
      });
      if (baseline) label(pen, "○ the baseline", [14, pen.height - 14], BASELINE);
    },
  };
}
