// What the schemes for fields of unit vectors share.
import type { Block } from "../../../bindings/block.js";
import { kernels } from "../../../bindings/generated/spin.js";
import type { Workspace } from "../../../bindings/workspace.js";
import { requireStable } from "../../core/errors.js";
import { once } from "../../core/once.js";
import { type Checked, choice, flag, optional, options, positive } from "../../core/options.js";
import type { Method, Nothing, Quantities, SchemeFacts, Start, Stepper } from "../../core/types.js";
import { timeLoop } from "../../fields/routines.js";
import { formula } from "../../formula/options.js";
import { UserFormula } from "../../formula/user-formula.js";
import { shareProgram } from "../../rigid/body-frame.js";
import type { Vector } from "../../rigid/vectors.js";
import {
  type Field,
  type OfSpin,
  type Site,
  siteArguments,
  SPIN_VARIABLES,
  type Spinning,
} from "../fields/field.js";
import { energyMeter } from "../fields/model.js";
import { linkAll, Plan, type Sweep } from "../fields/plan.js";
import { curvatureMeter } from "./curvature.js";

export const stepOptions = options({
  dt: positive(),
  /** Puts each path's geodesic `curvature`, and the `sigma` that matches it, in `diagnostics()`. */
  curvature: optional(flag(), false),
});

export const explicitOptions = options({
  ...stepOptions.entries,
  /** Takes a step past the stability limit of the exchange term, with a warning and no error. */
  allowUnstable: optional(flag(), false),
});

export const generatorOption = {
  /** The problem's own A, or A less its part along m. Both give the same motion. */
  generator: optional(choice(["given", "orthogonal"]), "given"),
};

export const isotropyOptions = {
  ...generatorOption,
  /** Adds sigma m to the generator: a number, or a formula of `m` (or `mx`, `my`, `mz`) and `t`. */
  sigma: optional(formula<OfSpin>()),
};

export const mapOption = {
  /** How a generator becomes a rotation. */
  map: optional(choice(["cayley", "exponential"]), "cayley"),
};

export type Isotropy = Checked<ReturnType<typeof options<typeof isotropyOptions>>>;

/** The generator at a site, with the part along m that a scheme's options ask for. */
export function generatorOf(
  where: string,
  plan: Plan,
  { generator, sigma }: Isotropy,
): (site: Site) => Vector {
  const { field } = plan;
  const signature = { where, what: "sigma", variables: SPIN_VARIABLES, order: ["m", "t"] };
  const added =
    sigma === undefined
      ? undefined
      : new UserFormula(sigma, { ...signature, parameters: field.parameters });
  return (site) => {
    const p = plan.program;
    const given = field.generator(p, site);
    const wanted = added?.value(p, siteArguments(site)) ?? p.zero;
    const along = generator === "orthogonal" ? p.sub(wanted, p.v.dot(given, site.m)) : wanted;
    return p.v.add(given, p.v.scale(along, site.m));
  };
}

/** Ends a step whose last sweep has read the neighbours of the spins that it replaces. */
export function replaceSpins(plan: Plan, spins: Vector): void {
  plan.program.write("next", spins);
  plan.barrier();
  plan.program.write("spin", plan.program.read("next"));
}

/**
 * Turns the spins by the Cayley map of twice the vector `half`. Two short sweeps overlap better
 * than one long one, and this one reads no neighbours, so it may write over any stage.
 */
export function turnSpins(plan: Plan, target: string, half: string): void {
  plan.barrier();
  const p = plan.program;
  p.write(target, p.v.turnByTangent(p.read(half), p.read("spin")));
}

/** The reach of Runge-Kutta's classical scheme along either axis; none of ours goes further. */
const STABILITY_LIMIT = 2.8;

