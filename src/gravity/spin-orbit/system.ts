import type { Block } from "../../../bindings/block.js";
import * as layout from "../../../bindings/generated/gravity-spin-orbit.js";
import { KeplerDrift, kernels } from "../../../bindings/generated/gravity.js";
import type { Workspace } from "../../../bindings/workspace.js";
import type { Start } from "../../core/types.js";
import { dot } from "../../numerics/vectors.js";
import { attitudeQuaternion } from "../../rigid/attitude.js";
import { DOUBLES_PER_PAIR, entry, type Gravity } from "../forces/direct.js";
import { PairedField } from "../forces/field.js";
import { layOutKick } from "../forces/perturbation.js";
import type { Physics, SpinState } from "../types.js";
import { figureOf } from "./shape.js";
import { attitudeOf, spinInSpace } from "./state.js";

/** Writes one body's numbers, one to a vector, into a table with `stride` bytes a pair. */
const writer =
  (table: Float64Array, stride: number, slot: number) =>
  (offset: number, values: Iterable<number>): void =>
    [...values].forEach((value, k) => (table[entry(slot, stride, offset + 16 * k)] = value));

export interface SpinLayout {
  readonly system: Block;
  readonly field: PairedField;
  readonly position: Block;
  readonly velocity: Block;
}

/** Lays out the `SpinSystem` record. */
export function layOutSpins(memory: Workspace, start: Start, physics: Physics): SpinLayout {
  const gravity = start.parameters as Gravity;
  const { G, mass } = gravity;
  const state = start.state as SpinState;
  const { shapes, perturbation } = physics;
  const field = new PairedField(memory, gravity, physics, new Set(shapes.map(({ body }) => body)));
  const sizes = new Float64Array(field.size);
  field.slotOf.forEach((slot, body) => {
    sizes[entry(slot, layout.PAIR, layout.SIZE_GM)] = G * mass[body];
    sizes[entry(slot, layout.PAIR, layout.SIZE_ORBITS)] = body > 0 ? 1 : 0;
  });
  const pairs = Math.ceil(shapes.length / 2);
  const spins = new Float64Array((pairs * layout.SPIN) / 8);
  const table = new Float64Array((pairs * layout.RIGID) / 8);
  shapes.forEach((shape, slot) => {
    const [a, b, c] = shape.moments;
    const figure = figureOf(shape, mass[shape.body]);
    const [putSpin, put] = [writer(spins, layout.SPIN, slot), writer(table, layout.RIGID, slot)];
    putSpin(0, attitudeQuaternion(attitudeOf(state, shape.body)));
    putSpin(layout.SPIN_MOMENTUM, spinInSpace(state, shape.body));
    put(layout.INVERSE_MOMENTS, b === c ? [1 / b] : [1 / a, (a - b) / a / b, (a - c) / a / c]);
    put(layout.FIRST_EXCESS, [b === c ? (b - a) / a / b : 0]);
    put(layout.FIGURE, figure);
    put(layout.FIGURE_SQUARE, [dot(figure, figure)]);
    put(layout.TIDE, [shape.tide]);
    sizes[entry(slot, layout.PAIR, layout.SIZE_RADIUS)] = shape.radius;
  });
  const position = field.pack(state.position, memory.state("position", field.size));
  const velocity = field.pack(state.velocity, memory.state("velocity", field.size));
  const velocityCarry = memory.state("velocityCarry", field.size);
  const acceleration = memory.block(field.size);
  const system = memory.record(layout.SpinSystem, {
    stride: 8 * field.size,
    massiveBytes: field.massiveBytes,
    rigid: shapes.length,
    triaxial: shapes.some(({ moments }) => moments[0] !== moments[1]),
    sideways: shapes.some(({ moments: [a, b, c] }) => a !== b && b === c),
    fourthOrder: physics.potentialOrder === 4,
    tidal: shapes.some(({ tide }) => tide > 0),
    inverseG: 1 / G,
    position,
    velocity,
    positionCarry: memory.state("positionCarry", field.size),
    velocityCarry,
    spins: memory.state("spins", spins),
    shapes: memory.block(table),
    sizes: memory.block(sizes),
    gravity: field.accelerate(position, acceleration),
    acceleration,
    extra: memory.block(field.size),
    factors: memory.block(field.size),
    kick:
      perturbation &&
      layOutKick(memory, start, perturbation, field, [position, velocity, velocityCarry]),
  });
  return { system, field, position, velocity };
}

/** Lays out the `Heliocentric` record, and takes body 0's pull out of the field's kicks. */
export function layOutHeliocentric(
  memory: Workspace,
  { G, mass }: Gravity,
  field: PairedField,
  dt: number,
): Block {
  const pairs = field.size / DOUBLES_PER_PAIR;
  const idleSpeed = 0.01 / dt;
  const orbits = new Float64Array((pairs * layout.ORBIT) / 8);
  const setMu = (slot: number, mu: number): number =>
    (orbits[entry(slot, layout.ORBIT, layout.MU)] = mu);
  for (let slot = 0; slot < 2 * pairs; slot++) setMu(slot, idleSpeed * idleSpeed);
  for (const slot of field.slotOf.subarray(1)) setMu(slot, G * mass[0]);
  field.sources.set(entry(field.slotOf[0], layout.PAIR, layout.SOURCE_GM), 0);
  return memory.record(layout.Heliocentric, {
    centre: 8 * entry(field.slotOf[0], layout.PAIR, 0),
    inverseTotal: 1 / mass.reduce((sum, m) => sum + G * m, 0),
    inverseCentral: 1 / (G * mass[0]),
    kepler: memory.routine(kernels().followKepler, KeplerDrift, {
      phase: memory.block((pairs * layout.PHASE) / 8),
      orbits: memory.block(orbits),
      pairs,
      time: 0,
    }),
    idleSpeed,
    barycentre: memory.block(2 * DOUBLES_PER_PAIR),
  });
}
