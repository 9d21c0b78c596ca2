// Spins under gaussRadau: each is an angular velocity that the figure follows.
import type { Block } from "../../../bindings/block.js";
import {
  Host,
  kernels,
  PAIR,
  PairedState,
  Spins,
} from "../../../bindings/generated/gravity-spins.js";
import type { Routine } from "../../../bindings/record.js";
import type { Workspace } from "../../../bindings/workspace.js";
import { PhaseflowError } from "../../core/errors.js";
import { once } from "../../core/once.js";
import type { Fields, Quantities, Start, Stepper } from "../../core/types.js";
import { dot, length, relative } from "../../numerics/vectors.js";
import { DOUBLES_PER_PAIR, entry, type Gravity } from "../forces/direct.js";
import type { PairedField } from "../forces/field.js";
import { accountant } from "../invariants.js";
import { isGyroscope, isSphere } from "../spin-orbit/shape.js";
import { attitudeOf, spinInSpace } from "../spin-orbit/state.js";
import type { Physics, SpinState } from "../types.js";

function requireGyroscopes({ shapes, label, potentialOrder }: Physics, { spin }: SpinState): void {
  for (const shape of shapes) {
    const own = [...spin.subarray(3 * shape.body, 3 * shape.body + 3)];
    if (isGyroscope({ ...shape, spin: own }) && (potentialOrder === 2 || isSphere(shape))) continue;
    throw new PhaseflowError(
      "INCOMPATIBLE_SCHEME",
      "gaussRadau takes spheres, and spheroids that spin about their third axis under potentialOrder 2. " +
        `For ${label(shape.body)}, use spinOrbit.`,
      { schemes: ["spinOrbit"] },
    );
  }
}

/** The energy of the tidal bulges, and of the flattening that their spin gives to spheres. */
function bulgeEnergy(state: SpinState, { G, mass }: Gravity, { shapes }: Physics): number {
  let energy = 0;
  for (const shape of shapes) {
    const rate = spinInSpace(state, shape.body).map((x) => x / shape.moments[2]);
    mass.forEach((m, body) => {
      if (m === 0 || body === shape.body) return;
      const x = relative(state.position, body, shape.body);
      const d2 = dot(x, x);
      const cube = d2 * Math.sqrt(d2);
      const flattening = isSphere(shape)
        ? (dot(rate, x) * dot(rate, x)) / d2 - dot(rate, rate) / 3
        : 0;
      energy += (shape.bulge * m * (flattening - (G * m) / cube)) / (2 * cube);
    });
  }
  return energy;
}

export interface RadauSpins {
  readonly force: Routine;
  readonly shown: Pick<Stepper<Quantities>, "observe" | "output" | "invariants">;
  readonly energies: (state: Fields) => Quantities;
}

/** The spins take a pair each, after those of the bodies, in the state and in the stages' arrays. */
export function layOutRadauSpins(
  memory: Workspace,
  start: Start,
  physics: Physics,
  field: PairedField,
  [pairedPosition, pairedVelocity]: readonly Block[],
  [position, velocity, acceleration]: readonly Block[],
): RadauSpins {
  const gravity = start.parameters as Gravity;
  const state = start.state as SpinState;
  const { G, mass } = gravity;
  requireGyroscopes(physics, state);
  const hosts = physics.shapes.map((shape, i) => {
    const { body, radius, bulge, tide, moments } = shape;
    const [spin, at] = [spinInSpace(state, body), field.size + i * DOUBLES_PER_PAIR];
    spin.forEach((x, k) => pairedVelocity.set(at + 2 * k, x / moments[2]));
    return memory.record(Host, {
      ...{ body, radius, bulge, tide, moment: moments[2] },
      own: 8 * entry(field.slotOf[body], PAIR, 0),
      spin: 8 * at,
      gm: G * mass[body],
      weight: G * moments[2],
      fluid: isSphere(shape) ? bulge / 3 : 0,
      solid: G * (moments[2] - moments[0]),
      start: memory.block([...attitudeOf(state, body), ...spin.map((x) => x && x / length(spin))]),
    }).address;
  });
  const output = Object.fromEntries(
    Object.entries(start.state).map(([name, x]) => [name, memory.block(x)]),
  );
  const { address: argument } = memory.record(Spins, {
    ...{ position, velocity, acceleration, attitude: output.attitude, spin: output.spin },
    count: hosts.length,
    hosts: memory.integers(hosts),
    bodyBytes: 8 * field.size,
    sources: field.sources,
    orbits: memory.record(PairedState, {
      ...{ pairedPosition, pairedVelocity, bodies: field.bodies, slots: field.slots },
      ...{ position: output.position, velocity: output.velocity },
    }),
    vectors: memory.block(9),
  });
  const accounts = once(() => accountant(memory, start, physics));
  const energies = (now: Fields): Record<string, number> => {
    const { orbitalEnergy, spinEnergy, figureEnergy } = accounts()(now as SpinState);
    return {
      orbitalEnergy,
      spinEnergy,
      figureEnergy: figureEnergy + bulgeEnergy(now as SpinState, gravity, physics),
    };
  };
  return {
    force: { run: kernels().addSpins, argument },
    energies,
    shown: {
      observe: { run: kernels().observeSpins, argument },
      output,
      invariants: (now) => {
        const { orbitalEnergy, spinEnergy, figureEnergy } = energies(now);
        return { energy: orbitalEnergy + figureEnergy + spinEnergy };
      },
    },
  };
}
