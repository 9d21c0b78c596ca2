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
  /** The relative error that the sweeps may leave. */
  readonly left: number;
  /** Lays out a block that one step hands to the next. */
  readonly carried: (name: string, length: number) => Block;
  /** The two routines, given the stages' position, velocity, acceleration and time. */
  readonly forces: (ports: readonly Block[]) => { gravity: Routine; perturbation?: Routine };
}

export function layOutCollocation(memory: Workspace, parts: CollocationParts): Block {
  const { position, velocity, left, carried } = parts;
  const size = position.length;
  const ports = [size, size, size, 1].map((length) => memory.block(length));
  const [stagePosition, stageVelocity, stageAcceleration, time] = ports;
  const { gravity, perturbation } = parts.forces(ports);
  return memory.record(Collocation, {
    ...{ position, velocity, gravity, perturbation },
    ...{ stagePosition, stageVelocity, stageAcceleration, time },
    stride: 8 * size,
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
