import type { Simulation } from "../core/api.js";
import { invalid, suggest } from "../core/errors.js";
import { check, type Input, leaf, named } from "../core/options.js";
import { type Fields, internals, type Model } from "../core/types.js";
import { fieldValues } from "../formula/options.js";
import { sampleField } from "../formula/sample.js";

const AXES = ["x", "y", "z"];
const exactOptions = named(fieldValues());

type Run = Pick<Simulation, "t" | "parameters" | "state">;

/** The nodes along each axis; none if there is no grid. */
const axesOf = (run: Partial<Run> & { [internals]?: Model }): readonly Float64Array[] =>
  run[internals]?.nodes ?? AXES.flatMap((name) => (run.state?.[name] ? [run.state[name]] : []));

/**
 * The largest and the root-mean-square error of a simulation on a grid, over its present nodes. `exact`
 * gives some of its fields as arrays, or as formulas of the coordinates, t and the parameters.
 *
 * @example
 * solutionError(sim, { u: "2 + exp(-t) * sin(x)" }).max;
 */
export function solutionError(
  sim: Run,
  exact: Input<typeof exactOptions>,
): { max: number; rms: number } {
  const where = "solutionError";
  const onGrid = leaf<Run>(
    "a simulation on a grid",
    {},
    (run) => axesOf(Object(run) as Run).length > 0,
  );
  const { t, parameters, state } = check(where, onGrid, sim, "sim");
  const fields = Object.entries(check(where, exactOptions, exact, "exact"));
  if (fields.length === 0) throw invalid(where, "exact must give at least one field.");
  const axes = axesOf(sim);
  const count = axes.reduce((product, nodes) => product * nodes.length, 1);
  const columns: Record<string, Fields[string]> = {};
  let stride = 1;
  axes.forEach((nodes, a) => {
    columns[AXES[a]] = new Float64Array(count).map(
      (_, i) => nodes[Math.floor(i / stride) % nodes.length],
    );
    stride *= nodes.length;
  });
  const known = Object.keys(state).filter((name) => state[name].length === count);
  let [max, squares] = [0, 0];
  for (const [name, field] of fields) {
    if (!known.includes(name))
      throw invalid(where, `"${name}" is not a field on the nodes. ${suggest(name, known)}`);
    sampleField(where, name, field, { ...columns, t }, count, parameters).forEach((value, i) => {
      const error = state[name][i] - value;
      max = Math.max(max, Math.abs(error));
      squares += error * error;
    });
  }
  return { max, rms: Math.sqrt(squares / (count * fields.length)) };
}
