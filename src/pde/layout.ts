// The expressions of a `FieldGraph` as sweeps over a grid in a workspace.
import type { Block } from "../../bindings/block.js";
import type { Routine } from "../../bindings/record.js";
import type { Workspace } from "../../bindings/workspace.js";
import { byName } from "../core/by-name.js";
import { once } from "../core/once.js";
import type { Fields, Start } from "../core/types.js";
import { FieldProgram } from "../fields/field-program.js";
import { type ComplexField, GridFourier, modeAngles } from "../fields/fourier.js";
import { GridFields } from "../fields/grid-fields.js";
import { type Grid, strideOf } from "../fields/grid.js";
import { type Operator, reachOf, symbolOf } from "../fields/operators.js";
import { PaddedGrid } from "../fields/padded-grid.js";
import {
  type Blocks,
  copies,
  linkIntegral,
  linkSweep,
  oneRow,
  type Rows,
  Timing,
} from "../fields/routines.js";
import type { Node } from "../formula/graph/node.js";
import { type FieldGraph, type Leaf, orderOf } from "./graph.js";

/** A time: a fraction of the step in hand, or its end exactly. */
export type Moment = number | "end";
/** Writes a program's outputs. `value` gives a node of the graph in that program. */
export type Build = (g: FieldProgram, value: (node: Node) => Node) => void;
export type ComplexNode = readonly [real: Node, imaginary: Node];

/** What a layout needs of a problem. */
export interface Discretised {
  readonly graph: FieldGraph;
  readonly grid: Grid;
  /** The ghosts beyond each end. */
  readonly depth: number;
  /** Whether derivatives come from Fourier modes, and not from neighbours. */
  readonly byModes: boolean;
  /** The values at the nodes of an expression that only the place changes. */
  readonly tabulate: (node: Node, start: Start) => Float64Array;
}

export const complexProduct = (
  g: FieldProgram,
  [a, b]: ComplexNode,
  [c, d]: ComplexNode,
): ComplexNode => [g.sub(g.mul(a, c), g.mul(b, d)), g.add(g.mul(a, d), g.mul(b, c))];

/** What turns a leaf at a spacing of 1 into its value on the grid. */
export function scaleOf({ axes }: Grid, operators: readonly Operator[]): number {
  let scale = 1;
  operators.forEach(({ order }, a) => {
    for (let k = 0; k < order; k++) scale /= axes[a].spacing;
  });
  return scale;
}

/** An operator's sum over neighbours, in differences, so that a constant gives exactly 0. */
function differences(g: FieldProgram, operator: Operator, at: (offset: number) => Node): Node {
  const { weights = [], order } = operator;
  if (order === 0) return at(0);
  const reach = reachOf(operator);
  const terms = Array.from({ length: reach }, (_, k) => {
    const [j, ahead, behind] = [k + 1, weights[reach + k + 1], weights[reach - k - 1]];
    const term = (weight: number, difference: Node): Node => g.mul(g.constant(weight), difference);
    if (ahead === -behind) return term(ahead, g.sub(at(j), at(-j)));
    if (ahead === behind) return term(ahead, g.sub(g.add(at(j), at(-j)), g.add(at(0), at(0))));
    return g.add(term(ahead, g.sub(at(j), at(0))), term(behind, g.sub(at(-j), at(0))));
  });
  return g.sum(terms);
}

/** The real and the imaginary part of what some operators multiply each mode of a grid by. */
function symbolTable({ axes, count }: Grid, operators: readonly Operator[]): Float64Array[] {
  const [real, imaginary] = [new Float64Array(count), new Float64Array(count)];
  real[0] = 1;
  let filled = 1;
  axes.forEach(({ points }, a) => {
    const angles = modeAngles(points);
    for (let j = points - 1; j >= 0; j--) {
      const [c, d] = symbolOf(operators[a], angles[j]);
      for (let i = 0; i < filled; i++) {
        const x = real[i];
        real[j * filled + i] = x * c - imaginary[i] * d;
        imaginary[j * filled + i] = x * d + imaginary[i] * c;
      }
    }
    filled *= points;
  });
  return [real, imaginary];
}

