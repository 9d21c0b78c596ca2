// Programs that sweep over spins, two at a time, reading and writing rows by name.
import type { Block } from "../../bindings/block.js";
import { kernels, RowRate, Scattered } from "../../bindings/generated/spin.js";
import type { Routine } from "../../bindings/record.js";
import type { Workspace } from "../../bindings/workspace.js";
import type { Quantities } from "../core/types.js";
import { type Boundary, endCode, readEnds } from "../fields/boundary.js";
import { FieldProgram } from "../fields/field-program.js";
import { linkSweep, oneRow } from "../fields/routines.js";
import type { Node } from "../formula/graph/node.js";
import { AXES, type Vector, Vectors } from "../rigid/vectors.js";

/** Doubles before entry 0 of a row: its ghost, and one to keep the alignment. */
const MARGIN = 2;
/**
 * In doubles. A load waits for a recent store to the same place in another page, so scratch rows
 * of nearly whole pages are lengthened until each begins `STAGGER` further into its page.
 */
const [PAGE, STAGGER] = [512, 40];
/** The blocks of rows, as a field program names them. */
const AREAS = ["state", "scratch"];
const [STATE, SCRATCH] = [0, 1];

interface Place {
  readonly area: number;
  /** Of entry 0 of the first row, in doubles. */
  readonly offset: number;
  /** From one row to the next. */
  readonly stride: number;
}

/** Gives out rows as they are first named. All lie in two blocks, so a sweep needs few pointers. */
export class RowTable {
  readonly sizes = [0, 0];
  /** With `varying`: the parameters that have a row, by the row's name. */
  readonly parameters = new Map<string, readonly [string, number]>();
  private readonly strides: readonly number[];
  private readonly places = new Map<string, Place>();

  /** `kept` names the rows that are state. With `varying`, each spin has its own parameters. */
  constructor(
    readonly count: number,
    readonly kept: readonly string[],
    readonly varying = false,
  ) {
    const tight = count + (count % 2) + 2 * MARGIN;
    const gap = (STAGGER - tight) & (PAGE - 1);
    this.strides = [tight, tight > STAGGER && gap < 2 * STAGGER ? tight + gap : tight];
  }

  place(name: string, rows: number): Place {
    let place = this.places.get(name);
    if (!place) {
      const area = this.kept.includes(name) ? STATE : SCRATCH;
      place = { area, offset: this.sizes[area] + MARGIN, stride: this.strides[area] };
      this.places.set(name, place);
      this.sizes[area] += rows * place.stride;
    }
    return place;
  }
}

/** One sweep. Reading what it has written gives the nodes themselves. */
export class SpinProgram extends FieldProgram {
  readonly v = new Vectors(this);
  private readonly written = new Map<string, readonly Node[]>();

  constructor(readonly table: RowTable) {
    super();
  }

  /** Some rows at the spin `shift` places on. */
  read(name: string, rows = 3, shift = 0): readonly Node[] {
    const own = this.written.get(name);
    if (own) return own;
    const { area, offset, stride } = this.table.place(name, rows);
    return Array.from({ length: rows }, (_, row) =>
      this.field(AREAS[area])(offset + row * stride + shift),
    );
  }

  row(name: string): Node {
    return this.read(name, 1)[0];
  }

  shared(index: number): Node {
    return this.scalar("shared", index);
  }

  /** Holds the rows back until `finish`, which stores those that are wanted. */
  override write(name: string, nodes: Vector): void {
    this.written.set(name, nodes);
  }

  override parameter(name: string, index = 0): Node {
    if (!this.table.varying) return super.parameter(name, index);
    const row = `${name}[${index}]`;
    this.table.parameters.set(row, [name, index]);
    return this.row(row);
  }

