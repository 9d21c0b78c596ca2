// Tangent vectors for the chaos indicators, under the Wisdom-Holman map and under collocation.
import type { Block } from "../../../bindings/block.js";
import * as tangent from "../../../bindings/generated/gravity-tangent.js";
import type { Routine } from "../../../bindings/record.js";
import type { Workspace } from "../../../bindings/workspace.js";
import { invalid } from "../../core/errors.js";
import type { Quantities, Start } from "../../core/types.js";
import { length, relative } from "../../numerics/vectors.js";
import { entry, type Gravity, heaviest } from "../forces/direct.js";
import { PairedField } from "../forces/field.js";
import type { Physics } from "../types.js";
import type { JacobiLayout } from "./jacobi-system.js";

export interface Tangent {
  readonly routine: Routine;
  readonly indicators: (elapsed: number) => Quantities;
}

/** Numbers from -1 to 1, which give a fixed, generic direction. */
function direction(): () => number {
  let seed = 1;
  return () => (seed = (seed * 48271) % 2147483647) / 1073741824 - 1;
}

/** The state block of a tangent's growth, and the indicators that are read from it. */
function layOutGrowth(memory: Workspace, square: number): [Block, Tangent["indicators"]] {
  const { Growth } = tangent;
  const growth = memory.state("growth", Growth.Length);
  growth.set(Growth.Square, square);
  return [
    growth,
    (elapsed) => ({
      megno: elapsed ? growth.get(Growth.Megno) / elapsed : 0,
      lyapunov: elapsed ? growth.get(Growth.Logarithm) / Math.abs(elapsed) : 0,
    }),
  ];
}

export function requireVariable(
  where: string,
  { perturbation, small, tree, shapes }: Physics,
): void {
  if (
    perturbation?.custom === true ||
    small !== undefined ||
    tree !== undefined ||
    shapes.length > 0
  )
    throw invalid(where, "megno cannot be combined with acceleration, small, tree or rigid.");
}

function layOutVariation(
  memory: Workspace,
  start: Start,
  { perturbation }: Physics,
  field: PairedField,
  [position, velocity, displacement, boost, acceleration, growth]: readonly Block[],
): Block {
  const trials = [field.size, field.size, field.size, 1].map((size) => memory.block(size));
  const [trialPosition, trialVelocity, trialAcceleration] = trials;
  return memory.record(tangent.Variation, {
    ...{ position, velocity, displacement, boost, acceleration, growth },
    ...{ trialPosition, trialVelocity, trialAcceleration },
    ...{
      size: field.size,
      massive: field.big,
      massless: field.bodies - field.big,
      sources: field.sources,
    },
    perturbation: perturbation?.link(memory, start, field, trials),
  });
}

/**
 * The length of this tangent counts each body's displacement in its starting distance and circular
 * speed, so the indicators do not depend on the units.
 */
export function tangentHook(
  memory: Workspace,
  start: Start,
  { system, slots, phase }: JacobiLayout,
  place: Block,
  physics: Physics,
): Tangent {
  const gravity = start.parameters as Gravity;
  const [vector, metric] = [new Float64Array(phase.length), new Float64Array(phase.length)];
  const next = direction();
  let square = 0;
  for (let body = 1; body < slots.length; body++) {
    const distance = length(relative(start.state.position, body, 0)) + gravity.softening;
    const speed = Math.sqrt((gravity.G * gravity.mass[0]) / distance);
    for (let k = 0; k < 6; k++) {
      const [part, unit] = [next(), k < 3 ? distance : speed];
      vector[entry(slots[body], tangent.PHASE, 16 * k)] = part * unit;
      metric[entry(slots[body], tangent.PHASE, 16 * k)] = 1 / unit;
      square += part * part;
    }
  }
  const [growth, indicators] = layOutGrowth(memory, square);
  const field = new PairedField(memory, gravity);
  const arrays = Array.from({ length: 5 }, () => memory.block(field.size));
  const routine = memory.routine(tangent.kernels().followTangent, tangent.Tangent, {
    ...{ system, place, growth, slots: field.slots },
    tangent: memory.state("tangent", vector),
    metric: memory.block(metric),
    previous: memory.block(phase.length),
    variation: layOutVariation(memory, start, physics, field, [...arrays, growth]),
    centre: memory.block(6),
  });
  return { routine, indicators };
}

export interface CollocatedTangent extends Tangent {
  readonly afterStep: (method: Block, control: Block) => Routine;
}

/**
 * A tangent in the second halves of the state and of the stages' arrays. It leaves the heaviest
 * body's place and the barycentre's velocity alone, and its units are the mean distance from that
 * body and the circular speed there.
 */
export function collocatedTangent(
  memory: Workspace,
  start: Start,
  physics: Physics,
  field: PairedField,
  state: readonly Block[],
  [position, velocity, acceleration]: readonly Block[],
): CollocatedTangent {
  const { G, mass, softening } = start.parameters as Gravity;
  const star = heaviest(mass);
  const spread = mass.reduce(
    (sum, _, body) => sum + length(relative(start.state.position, body, star)),
    0,
  );
  const distance = spread / Math.max(1, mass.length - 1) + softening || 1;
  const speed = Math.sqrt((G * mass[star]) / distance) || 1;
  const next = direction();
  const [displacement, boost] = [0, 1].map(() =>
    start.state.position.map(next).fill(0, 3 * star, 3 * star + 3),
  );
  boost
    .slice()
    .forEach(
      (x, i) => (boost[3 * star + (i % 3)] -= (x * mass[Math.floor(i / 3)]) / (mass[star] || 1)),
    );
  const square = [...displacement, ...boost].reduce((sum, x) => sum + x * x, 0);
  field.pack(
    displacement.map((x) => x * distance),
    state[0].part(field.size),
  );
  field.pack(
    boost.map((x) => x * speed),
    state[1].part(field.size),
  );
  const [growth, indicators] = layOutGrowth(memory, square);
  const halves = [position, velocity, acceleration].map((block) => block.part(field.size));
  const { address } = layOutVariation(memory, start, physics, field, [
    position,
    velocity,
    ...halves,
    growth,
  ]);
  return {
    routine: { run: tangent.kernels().vary, argument: address },
    indicators,
    afterStep: (method, control) =>
      memory.routine(tangent.kernels().measureCollocated, tangent.CollocatedTangent, {
        method,
        control,
        growth,
        distance,
        speed,
      }),
  };
}
