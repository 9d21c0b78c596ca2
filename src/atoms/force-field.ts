import type { Block } from "../../bindings/block.js";
import {
  Evaluation,
  Field,
  kernels,
  PairRow,
  PairSweep,
  ROW,
} from "../../bindings/generated/atoms-forces.js";
import type { Routine } from "../../bindings/record.js";
import { withWorkspace, type Workspace } from "../../bindings/workspace.js";
import { PhaseflowError } from "../core/errors.js";
import type { Program } from "../formula/program.js";
import { sum } from "../numerics/sums.js";
import { makeCell } from "./cell.js";
import { Layers } from "./layers.js";
import { NeighbourList, runOrThrow } from "./neighbour-list.js";
import type { System } from "./system.js";

/** What one pass forwards and one backwards give. */
export interface Reading {
  readonly energy: number;
  readonly energies: Float64Array;
  readonly forces: Float64Array;
  /** The derivative of the energy by a strain, row by row. */
  readonly virial: Float64Array;
  /** The edge form of the potential heat flux. */
  readonly flux: Float64Array;
}

interface Placing {
  /** The state blocks of a run. */
  readonly position?: Block;
  readonly reference?: Block;
  /** Takes a sum over pairs through its layer, too, where it has tangents and weights. */
  readonly layered?: boolean;
}

/** The energy of a system and its derivatives, laid out in a workspace. */
export class ForceField {
  readonly position: Block;
  readonly list: NeighbourList;
  readonly layers: Layers | undefined;
  private readonly field: Block;
  private readonly passes: readonly Routine[];
  private readonly measuring: Routine;
  private readonly velocity: Block;
  private readonly out: Record<"energies" | "forces" | "virial" | "flux", Block>;

  constructor(
    private readonly where: string,
    readonly memory: Workspace,
    private readonly system: System,
    { position = memory.block(system.position), reference, layered }: Placing = {},
  ) {
    const { potential, cell, kinds, skin } = system;
    const pairs = layered ? undefined : potential.pairProgram?.();
    const { cutoff } = potential;
    const edges = pairs ? "half" : "full";
    const listing = { where, cell, kinds, position, reference, cutoff, skin, edges } as const;
    this.position = position;
    this.list = new NeighbourList(memory, listing);
    this.velocity = memory.block(position.length);
    const [flux, virial, pairEnergy] = [3, 9, kinds.length].map((length) => memory.block(length));
    this.field = memory.record(Field, {
      list: this.list.record,
      species: system.names.length,
      tables: memory.block(potential.tables.flat()),
      tableCount: potential.tables.length,
      velocity: undefined,
      flux,
      virial,
      pairEnergy: pairs && pairEnergy,
    });
    if (pairs) this.passes = [this.overPairs(pairs)];
    else {
      this.layers = new Layers(memory, system, this.field);
      this.passes = [...this.layers.forward, ...this.layers.reverse];
    }
    const energies = this.layers?.energies ?? pairEnergy;
    this.out = { energies, forces: memory.block(position.length), virial, flux };
    this.measuring = this.routine(this.out.forces);
  }

  /** Writes to `result` the force on each atom, times its entry of `scale`. */
  routine(result: Block, scale?: Float64Array, passes = this.passes): Routine {
    const { memory } = this;
    return memory.routine(kernels().evaluate, Evaluation, {
      field: this.field,
      passes: memory.integers(passes.map((pass) => memory.link(pass))),
      passCount: passes.length,
      scale: memory.block(scale ?? new Float64Array(this.system.kinds.length).fill(1)),
      result,
    });
  }

  /** Everything at the positions that `position` holds. The flux is for these velocities. */
  measure(velocity?: ArrayLike<number>): Reading {
    const { where, memory, field, out } = this;
    if (velocity) this.velocity.write(velocity);
    memory.update(field, Field, { velocity: this.velocity });
    try {
      runOrThrow(where, memory, this.measuring);
    } finally {
      memory.update(field, Field, { velocity: undefined });
    }
    const [energies, forces] = [out.energies.read(), out.forces.read()];
    const energy = sum(energies);
    if (!Number.isFinite(energy + sum(forces))) {
      const index = energies.findIndex(
        (u, i) => !Number.isFinite(u + sum(forces.subarray(3 * i, 3 * i + 3))),
      );
      throw new PhaseflowError(
        "NON_FINITE",
        `${where}: the energy of atom ${index}, or the force on it, is not finite. ` +
          "Check the potential at the distances of its neighbours.",
        { index },
      );
    }
    return { energy, energies, forces, virial: out.virial.read(), flux: out.flux.read() };
  }

  private overPairs(program: Program): Routine {
    const { memory } = this;
    const { potential, parameters } = this.system;
    const tables = potential.tables.map((_, k) => PairRow.Tables + k);
    const rows = memory.block((PairRow.Tables + tables.length) * ROW);
    const ports = [PairRow.Square, ...tables, PairRow.Energy, PairRow.Factor].map((row) =>
      rows.part(row * ROW, ROW),
    );
    return memory.routine(kernels().sweepPairs, PairSweep, {
      field: this.field,
      rows,
      potential: program.link(memory, "rows", ports, parameters),
    });
  }
}

/** One measurement, in memory that is given back. */
export const measureOnce = (where: string, system: System): Reading =>
  withWorkspace((memory) =>
    new ForceField(where, memory, { ...system, skin: 0 }).measure(system.velocity),
  );

/** Lends the layers of a system, on a graph with exactly the edges within the cut-off. */
export const withLayers = <Result>(
  where: string,
  system: System,
  use: (field: ForceField, layers: Layers) => Result,
): Result =>
  withWorkspace((memory) => {
    const field = new ForceField(where, memory, { ...system, skin: 0 }, { layered: true });
    return use(field, field.layers as Layers);
  });

/**
 * Lends the unfolded system: an open cluster about the origin, of the atoms and after them
 * every image that their energies depend on. Only the atoms have weight, and it is measured.
 */
export function withUnfolded<Result>(
  where: string,
  system: System,
  use: (cluster: System, reading: Reading, layers: Layers, list: NeighbourList) => Result,
): Result {
  const { cell, kinds, potential, velocity } = system;
  const { owners, places } = withWorkspace((memory) => {
    const position = memory.block(system.position);
    const cutoff = potential.depth * potential.cutoff;
    const listing = { where, cell, kinds, position, cutoff, skin: 0, edges: "none" } as const;
    const list = new NeighbourList(memory, listing);
    runOrThrow(where, memory, list.refresh);
    return { owners: list.owners(), places: list.read("x") };
  });
  const cluster = {
    ...system,
    cell: makeCell(where),
    kinds: owners.map((atom) => kinds[atom]),
    position: places.map((x, i) => x - places[i % 3]),
    velocity: velocity && places.map((_, i) => velocity[3 * owners[Math.floor(i / 3)] + (i % 3)]),
  };
  return withLayers(where, cluster, (field, layers) => {
    layers.weights.view().fill(0, kinds.length);
    return use(cluster, field.measure(cluster.velocity), layers, field.list);
  });
}
