// Lays out collocation at Radau's nodes, for gaussRadau and for the encounters of hybrid.
import type { Block } from "../../../bindings/block.js";
import { Collocation, Frame, NODES } from "../../../bindings/generated/gravity-radau.js";
import type { Routine } from "../../../bindings/record.js";
import type { Workspace } from "../../../bindings/workspace.js";
import { DOUBLES_PER_PAIR } from "../forces/direct.js";
import { radauTables } from "./radau-tables.js";

export interface CollocationParts {
  readonly position: Block;
  readonly velocity: Block;
  /** The doubles of those that belong to bodies. Default: all. */
  readonly bodySize?: number;
  /** The relative error that the sweeps may leave. */
  readonly left: number;
  /** Lays out a block that one step hands to the next. */
  readonly carried: (name: string, length: number) => Block;
  /** From `stagePorts`; and the two routines, which work on those. */
  readonly ports: readonly Block[];
  readonly gravity: Routine;
  readonly perturbation?: Routine;
}

/** The position, the velocity, the acceleration and the time of a stage. */
export const stagePorts = (memory: Workspace, size: number): Block[] =>
  [size, size, size, 1].map((length) => memory.block(length));

export function layOutCollocation(memory: Workspace, parts: CollocationParts): Block {
  const { position, velocity, left, carried, ports, gravity, perturbation } = parts;
  const size = position.length;
  const [stagePosition, stageVelocity, stageAcceleration, time] = ports;
  return memory.record(Collocation, {
    ...{ position, velocity, gravity, perturbation },
    ...{ stagePosition, stageVelocity, stageAcceleration, time },
    stride: 8 * size,
    bodyBytes: 8 * (parts.bodySize ?? size),
    positionCarry: carried("positionCarry", size),
    velocityCarry: carried("velocityCarry", size),
    acceleration: carried("acceleration", size),
    series: carried("series", NODES * size),
    differences: memory.block(NODES * size),
    frame: memory.record(Frame, {
      origin: carried("origin", DOUBLES_PER_PAIR),
      position: carried("offset", size),
      carry: carried("offsetCarry", size),
    }),
    weights: memory.block(size),
    settled: left * left,
    tables: memory.block(radauTables()),
  });
}
