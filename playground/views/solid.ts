import { camera, turned, type Vector } from "./space.js";
import { line, PALETTE, remember, trace, trail, type View } from "./view.js";

/** A surface of revolution about one body axis. */
export interface Part {
  readonly axis: 0 | 1 | 2;
  readonly centre: Vector;
  /** Pairs of a place along the axis and the radius there. */
  readonly profile: readonly (readonly [number, number])[];
  /** Hues of alternate stripes. */
  readonly hues: readonly [number, number];
}

interface Options {
  readonly parts: readonly Part[];
  /** The body point that leaves a trail. */
  readonly tip: Vector;
  readonly reach: number;
  /** Draws a floor through the origin. */
  readonly floor?: boolean;
}

const SECTORS = 24;
const LONGEST_FACE = 0.12;

/** Short faces, so that sorting them by nearness hides the right ones. */
function facesOf({ axis, centre, profile, hues }: Part): { corners: Vector[]; hue: number }[] {
  return profile.slice(1).flatMap(([z1, r1], i) => {
    const [z0, r0] = profile[i];
    const rings = Math.ceil(Math.hypot(z1 - z0, r1 - r0) / LONGEST_FACE);
    const corner = (ring: number, sector: number): Vector => {
      const [radius, angle] = [r0 + ((r1 - r0) * ring) / rings, (2 * Math.PI * sector) / SECTORS];
      const local = [
        z0 + ((z1 - z0) * ring) / rings,
        radius * Math.cos(angle),
        radius * Math.sin(angle),
      ];
      const at = (k: number): number => centre[k] + local[(k - axis + 3) % 3];
      return [at(0), at(1), at(2)];
    };
    return Array.from({ length: rings * SECTORS }, (_, k) => {
      const [ring, sector] = [Math.floor(k / SECTORS), k % SECTORS];
      const corners = [
        corner(ring, sector),
        corner(ring, sector + 1),
        corner(ring + 1, sector + 1),
        corner(ring + 1, sector),
      ];
      return { corners, hue: hues[Math.floor(sector / 3) % 2] };
    });
  });
}

/** A shaded rigid body, turned by the state's attitude. */
export function solid({ parts, tip, reach, floor }: Options): View {
  const faces = parts.flatMap(facesOf);
  const tips: Vector[] = [];
  let attitude: ArrayLike<number>;
  return {
    add({ states, joined }) {
      if (!joined) tips.length = 0;
      remember(
        tips,
        states.map((state) => turned(state.attitude, tip)),
        1500,
      );
      attitude = states[states.length - 1].attitude;
    },
    draw(pen) {
      const see = camera(pen, reach, 0.4, 0.5, [0, 0, floor ? 0.45 * reach : 0]);
      for (let ring = 1; floor && ring <= 4; ring++) {
        const radius = (ring * reach) / 4.4;
        const circle = Array.from({ length: 73 }, (_, k) =>
          see([radius * Math.cos((k * Math.PI) / 36), radius * Math.sin((k * Math.PI) / 36), 0]),
        );
        line(pen, circle, "#2b3654", 1);
      }
      trail(pen, tips.map(see), PALETTE[2]);
      const seen = faces.map(({ corners, hue }) => ({
        hue,
        points: corners.map((corner) => see(turned(attitude, corner))),
      }));
      seen.sort((a, b) => a.points[0][2] + a.points[2][2] - b.points[0][2] - b.points[2][2]);
      for (const { hue, points } of seen) {
        const [u, v] = [0, 1].map((i) =>
          points[i + 2].map((x, k) => (x - points[i][k]) * (k === 2 ? see.scale : 1)),
        );
        const normal = [
          u[1] * v[2] - u[2] * v[1],
          u[2] * v[0] - u[0] * v[2],
          u[0] * v[1] - u[1] * v[0],
        ];
        if (normal[2] > 0) continue;
        const light = (0.4 * normal[0] + 0.6 * normal[1] - 0.7 * normal[2]) / Math.hypot(...normal);
        const colour = `hsl(${hue} 62% ${32 + 38 * Math.max(light, 0)}%)`;
        trace(pen, [...points, points[0]]);
        Object.assign(pen.context, {
          fillStyle: colour,
          strokeStyle: colour,
          lineWidth: 0.7,
        }).fill();
        pen.context.stroke();
      }
    },
  };
}
