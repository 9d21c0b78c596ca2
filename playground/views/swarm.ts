import type { Frame } from "../run/messages.js";
import { camera, vectorAt } from "./space.js";
import { disc, label, PALETTE, type View } from "./view.js";

interface Options {
  readonly reach: number;
  readonly elevation: number;
  /** In pixels; 0 hides the body. */
  readonly radius: (body: number, mass: number) => number;
  /** An index into the palette. */
  readonly colour: (body: number) => number;
  readonly caption?: (masses: Float64Array) => string;
}

/** Many bodies, without trails. */
export function swarm({ reach, elevation, radius, colour, caption }: Options): View {
  let latest: Frame;
  return {
    add: (frame) => void (latest = frame),
    draw(pen) {
      const see = camera(pen, reach, elevation);
      const { states, masses = new Float64Array(0) } = latest;
      const { position } = states[states.length - 1];
      masses.forEach((mass, body) => {
        const [x, y] = see(vectorAt(position, body));
        const [size, fill] = [radius(body, mass), PALETTE[colour(body)]];
        if (size > 1) disc(pen, [x, y], size, fill);
        else
          Object.assign(pen.context, { fillStyle: `${fill}aa` }).fillRect(
            x - size,
            y - size,
            2 * size,
            2 * size,
          );
      });
      if (caption) label(pen, caption(masses), [14, pen.height - 14]);
    },
  };
}
