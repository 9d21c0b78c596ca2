// Two independent evaluations, one in each lane.
import { type Node, reachable } from "../graph/node.js";
import { PARAMETERS } from "../graph/ported-graph.js";
import type { Vector } from "./assembler.js";
import type { Emitter } from "./emitter.js";
import { op } from "./encode.js";

export function emitLanes(emitter: Emitter): void {
  const { out, program } = emitter;
  const vectors = new Map<Node, Vector>();
  const of = (node: Node): Vector => vectors.get(node) as Vector;
  for (const node of reachable(program.outputs)) {
    const shared = node.port !== PARAMETERS && program.ports[node.port]?.uniform;
    const load = (): number[] => (shared ? op.loadSplat(8 * node.value) : op.load(16 * node.value));
    const vector =
      node.op === "input"
        ? out.value([...op.get(emitter.port(node.port)), ...load()])
        : emitter.operation(node, node.args.map(of), 2);
    vectors.set(node, vector);
  }
  program.ports.forEach(({ nodes = [] }, port) =>
    nodes.forEach((node, i) =>
      out.effect(op.get(emitter.port(port)), [of(node)], op.store(16 * i)),
    ),
  );
}
