// From the options that the grid problems share, and an equation, to a model.
import { byName } from "../core/by-name.js";
import { invalid } from "../core/errors.js";
import { once } from "../core/once.js";
import {
  type Checked,
  either,
  list,
  optional,
  options,
  picked,
  type Schema,
} from "../core/options.js";
import type { Fields, Meter, Model, Quantities, Sizes, Start } from "../core/types.js";
import type { EndKind } from "../fields/boundary.js";
import { MIN_COMPACT_POINTS } from "../fields/differences.js";
import {
  axisNames,
  coordinatesOf,
  domainOption,
  type Grid,
  nodeName,
  nodesOn,
  pointsOption,
  readGrid,
  requireMesh,
  trapezoidWeights,
  withCoefficients,
} from "../fields/grid.js";
import { evaluate } from "../fields/terms.js";
import { dependsOn } from "../formula/graph/derivatives.js";
import {
  type AnyFormula,
  fieldValues,
  formula,
  isValues,
  parameterValues,
} from "../formula/options.js";
import { Program } from "../formula/program.js";
import { sampleField } from "../formula/sample.js";
import { UserFormula } from "../formula/user-formula.js";
import { sum } from "../numerics/sums.js";
import { MAX_NODES } from "./limits.js";
import type { Conducting, Equation, Flow, ScalarLaw } from "./types.js";

export const gridOptions = /* @__PURE__ */ options({
  /** `[a, b]`, or one such pair for each of two axes. */
  domain: domainOption(2),
  /** A periodic axis has nodes a + j (b - a) / points; on any other, `points` counts both ends. */
  points: pointsOption(MIN_COMPACT_POINTS, MAX_NODES),
  /** On a line, uneven nodes: an array, or a formula of the even ones. */
  nodes: optional(fieldValues()),
  /** Named numbers for the formulas. */
  parameters: optional(parameterValues(), {}),
});

const endsOption = /* @__PURE__ */ (() =>
  either("a formula, a list of two, or formulas by field", [formula(), list(formula(), 2, 2)]))();

/** Dirichlet values by field, as `byField` has them. Those of u may also stand alone. */
export const boundaryValues = <ByField extends Schema>(
  byField: ByField,
): ReturnType<typeof picked<[ByField, typeof endsOption]>> =>
  picked([byField, endsOption], (object) => (object ? 0 : 1));

type Field = Float64Array | AnyFormula;

/** One formula for all ends, or on a line the low end's and the high end's. */
type Ends = AnyFormula | readonly AnyFormula[];

type FlowOptions = Checked<typeof gridOptions> & {
  readonly boundary: EndKind | readonly EndKind[];
  readonly boundaryValues?: Ends | Readonly<Record<string, AnyFormula | undefined>>;
};

export interface Physics {
  readonly equation: Equation;
  /** The options that `set({ parameters })` may change. */
  readonly coefficients: Quantities;
  /** Initial data; a field that is left out starts at 0. */
  readonly data: Readonly<Record<string, Field | undefined>>;
  /** Refuses a start at which the equation does not hold. */
  readonly vet: (where: string, parameters: Quantities, t: number) => void;
  readonly conduction?: boolean;
}

/** The velocity along each axis. */
export const VELOCITIES = ["u", "v"];

export const isPlane = ({ domain }: Pick<FlowOptions, "domain">): boolean => Array.isArray(domain);

/** What the texts of a plane take for granted on a line. */
export const flatTerms = (grid: Grid): Record<string, string> =>
  grid.axes.length > 1 ? {} : byName(["y", "v", "vx", "vy", "uy", "uyy", "depthy"], () => "0");

/** A program from x, (y,) t and 1 at the high end of a line to the values of some fields. */
function programOf(grid: Grid, fields: readonly (readonly UserFormula[])[]): Program {
  const program = new Program();
  const args = { ...byName(axisNames(grid), () => program.input()), t: program.uniform() };
  const isHigh = program.truth(program.input());
  for (const formulas of fields) {
    const [low, ...high] = formulas.map((each) => each.value(program, args));
    program.output([high.length > 0 ? program.select(isHigh, high[0], low) : low]);
  }
  return program;
}

function usesTime(grid: Grid, field: UserFormula): boolean {
  const program = programOf(grid, [[field]]);
  return dependsOn(program.outputs, [program.entry(grid.axes.length, 0)]);
}

/** Checks a state, and stops the flow through the walls. */
function acceptState(where: string, { grid, equation }: Flow, state: Fields): Fields {
  requireMesh(where, grid, state, grid.axes.length > 1);
  const { positive } = equation;
  const index = positive ? state[positive].findIndex((value) => value <= 0) : -1;
  if (index >= 0)
    throw invalid(where, `${positive} must be above 0, and is not at ${nodeName(grid, index)}.`, {
      index,
    });
  if (!grid.ends.includes("wall")) return state;
  const stopped = byName(VELOCITIES.slice(0, grid.axes.length), (name, along) => {
    const velocity = state[name].slice();
    for (const i of nodesOn(grid, (kind, axis) => kind === "wall" && axis === along))
      velocity[i] = 0;
    return velocity;
  });
  return { ...state, ...stopped };
}

