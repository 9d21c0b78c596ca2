import type { Block } from "../../../bindings/block.js";
import { Piston, PistonState } from "../../../bindings/generated/atoms-langevin.js";
import type { Failure } from "../../../bindings/status.js";
import type { Workspace } from "../../../bindings/workspace.js";
import { invalid } from "../../core/errors.js";
import type { Explanation } from "../../core/types.js";
import { portable } from "../../numerics/portable.js";
import { argMax, sum } from "../../numerics/sums.js";
import type { Cell } from "../cell.js";
import type { HeatBath } from "./thermal.js";
import type { Units } from "../units.js";

/** The default time of the piston, in steps, and its friction times that time. */
const STEPS = 500;
const DAMPING = 4;

/** What a piston acts on. */
export interface Contents {
  readonly cell: Cell;
  readonly mass: Float64Array;
  readonly units: Units;
  readonly cutoff: number;
}

/** The factor from a cell to these vectors, which have its shape. */
export function stretchOf({ vectors }: Cell, stretched: Float64Array | undefined): number {
  const k = argMax(vectors.map(Math.abs));
  return stretched && vectors[k] ? stretched[k] / vectors[k] : 1;
}

/** The state of a cell at constant pressure. */
export class Barostat {
  /** One double, the factor on the cell since the start. */
  readonly stretch: Block;
  readonly cell: Block;
  private readonly state: Block;

  constructor(
    private readonly memory: Workspace,
    private readonly contents: Contents,
  ) {
    if (contents.cell.periodic.includes(false)) {
      throw invalid(
        "langevin",
        "a pressure needs a cell that is periodic in all three directions.",
      );
    }
    this.state = memory.state("piston", PistonState.Length);
    this.stretch = this.state.part(PistonState.Stretch, 1).write([1]);
    this.cell = memory.state("cell", contents.cell.vectors);
  }

  /** The `Piston` record. The forces leave their virial in `virial`, where that of the start is. */
  layOut(
    { temperature, pressure = 0, pressureTime }: HeatBath,
    dt: number,
    blocks: Record<"position" | "velocity" | "virial", Block>,
  ): Block {
    const { memory, state, cell } = this;
    const { cell: first, mass, units, cutoff } = this.contents;
    const volume = first.volume as number;
    const kT = (units.boltzmann * temperature) / units.kinetic;
    const time = pressureTime ?? STEPS * dt;
    const thermal = 3 * (mass.length + 1) * kT * time * time;
    // In the cold, that inertia would let the cell ring faster than the atoms in it.
    const spacing = Math.min(portable("cbrt", volume / mass.length), cutoff / 3);
    const least = 4 * sum(mass) * spacing * spacing;
    state.set(PistonState.Virial, sum([0, 4, 8].map((k) => blocks.virial.get(k))));
    return memory.record(Piston, {
      ...blocks,
      state,
      firstCell: memory.block(first.vectors),
      cell,
      work: (3 * pressure * volume) / units.kinetic,
      temperature: kT,
      inertia: Math.max(thermal, least),
      friction: DAMPING / time,
      unit: units.kinetic,
      size: 3 * mass.length,
      mass: memory.block(new Float64Array(3 * mass.length).map((_, i) => mass[Math.floor(i / 3)])),
      noise: memory.block(4),
    });
  }
}

export const explainPiston = ({ code, value }: Failure): Explanation | undefined =>
  code === "UNSTABLE_STEP"
    ? {
        what: `the cell is ${value < 0 ? "collapsing" : "bursting"}`,
        advice:
          "Check that the pressure is an energy per volume (1 bar is 6.24e-7 eV/Å³), and that no " +
          "atoms overlap. Or try a smaller dt or a longer pressureTime.",
      }
    : undefined;
