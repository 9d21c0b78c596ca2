// An explicit step of a transport equation: its terms, its boundary values and the rules it must keep.
import type { Block } from "../../bindings/block.js";
import { Guard, kernels, Pass } from "../../bindings/generated/transport-stages.js";
import type { Routine } from "../../bindings/record.js";
import { Status } from "../../bindings/status.js";
import type { Workspace } from "../../bindings/workspace.js";
import { byName } from "../core/by-name.js";
import { requireStable } from "../core/errors.js";
import type { Quantities, Start, Stepper } from "../core/types.js";
import {
  axisNames,
  coordinatesOf,
  gapsOf,
  type Grid,
  nodeName,
  nodesOn,
  spread,
} from "../fields/grid.js";
import { copies, sequence, timeLoop, Timing } from "../fields/routines.js";
import { evaluate, rowRoutine, type Term, type Terms } from "../fields/terms.js";
import { argMax, maxNorm } from "../numerics/sums.js";
import { flatTerms } from "./flow.js";
import type { Flow, Rule } from "./types.js";

type Condition = Omit<Rule, "margin">;
type Blocks = Readonly<Record<string, Block>>;

/** The longest step that is stable, as its reciprocal in terms of the local gaps `hx` and `hy`. */
export interface Limit {
  readonly rate: string;
  /** Completes "dt is past". */
  readonly name: string;
  /** A higher rate that gives a step to suggest, where one on the limit would not last. */
  readonly safeRate?: string;
}

export const limitRule = ({ rate, name }: Limit, advice = "Try a smaller dt."): Rule => ({
  margin: `1 + 1e-9 - k * (${rate})`,
  status: Status.UnstableStep,
  what: (node) => `dt is past ${name} at ${node}`,
  advice,
});

export const crossing = (advice: string): Condition => ({
  status: Status.Collision,
  what: (node) => `${node} crosses the next one`,
  advice,
});

export class ExplicitStep {
  readonly grid: Grid;
  readonly fields: readonly string[];
  /** The state blocks: the axes and the fields. */
  readonly state: Blocks;
  /** What the texts may use. A later entry hides an earlier one from later stages. */
  readonly terms: Record<string, Term>;
  /** The nodes on Dirichlet ends. */
  readonly held: readonly number[];
  private readonly routines: Routine[] = [];
  private readonly conditions: Condition[] = [];
  private readonly times: Block;

  constructor(
    private readonly flow: Flow,
    readonly memory: Workspace,
    private readonly start: Start,
  ) {
    const { grid, equation } = flow;
    this.grid = grid;
    this.fields = Object.keys(equation.rates);
    this.state = byName(Object.keys(start.state), (name) => memory.state(name, start.state[name]));
    this.held = nodesOn(grid, (kind) => kind === "dirichlet");
    this.times = memory.block(Timing.Length);
    this.terms = {
      ...flatTerms(grid),
      ...equation.coefficients(start.parameters),
      ...this.state,
      t: { uniform: this.times.part(Timing.Start, 1) },
      later: { uniform: this.times.part(Timing.End, 1) },
      k: { uniform: this.times.part(Timing.Step, 1) },
    };
  }

  define(terms: Terms = {}): void {
    Object.assign(this.terms, terms);
  }

  add<R extends Routine>(routine: R): R {
    this.routines.push(routine);
    return routine;
  }

  /** Scratch with a value for each node. */
  array(): Block {
    return this.memory.block(this.grid.count);
  }

  /** Writes texts to blocks, and in the same sweep checks rules at the nodes that are not held. */
  compute(outputs: readonly (readonly [string, Block])[], rules: readonly Rule[] = []): void {
    const margins = rules.map(({ margin }) => [margin, this.array()] as const);
    this.add(rowRoutine(this.memory, this.terms, [...outputs, ...margins], this.grid.count));
    margins.forEach(([, block], i) => {
      this.hold(block, () => 1);
      this.requirePositive(block, rules[i]);
    });
  }

  requirePositive(margins: Block, condition: Condition): void {
    const rule = this.conditions.push(condition) - 1;
    const values = { count: margins.length, margins, status: condition.status, rule };
    this.add(this.memory.routine(kernels().guard, Guard, values));
  }

  /** Gives the held nodes of a block these constant values. */
  hold(block: Block, value: (node: number) => number): void {
    this.scatter(this.memory.block(this.held.map(value)), block);
  }

