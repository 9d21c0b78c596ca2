// Values and derivatives of the user's data at the points that diamonds need.
import { invalid } from "../../core/errors.js";
import type { Quantities, Start } from "../../core/types.js";
import type { Axis } from "../../fields/axis.js";
import { gradient } from "../../formula/graph/derivatives.js";
import type { Node } from "../../formula/graph/node.js";
import type { Program } from "../../formula/program.js";
import { tabulate } from "../../formula/sample.js";
import type { UserFormula } from "../../formula/user-formula.js";
import { lagrange, lagrangeSlopes } from "../../numerics/quadrature.js";
import { cellCount } from "./system.js";

/** The nodes that an interpolating polynomial goes through. */
const WINDOW = 10;

/** The weights that give the value and two derivatives at `x` from `count` points at 0, 1, 2, ... */
function windowWeights(count: number, x: number): Float64Array[] {
  const nodes = Array.from({ length: count }, (_, i) => i);
  const [values, slopes] = [lagrange(nodes, x), lagrangeSlopes(nodes, x)];
  const atNodes = nodes.map((node) => lagrangeSlopes(nodes, node));
  const bends = slopes.map((_, i) => slopes.reduce((sum, w, k) => sum + w * atNodes[k][i], 0));
  return [values, slopes, bends];
}

/**
 * A formula and its first two derivatives by the variable `name`. One that runs as JavaScript
 * gets central differences of order 8, `step` apart.
 */
export function withDerivatives(
  g: Program,
  formula: UserFormula,
  args: Readonly<Record<string, Node>>,
  name: string,
  step: number,
): Node[] {
  const at = (x: Node): Node => formula.value(g, { ...args, [name]: x });
  if (formula.callback) {
    const [, slopes, bends] = windowWeights(9, 4);
    const value = at(args[name]);
    const rises = Array.from(slopes, (_, i) =>
      g.sub(at(g.add(args[name], g.constant((i - 4) * step))), value),
    );
    const combine = (weights: Float64Array, unit: number): Node =>
      g.sum(rises.map((rise, i) => g.mul(g.constant(weights[i] / unit), rise)));
    return [value, combine(slopes, step), combine(bends, step * step)];
  }
  const x = g.placeholder();
  const [slope] = gradient(g, at(x), [x]);
  return [at(x), slope, ...gradient(g, slope, [x])].map(
    (node) => g.substitute(node, args[name]).get(node) as Node,
  );
}

/** Of the polynomials through the nearest nodes. */
function interpolated(
  axis: Axis,
  values: Float64Array,
  fractions: readonly number[],
): Float64Array[] {
  const { points, periodic, spacing } = axis;
  const [cells, count] = [cellCount(axis), periodic ? WINDOW : Math.min(WINDOW, points)];
  const results = [0, 1, 2].map(() => new Float64Array(fractions.length * cells));
  const units = [1, spacing, spacing * spacing];
  fractions.forEach((fraction, row) => {
    const known: Float64Array[][] = [];
    for (let cell = 0; cell < cells; cell++) {
      const centred = cell + 1 - (count >> 1);
      const first = periodic ? centred : Math.max(0, Math.min(points - count, centred));
      const weights = (known[cell - first] ??= windowWeights(count, cell - first + fraction));
      for (let order = 0; order < 3; order++) {
        let sum = 0;
        for (let i = 0; i < count; i++)
          sum +=
            weights[order][i] * (values[(first + i + WINDOW * points) % points] - values[cell]);
        results[order][row * cells + cell] = order ? sum / units[order] : values[cell] + sum;
      }
    }
  });
  return results;
}

/** The x of each point of a `Profile`. */
export function profilePlaces(axis: Axis, fractions: readonly number[]): Float64Array {
  const cells = cellCount(axis);
  return new Float64Array(fractions.length * cells).map(
    (_, at) => axis.nodes[at % cells] + fractions[Math.floor(at / cells)] * axis.spacing,
  );
}

/**
 * A field of the start and its first `derivatives` by x, as a `Profile`. They come from the
 * field's formula while that applies and is finite, and otherwise from its values at the nodes.
 */
export function fieldProfile(
  axis: Axis,
  start: Start,
  field: string,
  formula: UserFormula | undefined,
  fractions: readonly number[],
  derivatives: number,
): Float64Array[] {
  const fromNodes = (): Float64Array[] =>
    interpolated(axis, start.state[field], fractions).slice(0, derivatives + 1);
  if (!formula || !start.original) return fromNodes();
  const x = profilePlaces(axis, fractions);
  const results = tabulate({ x, t: start.t }, x.length, start.parameters, (g, args) =>
    withDerivatives(g, formula, args, "x", axis.spacing / 32).slice(0, derivatives + 1),
  );
  if (results.every((values) => values.every(Number.isFinite))) return results;
  return fromNodes().map((spare, k) =>
    results[k].map((y, i) => (Number.isFinite(y) ? y : spare[i])),
  );
}

/** What `build` makes of formulas in x and t, for the exact start. */
export function exactValues(
  formulas: readonly (UserFormula | undefined)[],
  x: Float64Array,
  t: Float64Array,
  parameters: Quantities,
  build: (g: Program, args: Record<string, Node>, formulas: readonly UserFormula[]) => Node[],
): Float64Array[] {
  const given = formulas.filter((formula) => formula !== undefined);
  const refusal = (): Error =>
    invalid(
      "diamond",
      'start: "exact" needs the solution as formulas that use t and are finite. Use "triangle".',
    );
  if (given.length < formulas.length) throw refusal();
  const values = tabulate({ x, t }, x.length, parameters, (g, args) => {
    const atZero = { ...args, t: g.zero };
    if (given.every((formula) => formula.value(g, args) === formula.value(g, atZero)))
      throw refusal();
    return build(g, args, given);
  });
  if (!values.every((column) => column.every(Number.isFinite))) throw refusal();
  return values;
}
