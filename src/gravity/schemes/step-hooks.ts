// What the Wisdom-Holman map can take along: a perturbation, or a kick from outside.
import type { Block } from "../../../bindings/block.js";
import * as forces from "../../../bindings/generated/gravity-forces.js";
import type { Routine } from "../../../bindings/record.js";
import type { Workspace } from "../../../bindings/workspace.js";
import type { Start } from "../../core/types.js";
import type { Gravity } from "../forces/direct.js";
import { PairedField } from "../forces/field.js";
import type { Perturbation, Physics } from "../types.js";
import type { JacobiLayout } from "./jacobi-system.js";

export function perturbingHook(
  memory: Workspace,
  start: Start,
  { system }: JacobiLayout,
  place: Block,
  perturbation: Perturbation,
): Routine {
  const field = new PairedField(memory, start.parameters as Gravity);
  const { size, slots } = field;
  const [position, velocity, before, after] = [0, 1, 2, 3].map(() => memory.block(size));
  const time = memory.block(1);
  return memory.routine(forces.kernels().kickJacobi, forces.JacobiKick, {
    system,
    place,
    origin: start.t,
    slots,
    size,
    position,
    velocity,
    time,
    before,
    after,
    perturbation: perturbation.link(memory, start, field, [position, velocity, before, time]),
    centre: memory.block(3),
  });
}

/** The map's kick for small bodies and the tree. */
export function inertialKick(
  memory: Workspace,
  start: Start,
  { system }: JacobiLayout,
  place: Block,
  physics: Physics,
): Routine {
  const field = new PairedField(memory, start.parameters as Gravity, physics);
  const [position, acceleration] = [memory.block(field.size), memory.block(field.size)];
  return memory.routine(forces.kernels().kickInertially, forces.InertialKick, {
    ...{ system, place, position, acceleration, slots: field.slots },
    gravity: field.accelerate(position, acceleration),
    centre: memory.block(6),
  });
}
