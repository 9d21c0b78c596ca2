import { atoms, calculator, type HeatFlux } from "phaseflow/atoms";
import { noise } from "../data.js";
import { lennardJones, listNeighbours } from "../plain/lennard-jones.js";
import type { Row } from "../row.js";

const ARGON = { sigma: 3.405, epsilon: 0.01042, onset: 9, cutoff: 10.5 };
const [LATTICE, SKIN, MASS] = [5.376, 1, 39.948];
const BASIS = [0, 0, 0, 0, 1, 1, 1, 0, 1, 1, 1, 0];

/** A warm crystal of `cells`³ cubic cells. Both sides keep their neighbour list, as in a run. */
function argon(cells: number, withPeer: boolean): Row {
  const count = 4 * cells ** 3;
  return {
    name: `Lennard-Jones forces, stress and heat flux, N = ${count}`,
    unit: "particle",
    count,
    prepare() {
      const position = noise(3 * count).map((shake, i) => {
        const cell = Math.floor(i / 12 / cells ** (2 - (i % 3))) % cells;
        return LATTICE * (cell + BASIS[i % 12] / 2 + 0.25) + 0.3 * shake;
      });
      const velocity = noise(3 * count, 2).map((x) => 0.002 * x);
      const edge = LATTICE * cells;
      const potential = { type: "lennardJones", ...ARGON } as const;
      const model = calculator(
        atoms({ species: "Ar", position, cell: [edge, edge, edge], potential, skin: SKIN }),
      );
      const out = new Float64Array(10 + 3 * count);
      const ours = (): Float64Array => {
        const { energy, stress = [], heatFlux, forces } = model.evaluate({ position, velocity });
        out.set([energy, ...stress.map((x) => x * edge ** 3), ...(heatFlux as HeatFlux).total]);
        out.set(forces, 10);
        return out;
      };
      if (!withPeer) return { ours, peers: [] };
      const list = listNeighbours(position, edge, ARGON.cutoff + SKIN);
      const [constants, theirs] = [{ ...ARGON, inertia: MASS * 103.6426965 }, out.slice()];
      const run = (): Float64Array => lennardJones(position, velocity, list, constants, theirs);
      return {
        ours,
        peers: [{ name: "plain JS", target: 2, run }],
        tolerance: 1e-12,
      };
    },
  };
}

export const rows: Row[] = [argon(5, false), argon(10, true), argon(20, false)];
