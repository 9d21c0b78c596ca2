import type { Block } from "../../bindings/block.js";
import {
  Evaluation,
  Field,
  kernels,
  LennardJones,
  PAIR_STRIDE,
  PairRow,
  PairSweep,
} from "../../bindings/generated/atoms-forces.js";
import type { Routine } from "../../bindings/record.js";
import { withWorkspace, type Workspace } from "../../bindings/workspace.js";
import { invalid, PhaseflowError } from "../core/errors.js";
import type { Program } from "../formula/program.js";
import { sum } from "../numerics/sums.js";
import { makeCell } from "./cell.js";
import { layOutReciprocal } from "./coulomb/reciprocal.js";
import { layOutEmbedded } from "./eam/passes.js";
import { Layers } from "./layers.js";
import {
  layOutSweep,
  lightLoop,
  NeighbourList,
  runOrThrow,
  type Stretching,
} from "./neighbour-list.js";
import type { Forced, System } from "./system.js";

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

interface Placing extends Stretching {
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
  /** The `Field` record. */
  readonly field: Block;
  private readonly passes: readonly Routine[];
  private readonly reciprocal: Routine | undefined;
  private readonly measuring: Routine;
  private readonly velocity: Block;
  private readonly out: Record<"energies" | "forces" | "virial" | "flux", Block>;
  /** What the passes fill when nothing is being measured. */
  private readonly resting: Partial<Record<"energies" | "virial", Block>> = {};

  constructor(
    private readonly where: string,
    readonly memory: Workspace,
    private readonly system: Forced,
    { position = memory.block(system.position), layered, ...placing }: Placing = {},
  ) {
    const { potential, cell, kinds, skin } = system;
    const { range: cutoff, coulomb } = potential;
    const count = kinds.length;
    const hasLayers = layered ?? !potential.pair;
    const edges = hasLayers ? "full" : "half";
    this.position = position;
    this.list = new NeighbourList(memory, {
      where,
      cell,
      kinds,
      position,
      cutoff,
      stretchingCutoff: coulomb?.cutoff,
      skin,
      edges,
      ...placing,
    });
    this.velocity = memory.block(position.length);
    const [flux, virial, energies, forces] = [3, 9, count, 3 * count].map((n) => memory.block(n));
    this.out = { energies, forces, virial, flux };
    const field = (this.field = memory.record(Field, {
      list: this.list.record,
      species: system.names.length,
      tables: memory.block(potential.tables.flat()),
      tableCount: potential.tables.length,
      charges: coulomb && memory.block(coulomb.charges),
      velocity: undefined,
      flux,
      virial: undefined,
      energies: undefined,
    }));
    this.layers = hasLayers ? new Layers(memory, system, field) : undefined;
    const pairs = layered ? undefined : potential.pairProgram?.();
    this.passes = [
      ...(this.layers ? [...this.layers.forward, ...this.layers.reverse] : []),
      ...(pairs ? [layOutSweep(memory, field, count, () => this.overPairs(pairs))] : []),
      ...potential.tabulated.flatMap((cubics) => layOutEmbedded(memory, field, cubics, count)),
    ];
    this.reciprocal =
      coulomb?.ewald &&
      layOutReciprocal(memory, field, coulomb.ewald, { count, volume: cell.volume as number });
    this.measuring = this.routine(forces);
  }

  /** Writes to `result` the force on each atom, times its entry of `scale`. */
  routine(result: Block, scale?: Float64Array, passes = this.passes): Routine {
    const { memory } = this;
    return memory.routine(kernels().evaluate, Evaluation, {
      field: this.field,
      passes: memory.integers(passes.map((pass) => memory.link(pass))),
      passCount: passes.length,
      reciprocal: this.reciprocal,
      scale: memory.block(scale ?? new Float64Array(this.system.kinds.length).fill(1)),
      result,
      folding: lightLoop(memory, kernels().foldPart, this.system.kinds.length),
    });
  }

  /** Has every evaluation from now on fill the block that this returns. */
  keep(name: "energies" | "virial"): Block {
    this.resting[name] = this.out[name];
    this.memory.update(this.field, Field, this.resting);
    return this.out[name];
  }

  /** Everything at the positions that `position` holds. The flux is for these velocities. */
  measure(velocity?: ArrayLike<number>): Reading {
    const { where, memory, field, out, layers } = this;
    if (velocity) this.velocity.write(velocity);
    // The edges of layers keep their slopes only beside a flux.
    const moving = (velocity && !this.system.potential.coulomb) ?? layers;
    const wanted = { virial: out.virial, energies: out.energies };
    memory.update(field, Field, { ...wanted, velocity: moving ? this.velocity : undefined });
    try {
      runOrThrow(where, memory, this.measuring);
    } finally {
      const none = { velocity: undefined, virial: undefined, energies: undefined };
      memory.update(field, Field, { ...none, ...this.resting });
    }
    const [energies, forces] = [out.energies.read(), out.forces.read()];
    layers?.energies.view().forEach((u, i) => (energies[i] += u));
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
    const rows = memory.block(((PairRow.Tables + tables.length) * PAIR_STRIDE) / 8);
    const ports = [PairRow.Square, PairRow.Charge, ...tables, PairRow.Energy, PairRow.Factor].map(
      (row) => rows.address + row * PAIR_STRIDE,
    );
    const general = memory.routine(kernels().sweepPairs, PairSweep, {
      from: 0,
      to: 0,
      field: this.field,
      rows,
      potential: program.link(memory, "rows", [this.list.stretch, ...ports], parameters),
    });
    const { fused, coulomb } = potential;
    if (!fused || coulomb) return general;
    return memory.routine(kernels().sweepLennardJones, LennardJones, {
      from: 0,
      to: 0,
      general: general.argument,
      terms: memory.block(fused),
    });
  }
}

/** Refuses a sum that is not made of the atoms' own energies, each from its near neighbours. */
export function requireShortRange(where: string, { potential }: Pick<System, "potential">): void {
  if (!potential.coulomb) return;
  throw invalid(where, "this needs a potential of short range, and the Coulomb term is not one.");
}

function requireFormulas(where: string, system: System): void {
  requireShortRange(where, system);
  if (system.potential.tabulated.length === 0) return;
  throw invalid(
    where,
    "this differentiates formulas, and the potential has tables. Leave the form out.",
  );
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
    requireFormulas(where, system);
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
  requireFormulas(where, system);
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
