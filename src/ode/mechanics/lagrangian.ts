import { makeProblem } from "../../core/define.js";
import { either, list, named, optional, options } from "../../core/options.js";
import { recent } from "../../core/recent.js";
import type { Model, Names, Nothing, Problem, Quantities, Start } from "../../core/types.js";
import { type AnyFormula, formula, parameterValues, vectorFormula } from "../../formula/options.js";
import { shapesOf } from "../../formula/signature.js";
import { energySize } from "../hamiltonian/conserved.js";
import { coordinateValues, Coordinates } from "../hamiltonian/coordinates.js";
import { formulaMeter } from "../hamiltonian/meter.js";
import type { OfPoint } from "../hamiltonian/types.js";
import type { Given, Measured, NamedOf, TypedFormula, TypedVector, Values } from "../names.js";
import type { Splittable } from "../splitting.js";
import type { HasSymbolicField } from "../symbolic-field.js";
import type { HasVectorField } from "../vector-field.js";
import { lagrangianBracket, lagrangianFlow } from "./flow.js";
import { requireSoundStart, surveyor } from "./start.js";
import { type LagrangianState, LagrangianSystem, WHERE } from "./system.js";
import { type HasVariationalStep, splitLagrangian, variationalSteps } from "./variational.js";

const MAX_CONSTRAINTS = 4096;

export const lagrangianOptions = options({
  /** A formula of the names in `q` and `v`, the parameters and `t`. */
  L: formula<OfPoint>(),
  /** The coordinates at the start, by name. A bare number or array is named `q`. */
  q: coordinateValues,
  /** Their velocities, in the same order. A bare number or array is named `v`. */
  v: coordinateValues,
  /** Formulas of the coordinates and `t` that stay 0. One formula may give an array of them. */
  constraints: optional(
    either("a list of formulas, or one that gives an array", [
      list(formula<OfPoint>(), 0, MAX_CONSTRAINTS),
      vectorFormula<OfPoint>(),
    ]),
  ),
  parameters: optional(parameterValues(), {}),
  /** Formulas for `invariants()` to report, besides the energy. */
  invariants: optional(named(formula<OfPoint>())),
});

export type LagrangianInvariants = {
  /** v dL/dv - L, which changes along the solution if L or a constraint depends on t. */
  readonly energy: number;
};

type Abilities = Splittable & HasVariationalStep & HasVectorField & HasSymbolicField;

export type LagrangianProblem<
  I extends Quantities = LagrangianInvariants,
  S extends LagrangianState = LagrangianState,
> = Problem<S, I, Abilities>;

type Programs = Omit<Model<LagrangianState>, "initial" | "parameters"> & {
  readonly check: (start: Start<LagrangianState>) => LagrangianState;
  readonly abilities: Omit<Abilities, "split">;
};

function programsOf(
  system: LagrangianSystem,
  invariants: Readonly<Record<string, AnyFormula>> = {},
): Programs {
  const { form, isConstrained, coordinates } = system;
  const survey = surveyor(system);
  const check = (start: Start<LagrangianState>): LagrangianState => {
    requireSoundStart(system, survey(start), start);
    return start.state;
  };
  const own = Object.entries(invariants).map(
    ([name, given]) => [name, system.formula(`invariants.${name}`, given)] as const,
  );
  const meter = formulaMeter(WHERE, coordinates, own, {
    energy: (g, at) => system.energy(g, at),
    ...(form.counts.length > 0 && { constraints: (g, at) => system.constraints(g, at) }),
  });
  const steps = variationalSteps(system);
  return {
    check,
    accept: check,
    coordinates: coordinates.places,
    bracket: isConstrained ? undefined : lagrangianBracket(system),
    meter,
    conserved(memory, start) {
      const measure = meter(memory, start);
      const energyAt = (q: Float64Array, v: Float64Array): number =>
        measure({ q, v }, start.t).energy as number;
      const energy = form.usesTime
        ? undefined
        : ({ q, v }: LagrangianState) => energySize(energyAt, q, v, energyAt(q, v));
      return { energy };
    },
    abilities: {
      ...steps,
      ...lagrangianFlow(system),
      ...(!isConstrained && splitLagrangian(system, steps)),
    },
  };
}

