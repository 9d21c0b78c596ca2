// One worker's share of a run: some cells, and a margin on each side that the steps use up.
import { Workspace } from "../../../bindings/workspace.js";
import { StepFailure, StepRunner } from "../../core/stepping/runner.js";
import type { PackedGraph } from "../../formula/graph/ported-graph.js";
import { Program } from "../../formula/program.js";
import { Mesh, type MeshEnd } from "./mesh.js";
import { convertCode, type Plan } from "./plan.js";

export interface StripOrder {
  readonly plan: Plan<PackedGraph>;
  readonly cells: number;
  readonly ends: readonly MeshEnd[];
  /** The grid of steps. */
  readonly origin: number;
  readonly dt: number;
}

/** Takes `count` steps from step `index`, and gives the new zig-zag, or nothing if one fails. */
export type Strip = (
  zigzag: Float64Array,
  index: number,
  count: number,
) => Float64Array | undefined;

export function makeStrip({ plan, cells, ends, origin, dt }: StripOrder): Strip {
  const memory = new Workspace();
  const mesh = new Mesh(
    memory,
    convertCode(plan, (packed) => new Program().unpack(packed)),
    cells,
    ends,
  );
  const advance = mesh.advance();
  const start = { state: {}, parameters: {}, t: origin, original: false };
  const runner = new StepRunner(memory, { advance, output: {}, clock: { dt } }, start);
  return (zigzag, index, count) => {
    mesh.zigzag.write(zigzag);
    try {
      runner.run(advance, index, 1, count, Infinity);
    } catch (error) {
      if (error instanceof StepFailure) return undefined;
      throw error;
    }
    return mesh.zigzag.read();
  };
}
