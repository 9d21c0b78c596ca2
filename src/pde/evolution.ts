// Fields with a rate each, discretised in space: what `pde` and `hamiltonianField` have in common.
import type { Block } from "../../bindings/block.js";
import type { Routine } from "../../bindings/record.js";
import { withWorkspace, type Workspace } from "../../bindings/workspace.js";
import { byName } from "../core/by-name.js";
import { invalid } from "../core/errors.js";
import type { Explanation, Fields, Meter, Model, Start } from "../core/types.js";
import {
  betweenEnds,
  type Closure,
  filling,
  folding,
  layOutGhosts,
  type LineClosure,
  wrapping,
} from "../fields/closures.js";
import { AXES, type Grid, nodeName } from "../fields/grid.js";
import { type Operator, reachOf } from "../fields/operators.js";
import type { Blocks, Rows } from "../fields/routines.js";
import type { Node } from "../formula/graph/node.js";
import { isHeld } from "./ends.js";
import type { FieldGraph } from "./graph.js";
import { type Discretised, Layout, type Moment } from "./layout.js";
import type { Space } from "./space.js";

export type FieldInvariants = Readonly<Record<string, number>>;

/** How the rate of one field answers a small change in another. */
export interface Coupling {
  readonly to: string;
  readonly from: string;
  /** Missing where the rate is a callback. */
  readonly coefficient?: Node;
  /** For each axis, the operators that are applied in turn. */
  readonly operators: readonly (readonly Operator[])[];
}

/** A field that is a sum of differences of fluxes, with what falls on the ghosts of `field` folded back. */
export interface Divergence {
  readonly field: string;
  readonly fluxes: Readonly<Record<string, Node>>;
  readonly sum: Node;
}

export interface Equations {
  readonly rates: Readonly<Record<string, Node>>;
  /** Densities, whose integrals `invariants()` reports. */
  readonly invariants: Readonly<Record<string, Node>>;
  /** By the name under which the rates read them. */
  readonly divergences?: Readonly<Record<string, Divergence>>;
  readonly closure: (field: string, end: number) => Closure;
  readonly couplings: () => readonly Coupling[];
  /** How many times faster the ends make the fastest mode of a field along an axis. */
  readonly excess?: (field: string, axis: number) => number;
  readonly warnings?: readonly string[];
}

export class Evolution implements Discretised {
  readonly graph: FieldGraph;
  readonly grid: Grid;
  readonly depth: number;
  readonly byModes: boolean;
  /** For each field, along each axis. */
  readonly closures: Readonly<Record<string, readonly LineClosure[]>>;
  readonly callback: string | undefined;

  constructor(
    readonly space: Space,
    readonly equations: Equations,
  ) {
    const { graph, grid, where } = space;
    const { rates, invariants, divergences = {}, closure } = equations;
    this.graph = graph;
    this.grid = grid;
    this.byModes = graph.spaceOrder === "spectral";
    if (this.byModes && !space.isPeriodic)
      throw invalid(
        where,
        'spaceOrder "spectral" needs a periodic boundary. Between ends, use 2, 4 or 6.',
      );
    const sums = Object.values(divergences);
    const roots = [rates, invariants, ...sums.map(({ fluxes }) => fluxes)].flatMap((nodes) =>
      Object.values(nodes),
    );
    this.depth = Math.max(this.reach(roots), 2 * this.reach(sums.map(({ sum }) => sum)));
    this.closures = byName(space.names, (name) =>
      grid.axes.map(({ points, periodic }, a) =>
        periodic
          ? wrapping(points)
          : betweenEnds(points, closure(name, 2 * a), closure(name, 2 * a + 1)),
      ),
    );
    this.callback = graph.callbackOf([
      ...Object.values(rates),
      ...space.driven.map(({ value }) => value),
    ]);
    grid.axes.forEach(({ points, periodic }, a) => {
      if (periodic) return;
      const terms = space.names.flatMap((name) =>
        [0, 1].flatMap((side) => closure(name, 2 * a + side)(this.depth || 1)),
      );
      const least = 1 + Math.max(2, ...terms.map(([node]) => node));
      if (points < least)
        throw invalid(
          where,
          `these ends need at least ${least} points along ${AXES[a]} at this spaceOrder; there are ${points}.`,
        );
    });
  }

