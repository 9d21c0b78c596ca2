import { makeProblem } from "../../core/define.js";
import { invalid } from "../../core/errors.js";
import {
  type Checked,
  type Input,
  list,
  named,
  numbers,
  optional,
  options,
  size,
} from "../../core/options.js";
import type { Fields, Problem, Start } from "../../core/types.js";
import { MAX_POINTS, uniformAxis } from "../../fields/axis.js";
import { seamWarnings } from "../../fields/seam.js";
import { gradient } from "../../formula/graph/derivatives.js";
import type { Node } from "../../formula/graph/node.js";
import {
  fieldValues,
  formula,
  isValues,
  parameterValues,
  vectorFormula,
} from "../../formula/options.js";
import { Program } from "../../formula/program.js";
import { sampleField } from "../../formula/sample.js";
import { UserFormula } from "../../formula/user-formula.js";
import { innerProduct } from "../../numerics/sums.js";
import { modalMomenta, uniformModes } from "../wave/modes.js";
import { exactValues, fieldProfile } from "./profile.js";
import type { FirstOrder, FirstOrderSystem } from "./system.js";

const where = "multisymplectic";
const MAX_COMPONENTS = 16;
const matrix = list(numbers(), 1, MAX_COMPONENTS);

export const multisymplecticOptions = options({
  /** Skew-symmetric matrices, as lists of rows in the order of `z`. */
  K: matrix,
  L: matrix,
  /** A formula in the names of `z`. */
  S: optional(formula()),
  /** grad S, in place of S or beside it. It may be any JavaScript function. */
  gradient: optional(vectorFormula()),
  parameters: optional(parameterValues(), {}),
  /** `[a, b]`, periodic. */
  domain: numbers(2),
  /** The nodes are a + j (b - a) / points. */
  points: size(3, MAX_POINTS),
  /** Each component by its name: an array, or a formula in x and the starting time t. */
  z: named(fieldValues()),
});

type Given = Checked<typeof multisymplecticOptions>;

export type MultisymplecticInvariants = {
  /** The integral of S - z · L z_x / 2, when S is given. */
  readonly energy?: number;
  /** The integral of z · K z_x / 2. */
  readonly momentum: number;
};

export type MultisymplecticProblem<Name extends string = string> = Problem<
  Readonly<Record<Name, Float64Array>>,
  MultisymplecticInvariants,
  FirstOrder
>;

/**
 * Any Hamiltonian field equation K z_t + L z_x = grad S(z) on a periodic line, with up to 16
 * components. The state has a field for each. Components that are derivatives of others must be
 * given as such.
 *
 * @example
 * multisymplectic({
 *   K: [[0, -1, 0], [1, 0, 0], [0, 0, 0]],
 *   L: [[0, 0, 1], [0, 0, 0], [-1, 0, 0]],
 *   S: "v^2 / 2 - w^2 / 2 - w^4 / 12",
 *   domain: [0, 2 * Math.PI],
 *   points: 64,
 *   z: { u: "sin(x) / 4", v: 0, w: "cos(x) / 4" },
 * });
 */
export function multisymplectic<Name extends string>(
  options: Input<typeof multisymplecticOptions> & { readonly z: Readonly<Record<Name, unknown>> },
): MultisymplecticProblem<Name> {
  return makeProblem(where, multisymplecticOptions, options, (given) => {
    const { parameters, points } = given;
    const fields = Object.keys(given.z);
    if (fields.includes("parameters")) throw invalid(where, 'z cannot use the name "parameters".');
    const [K, L] = (["K", "L"] as const).map((name) => readSkew(name, given[name], fields.length));
    const axis = uniformAxis(where, given.domain, points, true);
    const { S, gradientAt } = readDensity(given, fields);
    const sample = (name: string, t: number): Float64Array =>
      sampleField(where, `z.${name}`, given.z[name], { x: axis.nodes, t }, points, parameters);
    const formulas = Object.entries(given.z).map(([name, source]) => {
      if (isValues(source)) return void sample(name, 0);
      const variables = { x: "number", t: "number" } as const;
      return new UserFormula(source, { where, what: `z.${name}`, variables, parameters });
    });
    const firstOrder = (start: Start): FirstOrderSystem => ({
      ...{ axis, fields, K, L, gradient: gradientAt, parameters: start.parameters },
      initial: (fractions) =>
        fields.map((name, k) => fieldProfile(axis, start, name, formulas[k], fractions, 0)[0]),
      exact: (x, t) =>
        exactValues(formulas, x, t, start.parameters, (g, args, all) =>
          all.map((each) => each.value(g, args)),
        ),
    });
    return {
      initial: (t) =>
        Object.fromEntries(fields.map((name) => [name, sample(name, t)])) as Record<
          Name,
          Float64Array
        >,
      parameters,
      nodes: [axis.nodes],
      meter: (memory, start) => {
        const blocks = [...fields, "S"].map(() => memory.block(points));
        const g = new Program();
        const z = Object.fromEntries(fields.map((name) => [name, g.input()]));
        g.output([S?.value(g, z) ?? g.zero]);
        const density = g.link(memory, "rows", blocks, start.parameters);
        return (state: Fields): MultisymplecticInvariants => {
          const [momentum, flux] = skewIntegrals(
            fields.map((name) => state[name]),
            [K, L],
          );
          if (!S) return { momentum };
          fields.forEach((name, k) => blocks[k].write(state[name]));
          density.call(points);
          const total = blocks[fields.length].view().reduce((sum, x) => sum + x);
          return { energy: axis.spacing * total - flux, momentum };
        };
      },
      conserved: () => {
        const termsOf = (state: Fields, matrix: Float64Array): number =>
          skewSize(
            fields.map((name) => state[name]),
            matrix,
          );
        return {
          momentum: (state) => termsOf(state, K),
          energy: (state, { energy = 0 }) => Math.max(Math.abs(energy), termsOf(state, L)),
        };
      },
      warnings: ({ state }) => seamWarnings(where, state),
      abilities: { firstOrder },
    };
  });
}

