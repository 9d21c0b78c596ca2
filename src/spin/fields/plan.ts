// A step as a list of sweeps. A spin that feels its neighbours needs a sweep for each stage; the
// stages of independent spins fuse into one.
import { End } from "../../../bindings/generated/spin.js";
import type { Routine } from "../../../bindings/record.js";
import type { Workspace } from "../../../bindings/workspace.js";
import type { Quantities } from "../../core/types.js";
import { halos, sequence, Timing } from "../../fields/routines.js";
import type { Node } from "../../formula/graph/node.js";
import { AXES } from "../../rigid/vectors.js";
import { RowTable, SpinFields, SpinProgram } from "../spin-fields.js";
import type { Field, Site } from "./field.js";
import { nonlocalName, nonlocalSweep } from "./nonlocal.js";

export type Sweep = (rows: SpinFields) => Routine;

export class Plan {
  readonly table: RowTable;
  readonly coupled: boolean;
  /** The spins that move: all but pinned ends. */
  readonly moving: { readonly first: number; readonly count: number };
  /** Why JavaScript is called, if it is. */
  callback: string | undefined;
  /** The vectors that hold spins, and so need the pinned ones. */
  private readonly points = new Set<string>();
  private sweeps: Sweep[] = [];
  private open: SpinProgram | undefined;

  /** `kept` names the state. Several `members` lie end to end, each with its own parameters. */
  constructor(
    readonly field: Field,
    kept: readonly string[],
    members = 1,
    pinned = true,
  ) {
    this.table = new RowTable(members * field.count, kept, members > 1);
    this.coupled = Boolean(field.ends ?? field.nonlocal);
    const [low, high] = [0, 1].map((side) =>
      Number(pinned && field.ends?.[side] === End.Dirichlet),
    );
    this.moving = { first: low, count: this.table.count - low - high };
    this.table.place("spin", 3);
    if (field.places) this.table.place("place", 1);
  }

  /** The sweep being written. */
  get program(): SpinProgram {
    return (this.open ??= new SpinProgram(this.table));
  }

  get h(): Node {
    return this.program.shared(Timing.Step);
  }

  /** A part of the step as one node, which a sweep computes once and does not factor out again. */
  partOfStep(share: number): Node {
    return this.program.exactly("div", this.h, this.program.constant(1 / share));
  }

  /** Ends the sweep being written, if what comes next may read other spins' results. */
  barrier(): void {
    if (this.coupled) this.close();
  }

  private close(only?: readonly string[]): void {
    const program = this.open?.finish(only);
    this.open = undefined;
    if (!program || program.outputs.length === 0) return;
    this.callback ??= program.callback;
    this.sweeps.push((rows) => rows.link(program, this.moving.first, this.moving.count));
  }

  /** Ends the sweep being written, and hands over all so far. SpinFields `wanted` are left in memory. */
  cut(...wanted: string[]): Sweep[] {
    this.close(this.coupled ? undefined : wanted);
    return this.sweeps.splice(0);
  }

  /** Readies a vector's ghosts for the sweep being written. */
  share(name: string): void {
    const { ends, count } = this.field;
    if (!ends) return;
    const { stride } = this.table.place(name, 3);
    // A pinned spin does not move, so its ghost matters only to a meter, which sees a free end.
    const end = ends[0] === End.Periodic ? End.Periodic : End.Free;
    const lines = AXES.map((axis) => ({
      first: axis * stride,
      stride: 1,
      points: count,
      low: end,
      high: end,
    }));
    this.sweeps.push((rows) => halos(rows.memory, lines, 1)(rows.row(name)));
  }

  /** A vector at the left neighbour, the spin itself and the right neighbour. */
  stencil(name: string): (readonly Node[])[] {
    return [-1, 0, 1].map((shift) => this.program.read(name, 3, this.field.ends ? shift : 0));
  }

  /** Computes the nonlocal formula from `jets[0]`, or its derivative from those of the spins. */
  prepareNonlocal(jets: readonly string[], fraction: number): void {
    if (!this.field.nonlocal) return;
    const { sweep, callback } = nonlocalSweep(this.field, this.table, jets, fraction);
    this.callback ??= callback;
    this.sweeps.push(sweep);
  }

  /** Begins a stage at the spins in the vector `name`, a `fraction` of the step on. */
  visit(name: string, fraction: number): Site {
    this.barrier();
    this.points.add(name);
    this.share(name);
    this.prepareNonlocal([name], fraction);
    return this.site(name, fraction);
  }

  site(name: string, fraction: number): Site {
    const p = this.program;
    const [left, m, right] = this.stencil(name);
    const t = p.add(p.shared(Timing.Start), p.mul(p.constant(fraction), this.h));
    return {
      m,
      left,
      right,
      t,
      nonlocal: this.field.nonlocal ? p.read(nonlocalName(0)) : p.v.zero,
    };
  }

  layOut(
    memory: Workspace,
    members: readonly { spin: Float64Array; parameters: Quantities }[],
  ): SpinFields {
    const { field } = this;
    const derived = members.map(({ parameters }) => field.derive?.(parameters) ?? parameters);
    const rows = new SpinFields(memory, this.table, memory.block(Timing.Length), derived);
    members.forEach(({ spin }, k) => {
      for (const name of new Set(["spin", ...this.points])) {
        if (name === "spin" || this.coupled) rows.writeVector(name, spin, k * field.count);
      }
      if (field.places) rows.row("place").write(field.places, k * field.count);
    });
    return rows;
  }
}

export const linkAll = (rows: SpinFields, sweeps: readonly Sweep[]): Routine =>
  sequence(
    rows.memory,
    sweeps.map((sweep) => sweep(rows)),
  );
