import { type Checked, choice, nonNegative, options, positive } from "../../core/options.js";
import { bySpecies, coefficients, type Design, pairTable, switched } from "./design.js";

export const suttonChenOptions = options({
  type: choice(["suttonChen"]),
  /** Unlike pairs that are not given take the geometric mean of ε and the arithmetic of a, n, m. */
  epsilon: bySpecies(positive()),
  a: bySpecies(positive()),
  n: bySpecies(positive()),
  m: bySpecies(positive()),
  c: bySpecies(nonNegative()),
  onset: nonNegative(),
  cutoff: positive(),
});

/** U = sum of ε (a/r)ⁿ / 2, less ε c sqrt(sum of (a/r)ᵐ), each term times the switch. */
export function suttonChen(
  potential: Checked<typeof suttonChenOptions>,
  species: readonly string[],
): Design {
  const { tables, read } = coefficients(
    (["epsilon", "a", "n", "m", "c"] as const).map((name) =>
      pairTable(`potential.${name}`, potential[name], species, (x, y) =>
        name === "epsilon" ? Math.sqrt(x * y) : (x + y) / 2,
      ),
    ),
  );
  return {
    cutoff: potential.cutoff,
    tables,
    features: [],
    layers: [
      {
        messages: (g, { square, tables: nodes }) => {
          const [epsilon, a, n, m] = read(g, nodes);
          const x = g.maths("a / sqrt(square)", { a, square });
          return ["epsilon / 2 * x^n", "x^m"].map((text) =>
            switched(g, g.maths(text, { epsilon, x, n, m }), square, potential),
          );
        },
        update: (g, _, [repulsion, rho], nodes) => {
          const [epsilon, , , , c] = read(g, nodes);
          const root = g.select(g.compare("lt", g.zero, rho), g.round("sqrt", rho), g.zero);
          return [g.maths("repulsion - epsilon * c * root", { repulsion, epsilon, c, root })];
        },
      },
    ],
  };
}