  /** Copies a block over a state block, adds its sum to one, or only inspects it. */
  pass(kernel: "commit" | "tally" | "locateNonFinite", from: Block, to?: Block): void {
    this.add(this.memory.routine(kernels()[kernel], Pass, { count: from.length, from, to }));
  }

  /** Puts the Dirichlet values at the end of the step into the new fields. */
  impose(next: Blocks): void {
    const { memory, held, grid, start } = this;
    const { driven } = this.flow;
    const values = byName(this.fields, (name) =>
      memory.block(held.map((i) => start.state[name][i])),
    );
    if (driven) {
      const places = Object.values(coordinatesOf(grid, start.state)).map((all) =>
        memory.block(held.map((i) => all[i])),
      );
      if (next.x) this.transfer(held.map((i, j) => [next.x.part(i), places[0].part(j)]));
      const isHigh = memory.block(held.map(Math.sign));
      const ports = [
        ...places,
        this.times.part(Timing.End),
        isHigh,
        ...driven.fields.map((name) => values[name]),
      ];
      this.add(driven.program().linkRows(memory, ports, held.length, start.parameters));
    }
    for (const name of this.fields) this.scatter(values[name], next[name]);
  }

  /** Refuses a step that is past a limit at the start. */
  requireStable(where: string, dt: number, { rate, name, safeRate = rate }: Limit): void {
    const { grid, start } = this;
    const gaps = axisNames(grid).map((axis, k) => {
      const all = gapsOf(grid.axes[k], start.state[axis]);
      const least = (i: number): number => Math.min(all[i - 1] ?? Infinity, all[i] ?? Infinity);
      return [
        `h${axis}`,
        spread(
          grid,
          k,
          start.state[axis].map((_, i) => least(i)),
        ),
      ] as const;
    });
    const rates = this.atStart(rate, Object.fromEntries(gaps));
    const worst = argMax(rates);
    // The gaps carry the rounding of the nodes, which must not refuse a step on the limit itself.
    if (dt * rates[worst] > 1 + 1e-9)
      requireStable(
        where,
        dt,
        1 / rates[worst],
        `past ${name} at ${nodeName(grid, worst)}, t = ${start.t}`,
        1 / maxNorm(this.atStart(safeRate, Object.fromEntries(gaps))),
      );
  }

  /** The values at the start of a text that takes no derivatives. */
  atStart(text: string, columns: Quantities = {}): Float64Array {
    const plain = Object.entries(this.terms).filter((entry): entry is [string, string | number] =>
      ["string", "number"].includes(typeof entry[1]),
    );
    const terms = { ...Object.fromEntries(plain), ...this.start.state, ...columns };
    return evaluate([text], terms, this.grid.count)[0];
  }

  /** The stepper that runs the stages. */
  finish(dt: number, counts: () => Quantities = () => ({})): Stepper {
    const { memory, grid, conditions } = this;
    return {
      clock: { dt },
      noHalving: true,
      advance: timeLoop(memory, { forward: sequence(memory, this.routines), timing: this.times }),
      output: this.state,
      callback: this.flow.driven?.program().callback,
      diagnostics: (state) => ({
        smallestGap: axisNames(grid).reduce(
          (least, name, k) =>
            gapsOf(grid.axes[k], state[name]).reduce((a, b) => Math.min(a, b), least),
          Infinity,
        ),
        ...counts(),
      }),
      explain: ({ index, other }) => {
        if (index < 0) return undefined;
        const node = nodeName(grid, index);
        if (other >= 0)
          return { what: conditions[other].what(node), advice: conditions[other].advice };
        const advice = this.held.includes(index)
          ? "Check boundaryValues."
          : "The scheme may be unstable here; try a smaller dt.";
        return { what: `the value at ${node} is no longer finite`, advice };
      },
    };
  }

  private scatter(values: Block, to: Block): void {
    this.transfer(this.held.map((i, j) => [values.part(j), to.part(i)]));
  }

  private transfer(moves: readonly (readonly Block[])[]): void {
    if (moves.length === 0) return;
    this.add(
      copies(
        this.memory,
        moves.flatMap(([from, to]) => [to.address, from.address]),
      ),
    );
  }
}

/** A field that has to stay above 0. */
export const positivity = (name: string, advice: string): Condition => ({
  status: Status.OutOfDomain,
  what: (node) => `the ${name} at ${node} is no longer positive`,
  advice,
});
