import { invalid, show } from "../core/errors.js";
import { internals, type Problem } from "../core/types.js";

/**
 * The coordinates of a problem's nodes along each of its axes.
 *
 * @example
 * const [x, y] = gridNodes(problem);
 */
export function gridNodes(problem: Problem): Float64Array[] {
  const nodes = (Object(problem) as Partial<Problem>)[internals]?.model.nodes;
  if (!nodes)
    throw invalid(
      "gridNodes",
      `the argument must be a problem on a fixed grid; got ${show(problem)}.`,
    );
  return nodes.map((axis) => axis.slice());
}