  readonly tabulate = (node: Node, { parameters, t }: Start): Float64Array =>
    this.space.sample(node, parameters, t);

  /** The most nodes that the leaves of some expressions look ahead. */
  reach(roots: readonly Node[]): number {
    return Math.max(
      0,
      ...this.graph.leavesOf(roots).flatMap(({ operators }) => operators.map(reachOf)),
    );
  }

  /** Integrates densities at any state. */
  meter(
    memory: Workspace,
    start: Start,
    densities: Readonly<Record<string, Node>>,
  ): Meter<Fields, FieldInvariants> {
    const names = Object.keys(densities);
    if (names.length === 0) return () => ({});
    const layout = new FieldsLayout(memory, this, start);
    const fields = byName(this.space.names, (name) => layout.temporary(`measured ${name}`));
    const prepare = layout.sequence(
      ...layout.close(fields),
      ...layout.prepare(Object.values(densities), fields, 0),
    );
    const integrals = names.map((name) => layout.integral(fields, densities[name]));
    return (state, t) => {
      for (const name in fields) layout.load(fields[name], state[name]);
      layout.setTime(t);
      memory.call(prepare);
      return byName(names, (_, i) => integrals[i]());
    };
  }

  /** The values of some expressions at the start: at the nodes where field `on` is free, and else 0. */
  valuesAt(start: Start, roots: readonly Node[], on: string): Float64Array[] {
    return withWorkspace((memory) => {
      const layout = new FieldsLayout(memory, this, start);
      const fields = byName(this.space.names, (name) => layout.field(start.state[name]));
      const [[rows]] = layout.groups([on]);
      const sweep = layout.sweep(rows, fields, 0, (g, value) =>
        roots.forEach((node, k) => g.write(`#${k}`, value(node))),
      );
      memory.call(
        layout.sequence(...layout.close(fields), ...layout.prepare(roots, fields, 0), sweep),
      );
      return roots.map((_, k) => layout.grid.trim(layout.array(`#${k}`).view()));
    });
  }

  /** Words for a failure, if it comes of a rate that had no value from the start. */
  explainStart(start: Start): Explanation | undefined {
    for (const name of this.space.names) {
      const [rate] = this.valuesAt(start, [this.equations.rates[name]], name);
      const index = rate.findIndex((value) => !Number.isFinite(value));
      if (index < 0) continue;
      return {
        what: `the rate of ${name} is ${rate[index]} at ${nodeName(this.grid, index)}`,
        advice: "Move the domain off that point, or give the formula's limit there with ?:.",
      };
    }
    return undefined;
  }

  model(): Model<Fields, FieldInvariants> {
    const { space } = this;
    return {
      initial: (t) => space.initial(t),
      parameters: space.given.parameters,
      nodes: this.grid.axes.map(({ nodes }) => nodes),
      accept: ({ state, parameters, t }) => space.withEndValues(state, parameters, t),
      meter: (memory, start) => this.meter(memory, start, this.equations.invariants),
    };
  }
}

/** A layout that knows the ends of its fields. */
export class FieldsLayout extends Layout {
  private readonly ghostRecords = new Map<string, ((field: Block) => Block)[]>();

  constructor(
    memory: Workspace,
    readonly evolution: Evolution,
    start: Start,
  ) {
    super(memory, evolution, start);
  }

  /** Some fields in groups that have the same nodes free to move, with those nodes. */
  groups(names: readonly string[]): [Rows, string[]][] {
    const groups = new Map<string, [Rows, string[]]>();
    for (const name of names) {
      const margins = this.evolution.space.ends[name].map((end) => Number(isHeld(end)));
      const group = groups.get(margins.join()) ?? [
        margins.includes(1) ? this.grid.rows(margins) : this.all,
        [],
      ];
      group[1].push(name);
      groups.set(margins.join(), group);
    }
    return [...groups.values()];
  }