function flowMeter(
  { grid, equation }: Pick<Flow, "grid" | "equation">,
  { parameters }: Pick<Start, "parameters">,
): Meter<Fields, Quantities> {
  return (state: Fields, t: number): Quantities => {
    const weight = trapezoidWeights(grid, state);
    const terms = { ...flatTerms(grid), ...equation.coefficients(parameters), ...state, t, weight };
    const { densities } = equation;
    return byName(Object.keys(densities), (name) =>
      sum(evaluate([`weight * (${densities[name]})`], terms, grid.count)[0]),
    );
  };
}

/** The mass, unless it can flow through an end. The energy is lost in any shock. */
function conservedByFlow(
  { grid, equation }: Flow,
  { parameters }: Start,
  conduction: boolean,
): Sizes {
  const { mass } = equation.densities;
  // A level end stops conduction, but not a flow.
  const still = (kind: EndKind): boolean => kind === "neumann" && conduction;
  const closed = grid.ends.every((kind) => kind === "periodic" || kind === "wall" || still(kind));
  if (!closed || mass === undefined) return {};
  const sizes = { ...equation, densities: { mass: `abs(${mass})` } };
  const measure = flowMeter({ grid, equation: sizes }, { parameters });
  return { mass: (state, _, t) => measure(state, t).mass as number };
}

export function flowModel(
  where: string,
  given: FlowOptions,
  { equation, coefficients, data, vet, conduction }: Physics,
): Model & { readonly abilities: ScalarLaw & Conducting } {
  const grid = readGrid(where, given.domain, given.points, given.boundary, MAX_NODES);
  const parameters = withCoefficients(where, given.parameters, coefficients);
  const fields = Object.keys(equation.rates);
  const line = !isPlane(given);
  const ends = given.boundaryValues ?? {};
  const values = (
    typeof ends === "object" && !Array.isArray(ends) ? ends : { u: ends }
  ) as Readonly<Record<string, Ends | undefined>>;
  if (!line && Array.isArray(ends))
    throw invalid(where, "on a rectangle, give boundaryValues as one formula in x, y and t.");
  const driven = Object.keys(values).filter((name) => values[name] !== undefined);
  if (line && (data.v !== undefined || driven.includes("v")))
    throw invalid(where, "v is the velocity along y, so it needs a domain with two axes.");
  if (!line && given.nodes !== undefined)
    throw invalid(where, "nodes can be given only on a line.");
  if (driven.length > 0 && !grid.ends.includes("dirichlet"))
    throw invalid(where, 'boundaryValues needs an end whose boundary is "dirichlet".');

  const variables = byName([...axisNames(grid), "t"], () => "number" as const);
  const read = (what: string, source: AnyFormula): UserFormula =>
    new UserFormula(source, { where, what, variables, parameters });
  const formulas = driven.map((name) =>
    [values[name] as Ends].flat().map((end) => read(`boundaryValues.${name}`, end)),
  );
  const flow: Flow = {
    grid,
    equation,
    driven: driven.length
      ? { fields: driven, program: once(() => programOf(grid, formulas)) }
      : undefined,
  };

  const mesh = byName(axisNames(grid), (_, axis) => grid.axes[axis].nodes);
  if (given.nodes !== undefined)
    mesh.x = sampleField(where, "nodes", given.nodes, { ...mesh }, grid.count, parameters);
  const sample = (t: number): Fields => {
    const columns = { ...coordinatesOf(grid, mesh), t };
    const sampled = byName(fields, (name) =>
      sampleField(where, name, data[name] ?? 0, columns, grid.count, parameters),
    );
    return acceptState(where, flow, { ...mesh, ...sampled });
  };
  const timed = fields.filter((name) => {
    const field = data[name] ?? 0;
    return !isValues(field) && usesTime(grid, read(name, field));
  });
  const timeless = timed.length > 0 ? undefined : sample(0);

  const conservationLaw = equation.conservation && (true as const);
  const scalarLaw = line && fields.length === 1 ? conservationLaw : undefined;
  return {
    initial: (t) => {
      vet(where, parameters, t);
      return timeless ?? sample(t);
    },
    parameters,
    accept: (start) => {
      vet("set", start.parameters, start.t);
      return acceptState("set", flow, start.state);
    },
    meter: (_, start) => flowMeter(flow, start),
    measuringCost: 16,
    conserved: (_, start) => conservedByFlow(flow, start, conduction ?? false),
    abilities: { flow, scalarLaw, conservationLaw, conduction: (line && conduction) || undefined },
  };
}
