// The fields of a wave: its tables and parameters, and its programs, which a problem builds once.
import type { Block } from "../../../bindings/block.js";
import type { Routine } from "../../../bindings/record.js";
import type { Workspace } from "../../../bindings/workspace.js";
import type { Quantities, Start, Stepper } from "../../core/types.js";
import type { FieldProgram } from "../../fields/field-program.js";
import { GridFields } from "../../fields/grid-fields.js";
import {
  type Blocks,
  copies,
  iterate,
  linkIntegral,
  linkSweep,
  type Rows,
  type Weights,
} from "../../fields/routines.js";
import type { Node } from "../../formula/graph/node.js";
import { maxNorm } from "../../numerics/sums.js";
import { tridiagonalSolve } from "./line-solve.js";
import { FIELD_SIZE } from "./potential.js";
import { sampleSpeedSquared } from "./sample.js";
import { withoutSawtooth } from "./sawtooth.js";
import type { WaveEquation } from "./types.js";
import { WaveProgram } from "./wave-program.js";

const MAX_ITERATIONS = 200;

export class WaveFields extends GridFields {
  /** The velocities that a scheme starts from. */
  startingRates: Float64Array;
  /** The fields that every program may read. */
  private readonly tables: Record<string, Block> = {};
  private readonly parameters: Record<string, number | Float64Array>;

  constructor(
    readonly equation: WaveEquation,
    memory: Workspace,
    readonly start: Start,
    readonly speedSquared = sampleSpeedSquared(equation, start.parameters),
  ) {
    super(memory, equation.lattice);
    this.startingRates = start.state.ut;
    this.parameters = { ...start.parameters, [FIELD_SIZE]: maxNorm(start.state.u) || 1 };
    if (typeof speedSquared === "number") this.define({ speedSquared });
    else this.tables.speedSquared = this.field(speedSquared);
    const { uneven } = equation.differences[0];
    if (uneven) this.tables.left = this.field(uneven.left);
    if (uneven) this.tables.right = this.field(uneven.right);
  }

  /** For a scheme under which the shortest wave, once it moves, grows without bound. */
  stillSawtooth(): void {
    this.startingRates = withoutSawtooth(this.equation, this.start.state.ut);
  }

  /** Sets numbers that the programs linked from now on know as `#name`. */
  define(values: Quantities): void {
    for (const [name, value] of Object.entries(values)) this.parameters[`#${name}`] = value;
  }

  /** The program called `name`, which `build` makes once a problem. */
  private program(name: string, build: (g: WaveProgram) => void): FieldProgram {
    const { equation } = this;
    const constantSpeed = typeof this.speedSquared === "number";
    const key = `${name} ${constantSpeed}`;
    let program = equation.programs.get(key);
    if (!program) {
      const made = new WaveProgram(equation, constantSpeed);
      build(made);
      equation.programs.set(key, (program = made));
    }
    return program;
  }

  /** Runs a program at each node of `rows`. */
  sweep(
    name: string,
    blocks: Blocks,
    build: (g: WaveProgram) => void,
    rows: Rows = this.grid.free,
  ): Routine {
    return linkSweep(
      this.memory,
      this.program(name, build),
      { ...this.tables, ...blocks },
      rows,
      this.parameters,
    );
  }

  /** Makes the function that integrates a density over the grid. */
  integral(name: string, blocks: Blocks, build: (g: WaveProgram) => Node): () => number {
    const program = this.program(name, (g) => g.write("density", build(g)));
    const fields = { ...this.tables, ...blocks };
    return linkIntegral(
      this.memory,
      program,
      fields,
      this.grid.all,
      this.weights(),
      this.parameters,
    );
  }

  private weights(): Weights {
    const [line, ...others] = this.equation.differences;
    const { spacing, periodic } = this.grid.axes[0];
    const rows = others.reduce(
      (inner, { widths }) => [...widths()].flatMap((width) => inner.map((x) => x * width)),
      [line.uneven ? 1 : spacing],
    );
    return { rows, columns: line.uneven ? line.widths() : periodic ? 1 : 0.5 };
  }

  /** A formula of the starting u, as a field that is valid until the next call into the library. */
  atStart(name: string, build: (g: WaveProgram, u: Node) => Node): Float64Array {
    const u = this.load(this.temporary("u"), this.start.state.u);
    this.memory.call(
      this.sweep(name, { u }, (g) => g.write("u", build(g, g.field("u")())), this.grid.all),
    );
    return u.view();
  }

  /** Copies the free nodes of a field. */
  copy(from: Block, to: Block): Routine {
    return this.sweep("copy", { from, to }, (g) => g.write("to", g.field("from")()));
  }

  /**
   * Solves a three-point system on a line, in place on the free nodes of `field`. `row` gives a
   * node's weights for its left neighbour, itself and its right neighbour.
   */
  solveLine(where: string, field: Block, row: (node: number) => readonly number[]): Routine {
    const { free, origin, ends, count: points } = this.grid;
    const x = field.part(free.starts[0], free.columns);
    return tridiagonalSolve(where, this.memory, x, ends[0] === "periodic", (i) => {
      const node = free.starts[0] - origin + i;
      const [left, middle, right] = row(node);
      if (node === 0 && ends[0] === "neumann") return [0, middle, left + right];
      if (node === points - 1 && ends[1] === "neumann") return [left + right, middle, 0];
      return [left, middle, right];
    });
  }

  /** Repeats `improve` until what it leaves in `change` is round-off beside `scale`. */
  iterate(improve: Routine, change: Block, scale: Block): Routine {
    return iterate(this.memory, improve, change, scale, MAX_ITERATIONS);
  }

  /** The parts of a stepper that show the fields `u` and `ut`, once `prepare` has run. */
  view(
    fields: Readonly<Record<"u" | "ut", Block>>,
    ...prepare: Routine[]
  ): Pick<Stepper, "observe" | "output" | "callback" | "explain"> {
    const { grid: lattice, memory } = this;
    const { columns, starts } = lattice.all;
    const trimmed = (field: Block): Block => {
      if (starts.length === 1) return field.part(lattice.origin, columns);
      const block = memory.block(lattice.count);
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
        const peak = Math.max(lattice.origin, sizes.indexOf(maxNorm(sizes)));
        return {
          what: `u is no longer finite; it was largest at ${lattice.label(peak)}`,
          advice: "The solution may blow up here; if it should not, try a smaller dt.",
        };
      },
    };
  }
}
