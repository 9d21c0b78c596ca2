// A stencil, from weights or a formula, as a program that reads the field `u` and overwrites `previous`.
import { invalid } from "../core/errors.js";
import type { Quantities } from "../core/types.js";
import { FieldProgram } from "../fields/field-program.js";
import { dependsOn } from "../formula/graph/derivatives.js";
import { type Node, reachable } from "../formula/graph/node.js";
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

/** Reads the weights or the parameters from the block `constants`, which each call fills anew. */
class ProgramWithConstants extends FieldProgram {
  /** The name and index of each entry of that block. */
  readonly constants: (readonly [name: string, index: number])[] = [];

  override parameter(name: string, index = 0): Node {
    const at = this.constants.findIndex((known) => known[0] === name && known[1] === index);
    return this.scalar("constants", at < 0 ? this.constants.push([name, index]) - 1 : at);
  }
}

export interface StencilProgram {
  readonly program: ProgramWithConstants;
  /** The ghosts that it needs at each end. */
  readonly depth: number;
  /** The rows down and columns right of each node that it reads, and the largest of these. */
  readonly neighbours: readonly (readonly [number, number])[];
  readonly reach: number;
  /** The same stencil, for a grid that has no ghosts. */
  readonly unpadded: () => StencilProgram;
  readonly usesPrevious: boolean;
  readonly user?: UserFormula;
}

interface Plane {
  readonly columns: number;
  /** Whether every end is a Dirichlet end. */
  readonly isHeld: boolean;
}

/** `grid` is left out for a line. */
function build(
  radius: number,
  grid: Plane | undefined,
  update: (program: Program, rows: Node[][], previous: Node) => Node,
  // Without ghosts the rows lie end to end, and go in and out in one copy.
  depth = grid?.isHeld && radius === 1 ? 0 : radius,
): StencilProgram {
  const stride = grid ? grid.columns + 2 * depth : 0;
  const program = new ProgramWithConstants(radius * (1 + stride));
  const previous = program.field("previous")();
  const span = Array.from({ length: 2 * radius + 1 }, (_, k) => k - radius);
  const rows = (stride ? span : [0]).map((down) =>
    span.map((across) => program.field("u")(down * stride + across)),
  );
  const result = update(program, rows, previous);
  program.write("previous", result);
  const used = new Set(reachable([result]));
  const neighbours = rows.flatMap((row, y) =>
    row.flatMap((node, x) => (used.has(node) ? [[stride && span[y], span[x]] as const] : [])),
  );
  return {
    program,
    depth,
    neighbours,
    reach: Math.max(1, ...neighbours.flat().map(Math.abs)),
    unpadded: () => build(radius, grid, update, 0),
    // A callback is handed every variable, so whether it reads this one cannot be told.
    usesPrevious: !program.callback && dependsOn([result], [previous]),
  };
}

function fromWeights(
  where: string,
  weights: Float64Array,
  grid: Plane | undefined,
): StencilProgram {
  const plane = grid !== undefined;
  const radius = ((plane ? Math.sqrt(weights.length) : weights.length) - 1) / 2;
  if (!Number.isInteger(radius) || radius > MAX_RADIUS) {
    const wanted = plane ? "9, 25, 49, ... entries" : "an odd number of entries";
    throw invalid(
      where,
      `weights must have ${wanted}, and reach ${MAX_RADIUS} nodes at most; it has ${weights.length}.`,
    );
  }
  return build(radius, grid, (g, rows) =>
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
  grid: Plane | undefined,
): StencilProgram {
  const plane = grid !== undefined;
  const offsets = Object.entries(plane ? PLANE : LINE);
  const variables = Object.fromEntries(
    [...offsets.map(([name]) => name), "previous"].map((name) => [name, "number"] as const),
  );
  const order = plane
    ? ["left", "u", "right", "up", "down", "previous"]
    : ["left", "u", "right", "previous"];
  const user = new UserFormula(formula, {
    where,
    what: "formula",
    variables,
    order,
    alone: "u",
    parameters,
  });
  const radius = plane ? 1 : 2;
  user.warnOfCallback();
  const built = build(radius, grid, (program, rows, previous) => {
    const neighbours = offsets.map(
      ([name, [down, across]]) => [name, rows[plane ? radius + down : 0][radius + across]] as const,
    );
    return user.value(program, { ...Object.fromEntries(neighbours), previous });
  });
  return { ...built, user };
}

export function stencilProgram(
  where: string,
  { weights, formula, parameters }: Given,
  grid: Plane | undefined,
): StencilProgram {
  if ((weights === undefined) === (formula === undefined))
    throw invalid(where, "give either weights or a formula.");
  return weights
    ? fromWeights(where, weights, grid)
    : fromFormula(where, formula as AnyFormula, parameters, grid);
}
