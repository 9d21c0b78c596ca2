// The variables of a discrete Lagrangian, and the names by which formulas know them.
import { invalid, PhaseflowError, suggest } from "../../core/errors.js";
import type { Fields, Model, Quantities } from "../../core/types.js";
import type { Node } from "../../formula/graph/node.js";
import type { AnyFormula } from "../../formula/options.js";
import type { Program } from "../../formula/program.js";
import { type Arguments, type Signature, UserFormula } from "../../formula/user-formula.js";

export const WHERE = "discreteLagrangian";
const MAX_ENTRIES = 200;
const RESERVED = ["t", "dt", "parameters"];

/** Every entry of one point, variable by variable. */
export type Point = readonly Node[];
type Shapes = Signature["variables"];

interface Variable {
  readonly name: string;
  /** Its place in a point. A variable without `length` is a number. */
  readonly index: number;
  readonly length?: number;
}

export class Variables {
  readonly list: Variable[] = [];
  /** The entries in a point. */
  readonly size: number;
  /** L takes one point more than this, and the state holds twice as many. */
  readonly span: number;
  readonly state: Fields;

  constructor(
    start: Readonly<Record<string, Float64Array | Float64Array[]>>,
    private readonly parameters: Quantities,
  ) {
    const count = Object.values(start).at(0)?.length;
    if (count === undefined) throw invalid(WHERE, "start must have at least one variable.");
    const state: Record<string, Float64Array> = {};
    let size = 0;
    for (const [name, values] of Object.entries(start)) {
      if (RESERVED.includes(name))
        throw invalid(WHERE, `"${name}" is reserved. Give start.${name} another name.`);
      if (values.length !== count || (count !== 2 && count !== 4)) {
        throw invalid(
          WHERE,
          `every variable needs its values at 2 points, or at 4 if L takes three; start.${name} has ${values.length}.`,
        );
      }
      const length = Array.isArray(values) ? values[0].length : undefined;
      if (Array.isArray(values) && values.some((row) => !length || row.length !== length))
        throw invalid(WHERE, `the arrays in start.${name} must have one length, above 0.`);
      this.list.push({ name, index: size, length });
      size += length ?? 1;
      if (size > MAX_ENTRIES) {
        throw new PhaseflowError(
          "LIMIT_EXCEEDED",
          `${WHERE}: a point has ${size} entries or more; the limit is ${MAX_ENTRIES}.`,
        );
      }
      state[name] = Array.isArray(values)
        ? Float64Array.from(values.flatMap((row) => [...row]))
        : values;
    }
    [this.size, this.span, this.state] = [size, count / 2, state];
  }

  /** For the fields end to end: where each entry lies in the points end to end. */
  get order(): number[] {
    return this.list.flatMap(({ index, length = 1 }) =>
      Array.from(
        { length: 2 * this.span * length },
        (_, k) => Math.floor(k / length) * this.size + index + (k % length),
      ),
    );
  }

  /** The points of a state, end to end. */
  window(state: Fields): Float64Array {
    const entries = this.list.flatMap(({ name }) => [...state[name]]);
    const window = new Float64Array(entries.length);
    this.order.forEach((place, k) => (window[place] = entries[k]));
    return window;
  }

  /** x0, x1, ... as parts of the field x. */
  get coordinates(): Model["coordinates"] {
    return Object.fromEntries(
      this.list.flatMap(({ name, length }) =>
        Array.from({ length: 2 * this.span }, (_, k) => [
          `${name}${k}`,
          { field: name, index: k * (length ?? 1), length },
        ]),
      ),
    );
  }

  /** Words for an entry in a message: `x`, or `u[3]`. */
  label(entry: number): string {
    const [{ name, index, length }] = this.list.filter((x) => x.index <= entry).slice(-1);
    return length === undefined ? name : `${name}[${entry - index}]`;
  }

  /** Declares a port of `count` points. */
  inputs(program: Program, count: number): Point[] {
    return this.split(program.inputs(count * this.size));
  }

  split(entries: readonly Node[]): Point[] {
    return Array.from({ length: entries.length / this.size }, (_, k) =>
      entries.slice(k * this.size, (k + 1) * this.size),
    );
  }

  private shapes(suffix: number | ""): Shapes {
    return Object.fromEntries(
      this.list.map(({ name, length }) => [`${name}${suffix}`, length ?? "number"]),
    );
  }

  private named(point: Point, suffix: number | ""): Arguments {
    return Object.fromEntries(
      this.list.map(({ name, index, length }) => [
        `${name}${suffix}`,
        length === undefined ? point[index] : point.slice(index, index + length),
      ]),
    );
  }

  /** A formula of the points that L takes, as x0, x1, ...; of dt; and of the first point's time. */
  ofPoints(
    what: string,
    text: AnyFormula,
    results?: number,
  ): (program: Program, points: readonly Point[], t: Node) => Node[] {
    let variables: Shapes = {};
    for (let k = 0; k <= this.span; k++) variables = { ...variables, ...this.shapes(k) };
    const parsed = this.parse(what, text, { ...variables, dt: "number", t: "number" }, results);
    return (program, points, t) =>
      parsed.values(
        program,
        points.reduce<Arguments>((args, point, k) => ({ ...args, ...this.named(point, k) }), {
          dt: program.parameter("dt"),
          t,
        }),
      );
  }

  /**
   * Formulas of one point and the numbers `others`, by the variable that each is for. The result
   * is a point, which takes from `rest` whatever has no formula.
   */
  ofPoint(
    what: string,
    texts: Readonly<Record<string, AnyFormula>>,
    others: readonly string[] = [],
  ): (program: Program, point: Point, rest: Point, others?: Arguments) => Point {
    const variables: Shapes = {
      ...this.shapes(""),
      ...Object.fromEntries(others.map((name) => [name, "number"])),
    };
    const parts = Object.entries(texts).map(([name, text]) => {
      const { index, length } = this.find(what, name);
      return { index, parsed: this.parse(`${what}.${name}`, text, variables, length) };
    });
    return (program, point, rest, values) => {
      const result = [...rest];
      for (const { index, parsed } of parts) {
        const nodes = parsed.values(program, { ...this.named(point, ""), ...values });
        result.splice(index, nodes.length, ...nodes);
      }
      return result;
    };
  }

  find(what: string, name: string): Variable {
    const found = this.list.find((variable) => variable.name === name);
    if (found) return found;
    const advice = suggest(name, Object.keys(this.state));
    throw invalid(WHERE, `${what} names "${name}", which is not in start. ${advice}`);
  }

  private parse(what: string, text: AnyFormula, variables: Shapes, results?: number): UserFormula {
    const { parameters } = this;
    return new UserFormula(text, { where: WHERE, what, variables, parameters, results });
  }
}
