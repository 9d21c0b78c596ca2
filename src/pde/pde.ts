import { byName } from "../core/by-name.js";
import { makeProblem } from "../core/define.js";
import { once } from "../core/once.js";
import { type Checked, type Input, named, optional, options } from "../core/options.js";
import type { Fields, Problem } from "../core/types.js";
import { AXES } from "../fields/grid.js";
import { gradient } from "../formula/graph/derivatives.js";
import { isConstant, type Node, reachable } from "../formula/graph/node.js";
import { fieldValues, formula } from "../formula/options.js";
import type { HasVectorField } from "../ode/vector-field.js";
import { conservedDensities } from "./conserved.js";
import { type End, neumannExcess, polynomialEnd, requireSuited } from "./ends.js";
import { type Coupling, Evolution, type FieldInvariants } from "./evolution.js";
import { type FieldGraph, orderOf } from "./graph.js";
import { type OfFields, Space, spaceOptions } from "./space.js";
import { methodOfLines } from "./vector-field.js";

/** Densities by name, whose integrals over the domain `invariants()` reports. */
export const invariantsOption = optional(named(formula<OfFields>()), {});

export const pdeOptions = options({
  ...spaceOptions.entries,
  /** The start of each field by its name: an array, or a formula of the coordinates. */
  fields: named(fieldValues()),
  /** The time derivative of each field, from the fields, their derivatives such as u_xx, the coordinates and t. */
  rates: named(formula<OfFields>()),
  invariants: invariantsOption,
});

/** The ability of fields whose rates can be parted into a linear part and a rest. */
export interface HasSemilinearField {
  readonly semilinearField: Evolution;
}

export type PdeProblem = Problem<Fields, FieldInvariants, HasVectorField & HasSemilinearField>;

/** The couplings of rates in which each derivative stands for itself. */
export function couplingsOf(graph: FieldGraph, rates: Readonly<Record<string, Node>>): Coupling[] {
  return Object.entries(rates).flatMap(([to, rate]) => {
    const leaves = graph.leavesOf([rate]);
    const isOpaque = reachable([rate]).some(({ op }) => op === "callback");
    const slopes = isOpaque
      ? []
      : gradient(
          graph,
          rate,
          leaves.map(({ node }) => node),
        );
    return leaves.flatMap(({ field, operators }, k) => {
      const coefficient = slopes.at(k);
      if (coefficient && isConstant(coefficient, 0)) return [];
      return [{ to, from: field, coefficient, operators: operators.map((operator) => [operator]) }];
    });
  });
}

export const readInvariants = (
  { graph, names }: Space,
  invariants: Checked<typeof invariantsOption>,
): Record<string, Node> =>
  byName(Object.keys(invariants), (name) =>
    graph.read(`invariants.${name}`, invariants[name], names),
  );

function discretise(given: Checked<typeof pdeOptions>): Evolution {
  const space = new Space("pde", given, given.fields, (name) => `fields.${name}`);
  const { graph, names, ends, grid } = space;
  space.requireFields("rates", given.rates, true);
  const rates = byName(names, (name) => graph.read(`rates.${name}`, given.rates[name], names));
  const leaves = graph.leavesOf(Object.values(rates));
  const highest = (name: string, axis: number): number =>
    Math.max(
      0,
      ...leaves.map(({ field, operators }) => (field === name ? operators[axis].order : 0)),
    );
  const diffuses = (name: string): boolean =>
    names.every(
      (other) =>
        other === name ||
        graph.leavesOf([rates[other]]).every((leaf) => leaf.field !== name || orderOf(leaf) < 2),
    );
  const endsOf = (name: string, axis: number): End[] => ends[name].slice(2 * axis, 2 * axis + 2);
  const order = given.spaceOrder === "spectral" ? 2 : given.spaceOrder;
  const warnings = new Set<string>();
  grid.axes.forEach(({ periodic }, a) => {
    const moving = periodic ? [] : names.filter((name) => highest(name, a) > 0);
    for (const name of moving)
      requireSuited("pde", name, AXES[a], endsOf(name, a), highest(name, a), moving.length === 1);
    if (order > 2 && moving.length > 1 && moving.some((name) => endsOf(name, a).includes("open")))
      warnings.add('With several fields, an "open" end can be unstable above spaceOrder 2.');
  });
  return new Evolution(space, {
    rates,
    invariants: readInvariants(space, given.invariants),
    closure: (name, end) =>
      polynomialEnd(ends[name][end], highest(name, end >> 1), order, diffuses(name)),
    excess: (name, axis) =>
      endsOf(name, axis).includes("neumann") ? neumannExcess(highest(name, axis), order) : 1,
    warnings: [...warnings],
    couplings: once(() => couplingsOf(graph, rates)),
  });
}

/**
 * Any coupled fields on a line, a rectangle or a box, each with a formula for its rate.
 *
 * Derivatives are written `u_x`, `u_xx`, `u_xy` and so on, to the fourth. The state has each field
 * by its name, with x running fastest. It runs under the Runge-Kutta schemes, `radauIIA` and, on a
 * periodic grid, {@link exponentialRungeKutta}.
 *
 * @example
 * pde({ domain: [0, 2 * Math.PI], points: 64, fields: { u: "sin(x)" }, rates: { u: "u_xx - u^3" } });
 */
export function pde(options: Input<typeof pdeOptions>): PdeProblem {
  return makeProblem("pde", pdeOptions, options, (given) => {
    const evolution = discretise(given);
    return {
      ...evolution.model(),
      conserved: (memory, start) => conservedDensities(evolution, memory, start),
      unsuited: evolution.space.isPeriodic ? [] : ["exponentialRungeKutta"],
      abilities: { ...methodOfLines(evolution), semilinearField: evolution },
    };
  });
}