/** The members of a sweep differ only in numbers, so each takes over what the last one compiled. */
const compiled = /* @__PURE__ */ recent<Programs>(4);

type Both<Q, V> = NamedOf<Q, "q"> & NamedOf<V, "v">;

interface Options<Q, V, P, Extra extends string> {
  /** A formula of the names in `q` and `v`, the parameters and `t`. */
  readonly L: TypedFormula<Both<Q, V> & P>;
  /** The coordinates at the start, by name. A bare number or array is named `q`. */
  readonly q: Q;
  /** Their velocities, in the same order. A bare number or array is named `v`. */
  readonly v: V;
  /** Formulas of the coordinates and `t` that stay 0. One formula may give an array of them. */
  readonly constraints?: readonly TypedFormula<Both<Q, V> & P>[] | TypedVector<Both<Q, V> & P>;
  readonly parameters?: P;
  /** Formulas for `invariants()` to report, besides the energy. */
  readonly invariants?: Measured<Extra, Both<Q, V> & P>;
}

/**
 * The Euler-Lagrange equations for your own L(q, v, t), which is differentiated and compiled.
 *
 * The state is `q` and `v`, with the entries in the order given. With `constraints`, take
 * {@link rattle}, which keeps them to round-off. The start must satisfy them, and so must its
 * velocities.
 *
 * @example
 * lagrangian({ L: "w^2/2 + cos(angle)", q: { angle: 1 }, v: { w: 0 } });
 * lagrangian({
 *   L: "(vx^2 + vy^2)/2 - y",
 *   q: { x: 1, y: 0 },
 *   v: { vx: 0, vy: 0 },
 *   constraints: ["x^2 + y^2 - 1"],
 * });
 */
export function lagrangian<
  Q extends Given = Given,
  V extends Given = Given,
  P extends Values = Nothing,
  Extra extends string = never,
>(
  options: Options<Q, V, P, Extra> & { readonly constraints: NonNullable<unknown> },
): LagrangianProblem<
  LagrangianInvariants & { readonly constraints: Float64Array } & Record<Extra, number>,
  LagrangianState & Names<Both<Q, V>, P>
>;
export function lagrangian<
  Q extends Given = Given,
  V extends Given = Given,
  P extends Values = Nothing,
  Extra extends string = never,
>(
  options: Options<Q, V, P, Extra>,
): LagrangianProblem<
  LagrangianInvariants & Record<Extra, number>,
  LagrangianState & Names<Both<Q, V>, P>
>;
export function lagrangian(options: unknown): Problem {
  return makeProblem(WHERE, lagrangianOptions, options, (checked) => {
    const { L, q, v, constraints = [], parameters, invariants } = checked;
    const coordinates = new Coordinates(WHERE, "v", q, v);
    const held = Array.isArray(constraints) ? constraints : [constraints];
    const build = (): Programs =>
      programsOf(new LagrangianSystem(coordinates, parameters, L, held), invariants);
    const parts = [L, held, invariants, coordinates.places, shapesOf(parameters)];
    const key = JSON.stringify(parts, (_, part: unknown) =>
      typeof part === "function" ? { source: String(part) } : part,
    );
    // An invariant may run as JavaScript, and then its source does not show all that it uses.
    const isKnown = Object.values(invariants ?? {}).every((given) => typeof given !== "function");
    const { check, ...programs } = isKnown ? compiled(key, build) : build();
    const { state } = coordinates;
    return {
      ...programs,
      parameters,
      initial: (t) => check({ state, parameters, t, original: true }),
    };
  });
}
