// What schemes can do with an `nbody`. One that would ignore a spin or a force is not offered.
import type { Gravity } from "../kernels/gravity-field.js";
import { type Splittable, splitSchemes } from "../ode/splitting.js";
import type { Stationary } from "../ode/sqq/ability.js";
import { type Flowing, flowSchemes } from "../ode/vector-field.js";
import { splitGravity } from "./split.js";
import { splitGravityTogether } from "./split-together.js";
import { gravityAction } from "./sqq-ability.js";
import type { Gravitating, Physics, SpinOrbiting } from "./types.js";
import { gravityField } from "./vector-field.js";

export type NbodyAbilities = Gravitating & SpinOrbiting & Splittable & Flowing & Stationary;

export function schemesFor({ shapes, perturbation }: Physics): string[] {
  if (shapes.length > 0) return ["spinOrbit"];
  return [
    "wisdomHolman",
    "gaussRadau",
    ...splitSchemes,
    "spinOrbit",
    ...(perturbation ? [] : ["sqq"]),
    ...flowSchemes,
  ];
}

export function abilitiesOf(physics: Physics, gravity: Gravity): NbodyAbilities {
  const points: Partial<NbodyAbilities> = {
    gravity: physics,
    split: (table, dt, memory, start) => splitGravity(table, dt, memory, start, physics),
    // Nyström tables lose their order under a force that depends on the velocity.
    isQuadratic: () => !physics.perturbation,
    vectorField: (memory, start) => gravityField(memory, start, physics),
  };
  const newtonian: Partial<NbodyAbilities> = {
    splitTogether: splitGravityTogether(gravity),
    action: (memory, start, time) => gravityAction(memory, start, time, physics.label),
  };
  return {
    spinOrbit: physics,
    ...(physics.shapes.length === 0 && { ...points, ...(!physics.perturbation && newtonian) }),
  } as NbodyAbilities;
}
