import { kernels, Tally } from "../../../bindings/generated/gravity-hybrid.js";
import type { Workspace } from "../../../bindings/workspace.js";
import { makeScheme } from "../../core/define.js";
import { invalid } from "../../core/errors.js";
import { type Checked, type Input, optional, options, positive } from "../../core/options.js";
import type { Scheme, Start } from "../../core/types.js";
import { type Gravity, heaviest } from "../forces/direct.js";
import type { Gravitating, GravityStepper } from "../types.js";
import { explainBodies } from "./failures.js";
import { layOutHybrid } from "./hybrid-system.js";
import { dominanceWarnings, stepWarnings } from "./orbit-warnings.js";

export const hybridOptions = options({
  dt: positive(),
  /** Two bodies are in an encounter within this many Hill radii of the heavier. */
  hillRadii: optional(positive(), 3),
});

function hybridStepper(
  { gravity: physics }: Gravitating,
  memory: Workspace,
  start: Start,
  { dt, hillRadii }: Checked<typeof hybridOptions>,
): GravityStepper {
  const { mass, softening } = start.parameters as Gravity;
  const star = heaviest(mass);
  const name = physics.label(star);
  if (mass[star] === 0 || physics.small?.[star])
    throw invalid("hybrid", `${name} is the star, so it needs a mass and cannot be small.`);
  if (softening > 0 || physics.tree) {
    throw invalid(
      "hybrid",
      "it follows encounters exactly, and takes no softening and no tree. Leave them out, or use wisdomHolman.",
    );
  }
  const layout = layOutHybrid(memory, start, physics, { star, dt, hillRadii });
  const { system, tally, output, noteTouches } = layout;
  const { startHybrid, advanceHybrid, observeHybrid } = kernels();
  const argument = system.address;
  memory.enter();
  startHybrid(argument);
  return {
    clock: { dt },
    advance: { run: advanceHybrid, argument },
    observe: { run: observeHybrid, argument },
    readOnly: true,
    output,
    noteTouches,
    warnings: [
      ...dominanceWarnings("hybrid", mass, physics, star),
      ...stepWarnings("hybrid", start, physics, dt, star),
    ],
    callback: physics.perturbation?.callback,
    diagnostics: () => ({
      encounterSteps: tally.get(Tally.EncounterSteps),
      repeatedSteps: tally.get(Tally.RepeatedSteps),
    }),
    explain: (failure) => {
      if (failure.code === "STEP_TOO_SMALL") {
        return {
          what: `${physics.label(failure.index)} hits another body head on`,
          advice: 'Give the bodies a radius, and watch for collision({ action: "merge" }).',
        };
      }
      if (failure.code === "LIMIT_EXCEEDED") {
        return {
          what: "too many pairs of bodies are in encounters at once",
          advice: "Make the light bodies small, or lower hillRadii.",
        };
      }
      memory.call({ run: observeHybrid, argument });
      return explainBodies(failure, output.position.read(), mass, physics);
    },
  };
}

/**
 * For planets round one star that may meet each other, or graze the star: a Wisdom–Holman map in
 * democratic heliocentric coordinates, in which each group of close bodies is followed through the
 * step by Gauss–Radau collocation.
 *
 * The star is the heaviest body, and the bodies may be in any order. Order 2, with an error of
 * ε dt², ε being the planets' mass over the star's. The choice of the close bodies is the same
 * forwards and backwards in all but rare steps, so the energy does not drift, but the scheme is
 * symplectic only between those choices. Take dt at most a twentieth of the shortest period.
 *
 * @example
 * simulate(planets, hybrid({ dt: 0.02 }), { events: [collision({ action: "merge" })] }).advanceTo(1e4);
 *
 * @see Hernandez and Dehnen (2023); Lu, Hernandez and Rein (2024).
 */
export function hybrid(options: Input<typeof hybridOptions>): Scheme<Gravitating> {
  return makeScheme("hybrid", hybridOptions, options, (checked) => ({
    order: 2,
    preserves: ["momentum", "angular momentum"],
    reference: "Hernandez and Dehnen (2023); Lu, Hernandez and Rein (2024)",
    backwards: true,
    start: (problem: Gravitating, memory, start) => hybridStepper(problem, memory, start, checked),
  }));
}
