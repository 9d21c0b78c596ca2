// The grid, the ends and the initial data of a problem of this family.
import { byName } from "../core/by-name.js";
import { invalid, PhaseflowError, suggest } from "../core/errors.js";
import {
  type Checked,
  choice,
  either,
  list,
  named,
  optional,
  options,
  picked,
} from "../core/options.js";
import type { Fields, Quantities } from "../core/types.js";
import { MAX_POINTS } from "../fields/axis.js";
import { readEnds } from "../fields/boundary.js";
import {
  AXES,
  axisNames,
  domainOption,
  type Grid,
  nodeName,
  nodesOn,
  pointsOption,
  readGrid,
  spread,
} from "../fields/grid.js";
import type { SpaceOrder } from "../fields/operators.js";
import type { Node } from "../formula/graph/node.js";
import { type AnyFormula, formula, isValues, parameterValues } from "../formula/options.js";
import { tabulate } from "../formula/sample.js";
import { type End, ENDS, isHeld } from "./ends.js";
import { FieldGraph, Varies } from "./graph.js";

/** The argument of `({ u, u_xx, x, t }) => ...`. */
export type OfFields = [values: Readonly<Record<string, number>>];

/** The table of the share of a cell that each node has under the trapezoid rule. */
export const WEIGHT = "#weight";

const ends = either(`one of ${ENDS.map((end) => `"${end}"`).join(", ")}, or a list of them`, [
  choice(ENDS),
  list(choice(ENDS), 2, 6),
]);
const endValues = either("a formula, or a list of two", [formula(), list(formula(), 2, 2)]);

export const spaceOrderOption = choice<SpaceOrder>([2, 4, 6, "spectral"]);

export const spaceOptions = options({
  /** `[a, b]`, or one such interval for each of two or three axes. */
  domain: domainOption(3),
  /** Nodes along every axis, or along each. They count both ends, unless the axis is periodic. */
  points: pointsOption(2, MAX_POINTS),
  /** One kind for all ends, or a list with the low and high end of each axis; or either by field. */
  boundary: optional(
    picked([named(ends), ends], (object) => (object ? 0 : 1)),
    "periodic",
  ),
  /** Formulas in the coordinates and t for the held ends, by field; on a line also `[low, high]`. */
  boundaryValues: optional(picked([named(endValues), endValues], (object) => (object ? 0 : 1))),
  /** Named numbers, and arrays with one value for each node, which `set` can change. */
  parameters: optional(parameterValues(), {}),
  /** The order of the differences, or "spectral" for Fourier modes on a periodic grid. */
  spaceOrder: optional(spaceOrderOption, 2),
});

export type SpaceOptions = Checked<typeof spaceOptions>;
export type FieldData = Readonly<Record<string, Float64Array | AnyFormula>>;

/** The value that a formula gives one end of a field. */
export interface EndValue {
  readonly field: string;
  readonly end: number;
  readonly value: Node;
}

const isByField = (value: unknown): value is Readonly<Record<string, unknown>> =>
  typeof value === "object" && !Array.isArray(value);

export class Space {
  /** Its ends tell only which axes are periodic. */
  readonly grid: Grid;
  readonly names: readonly string[];
  readonly ends: Readonly<Record<string, readonly End[]>>;
  readonly graph: FieldGraph;
  readonly endValues: readonly EndValue[];
  private readonly arrays: readonly string[];
  private readonly data: readonly (Float64Array | Node)[];

  /** `label` gives the option that holds a field's initial data. */
  constructor(
    readonly where: string,
    readonly given: SpaceOptions,
    data: FieldData,
    private readonly label: (name: string) => string,
  ) {
    const { boundary, domain, parameters, spaceOrder } = given;
    const names = (this.names = Object.keys(data));
    const dimensions = domain instanceof Float64Array ? 1 : domain.length;
    if (names.length === 0) throw invalid(where, "there must be at least one field.");
    for (const name of [...names, ...Object.keys(parameters)]) {
      if ([...AXES.slice(0, dimensions), "t"].includes(name))
        throw invalid(
          where,
          `"${name}" is a coordinate, so it cannot name a field or a parameter.`,
        );
    }
    if (names.includes("parameters")) throw invalid(where, '"parameters" cannot name a field.');
    if (isByField(boundary)) this.requireFields("boundary", boundary, true);
    this.ends = byName(names, (name) =>
      readEnds(
        where,
        (isByField(boundary) ? boundary[name] : boundary) as End | End[],
        2 * dimensions,
      ),
    );
    const periodic = this.ends[names[0]].map((end) => end === "periodic");
    if (
      names.some((name) => this.ends[name].some((end, k) => (end === "periodic") !== periodic[k]))
    )
      throw invalid(where, "an axis that is periodic for one field must be periodic for all.");
    const kinds = periodic.map((wraps) => (wraps ? "periodic" : "free"));
    this.grid = readGrid(where, domain, given.points, kinds, Math.floor(MAX_POINTS / names.length));
    const entries = Object.entries(parameters);
    this.arrays = entries.flatMap(([name, x]) =>
      isValues(x) && x.length === this.grid.count ? [name] : [],
    );
    const uniforms = Object.fromEntries(entries.filter(([name]) => !this.arrays.includes(name)));
    const columns = [...axisNames(this.grid), ...this.arrays];
    const clash = names.find((name) => Object.hasOwn(parameters, name));
    if (clash) throw invalid(where, `"${clash}" is a field, so it cannot be a parameter too.`);
    this.graph = new FieldGraph(where, dimensions, spaceOrder, columns, uniforms);
    this.data = names.map((name) => this.readField(label(name), data[name]));
    this.endValues = this.readEndValues();
  }

