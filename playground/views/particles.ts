import type { State } from "phaseflow";
import { along, camera, type Vector, vectorAt } from "./space.js";
import { disc, label, line, type Pen, type View } from "./view.js";

function latest(draw: (pen: Pen, state: State) => void): View {
  let state: State;
  return {
    add: ({ states }) => void (state = states[states.length - 1]),
    draw: (pen) => draw(pen, state),
  };
}

/** Atoms in a periodic cube, coloured from cool to warm by their speed up to `fast`. */
export const atomsInBox = (side: number, radius: number, fast: number): View =>
  latest((pen, { position, velocity }) => {
    const see = camera(pen, 0.85 * side, 0.32, 0.42, [side / 2, side / 2, side / 2]);
    const corner = (bits: number): Vector =>
      see([side * (bits & 1), side * ((bits >> 1) & 1), side * (bits >> 2)]);
    for (let bits = 0; bits < 8; bits++) {
      for (const edge of [1, 2, 4])
        if (!(bits & edge)) line(pen, [corner(bits), corner(bits | edge)], "#3a476b", 1);
    }
    const wrapped = position.map((x) => x - side * Math.floor(x / side));
    const atoms = Array.from({ length: position.length / 3 }, (_, i) => ({
      at: see(vectorAt(wrapped, i)),
      heat: Math.min(Math.hypot(...vectorAt(velocity, i)) / fast, 1),
    })).sort((a, b) => a.at[2] - b.at[2]);
    for (const { at, heat } of atoms) {
      const size = radius * see.scale;
      const [hue, light] = [180 + 160 * heat * heat, 52 + (26 * at[2]) / side];
      const shade = pen.context.createRadialGradient(
        at[0] - size / 3,
        at[1] - size / 3,
        size / 8,
        at[0],
        at[1],
        size,
      );
      shade.addColorStop(0, `hsl(${hue} 75% ${light + 22}%)`);
      shade.addColorStop(1, `hsl(${hue} 60% ${light - 22}%)`);
      disc(pen, at, size, shade);
    }
    label(pen, "warmer colours are faster", [14, pen.height - 14]);
  });

/** A closed chain of unit vectors, as arrows on a ring, coloured by their direction. */
export const spinRing = (field: string): View =>
  latest((pen, state) => {
    const see = camera(pen, 1.3, 0.62);
    const count = state[field].length / 3;
    const site = (i: number): Vector => [
      Math.cos((2 * Math.PI * i) / count),
      Math.sin((2 * Math.PI * i) / count),
      0,
    ];
    const spins = Array.from({ length: count }, (_, i) => {
      const spin = vectorAt(state[field], i);
      return { spin, base: see(site(i)), tip: see(along(site(i), spin, 0.34)) };
    });
    line(
      pen,
      [...spins, spins[0]].map(({ base }) => base),
      "#3a476b",
    );
    line(
      pen,
      [...spins, spins[0]].map(({ tip }) => tip),
      "#9aa7c244",
      1,
    );
    for (const { spin, base, tip } of spins.sort((a, b) => a.base[2] - b.base[2])) {
      const colour = `hsl(${170 + 70 * (1 - spin[2])} 80% 68%)`;
      line(pen, [base, tip], colour, 2);
      disc(pen, tip, 3.2, colour);
    }
  });
