import {
  kernels,
  PairedState,
  Pending,
  SpinOrbit,
} from "../../../bindings/generated/gravity-spin-orbit.js";
import type { Failure } from "../../../bindings/status.js";
import type { Workspace } from "../../../bindings/workspace.js";
import { makeScheme } from "../../core/define.js";
import { invalid } from "../../core/errors.js";
import { once } from "../../core/once.js";
import {
  type Checked,
  choice,
  type Input,
  optional,
  options,
  positive,
} from "../../core/options.js";
import type { Explanation, Scheme, Start, Stepper } from "../../core/types.js";
import { length } from "../../numerics/vectors.js";
import type { Gravity } from "../forces/direct.js";
import { accountant } from "../invariants.js";
import { checkCentre, explainBodies } from "../schemes/failures.js";
import { dominanceWarnings, orbitWarnings } from "../schemes/orbit-warnings.js";
import type { NbodyState, Physics, SpinOrbiting } from "../types.js";
import { ORDERS, spinOrbitFlows, type SpinOrbitMethod } from "./steps.js";
import { layOutHeliocentric, layOutSpins } from "./system.js";

export const spinOrbitOptions = options({
  dt: positive(),
  /** The splitting, by the name that Chen, Li and Tao give it. */
  method: optional(choice(Object.keys(ORDERS) as SpinOrbitMethod[]), "M42"),
  /** Where M42, T4 and T6 apply tides and other forces. The middle of a step costs less, and biases a tide. */
  forcesAt: optional(choice(["ends", "middle"]), "ends"),
});

function explainSpins(
  { code, index, other, value }: Failure,
  name: (slot: number) => string,
): Explanation | undefined {
  if (code === "COLLISION") {
    return {
      what: `${name(index)} and ${name(other)} overlap, where the expansion of their potential fails`,
      advice: "If they do collide, end the run with a collision event; otherwise try a smaller dt.",
    };
  }
  if (code !== "UNSTABLE_STEP") return undefined;
  return {
    what: `tides damp the spin of ${name(index)} in the time ${value.toPrecision(3)}, which is less than a step`,
    advice: "Try a dt far below that, or check the units of timeLag.",
  };
}

/** A figure that turns by a radian or more in a step is sampled too seldom to be averaged. */
function spinWarnings({ shapes, label }: Physics, { state }: Start, dt: number): string[] {
  return shapes.flatMap(({ body, moments }) => {
    const angle = dt * length(moments.map((moment, k) => state.spin[3 * body + k] / moment));
    return new Set(moments).size === 3 && angle > 1
      ? [
          `${label(body)} is triaxial and turns by ${angle.toPrecision(3)} radians a step. Keep that well below 1.`,
        ]
      : [];
  });
}

function spinOrbitStepper(
  physics: Physics,
  memory: Workspace,
  start: Start,
  { dt, method, forcesAt }: Checked<typeof spinOrbitOptions>,
): Stepper {
  const gravity = start.parameters as Gravity;
  const { label, shapes, perturbation } = physics;
  const warnings = spinWarnings(physics, start, dt);
  if (method === "K2") {
    warnings.push(
      ...checkCentre("spinOrbit", gravity.mass, label),
      ...orbitWarnings("spinOrbit", start, physics, dt),
    );
    warnings.push(...dominanceWarnings("spinOrbit: K2", gravity.mass, physics, 0));
    if (gravity.softening > 0) throw invalid("spinOrbit", "K2 takes no softening. Use M42.");
  }
  const { system, field, position, velocity } = layOutSpins(memory, start, physics);
  const perturbed = perturbation !== undefined || shapes.some(({ tide }) => tide > 0);
  const flows = spinOrbitFlows(method, shapes.length > 0, perturbed, forcesAt === "ends");
  const output = Object.fromEntries(
    Object.entries(start.state).map(([name, values]) => [name, memory.block(values)]),
  );
  const { address: argument } = memory.record(SpinOrbit, {
    system,
    heliocentric: method === "K2" ? layOutHeliocentric(memory, gravity, field, dt) : undefined,
    flows: memory.integers(flows.map(([flow]) => flow)),
    sizes: memory.block(flows.map(([, size]) => size)),
    length: flows.length,
    pending: memory.state("pending", Pending.Length),
    orbits: memory.record(PairedState, {
      bodies: field.bodies,
      slots: field.slots,
      pairedPosition: position,
      pairedVelocity: velocity,
      position: output.position,
      velocity: output.velocity,
    }),
    attitude: output.attitude,
    spin: output.spin,
    bodies: memory.integers(shapes.map(({ body }) => body)),
  });
  const accounts = once(() => accountant(memory, start, physics));
  return {
    clock: { dt },
    advance: { run: kernels().advanceSpinOrbit, argument },
    observe: { run: kernels().observeSpinOrbit, argument },
    output,
    warnings,
    callback: perturbation?.callback,
    diagnostics: (state) => {
      const { orbitalEnergy, spinEnergy, figureEnergy } = accounts()(state as NbodyState);
      return { orbitalEnergy, spinEnergy, figureEnergy };
    },
    explain: (failure) =>
      explainSpins(failure, (slot) => label(field.slotOf.indexOf(slot))) ??
      explainBodies(failure, field.unpack(position).read(), gravity.mass, physics),
  };
}

/**
 * Splittings for orbits and spins together, on any mix of rigid bodies and point masses. With ε
 * the size of the figures' effect, the errors are:
 *
 * - `T1`, `T2`, `T4`, `T6`: dt to that power, with 1, 1, 3 and 7 evaluations of all forces.
 * - `M42`: dt⁴ + ε dt², with 3 of the point masses and 1 of the figures. `M42Halves` has 6 and 1,
 *   and a sixteenth of the first term.
 * - `M642`: dt⁶ + ε dt⁴ + ε² dt², with 21 and 2.
 * - `K2`: dt² times the planets' masses, with 1 and 1. Body 0 must dominate; poor for moons.
 *
 * All are explicit and symplectic, and all but T1 are symmetric; tides, relativity and extra forces
 * enter as kicks, and keep neither. Tides are of order 1 in
 * their damping, and the others of order 2 at best. A body with two equal moments may spin at any rate; a
 * triaxial one must turn well under a radian a step.
 *
 * @example
 * simulate(nbody(solarSystem({ rigid: ["Earth"] })), spinOrbit({ dt: 0.25 })).advanceTo(36525);
 *
 * @see Chen, Li and Tao (2021).
 */
export function spinOrbit(options: Input<typeof spinOrbitOptions>): Scheme<SpinOrbiting> {
  return makeScheme("spinOrbit", spinOrbitOptions, options, (checked) => ({
    order: ORDERS[checked.method],
    preserves: [
      "symplectic form",
      "momentum",
      "angular momentum",
      ...(checked.method === "T1" ? [] : ["reversibility"]),
    ],
    reference: "Chen, Li and Tao (2021)",
    backwards: true,
    start: (problem: SpinOrbiting, memory, start) =>
      spinOrbitStepper(problem.spinOrbit, memory, start, checked),
  }));
}