export class Layout extends GridFields {
  readonly timing: Block;
  /** All nodes, as one row where there are no ghosts between them. */
  readonly all: Rows;
  readonly fourier = once(
    () =>
      new GridFourier(
        this.memory,
        this.grid.axes.map(({ points }) => points),
      ),
  );
  private readonly arrays = new Map<string, Block>();
  private readonly symbols = new Map<string, readonly boolean[]>();

  constructor(
    memory: Workspace,
    readonly source: Discretised,
    readonly start: Start,
  ) {
    super(memory, new PaddedGrid(source.grid, source.depth));
    this.timing = memory.block(Timing.Length);
    this.setTime(start.t);
    this.all = source.depth === 0 ? oneRow(this.grid.count) : this.grid.all;
  }

  setTime(t: number): void {
    for (const entry of [Timing.Start, Timing.End]) this.timing.set(entry, t);
  }

  /** The scratch field of this name, which a sweep uses where it is given no other. */
  array(name: string): Block {
    const block = this.arrays.get(name) ?? this.field();
    this.arrays.set(name, block);
    return block;
  }

  complex(name: string): ComplexField {
    return [this.array(`${name} real`), this.array(`${name} imaginary`)];
  }

  /** Fields end to end in one state block, holding the start. */
  state(
    name: string,
    names: readonly string[],
    values: Fields = this.start.state,
  ): [Block, Blocks] {
    const pitch = this.grid.size + (this.grid.size % 2);
    const whole = this.memory.state(name, names.length * pitch);
    const part = (i: number): Block => whole.part(i * pitch, this.grid.size);
    return [whole, byName(names, (field, i) => this.load(part(i), values[field]))];
  }

  /** The output of fields without their ghosts, or of only their first nodes, as many as `shown` has. */
  view(fields: Blocks, shown: Grid = this.grid): { output: Blocks; observe?: Routine } {
    const { memory, grid } = this;
    const names = Object.keys(fields);
    if (grid.axes.length === 1 || grid.size === shown.count)
      return { output: byName(names, (name) => fields[name].part(grid.origin, shown.count)) };
    const output = byName(names, () => memory.block(shown.count));
    const { columns, starts } = grid.rows(
      grid.axes.flatMap(({ points }, a) => [0, points - shown.axes[a].points]),
    );
    const table = names.flatMap((name) =>
      starts.flatMap((at, row) => [
        output[name].address + 8 * row * columns,
        fields[name].address + 8 * at,
      ]),
    );
    return { output, observe: copies(memory, table, columns) };
  }

  /** The signed step, in a program. */
  step(g: FieldProgram): Node {
    return g.scalar("#timing", Timing.Step);
  }

  sweep(rows: Rows, blocks: Blocks, moment: Moment, build: Build): Routine {
    const [program, fields] = this.program(blocks, moment, build);
    return linkSweep(this.memory, program, fields, rows, this.start.parameters);
  }

  /** Makes the function that integrates a node by the trapezoid rule. */
  integral(blocks: Blocks, root: Node): () => number {
    const { axes, all } = this.grid;
    const [program, fields] = this.program(blocks, 0, (g, value) =>
      g.write("#density", value(root)),
    );
    const weight = (row: number): number =>
      axes.reduce((product, { points, periodic, spacing }, a) => {
        const index = Math.floor((row * all.columns) / strideOf(this.grid, a)) % points;
        return product * spacing * (a > 0 && !periodic && index % (points - 1) === 0 ? 0.5 : 1);
      }, 1);
    const weights = {
      rows: all.starts.map((_, row) => weight(row)),
      columns: axes[0].periodic ? 1 : 0.5,
    };
    return linkIntegral(this.memory, program, fields, all, weights, this.start.parameters);
  }

