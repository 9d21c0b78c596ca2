// Which of a user's densities have an integral that the equations on the grid keep exactly.
import { withWorkspace, type Workspace } from "../../bindings/workspace.js";
import { byName } from "../core/by-name.js";
import type { Fields, Sizes, Start } from "../core/types.js";
import { spread } from "../fields/grid.js";
import { tangent } from "../formula/graph/derivatives.js";
import { portable } from "../numerics/portable.js";
import { maxNorm } from "../numerics/sums.js";
import { isHeld } from "./ends.js";
import type { Evolution } from "./evolution.js";
import { orderOf, Varies } from "./graph.js";

/** A rate of change below this share of its terms is rounding. */
const ROUNDING = 1e-11;

/** The start with long waves added, so that no symmetry of its own hides a change. */
function disturbed({ space, grid }: Evolution, { state }: Start): Fields {
  return byName(space.names, (name, k) => {
    const size = maxNorm(state[name]) || 1;
    return grid.axes.reduce((values, { nodes, points }, a) => {
      const wave = nodes.map((_, i) =>
        portable("exp", portable("sin", (2 * Math.PI * i) / points + k + a + 1)),
      );
      return spread(grid, a, wave).map((x, i) => values[i] + (size * x) / 16);
    }, state[name]);
  });
}

/** It finds those without derivatives, under rates that do not depend on the time, where no end is held. */
export function conservedDensities(evolution: Evolution, memory: Workspace, start: Start): Sizes {
  const { space, graph, equations } = evolution;
  const rates = space.names.map((name) => equations.rates[name]);
  const fields = space.names.map((name) => graph.derivative(name));
  const sizes: Record<string, Sizes[string]> = {};
  if (space.names.some((name) => space.ends[name].some(isHeld))) return sizes;
  for (const [name, density] of Object.entries(equations.invariants)) {
    if (graph.callbackIn([density]) || graph.leavesOf([density]).some((leaf) => orderOf(leaf) > 0))
      continue;
    const [change] = tangent(graph, [density], fields, rates);
    if ((graph.varies(change) | graph.varies(density)) & Varies.time) continue;
    const [terms, size] = [change, density].map((node) => graph.round("abs", node));
    const found = withWorkspace((scratch) =>
      evolution.meter(scratch, start, { change, terms })(disturbed(evolution, start), start.t),
    );
    if (!(Math.abs(found.change) <= ROUNDING * found.terms)) continue;
    const measure = evolution.meter(memory, start, { size });
    sizes[name] = (state, _, t) => measure(state, t).size;
  }
  return sizes;
}
