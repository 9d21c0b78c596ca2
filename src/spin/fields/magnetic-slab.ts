import { End } from "../../../bindings/generated/spin.js";
import { makeProblem } from "../../core/define.js";
import { invalid } from "../../core/errors.js";
import {
  type Checked,
  either,
  finite,
  flag,
  type Input,
  nonNegative,
  numbers,
  optional,
  options,
  size,
  vectors,
} from "../../core/options.js";
import type { Quantities } from "../../core/types.js";
import { boundaryKinds } from "../../fields/boundary.js";
import { dependsOn } from "../../formula/graph/derivatives.js";
import type { Node } from "../../formula/graph/node.js";
import { type OfNumber, parameterValues, vectorFormula } from "../../formula/options.js";
import { Program } from "../../formula/program.js";
import { tabulate } from "../../formula/sample.js";
import { UserFormula } from "../../formula/user-formula.js";
import { withParameters } from "../../rigid/parameters.js";
import type { Vector } from "../../rigid/vectors.js";
import { chainEnds, type SpinProgram } from "../spin-fields.js";
import { MAX_SPINS, readUnitVectors } from "../unit-vectors.js";
import { type Field, NEIGHBOURS, type OfSpin, siteArguments, SPIN_VARIABLES } from "./field.js";
import { fieldModel, type SpinProblem } from "./model.js";
import { nonlocalFormula } from "./nonlocal.js";

const WHERE = "magneticSlab";

export const magneticSlabOptions = options({
  /** The faces of the slab. */
  domain: optional(numbers(2), [0, 1]),
  /** Nodes, counting both ends unless they are periodic. */
  points: size(3, MAX_SPINS),
  /** `"neumann"` (free), `"dirichlet"` (pinned) or `"periodic"`; or one for each end. */
  boundary: optional(boundaryKinds(), "neumann"),
  /** The direction of magnetisation: one vector, x, y, z by node, or a formula of `x`. */
  spin: either("numbers, or a formula of x that gives three", [
    numbers(),
    vectorFormula<OfNumber>(),
  ]),
  /** Rescales each spin to length 1. Otherwise another length is refused. */
  normalize: optional(flag(), false),
  /** The coefficient of m_xx in the effective field. */
  exchange: nonNegative(),
  /** μ₀, which weighs the applied and the demagnetising field. */
  permeability: optional(nonNegative(), 1),
  /** K in the field K (m·e) e; negative for an easy plane. */
  anisotropy: optional(finite(), 0),
  /** The direction e. */
  easyAxis: optional(vectors(3), [0, 0, 1]),
  /** A vector, or a formula of `x` and `t`. */
  appliedField: optional(
    either("three numbers, or a formula that gives three", [numbers(3), vectorFormula<OfNumber>()]),
    [0, 0, 0],
  ),
  /** A further field, of `m` (or `mx`, `my`, `mz`), `t`, `x`, `left` and `right`. Not in the energy. */
  extraField: optional(vectorFormula<OfSpin>()),
  /** A further field at every node, of all spins `m` and `t`, x, y, z by node. Not in the energy. */
  nonlocalField: optional(vectorFormula<OfSpin>()),
  /** λ in m' = -m × H - λ m × (m × H). */
  damping: optional(nonNegative(), 0),
  /** Drops the precession -m × H. */
  overdamped: optional(flag(), false),
  /** Constants for the formulas. */
  parameters: optional(parameterValues()),
});

type Given = Checked<typeof magneticSlabOptions>;

function initialSpins(
  { spin, points, normalize }: Given,
  x: Float64Array,
  parameters: Quantities,
): Float64Array {
  let values = new Float64Array(3 * points);
  if (!(spin instanceof Float64Array)) {
    const profile = new UserFormula(spin, {
      where: WHERE,
      what: "spin",
      variables: { x: "number" },
      parameters,
      results: 3,
    });
    const rows = tabulate({ x }, points, parameters, (program, args) =>
      profile.values(program, args),
    );
    values = values.map((_, k) => rows[k % 3][Math.floor(k / 3)]);
  } else if (spin.length === 3 || spin.length === values.length) {
    values = values.map((_, k) => spin[k % spin.length]);
  } else {
    throw invalid(
      WHERE,
      `spin must have 3 numbers, or 3 for each of ${points} points; it has ${spin.length}.`,
    );
  }
  return readUnitVectors(WHERE, "spin", values, normalize);
}

function isStatic(applied: UserFormula): boolean {
  const g = new Program();
  const t = g.input();
  return !dependsOn(applied.values(g, { x: g.input(), t }), [t]);
}

function vet(parameters: Quantities): void {
  const negative = ["exchange", "permeability", "damping"].find(
    (name) => Number(parameters[name]) < 0,
  );
  if (negative) throw invalid("set", `parameters.${negative} must be 0 or more.`);
}

