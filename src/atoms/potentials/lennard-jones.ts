import { type Checked, choice, nonNegative, options, positive } from "../../core/options.js";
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
  onset: nonNegative(),
  cutoff: positive(),
});

/** u = 4 ε ((σ/r)¹² - (σ/r)⁶) times the switch. */
export function lennardJones(
  potential: Checked<typeof lennardJonesOptions>,
  species: readonly string[],
): Design {
  const { cutoff, onset } = potential;
  const sigma = pairTable("potential.sigma", potential.sigma, species, (a, b) => (a + b) / 2);
  const epsilon = pairTable("potential.epsilon", potential.epsilon, species, (a, b) =>
    Math.sqrt(a * b),
  );
  const { tables, read } = coefficients([sigma.map((x) => x * x), epsilon.map((x) => 2 * x)]);
  return {
    cutoff,
    tables,
    features: [],
    layers: [
      pairLayer((g, { square, tables: nodes }) => {
        const [size, depth] = read(g, nodes);
        const s = g.maths("(size / square)^3", { size, square });
        return switched(g, g.maths("depth * s * (s - 1)", { depth, s }), square, potential);
      }),
    ],
    // The slope of the switch vanishes at both ends, so by hand it needs no branch.
    pair: (g, square, nodes) => {
      const [size, depth] = read(g, nodes);
      const inverse = g.div(g.one, square);
      const s = g.maths("(size * inverse)^3", { size, inverse });
      const line = ramp(g, square, potential);
      const t = g.select(g.compare("lt", g.zero, line), line, g.zero);
      const names = {
        inverse,
        t,
        attraction: g.mul(depth, s),
        half: g.maths("(depth * s) * (s - 1)", { depth, s }),
        fade: g.maths("t * t * (3 - 2 * t)", { t }),
        steepness: 1 / ((cutoff - onset) * (cutoff + onset)),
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
