// From y' = f(t, y) to the routines that expand its solution in a Taylor series.
import type { Block } from "../../../bindings/block.js";
import type { Routine } from "../../../bindings/record.js";
import type { Workspace } from "../../../bindings/workspace.js";
import type { Quantities } from "../../core/types.js";
import { compileCode } from "../emit/link.js";
import { type Node, reachable } from "../graph/node.js";
import { Program } from "../program.js";
import { emitSeries, type SeriesCode } from "./emit.js";
import { SeriesLayout } from "./layout.js";
import { orderFactors } from "./order-code.js";
import { marginsOf } from "./limits.js";
import { type Pair, Pairing } from "./pairing.js";
import { Recurrence } from "./recurrence.js";
import { lowerPowers, simplify } from "./simplify.js";

/** The routines of one run. The series are in the time over a unit, which is a power of two. */
export interface LinkedExpansion {
  /** Row k has the coefficients of order k. */
  readonly rows: Block;
  /** Fills row 0, and the state's part of row 1. */
  readonly begin: Routine;
  /** Fills the other rows. */
  readonly recur: Routine;
}

/** Refuses a graph that calls a function which could not be compiled. */
export function requireFormula(program: Program, roots: readonly Node[]): void {
  const site = reachable(roots).find((node) => node.op === "callback");
  if (site) throw program.callbacks[site.value].notDifferentiable();
}

const twice = <T>(items: readonly T[]): (readonly [T, T])[] =>
  items.flatMap((item, i) => (i % 2 ? [] : [[item, items[i + 1] ?? item] as const]));

export class Expansion {
  /** Doubles in a row: in all, for the state, and for the margins that follow it. */
  readonly width: number;
  readonly stateWidth: number;
  readonly marginWidth: number;
  /** Where each entry of y lies in a row. */
  readonly places: readonly number[];
  private readonly program = new Program();
  /** The last order at which the rates are expanded. */
  private readonly last: number;
  private readonly code: SeriesCode;
  private readonly run: Routine["run"];

  /** The state and the margins get coefficients up to `order`. */
  constructor(
    size: number,
    order: number,
    trace: (program: Program, y: readonly Node[], t: Node) => Node[],
  ) {
    const g = this.program;
    const y = g.inputs(size);
    const [t, unit] = g.inputs(2, true);
    const traced = trace(g, y, t);
    requireFormula(g, traced);
    const f = simplify(g, traced, [...y, t]);
    const series = new Recurrence(g, f, y, t, unit);
    const { states } = series;
    const rates = f.map((rate) => series.whole(series.of(rate)));
    const margins = marginsOf(g, series, f);
    const terms = series.close([...states, ...rates, ...margins.map(({ term }) => term)]);
    const pairing = new Pairing(terms, states, rates);
    const statePairs = [...new Set(states.map((state) => pairing.pairOf(state)))];
    const indices = new Map(states.map((state, i) => [state, i]));
    const entries = statePairs.flat().map((state) => indices.get(state) as number);
    const columns = {
      states: statePairs,
      rates: twice(entries.map((i) => rates[i])) as Pair[],
      margins: twice(margins.map(({ term }) => term)),
    };
    this.last = margins.length > 0 ? order : order - 1;
    this.code = emitSeries(new SeriesLayout(terms, pairing, columns), unit, g.zero, this.last);
    this.run = compileCode(this.code.code, false);
    this.width = 2 * this.code.width;
    this.stateWidth = entries.length;
    this.marginWidth = 2 * columns.margins.length;
    const places = Array<number>(size);
    entries.forEach((i, place) => (places[i] = place));
    this.places = places;
    const outputs = [
      [...entries.map((i) => y[i]), ...twice(margins.map(({ value }) => value)).flat()],
      entries.map((i) => g.mul(unit, f[i])),
      this.code.table,
    ];
    for (const nodes of outputs) g.output(lowerPowers(g, nodes));
  }

  /** `time` holds the time and the unit. */
  link(memory: Workspace, y: Block, time: Block, parameters: Quantities): LinkedExpansion {
    const { width, code, last } = this;
    const rows = memory.block((last + 2) * width);
    const table = memory.block(code.table.length);
    const factors = memory.block(orderFactors(last));
    const ports = [
      rows,
      rows.part((last + 1) * width),
      table,
      factors,
      memory.block(2 * code.sums),
    ];
    const { address } = memory.integers([0, ...ports.map((port) => port.address)]);
    return {
      rows,
      begin: this.program.link(
        memory,
        "point",
        [y, time, rows, rows.part(width), table],
        parameters,
      ),
      recur: { run: this.run, argument: address },
    };
  }
}
