// The variational equations: a system together with small changes of it, in several directions.
//
// Layout: each field of the state is followed by its change in each direction in turn. So the
// enlarged system has the same fields, and still splits into kicks and drifts.
import type { Block } from "../../bindings/block.js";
import type { Routine } from "../../bindings/record.js";
import type { Workspace } from "../../bindings/workspace.js";
import { once } from "../core/once.js";
import type { Fields, Quantities, Start } from "../core/types.js";
import { tangent } from "../formula/graph/derivatives.js";
import { type Node, reachable } from "../formula/graph/node.js";
import { Program } from "../formula/program.js";
import { lowerPowers, simplify, varyingNodes } from "../formula/series/simplify.js";
import { System } from "../ode/equations/system.js";
import { type Splittable, splittingRoutine } from "../ode/splitting.js";
import {
  fieldsOf,
  flatten,
  type HasSymbolicField,
  type IsZero,
  type SymbolicField,
  ZeroPattern,
} from "../ode/symbolic-field.js";
import type { HasVectorField } from "../ode/vector-field.js";
import type { Unknown } from "./system.js";

/** The parameter that holds, direction by direction, the change of each varied parameter. */
const SEEDS = "#seeds";
/** Up to this many unknowns, multiplying by the whole Jacobian may be the cheaper way. */
const MAX_JACOBIAN = 12;

/** A change of the start and of the varied parameters. */
export interface Direction {
  readonly y: ArrayLike<number>;
  readonly parameters: readonly number[];
}

/** The operations between `inputs` and `roots` that are not linear: each costs a convolution. */
export function countNonlinear(roots: readonly Node[], inputs: readonly Node[]): number {
  const varying = varyingNodes(roots, inputs);
  const isLinear = ({ op, args }: Node): boolean =>
    ["input", "add", "sub"].includes(op) ||
    (op === "mul" && !args.every((arg) => varying.has(arg)));
  return reachable(roots).filter((node) => varying.has(node) && !isLinear(node)).length;
}

/** `isZero` for a graph that is to be differentiated by the `varied` parameters. */
export const unlessVaried =
  (isZero: IsZero, varied: readonly Unknown[]): IsZero =>
  (name, index = 0) =>
    !varied.some((unknown) => unknown.parameter === name && unknown.index === index) &&
    isZero(name, index);

export const parameterNodes = (g: Program, varied: readonly Unknown[]): Node[] =>
  varied.map(({ parameter, index }) => g.parameter(parameter as string, index));

export class VariationalSystem {
  readonly abilities: HasSymbolicField & HasVectorField & Splittable;
  /** For the whole run and then each direction, where each entry of y lies in the enlarged y. */
  readonly places: readonly (readonly number[])[];
  /** What the graphs have assumed of the parameters. */
  readonly zeros: ZeroPattern;
  /** For each run by kicks and drifts, what brings its force up to date. */
  readonly refreshers = new WeakMap<
    Workspace,
    { readonly routine: Routine; readonly time: Block }
  >();
  private readonly like: Fields;