function readSkew(name: string, rows: readonly Float64Array[], n: number): Float64Array {
  if (rows.length !== n || rows.some((row) => row.length !== n))
    throw invalid(
      where,
      `${name} must be ${n} rows of ${n} numbers, because z has ${n} components.`,
    );
  const entries = Float64Array.from(rows.flatMap((row) => [...row]));
  const bad = entries.findIndex((x, at) => x !== -rows[at % n][Math.floor(at / n)]);
  if (bad < 0) return entries;
  const [i, j] = [Math.floor(bad / n), bad % n];
  throw invalid(
    where,
    `${name} must be skew-symmetric; ${name}[${i}][${j}] is not -${name}[${j}][${i}].`,
  );
}

function readDensity(
  given: Given,
  fields: readonly string[],
): { S: UserFormula | undefined; gradientAt: FirstOrderSystem["gradient"] } {
  const variables = Object.fromEntries(fields.map((name) => [name, "number"] as const));
  const signature = { where, variables, parameters: given.parameters };
  const S =
    given.S === undefined ? undefined : new UserFormula(given.S, { ...signature, what: "S" });
  const byName = (z: readonly Node[]): Record<string, Node> =>
    Object.fromEntries(fields.map((name, k) => [name, z[k]]));
  if (given.gradient !== undefined) {
    const own = new UserFormula(given.gradient, {
      ...signature,
      what: "gradient",
      results: fields.length,
    });
    return { S, gradientAt: (g, z) => own.values(g, byName(z)) };
  }
  if (!S) throw invalid(where, "give S or its gradient.");
  if (S.callback) throw S.callback.notDifferentiable();
  return {
    S,
    // The derivative is formed before z is put in, since z may hold constants or repeats.
    gradientAt: (g, z) => {
      const blanks = fields.map((_, k) => g.placeholder(k));
      const slopes = gradient(g, S.value(g, byName(blanks)), blanks);
      return slopes.map((slope) => g.substitute(slope, ...z).get(slope) as Node);
    },
  };
}

/** The most that the integral of z · M z_x / 2 could be, for fields of this size and this slope. */
function skewSize(z: readonly Float64Array[], entries: Float64Array): number {
  const norm = (values: Float64Array): number => Math.sqrt(innerProduct(values, values));
  const sizes = z.map(norm);
  const rises = z.map((field) => norm(field.map((x, i) => field[(i + 1) % field.length] - x)));
  return entries.reduce(
    (sum, entry, at) =>
      sum + (Math.abs(entry) * sizes[Math.floor(at / z.length)] * rises[at % z.length]) / 2,
    0,
  );
}

/** For each skew matrix M, the integral of z · M z_x / 2 over the trigonometric interpolant. */
function skewIntegrals(z: readonly Float64Array[], matrices: readonly Float64Array[]): number[] {
  const modes = z.map(uniformModes);
  return matrices.map((entries) =>
    entries.reduce((sum, entry, at) => {
      const [i, j] = [Math.floor(at / z.length), at % z.length];
      if (entry === 0 || i > j) return sum;
      return sum + entry * modalMomenta(modes[j], modes[i]).reduce((total, x) => total + x);
    }, 0),
  );
}