  /** What a leaf multiplies each mode by, at a spacing of 1. */
  symbol(g: FieldProgram, { operators }: Leaf): ComplexNode {
    if (orderOf({ operators }) === 0) return [g.one, g.zero];
    const name = `#symbol ${JSON.stringify(operators)}`;
    let present = this.symbols.get(name);
    if (!present) {
      const parts = symbolTable(this.grid, operators);
      present = parts.map((values) => values.some((value) => value !== 0));
      for (const part of [0, 1])
        if (present[part]) this.array(`${name} ${part}`).write(parts[part]);
      this.symbols.set(name, present);
    }
    const [real, imaginary] = present.map((isThere, part) =>
      isThere ? g.field(`${name} ${part}`)() : g.zero,
    );
    return [real, imaginary];
  }

  /** Fills the arrays of some leaves of one field from its modes. One transform serves two of them. */
  synthesise(leaves: readonly Leaf[], [real, imaginary]: ComplexField): Routine[] {
    return leaves.flatMap((leaf, k) => {
      if (k % 2 === 1) return [];
      const other = leaves.at(k + 1);
      const pair = [this.array(leaf.key), this.array(other?.key ?? "#unused")] as const;
      const blocks = { real, imaginary, first: pair[0], second: pair[1] };
      const multiply = this.sweep(this.all, blocks, 0, (g) => {
        const [a, b] = this.symbol(g, leaf);
        const [c, d] = other ? this.symbol(g, other) : [g.zero, g.zero];
        const mode = [g.field("real")(), g.field("imaginary")()] as const;
        const [first, second] = complexProduct(g, [g.sub(a, d), g.add(b, c)], mode);
        g.write("first", first);
        g.write("second", second);
      });
      return [multiply, ...this.fourier().back(pair)];
    });
  }

  /** What must run before a sweep of `roots`, for the derivatives that come from modes. */
  differentiate(roots: readonly Node[], blocks: Blocks): Routine[] {
    if (!this.source.byModes) return [];
    const leaves = this.source.graph.leavesOf(roots).filter((leaf) => orderOf(leaf) > 0);
    return [...new Set(leaves.map(({ field }) => field))].flatMap((name) => {
      const modes = this.complex("#modes");
      return [
        ...this.fourier().forward(
          [Object.hasOwn(blocks, name) ? blocks[name] : this.array(name)],
          modes,
        ),
        ...this.synthesise(
          leaves.filter(({ field }) => field === name),
          modes,
        ),
      ];
    });
  }

  private leafIn(g: FieldProgram, { field, operators, key }: Leaf): Node {
    const along = (axis: number, offset: number): Node =>
      axis < 0
        ? g.field(field)(offset)
        : differences(g, operators[axis], (j) =>
            along(axis - 1, offset + j * this.grid.strides[axis]),
          );
    const undivided = this.source.byModes ? g.field(key)() : along(operators.length - 1, 0);
    return g.mul(g.constant(scaleOf(this.grid, operators)), undivided);
  }

  private program(blocks: Blocks, moment: Moment, build: Build): [FieldProgram, Blocks] {
    const { graph } = this.source;
    const g = new FieldProgram(this.grid.origin);
    const image = (node: Node): Node | undefined => {
      if (node === graph.time) {
        if (moment === "end") return g.scalar("#timing", Timing.End);
        return g.add(g.scalar("#timing", Timing.Start), g.mul(g.constant(moment), this.step(g)));
      }
      const leaf = graph.leafAt(node);
      if (leaf) return this.leafIn(g, leaf);
      if (!graph.isFixed(node)) return undefined;
      const name = `#table ${node.id}`;
      if (!this.arrays.has(name)) {
        const values = this.source.tabulate(node, this.start);
        this.load(this.array(name), values);
      }
      return g.field(name)();
    };
    build(g, (root) => graph.copyInto(g, root, image));
    const given: Blocks = { ...blocks, "#timing": this.timing, "#density": this.timing };
    const names = g.uses.map(({ name }) => name);
    return [
      g,
      byName(names, (name) => (Object.hasOwn(given, name) ? given[name] : this.array(name))),
    ];
  }
}
