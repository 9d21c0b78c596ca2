import type { Block } from "../../bindings/block.js";
import { EdgeSweep, kernels, ROW } from "../../bindings/generated/atoms-forces.js";
import type { Pointer, Routine } from "../../bindings/record.js";
import type { Workspace } from "../../bindings/workspace.js";
import type { Program } from "../formula/program.js";
import { layOutSweep } from "./neighbour-list.js";
import { varying } from "./potentials/programs.js";
import type { Forced } from "./system.js";

type Arrays = readonly Block[];

interface Traffic {
  readonly own: Arrays;
  readonly gathered: Arrays;
  readonly summed: Arrays;
  readonly scattered?: Arrays;
  readonly mode: "forward" | "reverse" | "tangent";
}

/** The layers of a potential in a workspace, with an array by atom for each feature and sum. */
export class Layers {
  readonly forward: Routine[];
  /** After `forward`: leaves on the sites the slopes of the sum of `weights` times `energies`. */
  readonly reverse: Routine[];
  readonly energies: Block;
  readonly weights: Block;
  /** The rate of strain of every edge, row by row, in a tangent pass. */
  readonly strain: Block;
  /** The records of the reverse passes over edges. */
  private readonly adjoints: number[] = [];
  private readonly tables: Arrays;
  /** Those that enter each layer, and last the energies. */
  private readonly features: Arrays[];
  private readonly sums: Arrays[];

  constructor(
    private readonly memory: Workspace,
    private readonly system: Forced,
    private readonly field: Block,
  ) {
    const { potential, kinds, names } = system;
    const programs = potential.programs();
    const byAtom = (values: readonly number[], stride: number): Block =>
      memory.block(Float64Array.from(kinds, (kind) => values[kind * stride]));
    this.strain = memory.block(9);
    this.tables = potential.tables.map((table) => byAtom(table, names.length + 1));
    const features = (this.features = [
      potential.features.map((values) => byAtom(values, 1)),
      ...programs.map(({ results }) => this.arrays(results)),
    ]);
    const sums = (this.sums = programs.map((layer) => this.arrays(layer.sums)));
    this.forward = programs.flatMap(({ forward }, k) => [
      this.overEdges(forward.edges, {
        own: features[k],
        gathered: features[k],
        summed: sums[k],
        mode: "forward",
      }),
      this.overAtoms(forward.atoms, k, features[k + 1]),
    ]);
    const adjoints = this.perFeature();
    const backwards = programs.map((layer, k) => {
      const pulled = this.arrays(layer.sums);
      return [
        this.overAtoms(layer.reverse().atoms, k, [...adjoints[k + 1], ...adjoints[k], ...pulled]),
        this.overEdges(layer.reverse().edges, {
          own: [...features[k], ...pulled],
          gathered: features[k],
          summed: adjoints[k],
          scattered: adjoints[k],
          mode: "reverse",
        }),
      ];
    });
    this.reverse = backwards.reverse().flat();
    this.energies = features[potential.depth][0];
    this.weights = adjoints[potential.depth][0].write(new Float64Array(kinds.length).fill(1));
  }

  /**
   * Forward mode, after `forward`. Each call of the result gives the rates of the atoms'
   * energies, as the sites move at their velocities and the edges stretch at `strain`.
   */
  tangent(): () => Float64Array {
    const { features, system } = this;
    const rates = this.perFeature();
    const passes = system.potential.programs().flatMap((layer, k) => {
      const summed = this.arrays(layer.sums);
      const both = [...features[k], ...rates[k]];
      return [
        this.overEdges(layer.tangent().edges, {
          own: both,
          gathered: both,
          summed,
          mode: "tangent",
        }),
        this.overAtoms(layer.tangent().atoms, k, [...rates[k], ...summed, ...rates[k + 1]]),
      ];
    });
    return () => {
      for (const pass of passes) this.memory.call(pass);
      return rates[system.potential.depth][0].read();
    };
  }

  /** Has `reverse` add the slope of each entry of the list to this block. */
  keepEdgeSlopes(edgeSlopes: Pointer): void {
    for (const record of this.adjoints) this.memory.update(record, EdgeSweep, { edgeSlopes });
  }

  private arrays(length: number): Arrays {
    return Array.from({ length }, () => this.memory.block(this.system.kinds.length));
  }

  private perFeature(): Arrays[] {
    return this.features.map((arrays, depth) => this.arrays(varying(depth, arrays).length));
  }

  private overAtoms(program: Program, depth: number, rest: Arrays): Routine {
    const { memory, system } = this;
    const ports = [...this.tables, ...this.features[depth], ...this.sums[depth], ...rest];
    return program.linkRows(memory, ports, system.kinds.length, system.parameters);
  }

  /** Images of one atom may lie in any tile, so a pass that adds to neighbours by atom is not shared. */
  private overEdges(program: Program, traffic: Traffic): Routine {
    const forThread = (): Routine => {
      const routine = this.overRows(program, traffic);
      if (traffic.mode === "reverse") this.adjoints.push(routine.argument);
      return routine;
    };
    const { memory, field, system } = this;
    return layOutSweep(memory, field, system.kinds.length, forThread, !traffic.scattered?.length);
  }

  private overRows(program: Program, traffic: Traffic): Routine {
    const { memory, system } = this;
    const { own, gathered, summed, scattered = [], mode } = traffic;
    const addresses = (arrays: Arrays): Block =>
      memory.integers([arrays.length, ...arrays.map(({ address }) => address)]);
    const uniform = memory.block(own.length);
    const rows = memory.block((program.portCount - 2) * ROW);
    const ports = Array.from({ length: program.portCount - 2 }, (_, k) => rows.part(k * ROW, ROW));
    return memory.routine(kernels().sweepEdges, EdgeSweep, {
      from: 0,
      to: 0,
      field: this.field,
      cutoff: system.potential.cutoff,
      formula: program.link(memory, "rows", [uniform, this.strain, ...ports], system.parameters),
      rows,
      near: memory.integers(ROW),
      places: memory.integers(ROW),
      own: addresses(own),
      uniform,
      gathered: addresses(gathered),
      summed: addresses(summed),
      scattered: addresses(scattered),
      moving: mode === "tangent",
      reverse: mode === "reverse",
      edgeSlopes: undefined,
    });
  }
}
