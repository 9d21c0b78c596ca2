// Lays out the fields of a wave in a workspace, and makes the routines that work on them.
import type { Block } from "../../../bindings/block.js";
import { End } from "../../../bindings/generated/kernels.js";
import { Halo, Iteration, kernels, Sweep } from "../../../bindings/generated/waves-wave.js";
import type { Routine } from "../../../bindings/record.js";
import type { Workspace } from "../../../bindings/workspace.js";
import { once } from "../../core/once.js";
import type { Quantities, Start, Stepper } from "../../core/types.js";
import type { Node } from "../../formula/graph.js";
import { FieldProgram } from "./field-program.js";
import type { Lattice, Rows } from "./lattice.js";
import { FIELD_SIZE, largest } from "./potential.js";
import { copies, sequence, tridiagonalSolve } from "./routines.js";
import { sampleSpeedSquared } from "./sample.js";
import type { WaveEquation } from "./types.js";

const MAX_ITERATIONS = 200;

export type Blocks = Readonly<Record<string, Block>>;

export class Sweeper {
  readonly lattice: Lattice;
  /** The fields that every program may read. */
  private readonly tables: Record<string, Block> = {};
  private readonly parameters: Record<string, number | Float64Array>;
  private readonly haloTable = once(() => this.memory.integers(this.lattice.haloTable()));
  private readonly density = once(() => this.field());

  constructor(
    readonly equation: WaveEquation,
    readonly memory: Workspace,
    readonly start: Start,
    readonly speedSquared = sampleSpeedSquared(equation, start.parameters),
  ) {
    this.lattice = equation.lattice;
    this.parameters = { ...start.parameters, [FIELD_SIZE]: largest(start.state.u) || 1 };
    if (typeof speedSquared === "number") this.define({ speedSquared });
    else this.tables.speedSquared = this.field(speedSquared);
    const { uneven } = equation.differences[0];
    if (uneven) this.tables.left = this.field(uneven.left);
    if (uneven) this.tables.right = this.field(uneven.right);
  }

  /** Sets numbers that the programs linked from now on know as `#name`. */
  define(values: Quantities): void {
    for (const [name, value] of Object.entries(values)) this.parameters[`#${name}`] = value;
  }

  /** A table or scratch field. */
  field(values?: Float64Array): Block {
    return this.memory.block(values ? this.lattice.pad(values) : this.lattice.size);
  }

  /** The program called `name`, which `build` makes once a problem, run at each node of `rows`. */
  sweep(
    name: string,
    blocks: Blocks,
    build: (g: FieldProgram) => void,
    { columns, starts }: Rows = this.lattice.free,
  ): Routine {
    const { equation, memory, lattice } = this;
    const constantSpeed = typeof this.speedSquared === "number";
    const key = `${name} ${constantSpeed}`;
    let program = equation.programs.get(key);
    if (!program) {
      build((program = new FieldProgram(equation, constantSpeed)));
      equation.programs.set(key, program);
    }
    const ports = program.names.map((field) => blocks[field] ?? this.tables[field]);
    const bases = program.ports.map(({ uniform, nodes }, port) =>
      uniform ? 0 : ports[port].address + (nodes ? 8 * lattice.origin : 0),
    );
    return memory.routine(kernels().runSweep, Sweep, {
      formula: program.link(memory, "rows", ports, this.parameters),
      columns,
      rows: starts.length,
      offsets: memory.integers(starts.map((at) => 8 * (at - lattice.origin))),
      ports: bases.length,
      bases: memory.integers(bases),
    });
  }

  /** Makes the function that gives a formula's present value at every node. */
  nodal(name: string, blocks: Blocks, build: (g: FieldProgram) => Node): () => Float64Array {
    const density = this.density();
    const write = (g: FieldProgram): void => g.write("density", build(g));
    const routine = this.sweep(name, { ...blocks, density }, write, this.lattice.all);
    return () => {
      this.memory.call(routine);
      return this.lattice.trim(density.view());
    };
  }

  halo(field: Block): Routine {
    const table = this.haloTable();
    const lines = Math.floor((2 * table.length) / 5);
    return this.memory.routine(kernels().fillHalo, Halo, {
      field,
      depth: this.lattice.depth,
      lines,
      table,
    });
  }

  /** Copies the free nodes of a field. */
  copy(from: Block, to: Block): Routine {
    return this.sweep("copy", { from, to }, (g) => g.write("to", g.field("from")()));
  }

  sequence(...routines: Routine[]): Routine {
    return sequence(this.memory, ...routines);
  }

  /**
   * Solves a three-point system on a line, in place on the free nodes of `field`. `row` gives a
   * node's weights for its left neighbour, itself and its right neighbour.
   */
  solveLine(where: string, field: Block, row: (node: number) => readonly number[]): Routine {
    const { free, origin, ends, points } = this.lattice;
    const x = field.part(free.starts[0], free.columns);
    return tridiagonalSolve(where, this.memory, x, ends[0] === End.Periodic, (i) => {
      const node = free.starts[0] - origin + i;
      const [left, middle, right] = row(node);
      if (node === 0 && ends[0] === End.Neumann) return [0, middle, left + right];
      if (node === points - 1 && ends[1] === End.Neumann) return [left + right, middle, 0];
      return [left, middle, right];
    });
  }

  /** Repeats `improve` until what it leaves in `change` is round-off beside `scale`. */
  iterate(improve: Routine, change: Block, scale: Block): Routine {
    return this.memory.routine(kernels().iterate, Iteration, {
      improve,
      change,
      scale,
      size: this.lattice.size,
      maxIterations: MAX_ITERATIONS,
    });
  }

  /** The parts of a stepper that show the fields `u` and `ut`, once `prepare` has run. */
  view(
    fields: Readonly<Record<"u" | "ut", Block>>,
    ...prepare: Routine[]
  ): Pick<Stepper, "observe" | "output" | "callback" | "explain"> {
    const { lattice, memory } = this;
    const { columns, starts } = lattice.all;
    const trimmed = (field: Block): Block => {
      if (starts.length === 1) return field.part(lattice.origin, columns);
      const block = memory.block(lattice.points);
      const table = starts.flatMap((at, row) => [
        block.address + 8 * row * columns,
        field.address + 8 * at,
      ]);
      prepare.push(copies(memory, table, columns));
      return block;
    };
    const output = { u: trimmed(fields.u), ut: trimmed(fields.ut) };
    return {
      output,
      observe: this.sequence(...prepare),
      callback: this.equation.potential.callback,
      explain: ({ code, index }) => {
        if (code === "NO_CONVERGENCE") {
          return {
            what: `the implicit equation at ${lattice.label(index)} did not converge`,
            advice: "Try a smaller dt.",
          };
        }
        if (code !== "NON_FINITE") return undefined;
        const sizes = lattice.pad(lattice.trim(fields.u.read())).map(Math.abs);
        const peak = Math.max(lattice.origin, sizes.indexOf(largest(sizes)));
        return {
          what: `u is no longer finite; it was largest at ${lattice.label(peak)}`,
          advice: "The solution may blow up here; if it should not, try a smaller dt.",
        };
      },
    };
  }
}
