import type { Block } from "../../../bindings/block.js";
import * as layout from "../../../bindings/generated/gravity-hybrid.js";
import { parallel } from "../../../bindings/threads/parallel.js";
import type { Workspace } from "../../../bindings/workspace.js";
import type { Start } from "../../core/types.js";
import { portable } from "../../numerics/portable.js";
import { DOUBLES_PER_PAIR, entry, type Gravity } from "../forces/direct.js";
import { PairedField } from "../forces/field.js";
import { layOutKick } from "../forces/perturbation.js";
import type { Physics } from "../types.js";
import { layOutCollocation, stagePorts } from "./collocation.js";

/** A step within an encounter, over the time scale. Its truncation error is about 1e-13. */
const FRACTION = 0.52;
const LEFT_BY_SWEEPS = 1e-13;
const MAX_TOUCHES = 4096;

export interface HybridLayout {
  readonly system: Block;
  readonly tally: Block;
  readonly output: Record<"position" | "velocity", Block>;
  /** Has the encounters note where bodies of these radii touch, and returns the `Touches` record. */
  readonly noteTouches: (radius: Float64Array, final: boolean) => Block;
}

/** Room for a group of every body with mass, and one without. */
function layOutGroup(memory: Workspace, field: PairedField, links: number, starGm: number): Block {
  const members = field.big + field.small + 1;
  const size = Math.ceil(members / 2) * DOUBLES_PER_PAIR;
  const group = memory.block(Math.ceil(layout.Group.bytes / 8));
  const method = layOutCollocation(memory, {
    position: memory.block(size),
    velocity: memory.block(size),
    left: LEFT_BY_SWEEPS,
    carried: (_, length) => memory.block(length),
    ports: stagePorts(memory, size),
    gravity: { run: layout.kernels().pullInGroup, argument: group.address },
  });
  const radau = memory.block(Math.ceil(layout.GaussRadau.bytes / 8));
  memory.update(radau, layout.GaussRadau, { method, fraction: FRACTION });
  memory.update(group, layout.Group, {
    ...{ radau, starGm },
    members: memory.integers(members),
    places: memory.integers(new Int32Array(field.size / 3).fill(-1)),
    links: memory.integers(2 * links),
    sources: memory.block(size),
  });
  return group;
}

function layOutOtherForces(
  memory: Workspace,
  start: Start,
  { perturbation }: Physics,
): Record<"kick" | "kickPosition" | "kickSlots", Block | undefined> {
  if (!perturbation) return { kick: undefined, kickPosition: undefined, kickSlots: undefined };
  const field = new PairedField(memory, start.parameters as Gravity);
  const arrays = [0, 1, 2].map(() => memory.block(field.size));
  const kick = layOutKick(memory, start, perturbation, field, arrays);
  return { kick, kickPosition: arrays[0], kickSlots: field.slots };
}

/** Lays out the `Hybrid` record round the body `star`, with the inertial state in its output blocks. */
export function layOutHybrid(
  memory: Workspace,
  start: Start,
  physics: Physics,
  { star, dt, hillRadii }: Readonly<Record<"star" | "dt" | "hillRadii", number>>,
): HybridLayout {
  const gravity = start.parameters as Gravity;
  const { G, mass } = gravity;
  const isOther = (_: number, body: number): boolean => body !== star;
  const field = new PairedField(
    memory,
    { ...gravity, mass: mass.filter(isOther) },
    { small: physics.small?.filter(isOther) },
  );
  const pairs = field.size / DOUBLES_PER_PAIR;
  const owners = new Int32Array(2 * pairs + 1).fill(-1).fill(star, 2 * pairs);
  field.slotOf.forEach((slot, i) => (owners[slot] = i < star ? i : i + 1));
  const [phase, orbits, traits] = [layout.PHASE, layout.ORBIT, layout.TRAITS].map(
    (bytes) => new Float64Array((pairs * bytes) / 8),
  );
  const [starGm, paddingSpeed] = [G * mass[star], 0.01 / dt];
  owners.subarray(0, 2 * pairs).forEach((body, slot) => {
    orbits[entry(slot, layout.ORBIT, layout.MU)] = body < 0 ? paddingSpeed * paddingSpeed : starGm;
    if (body < 0) {
      phase[entry(slot, layout.PHASE, 0)] = 1;
      phase[entry(slot, layout.PHASE, layout.PAIR + 16)] = paddingSpeed;
      return;
    }
    const hill = mass[body] && hillRadii * portable("cbrt", mass[body] / (3 * mass[star]));
    traits[entry(slot, layout.TRAITS, layout.HILL)] = hill * hill;
    traits[entry(slot, layout.TRAITS, layout.IS_BODY)] = 1;
    traits[entry(slot, layout.TRAITS, layout.IS_OUTER)] = 1;
  });
  const capacity = Math.min((field.big + 1) * mass.length, 2 * mass.length + 65536);
  const [used, found, spare] = [0, 1, 2].map(() =>
    memory.record(layout.Links, { count: 0, items: memory.integers((capacity * layout.LINK) / 4) }),
  );
  const output = {
    position: memory.block(start.state.position),
    velocity: memory.block(start.state.velocity),
  };
  const [position, table] = [memory.block(field.size), memory.block(traits)];
  const acceleration = memory.state("acceleration", field.size);
  const tally = memory.state("tally", layout.Tally.Length);
  const touches = memory.block(Math.ceil(layout.Touches.bytes / 8));
  const system = memory.record(layout.Hybrid, {
    ...{ star, pairs, starGm, dt, acceleration, tally, position },
    drifts:
      memory.threads > 1 && pairs >= 4 * layout.TILE_PAIRS
        ? parallel(memory, layout.kernels().driftTile, true)
        : undefined,
    tileTime: 0,
    ...{ used, found, spare, capacity, touches },
    bodies: mass.length,
    owners: memory.integers(owners),
    big: field.big,
    totalGm: mass.reduce((sum, m) => sum + G * m, 0),
    phase: memory.state("heliocentric", phase),
    barycentre: memory.state("barycentre", 6),
    saved: memory.block(3 * field.size + 6),
    undrifted: memory.block(phase.length),
    orbits: memory.block(orbits),
    traits: table,
    sources: field.sources,
    gravity: field.accelerate(position, acceleration),
    parents: memory.integers(owners.length),
    heads: memory.integers(owners.length),
    inner: memory.integers(owners.length),
    innerCount: 0,
    innerMassive: 0,
    group: layOutGroup(memory, field, capacity, starGm),
    outputPosition: output.position,
    outputVelocity: output.velocity,
    ...layOutOtherForces(memory, start, physics),
  });
  const noteTouches = (radius: Float64Array, final: boolean): Block => {
    const view = table.view();
    owners.subarray(0, 2 * pairs).forEach((body, slot) => {
      const at = entry(slot, layout.TRAITS, layout.BODY_RADIUS);
      if (body >= 0) view[at] = Math.max(view[at], radius[body]);
    });
    memory.update(touches, layout.Touches, {
      watched: true,
      ...(final && { final }),
      starRadius: Math.max(radius[star], memory.field(touches, layout.Touches, "starRadius")),
      capacity: MAX_TOUCHES,
      items: memory.block(4 * MAX_TOUCHES),
    });
    return touches;
  };
  return { system, tally, output, noteTouches };
}
