// What the Wisdom-Holman map can take along: a perturbation, or a tangent vector.
import type { Block } from "../../../bindings/block.js";
import * as forces from "../../../bindings/generated/gravity-forces.js";
import * as tangent from "../../../bindings/generated/gravity-tangent.js";
import type { Routine } from "../../../bindings/record.js";
import type { Workspace } from "../../../bindings/workspace.js";
import type { Quantities, Start } from "../../core/types.js";
import { length } from "../../numerics/vectors.js";
import { entry, type Gravity } from "../forces/direct.js";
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

export interface Tangent {
  readonly routine: Routine;
  readonly indicators: (elapsed: number) => Quantities;
}

/**
 * A tangent vector in a fixed, generic direction. Its length counts each body's displacement in
 * its starting distance and circular speed, so the indicators do not depend on the units.
 */
export function tangentHook(
  memory: Workspace,
  start: Start,
  { system, slots, phase }: JacobiLayout,
  place: Block,
): Tangent {
  const { Growth, PHASE } = tangent;
  const gravity = start.parameters as Gravity;
  const { position } = start.state;
  const [vector, metric] = [new Float64Array(phase.length), new Float64Array(phase.length)];
  let [square, seed] = [0, 1];
  for (let body = 1; body < slots.length; body++) {
    const offset = [0, 1, 2].map((k) => position[3 * body + k] - position[k]);
    const distance = length(offset) + gravity.softening;
    const speed = Math.sqrt((gravity.G * gravity.mass[0]) / distance);
    for (let k = 0; k < 6; k++) {
      seed = (seed * 48271) % 2147483647;
      const [part, unit] = [seed / 1073741824 - 1, k < 3 ? distance : speed];
      vector[entry(slots[body], PHASE, 16 * k)] = part * unit;
      metric[entry(slots[body], PHASE, 16 * k)] = 1 / unit;
      square += part * part;
    }
  }
  const growth = memory.state("growth", Growth.Length);
  growth.set(Growth.Square, square);
  const field = new PairedField(memory, gravity);
  return {
    routine: memory.routine(tangent.kernels().followTangent, tangent.Tangent, {
      system,
      place,
      tangent: memory.state("tangent", vector),
      metric: memory.block(metric),
      growth,
      previous: memory.block(phase.length),
      slots: field.slots,
      size: field.size,
      massive: field.big,
      sources: field.sources,
      position: memory.block(field.size),
      displacement: memory.block(field.size),
      acceleration: memory.block(field.size),
      centre: memory.block(6),
    }),
    indicators: (elapsed) => ({
      megno: elapsed ? growth.get(Growth.Megno) / elapsed : 0,
      lyapunov: elapsed ? growth.get(Growth.Logarithm) / Math.abs(elapsed) : 0,
    }),
  };
}
