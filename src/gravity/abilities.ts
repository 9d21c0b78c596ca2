// What schemes can do with an `nbody`. One that would ignore a spin or a force is not offered.
import type { Splittable } from "../ode/splitting.js";
import type { HasAction } from "../ode/sqq/ability.js";
import type { HasSymbolicField } from "../ode/symbolic-field.js";
import type { HasVectorField } from "../ode/vector-field.js";
import type { Gravity } from "./forces/direct.js";
import { splitGravityTogether } from "./schemes/split-together.js";
import { splitGravity } from "./schemes/split.js";
import { gravityAction } from "./schemes/sqq-ability.js";
import { symbolicGravity } from "./schemes/symbolic-field.js";
import { gravityField } from "./schemes/vector-field.js";
import type { Gravitating, Physics, SpinOrbiting } from "./types.js";

export type NbodyAbilities = Gravitating &
  SpinOrbiting &
  Splittable &
  HasVectorField &
  HasSymbolicField &
  HasAction;

export function abilitiesOf(physics: Physics, gravity: Gravity): NbodyAbilities {
  const points: Partial<NbodyAbilities> = {
    gravity: physics,
    split: (table, dt, memory, start) => splitGravity(table, dt, memory, start, physics),
    // Nyström tables lose their order under a force that depends on the velocity.
    isQuadratic: () => !physics.perturbation,
    vectorField: (memory, start) => gravityField(memory, start, physics),
    symbolicField: symbolicGravity(physics),
  };
  const newtonian: Partial<NbodyAbilities> = {
    splitTogether: splitGravityTogether(gravity),
    action: (memory, start, time) => gravityAction(memory, start, time, physics.label),
  };
  const plain = !physics.perturbation && !physics.small && !physics.tree;
  return {
    spinOrbit: physics,
    ...(physics.shapes.length === 0 && { ...points, ...(plain && newtonian) }),
  } as NbodyAbilities;
}
