import { canonicalBracket } from "../../core/bracket.js";
import { makeProblem } from "../../core/define.js";
import { named, optional, options } from "../../core/options.js";
import type { Model, Names, Nothing, Problem, Quantities } from "../../core/types.js";
import { type AnyFormula, formula, parameterValues, vectorFormula } from "../../formula/options.js";
import type { Given, Measured, NamedOf, TypedFormula, TypedVector, Values } from "../names.js";
import type { Splittable } from "../splitting.js";
import type { HasAction } from "../sqq/ability.js";
import type { HasSymbolicField } from "../symbolic-field.js";
import type { HasVectorField } from "../vector-field.js";
import { hamiltonianAction } from "./action.js";
import { conservedEnergy } from "./conserved.js";
import { coordinateValues, Coordinates } from "./coordinates.js";
import { hamiltonianFlow } from "./flow.js";
import { formulaMeter } from "./meter.js";
import { splitHamiltonian } from "./split.js";
import { HamiltonianSystem, signatureOf } from "./system.js";
import type { HamiltonianInvariants, HamiltonianState, OfPoint } from "./types.js";

export const hamiltonianOptions = options({
  /** A formula of the names in `q` and `p`, the parameters and `t`. */
  H: optional(formula<OfPoint>()),
  /** The coordinates at the start, by name. A bare number or array is named `q`. */
  q: coordinateValues,
  /** Their momenta, in the same order. A bare number or array is named `p`. */
  p: coordinateValues,
  parameters: optional(parameterValues(), {}),
  /** dH/dq and dH/dp, entry by entry, to be used in place of the derivatives of `H`. */
  gradient: optional(options({ q: vectorFormula<OfPoint>(), p: vectorFormula<OfPoint>() })),
  /** Formulas for `invariants()` to report, besides the energy. */
  invariants: optional(named(formula<OfPoint>())),
});

type Both<Q, P> = NamedOf<Q, "q"> & NamedOf<P, "p">;

interface Options<Q, P, Constants, Extra extends string> {
  /** A formula of the names in `q` and `p`, the parameters and `t`. */
  readonly H?: TypedFormula<Both<Q, P> & Constants>;
  /** The coordinates at the start, by name. A bare number or array is named `q`. */
  readonly q: Q;
  /** Their momenta, in the same order. A bare number or array is named `p`. */
  readonly p: P;
  readonly parameters?: Constants;
  /** dH/dq and dH/dp, entry by entry, to be used in place of the derivatives of `H`. */
  readonly gradient?: Readonly<Record<"q" | "p", TypedVector<Both<Q, P> & Constants>>>;
  /** Formulas for `invariants()` to report, besides the energy. */
  readonly invariants?: Measured<Extra, Both<Q, P> & Constants>;
}

export type HamiltonianProblem<
  I extends Quantities = HamiltonianInvariants,
  S extends HamiltonianState = HamiltonianState,
> = Problem<S, I, Splittable & HasVectorField & HasSymbolicField & HasAction>;

type Programs = Pick<Model<HamiltonianState>, "meter" | "conserved"> & {
  readonly abilities: Splittable & HasVectorField & HasSymbolicField & HasAction;
};

let latest: { readonly signature: string; readonly programs: Programs } | undefined;

/** The members of a sweep differ only in numbers, so each takes over what the last one compiled. */
function programsOf(
  invariants: Readonly<Record<string, AnyFormula>> = {},
  ...parts: ConstructorParameters<typeof HamiltonianSystem>
): Programs {
  const listed = Object.entries(invariants);
  const signature =
    signatureOf(...parts) + JSON.stringify(listed.map((entry) => entry.map(String)));
  if (latest?.signature === signature) return latest.programs;
  const system = new HamiltonianSystem(...parts);
  const { energy, coordinates } = system;
  const own = listed.map(
    ([name, given]) => [name, system.formula("hamiltonian", `invariants.${name}`, given)] as const,
  );
  const meter = formulaMeter(
    "hamiltonian",
    coordinates,
    own,
    energy ? { energy: (g, at) => energy.value(g, coordinates.name(at)) } : {},
  );
  const programs = {
    meter,
    conserved: conservedEnergy(system, meter),
    abilities: {
      ...splitHamiltonian(system),
      ...hamiltonianFlow(system),
      ...hamiltonianAction(system),
    },
  };
  // The source of a function that runs as JavaScript does not show what it has captured.
  if (system.hasHessian && !energy?.callback && own.every(([, { callback }]) => !callback))
    latest = { signature, programs };
  return programs;
}

/**
 * Hamilton's equations for your own H(q, p, t), which is differentiated and compiled.
 *
 * The state is `q` and `p`, with the entries in the order given. The invariant `energy` is H;
 * a problem given by its `gradient` alone has none.
 *
 * @example
 * hamiltonian({ H: "px^2/(2*m) - cos(x)", q: { x: 1 }, p: { px: 0 }, parameters: { m: 2 } });
 */
export function hamiltonian<
  Q extends Given = Given,
  P extends Given = Given,
  Constants extends Values = Nothing,
  Extra extends string = never,
>(
  options: Options<Q, P, Constants, Extra> & { readonly H: NonNullable<unknown> },
): HamiltonianProblem<
  HamiltonianInvariants & Record<Extra, number>,
  HamiltonianState & Names<Both<Q, P>, Constants>
>;
export function hamiltonian<
  Q extends Given = Given,
  P extends Given = Given,
  Constants extends Values = Nothing,
  Extra extends string = never,
>(
  options: Options<Q, P, Constants, Extra> & { readonly gradient: NonNullable<unknown> },
): HamiltonianProblem<Record<Extra, number>, HamiltonianState & Names<Both<Q, P>, Constants>>;
export function hamiltonian(options: unknown): HamiltonianProblem<Quantities> {
  return makeProblem("hamiltonian", hamiltonianOptions, options, (checked) => {
    const { H, q, p, parameters, gradient, invariants } = checked;
    const coordinates = new Coordinates("hamiltonian", "p", q, p);
    return {
      initial: () => coordinates.state,
      parameters,
      coordinates: coordinates.places,
      bracket: () => canonicalBracket("q", "p", coordinates.count),
      ...programsOf(invariants, coordinates, parameters, H, gradient),
    };
  });
}
