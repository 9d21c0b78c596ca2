import { makeProblem } from "../../core/define.js";
import { invalid } from "../../core/errors.js";
import { choice, flag, type Input, list, optional, options } from "../../core/options.js";
import { boundaryKinds } from "../../fields/boundary.js";
import { type AnyFormula, formula, parameterValues, vectorFormula } from "../../formula/options.js";
import { type Arguments, UserFormula } from "../../formula/user-formula.js";
import { shapesOf, signatureOf } from "../../rigid/parameters.js";
import { chainEnds, type SpinProgram } from "../spin-fields.js";
import { readUnitVectors, vectorsOption } from "../unit-vectors.js";
import {
  type Field,
  NEIGHBOURS,
  type OfSpin,
  type Site,
  siteArguments,
  SPIN_VARIABLES,
} from "./field.js";
import { fieldModel, type SpinProblem } from "./model.js";
import { nonlocalFormula } from "./nonlocal.js";

const WHERE = "spinField";

export const spinFieldOptions = options({
  /** Unit vectors. */
  spin: vectorsOption(),
  /** The angular velocity A, such that m' = A × m. */
  generator: optional(vectorFormula<OfSpin>()),
  /** In its place, m' itself. Any part along m is dropped. */
  velocity: optional(vectorFormula<OfSpin>()),
  /**
   * What the formula sees and gives. `"all"`: `m` is every spin, x, y, z by spin, and so is the
   * result. `"none"`: one spin (`m`, or `mx`, `my`, `mz`) and its index `i`. `"neighbours"`: also
   * `left` and `right` in a chain. All see the time `t`. Default: `"none"` for one spin, else `"all"`.
   */
  coupling: optional(choice(["all", "neighbours", "none"])),
  /** The ends of a chain: `"periodic"` (default), `"neumann"` (free) or `"dirichlet"` (pinned). */
  boundary: optional(boundaryKinds()),
  /** The formula's first three derivatives along the flow, for `lieSeries`, if it cannot be compiled. */
  derivatives: optional(list(vectorFormula<OfSpin>(), 3, 3)),
  /** One spin's share of the energy, of the variables of `"neighbours"` or else of `"none"`. */
  energy: optional(formula<OfSpin>()),
  /** Rescales each spin to length 1. Otherwise another length is refused. */
  normalize: optional(flag(), false),
  /** Constants for the formulas. */
  parameters: optional(parameterValues(), {}),
});

/** `energy` is there if the problem was given one. */
export type SpinFieldInvariants = Readonly<Record<string, number> & { normDefect: number }>;

/**
 * The user's own motion of unit vectors, m' = A(m, t) × m.
 *
 * Spins that are independent, or that feel only their neighbours, are stepped two at a time.
 *
 * @example
 * spinField({ spin: [1, 0, 0], generator: ["b * cos(t)", "b * sin(t)", 1], parameters: { b: 0.1 } });
 */
export function spinField(
  options: Input<typeof spinFieldOptions>,
): SpinProblem<SpinFieldInvariants> {
  return makeProblem(WHERE, spinFieldOptions, options, (given) => {
    const { generator, velocity, derivatives, boundary, parameters } = given;
    const source = generator ?? velocity;
    if (source === undefined || (generator && velocity))
      throw invalid(WHERE, "give either generator (A, with m' = A × m) or velocity (m' itself).");
    const what = generator ? "generator" : "velocity";
    const spin = readUnitVectors(WHERE, "spin", given.spin, given.normalize);
    const count = spin.length / 3;
    const { coupling = count === 1 && !derivatives ? "none" : "all" } = given;
    const chain = coupling === "neighbours";
    if (boundary && !chain) throw invalid(WHERE, 'boundary needs coupling: "neighbours".');
    if (derivatives && coupling !== "all")
      throw invalid(WHERE, 'derivatives need coupling: "all".');
    if (chain && count < 3) throw invalid(WHERE, `a chain needs 3 spins or more; it has ${count}.`);

    const variables = { ...SPIN_VARIABLES, i: "number", ...(chain && NEIGHBOURS) } as const;
    const ofSite = (what: string, text: AnyFormula, results?: number): UserFormula =>
      new UserFormula(text, {
        where: WHERE,
        what,
        variables,
        order: ["m", "t"],
        parameters,
        results,
      });
    const args = (p: SpinProgram, site: Site): Arguments => ({
      ...siteArguments(site),
      i: p.row("place"),
    });
    const local = coupling === "all" ? undefined : ofSite(what, source, 3);
    const energy = given.energy === undefined ? undefined : ofSite("energy", given.energy);
    const field: Field = {
      count,
      parameters,
      places: Float64Array.from({ length: count }, (_, i) => i),
      ends: chain ? chainEnds(WHERE, boundary ?? "periodic") : undefined,
      nonlocal: local
        ? undefined
        : [source, ...(derivatives ?? [])].map((each, order) =>
            nonlocalFormula(
              WHERE,
              order ? `derivatives[${order - 1}]` : what,
              each,
              count,
              parameters,
            ),
          ),
      generator: (p, site) => {
        const value = local?.values(p, args(p, site)) ?? site.nonlocal;
        return generator ? value : p.v.cross(site.m, value);
      },
      energy: energy && ((p, site) => energy.value(p, args(p, site))),
      signature:
        coupling === "none" && !local?.callback
          ? signatureOf(what, source, count, shapesOf(parameters))
          : undefined,
    };
    return fieldModel(field, spin, given.normalize);
  });
}