/** Refuses a step that is unstable outright, and warns of one that lets the fastest mode grow. */
function checkStability(
  where: string,
  order: number,
  field: Field,
  parameters: Quantities,
  { dt, allowUnstable }: Checked<typeof explicitOptions>,
): string[] {
  const { rate = 0, damping = 0 } = field.stiffness?.(parameters) ?? {};
  /** The size of the stability polynomial at the fastest mode. */
  const growthAt = (step: number): number => {
    const [x, y] = [-step * rate * damping, step * rate * Math.sqrt(1 - damping * damping)];
    let [real, imaginary] = [1, 0];
    for (let k = order; k > 0; k--)
      [real, imaginary] = [1 + (x * real - y * imaginary) / k, (x * imaginary + y * real) / k];
    return Math.sqrt(real * real + imaginary * imaginary);
  };
  if (!allowUnstable && dt * rate > STABILITY_LIMIT) {
    let safe = STABILITY_LIMIT / rate;
    while (growthAt(safe) > 1 + 1e-9) safe *= 0.99;
    const why = "the exchange term is too stiff for it; implicitLieEuler has no such limit";
    requireStable(where, dt, STABILITY_LIMIT / rate, why, safe);
  }
  const growth = growthAt(dt);
  if (growth <= 1 + 1e-9) return [];
  return [
    `${where}: at dt = ${dt} the shortest spin waves grow by a factor of ${growth.toPrecision(9)} a step, ` +
      "which the lengths of the spins will not show. Try a smaller dt, or implicitLieEuler.",
  ];
}

export interface SphereScheme {
  readonly where: string;
  readonly order: number;
  readonly options: Checked<typeof stepOptions> | Checked<typeof explicitOptions>;
  readonly reference?: string;
  /** State besides the spins. */
  readonly kept?: readonly string[];
  /** Writes one step, which replaces the vector "spin". Returns its sweeps if it has cut them. */
  write(plan: Plan): Sweep[] | void;
  readonly explain?: Stepper["explain"];
}

export function sphereMethod(scheme: SphereScheme): SchemeFacts & Method<Spinning, Nothing> {
  const { where, order, options, kept = [] } = scheme;
  const explicit = "allowUnstable" in options ? options : undefined;
  const plans = new WeakMap<Field, readonly [Plan, Sweep[]]>();

  function makePlan(field: Field, members: number): readonly [Plan, Sweep[]] {
    const plan = new Plan(field, ["spin", ...kept], members);
    return [plan, scheme.write(plan) ?? plan.cut()];
  }

  function layOut(
    [plan, sweeps]: readonly [Plan, Sweep[]],
    memory: Workspace,
    starts: readonly Start[],
  ): Stepper & { spins(): Float64Array; lastStep: Block } {
    const rows = plan.layOut(
      memory,
      starts.map(({ state, parameters }) => ({ spin: state.spin, parameters })),
    );
    const lastStep = memory.state("lastStep", 1);
    const spin = memory.block(3 * plan.table.count);
    return {
      clock: { dt: options.dt },
      advance: timeLoop(memory, {
        forward: linkAll(rows, sweeps),
        timing: rows.shared,
        lastStep,
      }),
      observe: { run: kernels().gather, argument: rows.view(spin, "spin").address },
      output: { spin },
      callback: plan.callback,
      explain: scheme.explain,
      lastStep,
      spins: () => rows.readVector("spin"),
    };
  }

  function begin({ spins: field }: Spinning, memory: Workspace, start: Start): Stepper {
    const unstable = explicit
      ? checkStability(where, order, field, start.parameters, explicit)
      : [];
    const made = plans.get(field) ?? makePlan(field, 1);
    plans.set(field, made);
    const { spins, lastStep, ...stepper } = layOut(made, memory, [start]);
    const energy = once(() => energyMeter(field, memory, start));
    return {
      ...stepper,
      diagnostics: options.curvature ? curvatureMeter(field, options.dt, memory, start) : undefined,
      get warnings() {
        const scale = field.energyScale?.(start.parameters);
        if (scale === undefined || lastStep.get(0) <= 0) return unstable;
        const [before, now] = [start.state.spin, spins()].map((spin) => energy()(spin, start.t));
        if (now - before <= 0.01 * (scale + Math.abs(before))) return unstable;
        return [
          ...unstable,
          `${where}: the energy has risen from ${before} to ${now} under a static field. Try a smaller dt.`,
        ];
      },
    };
  }

  return {
    order,
    preserves: ["spin length"],
    reference: scheme.reference ?? "Lewis and Nigam (2002)",
    backwards: true,
    start: begin,
    // An iteration runs until every spin has settled, so members would change each other's bits.
    together:
      explicit &&
      ((models, memory, starts) =>
        shareProgram(models.map(({ spins }) => spins))
          ? layOut(makePlan(models[0].spins, models.length), memory, starts)
          : undefined),
  };
}
