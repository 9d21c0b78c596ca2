import { invalid } from "../../core/errors.js";
import {
  type Checked,
  choice,
  nonNegative,
  optional,
  options,
  positive,
} from "../../core/options.js";
import {
  bySpecies,
  coefficients,
  type Design,
  pairLayer,
  pairTable,
  ramp,
  switched,
} from "./design.js";

export const lennardJonesOptions = options({
  type: choice(["lennardJones"]),
  /** Unlike pairs that are not given follow the rules of Lorentz and Berthelot. */
  sigma: bySpecies(positive()),
  epsilon: bySpecies(nonNegative()),
  /** Where the switch begins. Without it, each pair's energy is shifted to 0 at its cut-off. */
  onset: optional(nonNegative()),
  /** Without an onset it may depend on the species, and mixes as sigma does. */
  cutoff: bySpecies(positive()),
});

const mean = (a: number, b: number): number => (a + b) / 2;

/** `size` is σ² and `depth` is 2 ε, for each ordered pair of species. */
function shifted(sizes: number[], depths: number[], cutoffs: number[]): Design {
  const limits = cutoffs.map((x) => x * x);
  const shifts = sizes.map((size, i) => {
    const ratio = size / limits[i];
    const s = ratio * ratio * ratio;
    return depths[i] * s * (s - 1);
  });
  const { tables, read } = coefficients([sizes, depths, shifts, limits]);
  const pair: NonNullable<Design["pair"]> = (g, square, nodes) => {
    const [size, depth, shift, limit] = read(g, nodes);
    const inverse = g.div(g.one, square);
    const s = g.maths("(size * inverse)^3", { size, inverse });
    const attraction = g.mul(depth, s);
    const half = g.maths("attraction * (s - 1)", { attraction, s });
    const slope = g.maths("(half + half + attraction) * (-12 * inverse)", {
      half,
      attraction,
      inverse,
    });
    const within = g.compare("lt", square, limit);
    return [g.select(within, g.sub(half, shift), g.zero), g.select(within, slope, g.zero)];
  };
  const layer = pairLayer((g, edge) => pair(g, edge.square, edge.tables)[0]);
  const fused = sizes.flatMap((size, i) => {
    const sixth = size * size * size;
    return [24 * depths[i] * sixth * sixth, 12 * depths[i] * sixth, limits[i], 0];
  });
  return { cutoff: Math.max(...cutoffs), tables, features: [], layers: [layer], pair, fused };
}

/** u = 4 ε ((σ/r)¹² - (σ/r)⁶), times the switch or less its value at the cut-off. */
export function lennardJones(
  potential: Checked<typeof lennardJonesOptions>,
  species: readonly string[],
): Design {
  const { cutoff, onset } = potential;
  const sigma = pairTable("potential.sigma", potential.sigma, species, mean);
  const epsilon = pairTable("potential.epsilon", potential.epsilon, species, (a, b) =>
    Math.sqrt(a * b),
  );
  const [sizes, depths] = [sigma.map((x) => x * x), epsilon.map((x) => 2 * x)];
  if (onset === undefined)
    return shifted(sizes, depths, pairTable("potential.cutoff", cutoff, species, mean));
  if (typeof cutoff !== "number")
    throw invalid("atoms", "a potential.cutoff by species is a plain one. Leave the onset out.");
  const range = { onset, cutoff };
  const { tables, read } = coefficients([sizes, depths]);
  const steepness = 1 / ((cutoff - onset) * (cutoff + onset));
  return {
    cutoff,
    tables,
    features: [],
    layers: [
      pairLayer((g, { square, tables: nodes }) => {
        const [size, depth] = read(g, nodes);
        const s = g.maths("(size / square)^3", { size, square });
        return switched(g, g.maths("depth * s * (s - 1)", { depth, s }), square, range);
      }),
    ],
    // The slope of the switch vanishes at both ends, so by hand it needs no branch.
    pair: (g, square, nodes) => {
      const [size, depth] = read(g, nodes);
      const inverse = g.div(g.one, square);
      const s = g.maths("(size * inverse)^3", { size, inverse });
      const line = ramp(g, square, range);
      const t = g.select(g.compare("lt", g.zero, line), line, g.zero);
      const names = {
        inverse,
        t,
        attraction: g.mul(depth, s),
        half: g.maths("(depth * s) * (s - 1)", { depth, s }),
        fade: g.maths("t * t * (3 - 2 * t)", { t }),
        steepness,
      };
      return [
        g.maths("half * fade", names),
        g.maths(
          "(half + half + attraction) * (-12 * inverse) * fade + half * (t * t - t) * (24 * steepness)",
          names,
        ),
      ];
    },
  };
}
