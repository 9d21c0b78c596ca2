// A stencil, from weights or a formula, as a program with the ports that `sweepStencil` binds.
import { invalid } from "../core/errors.js";
import type { Quantities } from "../core/types.js";
import { dependsOn } from "../formula/derivatives.js";
import type { Node } from "../formula/graph.js";
import type { AnyFormula } from "../formula/options.js";
import { Program } from "../formula/program.js";
import { UserFormula } from "../formula/user-formula.js";

const MAX_RADIUS = 16;

/** Each neighbour's rows down and columns right. */
type Offsets = Readonly<Record<string, readonly [number, number]>>;
const LINE: Offsets = { left: [0, -1], u: [0, 0], right: [0, 1], left2: [0, -2], right2: [0, 2] };
const PLANE: Offsets = {
  ...{ left: [0, -1], u: [0, 0], right: [0, 1], up: [-1, 0], down: [1, 0] },
  ...{ upLeft: [-1, -1], upRight: [-1, 1], downLeft: [1, -1], downRight: [1, 1] },
};

interface Given {
  readonly weights?: Float64Array;
  readonly formula?: AnyFormula;
  readonly parameters: Quantities;
}

export interface StencilProgram {
  readonly program: Program;
  readonly parameters: Quantities;
  readonly radius: number;
  readonly usesPrevious: boolean;
}

type Built = Omit<StencilProgram, "parameters">;

function build(
  radius: number,
  plane: boolean,
  update: (program: Program, rows: Node[][], previous: Node) => Node,
): Built {
  const program = new Program();
  const result: Node[] = [];
  program.ports.push({ uniform: false, nodes: result });
  const previous = program.input();
  const rows = Array.from({ length: plane ? 2 * radius + 1 : 1 }, () =>
    program.inputs(2 * radius + 1),
  );
  result.push(update(program, rows, previous));
  // A callback is handed every variable, so whether it reads this one cannot be told.
  return { program, radius, usesPrevious: !program.callback && dependsOn(result, [previous]) };
}

function fromWeights(where: string, weights: Float64Array, plane: boolean): Built {
  const radius = ((plane ? Math.sqrt(weights.length) : weights.length) - 1) / 2;
  if (!Number.isInteger(radius) || radius > MAX_RADIUS) {
    const wanted = plane ? "9, 25, 49, ... entries" : "an odd number of entries";
    throw invalid(
      where,
      `weights must have ${wanted}, and reach ${MAX_RADIUS} nodes at most; it has ${weights.length}.`,
    );
  }
  return build(radius, plane, (g, rows) =>
    g.sum(
      rows
        .flat()
        .flatMap((u, i) => (weights[i] === 0 ? [] : [g.mul(g.parameter("weights", i), u)])),
    ),
  );
}

function fromFormula(
  where: string,
  formula: AnyFormula,
  parameters: Quantities,
  plane: boolean,
): Built {
  const offsets = Object.entries(plane ? PLANE : LINE);
  const variables = Object.fromEntries(
    [...offsets.map(([name]) => name), "previous"].map((name) => [name, "number"] as const),
  );
  const order = plane
    ? ["left", "u", "right", "up", "down", "previous"]
    : ["left", "u", "right", "previous"];
  const user = new UserFormula(formula, { where, what: "formula", variables, order, parameters });
  const radius = plane ? 1 : 2;
  return build(radius, plane, (program, rows, previous) => {
    const neighbours = offsets.map(
      ([name, [down, across]]) => [name, rows[plane ? radius + down : 0][radius + across]] as const,
    );
    return user.value(program, { ...Object.fromEntries(neighbours), previous });
  });
}

/** The last stencil, so that a call in every frame of an animation compiles nothing. */
let last: { key: string; formula: unknown; built: Built } | undefined;

export function stencilProgram(
  where: string,
  { weights, formula, parameters }: Given,
  plane: boolean,
): StencilProgram {
  if ((weights === undefined) === (formula === undefined))
    throw invalid(where, "give either weights or a formula.");
  const shapes = Object.entries(parameters).map(([name, value]) => [
    name,
    typeof value === "number" || value.length,
  ]);
  const key = JSON.stringify([
    plane,
    shapes,
    weights && Array.from(weights, Boolean),
    String(formula),
  ]);
  // Two functions of one text differ only in what they close over, and then run as callbacks.
  if (last?.key !== key || (last.built.program.callbacks.length > 0 && last.formula !== formula)) {
    const built = weights
      ? fromWeights(where, weights, plane)
      : fromFormula(where, formula as AnyFormula, parameters, plane);
    last = { key, formula, built };
  }
  return { ...last.built, parameters: weights ? { weights } : parameters };
}
