import type { Block } from "../../../bindings/block.js";
import * as layout from "../../../bindings/generated/gravity.js";
import { parallel } from "../../../bindings/threads/parallel.js";
import type { Workspace } from "../../../bindings/workspace.js";
import type { Start } from "../../core/types.js";
import { DOUBLES_PER_PAIR, entry, type Gravity, sourceTable } from "../forces/direct.js";

/** Planets first, then each run of massless bodies from a fresh pair. */
function assignSlots(mass: Float64Array): {
  slots: Int32Array;
  planets: number;
  pairs: number;
  groups: number[];
} {
  const slots = new Int32Array(mass.length).fill(-1);
  let planets = 0;
  for (let body = 1; body < mass.length; body++) if (mass[body] > 0) slots[body] = planets++;
  let pairs = Math.ceil(planets / 2);
  const groups: number[] = [];
  for (let body = 1, before = 0; body < mass.length; body++, before++) {
    let tracers = 0;
    for (; mass[body] === 0; body++) slots[body] = 2 * pairs + tracers++;
    if (tracers > 0) groups.push(before, Math.ceil(tracers / 2));
    pairs += Math.ceil(tracers / 2);
  }
  return { slots, planets, pairs, groups };
}

export interface JacobiLayout {
  readonly system: Block;
  readonly phase: Block;
  readonly orbits: Block;
  /** Each body's slot in `phase`. */
  readonly slots: Int32Array;
  readonly output: Record<"position" | "velocity", Block>;
}

/**
 * Lays out the `JacobiSystem` record, with the inertial state in its output blocks.
 * `dt` sizes the orbits of the padding bodies, which are circles slow enough for the fast Kepler solver.
 */
export function layOutJacobi(memory: Workspace, start: Start, dt: number): JacobiLayout {
  const gravity = start.parameters as Gravity;
  const { G, mass, softening } = gravity;
  const { slots, planets, pairs, groups } = assignSlots(mass);
  const phase = new Float64Array((pairs * layout.PHASE) / 8);
  const orbits = new Float64Array((pairs * layout.ORBIT) / 8);
  const chain = new Float64Array((pairs * layout.CHAIN) / 8);
  const paddingSpeed = 0.01 / dt;
  for (let slot = 0; slot < 2 * pairs; slot++) {
    phase[entry(slot, layout.PHASE, 0)] = 1;
    phase[entry(slot, layout.PHASE, layout.PAIR + 16)] = paddingSpeed;
    orbits[entry(slot, layout.ORBIT, layout.MU)] = paddingSpeed * paddingSpeed;
  }
  for (let body = 1, interior = mass[0], alone = true; body < mass.length; body++) {
    const total = interior + mass[body];
    const put = (offset: number, value: number): number =>
      (chain[entry(slots[body], layout.CHAIN, offset)] = value);
    // With only the centre inside its orbit, the drift has the whole of the centre's pull.
    const cancels = alone && softening === 0;
    orbits[entry(slots[body], layout.ORBIT, layout.MU)] = G * total;
    put(layout.SHARE, mass[body] / total);
    put(layout.INVERSE_INTERIOR, 1 / (G * interior));
    put(layout.CENTRAL_GM, cancels ? 0 : G * mass[0]);
    put(layout.KEPLER_GM, cancels ? 0 : G * total);
    put(layout.REAL, 1);
    interior = total;
    alone &&= mass[body] === 0;
  }
  const output = {
    position: memory.block(start.state.position),
    velocity: memory.block(start.state.velocity),
  };
  const state = memory.state("jacobi", phase);
  const table = memory.block(orbits);
  const loop = (task: "driftTile" | "kickTile"): Block | undefined =>
    memory.threads > 1 && pairs >= 4 * layout.TILE_PAIRS
      ? parallel(memory, layout.kernels()[task], true)
      : undefined;
  const system = memory.record(layout.JacobiSystem, {
    bodies: mass.length,
    planets,
    pairs,
    phase: state,
    barycentre: memory.state("barycentre", 6),
    orbits: table,
    chain: memory.block(chain),
    sources: sourceTable(memory, gravity, slots, pairs),
    relative: memory.block(pairs * DOUBLES_PER_PAIR),
    acceleration: memory.block(pairs * DOUBLES_PER_PAIR),
    groups: memory.integers(groups),
    groupCount: groups.length / 2,
    slots: memory.integers(slots),
    centralGm: G * mass[0],
    ...output,
    drifts: loop("driftTile"),
    kicks: loop("kickTile"),
    tileTime: 0,
  });
  return { system, phase: state, orbits: table, slots, output };
}
