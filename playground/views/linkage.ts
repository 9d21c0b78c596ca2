import { disc, line, OURS, PALETTE, type Point, remember, trail, type View } from "./view.js";

/** A chain of length 1 that hangs from the origin. The state has all its x, and then all its y. */
export function linkage(): View {
  const tips: Point[] = [];
  let beads: Point[] = [];
  return {
    add({ states, joined }) {
      const shapes = states.map(({ q }) =>
        Array.from(q.subarray(0, q.length / 2), (x, i): Point => [x, q[q.length / 2 + i]]),
      );
      if (!joined) tips.length = 0;
      remember(
        tips,
        shapes.map((shape) => shape[shape.length - 1]),
        700,
      );
      beads = shapes[shapes.length - 1];
    },
    draw(pen) {
      const scale = Math.min(pen.width / 2.1, pen.height / 1.3);
      const see = ([x, y]: Point): Point => [
        pen.width / 2 + scale * x,
        pen.height / 2 - scale * (y + 0.45),
      ];
      trail(pen, tips.map(see), PALETTE[2]);
      line(pen, [[0, 0] as Point, ...beads].map(see), OURS, 2);
      disc(pen, see([0, 0]), 5, PALETTE[0]);
      for (const bead of beads) disc(pen, see(bead), 4, OURS);
    },
  };
}
