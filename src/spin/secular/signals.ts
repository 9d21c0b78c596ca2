// The precession constant and the orbit as functions of time: series, tables or formulas.
import type { Block } from "../../../bindings/block.js";
import {
  BATCH_ROW,
  kernels,
  Signal,
  Signals,
  Spline,
  Trouble,
} from "../../../bindings/generated/spin.js";
import type { Routine } from "../../../bindings/record.js";
import type { Failure } from "../../../bindings/status.js";
import type { Workspace } from "../../../bindings/workspace.js";
import { invalid } from "../../core/errors.js";
import { once } from "../../core/once.js";
import {
  type Checked,
  finite,
  isArrayLike,
  list,
  numbers,
  optional,
  options,
  picked,
  positive,
} from "../../core/options.js";
import type { Explanation, Quantities } from "../../core/types.js";
import { tangent } from "../../formula/graph/derivatives.js";
import { type Node, reachable } from "../../formula/graph/node.js";
import { PARAMETERS } from "../../formula/graph/ported-graph.js";
import { type AnyFormula, formula } from "../../formula/options.js";
import { Program } from "../../formula/program.js";
import { UserFormula } from "../../formula/user-formula.js";
import { splineCubics } from "./spline.js";

export const WHERE = "secularSpin";

/** The size of the user's units of angle and of angular frequency, in radians. */
export const UNITS = {
  radians: { angle: 1, frequency: 1 },
  astronomical: { angle: Math.PI / 180, frequency: Math.PI / 648000 },
};
type Units = (typeof UNITS)["radians"];

const terms = list(
  options({ amplitude: finite(), frequency: finite(), phase: optional(finite(), 0) }),
  0,
  1000,
);
const grid = { start: finite(), step: positive() };

export const precessionOption = picked(
  [formula(), options({ mean: finite(), terms }), options({ ...grid, values: numbers() })],
  (value) => (!value ? 0 : "values" in value ? 2 : 1),
);

export const orbitOption = picked(
  [
    options({ terms }),
    options({ ...grid, q: numbers(), p: numbers() }),
    options({ q: formula(), p: formula(), qRate: optional(formula()), pRate: optional(formula()) }),
  ],
  (value = {}) => (!("q" in value || "p" in value) ? 0 : isArrayLike(value.q ?? value.p) ? 1 : 2),
);

/** The rows of the signals that a formula fills, each with its node. */
type Entries = (readonly [row: number, node: Node])[];

interface Table {
  readonly start: number;
  readonly step: number;
  readonly cubics: Float64Array;
  readonly row: number;
  readonly slopeRow?: number;
}

export class Forcing {
  /** Whether the rates of q and p can be had. */
  readonly hasRates: boolean = true;
  private readonly tables: Table[] = [];
  private readonly formulas: ((g: Program, t: Node, withRates: boolean) => Entries)[] = [];
  private readonly programs = [false, true].map((withRates) => once(() => this.build(withRates)));

  /** A constant precession is the spins' own, and leaves the signal at 1. Others are in the user's units. */
  constructor(
    precession: Checked<typeof precessionOption>,
    orbit: Checked<typeof orbitOption>,
    private readonly units: Units,
    parameters: Quantities,
  ) {
    const ofTime = (what: string, source: AnyFormula): UserFormula =>
      new UserFormula(source, { where: WHERE, what, variables: { t: "number" }, parameters });
    if (typeof precession !== "object") {
      const alpha = ofTime("precession", typeof precession === "number" ? 1 : precession);
      this.formulas.push((g, t) => [[Signal.Precession, alpha.value(g, { t })]]);
    } else if ("terms" in precession) {
      this.formulas.push((g, t) => [
        [
          Signal.Precession,
          g.add(g.constant(precession.mean), this.series(g, t, "cos", precession.terms)),
        ],
      ]);
    } else {
      this.addTable("precession.values", precession, precession.values, Signal.Precession);
    }

    if ("start" in orbit) {
      if (orbit.q.length !== orbit.p.length)
        throw invalid(WHERE, "orbit.q and orbit.p must have the same length.");
      this.addTable("orbit.q", orbit, orbit.q, Signal.Q, Signal.QRate);
      this.addTable("orbit.p", orbit, orbit.p, Signal.P, Signal.PRate);
      return;
    }
    for (const [name, wave, row, rateRow] of [
      ["q", "cos", Signal.Q, Signal.QRate],
      ["p", "sin", Signal.P, Signal.PRate],
    ] as const) {
      const [own, ownRate] = ([name, `${name}Rate`] as const).map((key) => {
        const source = "terms" in orbit ? undefined : orbit[key];
        return source === undefined ? undefined : ofTime(`orbit.${key}`, source);
      });
      if (own?.callback && !ownRate) this.hasRates = false;
      this.formulas.push((g, t, withRates) => {
        const value =
          own?.value(g, { t }) ?? this.series(g, t, wave, "terms" in orbit ? orbit.terms : []);
        if (!withRates) return [[row, value]];
        return [
          [row, value],
          [rateRow, ownRate?.value(g, { t }) ?? tangent(g, [value], [t], [g.one])[0]],
        ];
      });
    }
  }