/**
 * The Landau-Lifshitz-Gilbert equation across an infinite magnetic slab:
 * m' = -m × H - λ m × (m × H), with H = A m_xx + μ₀ (H_applied - m_x e_x) + K (m·e) e.
 *
 * The energy is that of a unit of area; under a static field it falls, or without damping stays.
 * The parameters are `exchange`, `permeability`, `anisotropy`, `damping`, `appliedField` if it
 * is a vector, and the user's own.
 *
 * @example
 * magneticSlab({ points: 100, spin: ["cos(x)", "sin(x)", 0], exchange: 1e-4, damping: 0.05 });
 *
 * @see Lewis and Nigam (2002).
 */
export function magneticSlab(options: Input<typeof magneticSlabOptions>): SpinProblem {
  return makeProblem(WHERE, magneticSlabOptions, options, (given) => {
    const {
      points,
      domain,
      exchange,
      permeability,
      anisotropy,
      damping,
      overdamped,
      appliedField,
    } = given;
    const own = { exchange, permeability, anisotropy, damping };
    const uniform = appliedField instanceof Float64Array ? appliedField : undefined;
    const parameters = withParameters(WHERE, { ...own, appliedField: uniform }, given.parameters);
    const ends = chainEnds(WHERE, given.boundary);
    const width = domain[1] - domain[0];
    if (!(width > 0 && width < Infinity))
      throw invalid(WHERE, `domain must be [a, b] with a < b; got [${domain.join(", ")}].`);
    const intervals = ends[0] === End.Periodic ? points : points - 1;
    const dx = width / intervals;
    const places = Float64Array.from(
      { length: points },
      (_, j) => domain[0] + (j * width) / intervals,
    );
    const easyAxis = readUnitVectors(WHERE, "easyAxis", given.easyAxis, true);

    const signature = { where: WHERE, parameters, results: 3 };
    const applied =
      appliedField instanceof Float64Array
        ? undefined
        : new UserFormula(appliedField, {
            ...signature,
            what: "appliedField",
            variables: { x: "number", t: "number" },
          });
    const variables = { ...SPIN_VARIABLES, ...NEIGHBOURS, x: "number" } as const;
    const extra =
      given.extraField &&
      new UserFormula(given.extraField, {
        ...signature,
        what: "extraField",
        variables,
        order: ["m", "t"],
      });
    const nonlocal =
      given.nonlocalField &&
      nonlocalFormula(WHERE, "nonlocalField", given.nonlocalField, points, parameters);

    const axis = (p: SpinProgram): Vector => Array.from(easyAxis, (x) => p.constant(x));
    const coupling = (p: SpinProgram): Node => p.div(p.parameter("exchange"), p.constant(dx * dx));
    const external = (p: SpinProgram, t: Node): Vector =>
      p.v.scale(
        p.parameter("permeability"),
        applied?.values(p, { x: p.row("place"), t }) ?? p.v.parameter("appliedField"),
      );
    const field: Field = {
      count: points,
      ends,
      places,
      parameters,
      nonlocal: nonlocal ? [nonlocal] : undefined,
      energyScale:
        extra || nonlocal || (applied && !isStatic(applied))
          ? undefined
          : (now) => width * (Number(now.permeability) + Math.abs(Number(now.anisotropy))),
      conservedEnergy: (now) => {
        const scale = now.damping === 0 ? field.energyScale?.(now) : undefined;
        // It spans the energies of uniform states, of which a motion may use little.
        return scale && scale / 10;
      },
      generator: (p, site) => {
        const { v } = p;
        const { m, left, right, t } = site;
        const H = v.add(
          external(p, t),
          [p.neg(p.mul(p.parameter("permeability"), m[0])), p.zero, p.zero],
          v.scale(v.dot(m, axis(p)), v.scale(p.parameter("anisotropy"), axis(p))),
          extra ? extra.values(p, { ...siteArguments(site), x: p.row("place") }) : v.zero,
          site.nonlocal,
          v.scale(coupling(p), v.add(v.sub(left, m), v.sub(right, m))),
        );
        return v.add(overdamped ? v.zero : H, v.scale(p.parameter("damping"), v.cross(m, H)));
      },
      energy: (p, { m, right, t }) => {
        const twist = p.v.sub(right, m);
        return p.maths("dx * ((c * twist + mu * mx^2 - K * along^2) / 2 - aligned)", {
          dx,
          c: coupling(p),
          twist: p.v.dot(twist, twist),
          mu: p.parameter("permeability"),
          mx: m[0],
          K: p.parameter("anisotropy"),
          along: p.v.dot(m, axis(p)),
          aligned: p.v.dot(m, external(p, t)),
        });
      },
      stiffness: (now) => {
        const lambda = Number(now.damping);
        const gain = overdamped ? lambda : Math.sqrt(1 + lambda * lambda);
        return {
          rate: (4 * Number(now.exchange) * gain) / (dx * dx),
          damping: gain && lambda / gain,
        };
      },
    };
    return fieldModel(field, initialSpins(given, places, parameters), given.normalize, vet);
  });
}
