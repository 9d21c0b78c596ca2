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
import type { Gravity } from "../forces/direct.js";
import type { Gravitating } from "../types.js";
import { correctorKicks } from "./corrector.js";
import { checkCentre, explainBodies, requireJacobiOrbits } from "./failures.js";
import { layOutJacobi } from "./jacobi-system.js";
import { inertialKick, perturbingHook, tangentHook } from "./step-hooks.js";
import { wisdomHolmanTogether } from "./wisdom-holman-together.js";

export const wisdomHolmanOptions = options({
  dt: positive(),
  /** The order of the symplectic corrector, or 0 for none. It costs time only at output. */
  corrector: optional(choice([0, 3, 5, 7, 9, 11, 13, 15, 17]), 0),
  /** Follows a tangent vector, for the chaos indicators `megno` and `lyapunov` in `diagnostics()`. */
  megno: optional(flag(), false),
});

/**
 * The Wisdom–Holman map, for planets round one dominant body: exact Kepler drifts in Jacobi
 * coordinates, with a kick between them.
 *
 * Body 0 is the centre; list the others from the inside out. Symplectic and symmetric, with
 * an error of order ε dt², ε being the planets' mass over the centre's; a corrector cuts that
 * to ε² dt². Exact for two bodies. Take dt at most a twentieth of the shortest period, and
 * less on eccentric orbits. It does not resolve close encounters.
 *
 * @example
 * simulate(planets, wisdomHolman({ dt: 10, corrector: 11 })).advanceTo(1e6);
 *
 * @see Wisdom and Holman (1991); Wisdom, Holman and Touma (1996).
 */
export function wisdomHolman(options: Input<typeof wisdomHolmanOptions>): Scheme<Gravitating> {
  return makeScheme("wisdomHolman", wisdomHolmanOptions, options, ({ dt, corrector, megno }) => ({
    order: 2,
    preserves: ["symplectic form", "momentum", "angular momentum", "reversibility"],
    reference: "Wisdom and Holman (1991)",
    backwards: true,
    start: ({ gravity: physics }: Gravitating, memory, start) => {
      const { label, perturbation } = physics;
      const { mass } = start.parameters as Gravity;
      const warnings = checkCentre("wisdomHolman", mass, label);
      requireJacobiOrbits("wisdomHolman", start.state.position, mass, label);
      const summed = physics.small ?? physics.tree;
      if (megno && (perturbation ?? summed))
        throw invalid(
          "wisdomHolman",
          "megno is for Newtonian gravity alone. Leave out other forces, small and tree.",
        );
      const jacobi = layOutJacobi(memory, start, dt);
      const { system, output } = jacobi;
      const place = memory.block(StepPosition.bytes / 8);
      const tangent = megno ? tangentHook(memory, start, jacobi, place) : undefined;
      const timing = memory.state("timing", Timing.Length);
      timing.set(Timing.MapStep, dt);
      const kicks = correctorKicks(corrector);
      const { address: argument } = memory.record(WisdomHolman, {
        system,
        timing,
        corrector: memory.block(kicks),
        correctorKicks: kicks.length / 2,
        hook: perturbation
          ? perturbingHook(memory, start, jacobi, place, perturbation)
          : tangent?.routine,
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
        output,
        warnings,
        callback: perturbation?.callback,
        diagnostics: tangent && (() => tangent.indicators(timing.get(Timing.Elapsed))),
        explain: (failure) => explainBodies(failure, output.position.read(), mass, physics),
      };
    },
    together: (problems: readonly Gravitating[], memory, starts) =>
      megno || problems.some(({ gravity }) => gravity.perturbation ?? gravity.small)
        ? undefined
        : wisdomHolmanTogether(dt, correctorKicks(corrector), memory, starts),
  }));
}