  private series(g: Program, t: Node, wave: "cos" | "sin", all: Checked<typeof terms>): Node {
    const { angle, frequency: unit } = this.units;
    return g.sum(
      all.map(({ amplitude, frequency, phase }) =>
        g.maths(`amplitude * ${wave}(rate * t + phase)`, {
          amplitude,
          rate: frequency * unit,
          phase: phase * angle,
          t,
        }),
      ),
    );
  }

  private addTable(
    what: string,
    { start, step }: { start: number; step: number },
    values: Float64Array,
    row: number,
    slopeRow?: number,
  ): void {
    if (values.length < 4)
      throw invalid(WHERE, `${what} must have 4 values or more; it has ${values.length}.`);
    this.tables.push({ start, step, cubics: splineCubics(values), row, slopeRow });
  }

  /** Ports: the times, and all the rows. */
  private build(withRates: boolean): Program {
    const g = new Program();
    const t = g.input();
    const entries = this.formulas.flatMap((make) => make(g, t, withRates));
    g.output(
      entries.map(([, node]) => node),
      entries.map(([row]) => row * BATCH_ROW),
    );
    return g;
  }

  callback(withRates: boolean): string | undefined {
    return this.programs[Number(withRates)]().callback;
  }

  /** The values of the parameters that the signals depend on. */
  parametersUsed(parameters: Quantities): unknown[] {
    const program = this.programs[Number(this.hasRates)]();
    return reachable(program.outputs)
      .filter(({ op, port }) => op === "input" && port === PARAMETERS)
      .map(({ value }) => parameters[program.parameters[value][0]]);
  }

  /** The rows of the signals, and the routine that fills them at the first of their times. */
  layOut(
    memory: Workspace,
    parameters: Quantities,
    withRates: boolean,
  ): { rows: Block; sample: Routine } {
    const rows = memory.block(Signal.Length * BATCH_ROW);
    const sources = [
      this.programs[Number(withRates)]().link(memory, "rows", [rows, rows], parameters),
      ...this.tables.map(({ start, step, cubics, row, slopeRow }) =>
        memory.routine(kernels().sampleSpline, Spline, {
          count: 0,
          times: rows,
          values: rows.part(row * BATCH_ROW),
          slopes: withRates && slopeRow ? rows.part(slopeRow * BATCH_ROW) : undefined,
          start,
          step,
          intervals: cubics.length / 4,
          cubics: memory.block(cubics),
        }),
      ),
    ];
    const sample = memory.routine(kernels().sampleSignals, Signals, {
      count: 1,
      rows,
      sources: memory.integers(sources.map((source) => memory.link(source))),
      sourceCount: sources.length,
      withRates,
    });
    return { rows, sample };
  }

  explain({ code, other, index, value: t }: Failure): Explanation | undefined {
    if (code !== "OUT_OF_DOMAIN") return undefined;
    if (other === Trouble.SpinRate) {
      return {
        what: `the spin rate of spin ${index} has fallen to 0`,
        advice: "The precession diverges there, and the averaged equations no longer hold.",
      };
    }
    if (other === Trouble.Inclination) {
      return {
        what: `q² + p² has reached 1 at t = ${t}`,
        advice: "It is the square of sin(I / 2), and the orbital frame is singular at I = 180°.",
      };
    }
    const from = Math.max(...this.tables.map(({ start }) => start));
    const to = Math.min(
      ...this.tables.map(({ start, step, cubics }) => start + (step * cubics.length) / 4),
    );
    return {
      what: `t = ${t} is outside the table, which runs from ${from} to ${to}`,
      advice: "Tables are not extrapolated.",
    };
  }
}