  /** Gives the driven ends of some fields their values at a time. */
  drive(fields: Blocks, moment: Moment): Routine[] {
    const { grid } = this;
    const driven = this.evolution.space.driven.map(({ field }) => field);
    // All ends of such a field are written, in their order, so that the corners agree with the start.
    return this.evolution.space.endValues.flatMap(({ field, end, value: node }) => {
      if (!Object.hasOwn(fields, field) || !driven.includes(field)) return [];
      const face = grid.rows(
        grid.ends.map((_, k) => (k === (end ^ 1) ? grid.axes[end >> 1].points - 1 : 0)),
      );
      return [this.sweep(face, fields, moment, (g, value) => g.write(field, value(node)))];
    });
  }

  /** Fills the ghosts of some fields. */
  close(fields: Blocks): Routine[] {
    const { graph, equations } = this.evolution;
    const { rates, invariants, divergences = {} } = equations;
    const fluxes = Object.values(divergences).map((divergence) => divergence.fluxes);
    const leaves = graph.leavesOf(
      [rates, invariants, ...fluxes].flatMap((nodes) => Object.values(nodes)),
    );
    return Object.keys(fields)
      .filter((name) => leaves.some(({ field, key }) => field === name && key !== name))
      .flatMap((name) => this.ghosts(name, fields[name]).map(filling));
  }

  /** What must run, once the ghosts are filled, before a sweep of `roots`. */
  prepare(roots: readonly Node[], fields: Blocks, moment: Moment): Routine[] {
    const { evolution } = this;
    const { divergences = {} } = evolution.equations;
    const routines = evolution.graph.leavesOf(roots).flatMap(({ field: name }) => {
      if (!Object.hasOwn(divergences, name)) return [];
      const { field, fluxes, sum } = divergences[name];
      const reached = this.grid.rows(this.grid.ends.map(() => -evolution.reach([sum])));
      return [
        ...this.differentiate(Object.values(fluxes), fields),
        this.sweep(this.all, fields, moment, (g, value) => {
          for (const flux in fluxes) g.write(flux, value(fluxes[flux]));
        }),
        ...this.differentiate([sum], {}),
        this.sweep(reached, {}, moment, (g, value) => g.write(name, value(sum))),
        ...this.ghosts(field, this.array(name)).map(folding).reverse(),
      ];
    });
    return [...routines, ...this.differentiate(roots, fields)];
  }

  /** Writes the rates of some fields at their free nodes. */
  rates(fields: Blocks, to: Blocks, moment: Moment): Routine[] {
    const { rates } = this.evolution.equations;
    const names = Object.keys(to);
    const blocks = {
      ...fields,
      ...Object.fromEntries(names.map((name) => [`#rate ${name}`, to[name]])),
    };
    return [
      ...this.prepare(
        names.map((name) => rates[name]),
        fields,
        moment,
      ),
      ...this.groups(names).map(([rows, group]) =>
        this.sweep(rows, blocks, moment, (g, value) => {
          for (const name of group) g.write(`#rate ${name}`, value(rates[name]));
        }),
      ),
    ];
  }

  /** The records of a field's ghosts, axis by axis. */
  private ghosts(name: string, field: Block): Block[] {
    const { memory, grid } = this;
    if (grid.depth === 0) return [];
    const records =
      this.ghostRecords.get(name) ??
      grid.axes.map(({ points }, a) => {
        const indices = Array.from({ length: grid.depth }, (_, k) => [-1 - k, points + k]).flat();
        return layOutGhosts(memory, grid, a, this.evolution.closures[name][a], indices);
      });
    this.ghostRecords.set(name, records);
    return records.map((record) => record(field));
  }
}
