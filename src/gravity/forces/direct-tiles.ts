// Direct summation of many bodies, which threads can share.
import type { Block } from "../../../bindings/block.js";
import { Field, kernels, PAIR, TiledField } from "../../../bindings/generated/gravity-tiles.js";
import type { Routine } from "../../../bindings/record.js";
import { parallel } from "../../../bindings/threads/parallel.js";
import type { Workspace } from "../../../bindings/workspace.js";

/** From so many pulls on, the sum goes by tiles, with or without threads. */
const TILED_PULLS = 2 ** 17;
/** Each tile has sums of its own, which all together may take this much. */
const SUM_BYTES = 2 ** 27;

interface Bodies {
  readonly bodies: number;
  readonly massive: number;
  readonly sources: Block;
}

export const isTiled = ({ bodies, massive }: Bodies): boolean =>
  massive * (bodies - massive / 2) >= TILED_PULLS;

/** A routine with two ports, position and acceleration, both in pairs. */
export function tiledAcceleration(
  memory: Workspace,
  { bodies, massive, sources }: Bodies,
  position: Block,
  acceleration: Block | undefined,
): Routine {
  // The pipeline of a long row runs eight pairs past its end.
  const stride = PAIR * (Math.ceil(massive / 2) + 12);
  const wanted = massive < 256 ? 1 : Math.min(64, 8 * Math.ceil(massive / 1024));
  const tiles = Math.min(wanted, Math.ceil(SUM_BYTES / stride));
  const factors = memory.block((memory.threads * stride) / 8);
  return memory.routine(kernels().accelerateTiled, TiledField, {
    ...{ tiles, position, acceleration, stride },
    field: memory.record(Field, { bodies, position, acceleration, sources, massive, factors }),
    sums: memory.block((tiles * stride) / 8),
    rows: parallel(memory, kernels().pullRows, true),
    totals: parallel(memory, kernels().totalPulls, true),
  });
}