  constructor(
    private readonly field: SymbolicField,
    { state, parameters }: Start,
    private readonly varied: readonly Unknown[],
    readonly count: number,
    isQuadratic: Splittable["isQuadratic"],
  ) {
    this.zeros = new ZeroPattern(parameters);
    const copies = count + 1;
    const spans = fieldsOf(field, state, (index, length) => ({ index, length }));
    this.like = fieldsOf(field, state, (_, length) => new Float64Array(copies * length));
    this.places = Array.from({ length: copies }, (_, copy) =>
      Object.values(spans).flatMap(({ index, length }) =>
        Array.from({ length }, (__, i) => copies * index + copy * length + i),
      ),
    );
    const size = copies * this.places[0].length;
    const plain = (g: Program, z: readonly Node[], t: Node): Node[] =>
      lowerPowers(g, this.rates(g, z, t, this.zeros.isZero));
    const flow = once(() => {
      const options = { y: new Float64Array(size), f: "y", parameters: {}, invariants: {} };
      return new System("phaseflow/analysis", options).vectorField(plain);
    });
    const halves = [0, 1].map((half) =>
      once(() => {
        const g = new Program();
        const rates = plain(g, [...g.inputs(size / 2), ...g.inputs(size / 2)], g.uniform());
        g.output(rates.slice((half * size) / 2, ((half + 1) * size) / 2));
        return g;
      }),
    );
    this.abilities = {
      symbolicField: { fields: field.fields, rates: (...args) => this.rates(...args) },
      vectorField: (memory, start) => {
        const made = flow()(memory, { ...start, state: { y: flatten(field, start.state) } });
        const output = fieldsOf(field, this.like, (index, length) => made.y.part(index, length));
        return { ...made, output, arrays: undefined };
      },
      isQuadratic,
      split: (table, dt, memory, start) => {
        const [q, p] = field.fields.map((name) => memory.state(name, start.state[name]));
        const [time, speed, force] = [1, q.length, q.length].map((length) => memory.block(length));
        const [compute, computeForce] = [speed, force].map((result, half) =>
          halves[half]().link(memory, "point", [q, p, time, result], start.parameters),
        );
        this.refreshers.set(memory, { routine: computeForce, time });
        memory.stateBlocks.push({ name: "force", block: force, numeric: true });
        const system = { q, p, time, force, computeForce, velocity: { block: speed, compute } };
        return {
          clock: { dt },
          advance: splittingRoutine(memory, table, system, start.t),
          output: { [field.fields[0]]: q, [field.fields[1]]: p },
        };
      },
    };
  }

  /** Any directions that are left out are 0. */
  startOf(start: Start, directions: readonly Direction[]): Start {
    const { places, varied, field } = this;
    const z = new Float64Array(places.length * places[0].length);
    const seeds = new Float64Array(this.count * varied.length);
    [flatten(field, start.state), ...directions.map(({ y }) => y)].forEach((values, copy) =>
      places[copy].forEach((place, i) => (z[place] = values[i])),
    );
    directions.forEach(({ parameters }, d) => seeds.set(parameters, d * varied.length));
    const parameters: Quantities = { ...start.parameters, [SEEDS]: seeds };
    return {
      ...start,
      parameters,
      state: fieldsOf(field, this.like, (index, length) => z.slice(index, index + length)),
    };
  }

  /** y, and then its change in each direction. */
  read(state: Fields): Float64Array[] {
    const z = flatten(this.field, state);
    return this.places.map((places) => Float64Array.from(places, (place) => z[place]));
  }

  private rates(g: Program, z: readonly Node[], t: Node, isZero: IsZero): Node[] {
    const { varied, places } = this;
    const [y, ...changes] = places.map((copy) => copy.map((place) => z[place]));
    const f = simplify(g, this.field.rates(g, y, t, unlessVaried(isZero, varied)), [...y, t]);
    const inputs = [...y, ...parameterNodes(g, varied)];
    const seeds = changes.map((_, d) =>
      varied.map((__, j) => g.parameter(SEEDS, d * varied.length + j)),
    );
    const directions = changes.map((change, d) => [...change, ...seeds[d]]);
    const ways = [directions.map((direction) => tangent(g, f, inputs, direction))];
    if (y.length <= MAX_JACOBIAN && changes.length > 1) {
      const columns = inputs.map((input) =>
        simplify(g, tangent(g, f, [input], [g.one]), [...y, t]),
      );
      const product = (direction: Node[]): Node[] =>
        f.map((_, i) => g.sum(columns.map((column, j) => g.mul(column[i], direction[j]))));
      ways.push(directions.map(product));
    }
    const costs = ways.map((way) => countNonlinear([...f, ...way.flat()], [...z, t]));
    const rates = Array<Node>(z.length);
    [f, ...ways[costs.indexOf(Math.min(...costs))]].forEach((copy, k) =>
      copy.forEach((rate, i) => (rates[places[k][i]] = rate)),
    );
    return rates;
  }
}
