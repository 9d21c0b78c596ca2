import {
  kernels,
  StepPosition,
  Timing,
  WisdomHolman,
} from "../../../bindings/generated/gravity.js";
import { makeScheme } from "../../core/define.js";
import { invalid } from "../../core/errors.js";
import { choice, flag, type Input, optional, options, positive } from "../../core/options.js";
import type { Scheme } from "../../core/types.js";
import { inTurn } from "../../ode/member-lanes.js";
import type { Gravity } from "../forces/direct.js";
import type { Gravitating } from "../types.js";
import { correctorKicks } from "./corrector.js";
import { checkCentre, explainBodies, requireJacobiOrbits } from "./failures.js";
import { layOutJacobi } from "./jacobi-system.js";
import { encounterAdvice, orbitWarnings } from "./orbit-warnings.js";
import { type Splitting, SPLITTINGS, splittingStages } from "./splittings.js";
import { inertialKick, perturbingHook } from "./step-hooks.js";
import { requireVariable, tangentHook } from "./tangent.js";
import { wisdomHolmanTogether } from "./wisdom-holman-together.js";

export const wisdomHolmanOptions = options({
  dt: positive(),
  /** The order of the symplectic corrector, or 0 for none. It is applied whenever the state is read. */
  corrector: optional(choice([0, 3, 5, 7, 9, 11, 13, 15, 17]), 0),
  /** Several kicks a step, in place of a corrector. `ABA1064` has the error ε dt¹⁰ + ε² dt⁶ + ε³ dt⁴. */
  splitting: optional(choice(SPLITTINGS)),
  /** Follows a tangent vector, for the chaos indicators `megno` and `lyapunov` in `diagnostics()`. */
  megno: optional(flag(), false),
});

function referenceOf(splitting: Splitting | undefined): string {
  if (!splitting) return "Wisdom and Holman (1991)";
  return splitting.startsWith("ABA") ? "Blanes and others (2013)" : "Laskar and Robutel (2001)";
}

/**
 * The Wisdom–Holman map, for planets round one dominant body: exact Kepler drifts in Jacobi
 * coordinates, with a kick between them.
 *
 * Body 0 is the centre; list the others from the inside out. Symplectic and symmetric, with
 * an error of order ε dt², ε being the planets' mass over the centre's; a corrector cuts that
 * to ε² dt². Exact for two bodies. Take dt at most a twentieth of the shortest period, and
 * less on eccentric orbits. For close encounters and moons, use {@link hybrid}.
 *
 * @example
 * simulate(planets, wisdomHolman({ dt: 10, corrector: 11 })).advanceTo(1e6);
 *
 * @see Wisdom and Holman (1991); Wisdom, Holman and Touma (1996).
 */
export function wisdomHolman(options: Input<typeof wisdomHolmanOptions>): Scheme<Gravitating> {
  return makeScheme(
    "wisdomHolman",
    wisdomHolmanOptions,
    options,
    ({ dt, corrector, megno, splitting }) => ({
      order: splitting?.startsWith("ABA") ? 4 : 2,
      preserves: ["symplectic form", "momentum", "angular momentum", "reversibility"],
      reference: referenceOf(splitting),
      backwards: true,
      start: ({ gravity: physics }: Gravitating, memory, start) => {
        const { label, perturbation } = physics;
        const { mass } = start.parameters as Gravity;
        const warnings = checkCentre("wisdomHolman", mass, label);
        warnings.push(...orbitWarnings("wisdomHolman", start, physics, dt));
        if (splitting && corrector)
          throw invalid("wisdomHolman", "a splitting takes no corrector. Give one of them.");
        requireJacobiOrbits("wisdomHolman", start.state.position, mass, label);
        const summed = physics.small ?? physics.tree;
        if (megno) requireVariable("wisdomHolman", physics);
        const jacobi = layOutJacobi(memory, start, dt);
        const { system, output } = jacobi;
        const place = memory.block(StepPosition.bytes / 8);
        const tangent = megno ? tangentHook(memory, start, jacobi, place, physics) : undefined;
        const timing = memory.state("timing", Timing.Length);
        timing.set(Timing.MapStep, dt);
        const kicks = correctorKicks(corrector);
        const stages = splitting ? splittingStages(splitting) : [];
        const perturbing =
          perturbation && perturbingHook(memory, start, jacobi, place, perturbation);
        const { address: argument } = memory.record(WisdomHolman, {
          system,
          timing,
          corrector: memory.block(kicks),
          correctorKicks: kicks.length / 2,
          splitting: memory.block(stages),
          stages: stages.length / 2,
          hook:
            tangent && perturbing
              ? inTurn(memory, [tangent.routine, perturbing])
              : (perturbing ?? tangent?.routine),
          kick: summed ? inertialKick(memory, start, jacobi, place, physics) : undefined,
          place,
        });
        const { startWisdomHolman, advanceWisdomHolman, observeWisdomHolman } = kernels();
        memory.enter();
        startWisdomHolman(argument);
        return {
          clock: { dt },
          advance: { run: advanceWisdomHolman, argument },
          observe: { run: observeWisdomHolman, argument },
          glance: corrector ? { run: kernels().glanceAtWisdomHolman, argument } : undefined,
          output,
          advice: () => encounterAdvice(start, physics),
          warnings,
          callback: perturbation?.callback,
          diagnostics: tangent && (() => tangent.indicators(timing.get(Timing.Elapsed))),
          explain: (failure) => explainBodies(failure, output.position.read(), mass, physics),
        };
      },
      together: (problems: readonly Gravitating[], memory, starts) =>
        megno || splitting || problems.some(({ gravity }) => gravity.perturbation ?? gravity.small)
          ? undefined
          : wisdomHolmanTogether(dt, correctorKicks(corrector), memory, starts),
    }),
  );
}