  get isPeriodic(): boolean {
    return this.grid.axes.every(({ periodic }) => periodic);
  }

  /** The ends whose values change as time passes. */
  get driven(): EndValue[] {
    return this.endValues.filter(({ value }) => this.graph.varies(value) & Varies.time);
  }

  /** Refuses an option by field that names something else or, if it must be `whole`, leaves one out. */
  requireFields(option: string, byField: object, whole: boolean): void {
    const stray = Object.keys(byField).find((name) => !this.names.includes(name));
    if (stray !== undefined) {
      throw new PhaseflowError(
        "UNKNOWN_OPTION",
        `${this.where}: ${option}.${stray} does not belong to a field. ${suggest(stray, this.names)}`,
      );
    }
    const missing = this.names.find((name) => !Object.hasOwn(byField, name));
    if (whole && missing !== undefined)
      throw invalid(this.where, `${option}.${missing} is missing.`);
  }

  /** At every node, a coordinate, a parameter, or `WEIGHT`. */
  column(name: string, parameters: Quantities): Float64Array {
    if (this.arrays.includes(name)) return parameters[name] as Float64Array;
    if (name === WEIGHT) {
      const factors = this.grid.axes.map(({ nodes, points, periodic }, a) =>
        spread(
          this.grid,
          a,
          nodes.map((_, i) => (periodic || i % (points - 1) ? 1 : 0.5)),
        ),
      );
      return factors.reduce((product, factor) => product.map((x, i) => x * factor[i]));
    }
    const axis = AXES.indexOf(name);
    return spread(this.grid, axis, this.grid.axes[axis].nodes);
  }

  /** The values of a formula without fields, at all nodes or at those `chosen`. */
  sample(root: Node, parameters: Quantities, t: number, chosen?: readonly number[]): Float64Array {
    const { graph } = this;
    const columns: Record<string, Float64Array | number> = { t };
    for (const name of graph.tablesOf([root])) {
      const column = this.column(name, parameters);
      columns[name] = chosen ? Float64Array.from(chosen, (node) => column[node]) : column;
    }
    return tabulate(columns, chosen?.length ?? this.grid.count, parameters, (program, inputs) => [
      graph.copyInto(program, root, (node) =>
        node === graph.time ? inputs.t : inputs[graph.tables.get(node) ?? ""],
      ),
    ])[0];
  }

  /** Refuses values that are not finite. They are at all nodes, or at those `chosen`. */
  requireFinite(what: string, values: Float64Array, chosen?: readonly number[]): void {
    const bad = values.findIndex((value) => !Number.isFinite(value));
    if (bad < 0) return;
    const index = chosen?.[bad] ?? bad;
    const cause = `${what} is ${values[bad]} at ${nodeName(this.grid, index)}. It must be finite.`;
    throw invalid(this.where, cause, { index });
  }

  initial(t: number): Fields {
    const { parameters } = this.given;
    const state = byName(this.names, (_, i) => {
      const data = this.data[i];
      return isValues(data) ? data : this.sample(data, parameters, t);
    });
    const settled = this.withEndValues(state, parameters, t);
    for (const name of this.names) this.requireFinite(this.label(name), settled[name]);
    return settled;
  }

  withEndValues(state: Fields, parameters: Quantities, t: number): Fields {
    const result = { ...state };
    for (const { field, end, value } of this.endValues) {
      const face = {
        ...this.grid,
        ends: this.grid.ends.map((kind, k) => (k === end ? "dirichlet" : kind)),
      };
      const nodes = nodesOn(face, (kind) => kind === "dirichlet");
      const values = this.sample(value, parameters, t, nodes);
      this.requireFinite(`boundaryValues.${field}`, values, nodes);
      result[field] = result[field].slice();
      nodes.forEach((node, k) => (result[field][node] = values[k]));
    }
    return result;
  }

  private readField(what: string, data: Float64Array | AnyFormula): Float64Array | Node {
    if (!isValues(data)) return this.graph.read(what, data);
    const { count } = this.grid;
    if (data.length === count) return data;
    throw invalid(
      this.where,
      `${what} must have ${count} values, one a node; it has ${data.length}.`,
    );
  }

  private readEndValues(): EndValue[] {
    const { where, names, graph } = this;
    const given = this.given.boundaryValues ?? {};
    // Standing alone, they are those of u, or else of the first field.
    const byField = isByField(given) ? given : { [names.includes("u") ? "u" : names[0]]: given };
    this.requireFields("boundaryValues", byField, false);
    return Object.entries(byField as Record<string, AnyFormula | AnyFormula[]>).flatMap(
      ([field, source]) => {
        const what = `boundaryValues.${field}`;
        if (Array.isArray(source) && graph.dimensions > 1)
          throw invalid(
            where,
            `on more than one axis, give ${what} as one formula of the coordinates and t.`,
          );
        if (!this.ends[field].some(isHeld))
          throw invalid(where, `${what} needs an end whose boundary is "dirichlet".`);
        const values = [source].flat().map((text) => graph.read(what, text));
        return this.ends[field].flatMap((kind, end) =>
          isHeld(kind) ? [{ field, end, value: values[end % values.length] }] : [],
        );
      },
    );
  }
}
