import type { Simulation } from "../../core/api.js";
import { requireNumbers } from "../../core/arrays.js";
import { invalid, show } from "../../core/errors.js";
import { type Fields, internals, type Problem, type Quantities } from "../../core/types.js";
import type { Atomistic } from "../system.js";
import { UNITS } from "../units.js";
import { resultsOfAtoms, resultsOfDiagnostics, withResults } from "./results.js";
import type { XyzInput } from "./write.js";

/** The ability of a problem whose state can be written as atoms. */
export interface HasFrame {
  /** All of a frame but its cell. */
  readonly toFrame: (state: Fields, parameters: Quantities) => XyzInput;
}

export const isDepicted = (problem: unknown): problem is Problem<Fields, Quantities, HasFrame> =>
  (problem as Problem<Fields, Quantities, Partial<HasFrame>> | undefined)?.[internals]?.abilities
    .toFrame !== undefined;

/**
 * A simulation or one of its samples as a frame for {@link writeXyz}, with the time as `Time`.
 * Atoms come with their masses, velocities and forces, the potential `energy` and the `stress`.
 * Molecules come as their named sites, with velocities and the column `molecule`; only a
 * simulation of them gives the energy and the stress.
 *
 * @example
 * writeXyz(frameOf(water, sim));
 */
export function frameOf(
  problem: Problem<Fields, Quantities, HasFrame>,
  at: Pick<Simulation, "t" | "state"> & Partial<Pick<Simulation, "parameters" | "diagnostics">>,
): XyzInput {
  if (!isDepicted(problem)) {
    throw invalid(
      "frameOf",
      `give a problem made by atoms() or molecules(); got ${show(problem)}.`,
    );
  }
  const { model, abilities } = problem[internals];
  const { t = 0, state = {}, parameters = model.parameters } = (at as Partial<typeof at>) ?? {};
  for (const [name, { length }] of Object.entries(model.initial(t))) {
    requireNumbers("frameOf", `state.${name}`, state[name], length);
  }
  const cell = (state as Partial<Fields>).cell ?? (parameters.cell as Float64Array);
  requireNumbers("frameOf", "the cell", cell, 9);
  const frame = {
    ...abilities.toFrame(state, parameters),
    ...(cell.some((x) => x !== 0) && { cell: cell.slice() }),
    info: { Time: t },
  };
  const units = UNITS[problem[internals].options.units as keyof typeof UNITS];
  const system = (abilities as Partial<Atomistic>).atoms?.({
    state,
    parameters: { ...parameters, cell },
  });
  if (system) return withResults(frame, resultsOfAtoms(system, frame), units);
  return at.diagnostics ? withResults(frame, resultsOfDiagnostics(at.diagnostics()), units) : frame;
}
