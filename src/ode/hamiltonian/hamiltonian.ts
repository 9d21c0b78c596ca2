import { canonicalBracket } from "../../core/bracket.js";
import { makeProblem } from "../../core/define.js";
import { either, finite, type Input, numbers, optional, options } from "../../core/options.js";
import type { Model, Nothing, Problem, Quantities } from "../../core/types.js";
import { formula, parameterValues, vectorFormula } from "../../formula/options.js";
import type { Splittable } from "../splitting.js";
import type { HasAction } from "../sqq/ability.js";
import type { HasSymbolicField } from "../symbolic-field.js";
import type { HasVectorField } from "../vector-field.js";
import { hamiltonianAction } from "./action.js";
import { conservedEnergy } from "./conserved.js";
import { Coordinates } from "./coordinates.js";
import { hamiltonianFlow } from "./flow.js";
import { energyMeter } from "./meter.js";
import { splitHamiltonian } from "./split.js";
import { HamiltonianSystem, signatureOf } from "./system.js";
import type { HamiltonianInvariants, HamiltonianState, OfPoint } from "./types.js";

const entries = either("an object of named numbers and arrays, or one number or array", [
  finite(),
  numbers(),
  parameterValues(),
]);

export const hamiltonianOptions = options({
  /** A formula of the names in `q` and `p`, the parameters and `t`. */
  H: optional(formula<OfPoint>()),
  /** The coordinates at the start, by name. A bare number or array is named `q`. */
  q: entries,
  /** Their momenta, in the same order. A bare number or array is named `p`. */
  p: entries,
  parameters: optional(parameterValues(), {}),
  /** dH/dq and dH/dp, entry by entry, to be used in place of the derivatives of `H`. */
  gradient: optional(options({ q: vectorFormula<OfPoint>(), p: vectorFormula<OfPoint>() })),
});

type Options = Input<typeof hamiltonianOptions>;

export type HamiltonianProblem<I extends Quantities = HamiltonianInvariants> = Problem<
  HamiltonianState,
  I,
  Splittable & HasVectorField & HasSymbolicField & HasAction
>;

type Programs = Pick<Model<HamiltonianState>, "meter" | "conserved"> & {
  readonly abilities: Splittable & HasVectorField & HasSymbolicField & HasAction;
};

let latest: { readonly signature: string; readonly programs: Programs } | undefined;

/** The members of a sweep differ only in numbers, so each takes over what the last one compiled. */
function programsOf(...parts: ConstructorParameters<typeof HamiltonianSystem>): Programs {
  if (latest?.signature === signatureOf(...parts)) return latest.programs;
  const system = new HamiltonianSystem(...parts);
  const meter = energyMeter(system);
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
  if (system.hasHessian && !system.energy?.callback)
    latest = { signature: system.signature, programs };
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
export function hamiltonian(
  options: Options & { H: NonNullable<Options["H"]> },
): HamiltonianProblem;
export function hamiltonian(
  options: Options & { gradient: NonNullable<Options["gradient"]> },
): HamiltonianProblem<Nothing>;
export function hamiltonian(options: Options): HamiltonianProblem<Quantities> {
  return makeProblem("hamiltonian", hamiltonianOptions, options, (checked) => {
    const { H, q, p, parameters, gradient } = checked;
    const coordinates = new Coordinates(q, p);
    return {
      initial: () => coordinates.state,
      parameters,
      coordinates: coordinates.places,
      bracket: () => canonicalBracket("q", "p", coordinates.count),
      ...programsOf(coordinates, parameters, H, gradient),
    };
  });
}