  /** Stores what was written; with `only`, those rows and the state alone. */
  finish(only?: readonly string[]): this {
    const { table } = this;
    const stores = [...this.written]
      .filter(([name]) => !only || only.includes(name) || table.kept.includes(name))
      .flatMap(([name, nodes]) => {
        const { area, offset, stride } = table.place(name, nodes.length);
        return nodes.map((node, row) => ({ area, node, offset: offset + row * stride }));
      });
    for (const area of [STATE, SCRATCH]) {
      const own = stores.filter((store) => store.area === area);
      super.write(
        AREAS[area],
        own.map(({ node }) => node),
        own.map(({ offset }) => offset),
      );
    }
    return this;
  }
}

/** A finished table in a workspace, for members with equal shares of its spins. */
export class SpinFields {
  private readonly areas: Block[];

  constructor(
    readonly memory: Workspace,
    readonly table: RowTable,
    readonly shared: Block,
    readonly members: readonly Quantities[],
  ) {
    const [state, scratch] = table.sizes;
    this.areas = [state ? memory.state("rows", state) : memory.block(0), memory.block(scratch)];
    const share = table.count / members.length;
    for (const [row, [name, index]] of table.parameters) {
      members.forEach(({ [name]: value }, k) => {
        const number = typeof value === "number" ? value : value[index];
        this.row(row)
          .view()
          .fill(number, k * share, (k + 1) * share);
      });
    }
  }

  row(name: string, row = 0): Block {
    const { area, offset, stride } = this.table.place(name, 0);
    return this.areas[area].part(offset + row * stride, this.table.count);
  }

  /** The three rows of a vector, with the gaps between them. */
  vectorRows(name: string): Block {
    return this.row(name).part(0, 2 * this.table.place(name, 3).stride + this.table.count);
  }

  /** Writes x, y, z by spin to a vector's rows, from spin `first` on. */
  writeVector(name: string, values: Float64Array, first = 0): void {
    for (const axis of AXES) {
      const row = this.row(name, axis).view();
      for (let i = 0; 3 * i < values.length; i++) row[first + i] = values[3 * i + axis];
    }
  }

  readVector(name: string): Float64Array {
    const rows = AXES.map((axis) => this.row(name, axis).view());
    return new Float64Array(3 * this.table.count).map((_, k) => rows[k % 3][Math.floor(k / 3)]);
  }

  /** The address of each entry of a vector, x, y, z by spin, and then of a single row. */
  places(vector: string, single?: string): Block {
    const { count } = this.table;
    const places = this.memory.integers((single === undefined ? 3 : 4) * count);
    const list = places.integers();
    const add = ({ address }: Block, first: number, stride: number): void => {
      for (let i = 0; i < count; i++) list[first + i * stride] = address + 8 * i;
    };
    for (const axis of AXES) add(this.row(vector, axis), axis, 3);
    if (single !== undefined) add(this.row(single), 3 * count, 1);
    return places;
  }

  /** The `Scattered` record that gathers those entries into `array`. */
  view(array: Block, vector: string, single?: string): Block {
    const places = this.places(vector, single);
    return this.memory.record(Scattered, { length: array.length, places, array });
  }

  /** The sweep over `count` spins from `first` on. */
  link(program: SpinProgram, first = 0, count = this.table.count): Routine {
    const [state, scratch] = this.areas;
    return linkSweep(
      this.memory,
      program,
      { state, scratch, shared: this.shared },
      oneRow(count, first),
      this.members[0],
    );
  }

  /** The `rate` of a vector field whose `sweeps` fill the `ratePlaces` from the `places`. */
  rate(y: Block, places: Block, ratePlaces: Block, sweeps: Routine): Routine {
    const ports = { length: y.length, y, time: undefined, f: undefined };
    const values = { ...ports, places, ratePlaces, timing: this.shared, sweeps };
    return this.memory.routine(kernels().rateOfRows, RowRate, values);
  }
}

/** The `End`s of a chain of spins, where "neumann" is a free end. */
export const chainEnds = (where: string, boundary: Boundary): number[] =>
  readEnds(where, boundary, 2).map((kind) => endCode(kind === "neumann" ? "free" : kind));
