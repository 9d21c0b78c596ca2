// What ASE reads as the results of a calculation: the energy, the forces and the stress.
import { withWorkspace } from "../../../bindings/workspace.js";
import type { Quantities } from "../../core/types.js";
import { makeCell } from "../cell.js";
import { ForceField } from "../force-field.js";
import { voigt } from "../stress.js";
import type { System } from "../system.js";
import { type Units, UNITS } from "../units.js";
import { momentaOf } from "./momenta.js";
import type { XyzInput } from "./write.js";

/** The potential energy, with the stress as xx, yy, zz, yz, xz, xy where there is a volume. */
export interface Results {
  readonly energy: number;
  readonly stress?: Float64Array;
  readonly forces?: Float64Array;
}

/** They are found anew, so that they do not depend on the neighbour list of a run. */
export function resultsOfAtoms(system: System, frame: XyzInput): Results {
  const cell = frame.cell
    ? makeCell("frameOf", Float64Array.from(frame.cell), system.cell.periodic)
    : system.cell;
  const { energy, forces, virial } = withWorkspace((memory) =>
    new ForceField("frameOf", memory, { ...system, cell, skin: 0 }).measure(),
  );
  const { volume } = cell;
  return { energy, forces, stress: volume ? voigt(virial).map((x) => x / volume) : undefined };
}

export const resultsOfDiagnostics = ({ potentialEnergy, stress }: Quantities): Results => ({
  energy: potentialEnergy as number,
  stress: stress as Float64Array | undefined,
});

/** The frame with its results in eV, as ASE takes them, unless the units are the user's own. */
export function withResults(frame: XyzInput, results: Results, units: Units): XyzInput {
  const own = units === UNITS.consistent;
  const unit = own ? 1 : UNITS.eV.kinetic / units.kinetic;
  const [stress, forces] = [results.stress, results.forces].map((x) => x?.map((y) => unit * y));
  const { velocity, columns, info } = frame;
  const masses = columns?.masses as Float64Array | undefined;
  return {
    ...frame,
    columns: {
      ...columns,
      ...(forces && { forces }),
      ...(own && velocity && masses && { momenta: momentaOf(velocity, masses, 1) }),
    },
    info: { ...info, energy: unit * results.energy, ...(stress && { stress: [...stress] }) },
  };
}
