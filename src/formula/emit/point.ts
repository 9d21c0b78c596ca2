// One evaluation, with lanes across neighbouring outputs: where two outputs have expressions of
// the same shape, as x and y do or the links of a chain, each operation serves both.
import { isConstant, type Node, reachable } from "../graph/node.js";
import type { Vector } from "./assembler.js";
import type { Emitter } from "./emitter.js";
import { op } from "./encode.js";

/** Pairing follows two expressions this far down; below, they are computed one by one. */
const MAX_DEPTH = 200;
const BOTH = 2;

export function emitPoint(emitter: Emitter): void {
  const { out, program } = emitter;
  /** Where each node is to be found: a vector, and the lane or `BOTH`. */
  const homes = new Map<Node, readonly [Vector, number]>();
  const pairs = new Map<string, Vector>();
  const load = (node: Node, code: typeof op.load): Vector =>
    out.value([...op.get(emitter.port(node.port)), ...code(8 * node.value)]);

  function gather(a: Node, b: Node): Vector {
    const [[first, i], [second, j]] = [a, b].map(
      (node) => homes.get(node) as readonly [Vector, number],
    );
    if (first === second && i !== 1 && j !== 0) return first;
    return out.value(op.shuffle(i % BOTH, 2 + (j === BOTH ? 1 : j)), [first, second]);
  }

  function alone(root: Node): void {
    for (const node of reachable([root], (known) => homes.has(known))) {
      if (homes.has(node)) continue;
      const vector =
        node.op === "input"
          ? load(node, op.loadSplat)
          : emitter.operation(
              node,
              node.args.map((arg) => pack(arg, arg, 0)),
              1,
            );
      homes.set(node, [vector, BOTH]);
    }
  }

  /** Orders the second node's arguments to match the first's, where their order is free. */
  function matched(a: Node, b: Node): readonly Node[] {
    if (a.op !== "add" && a.op !== "mul") return b.args;
    const likeness = (x: Node, y: Node): number =>
      x === y ? 2 : Number(x.op === y.op && x.port === y.port);
    const [p, q] = a.args;
    const [r, s] = b.args;
    return likeness(p, s) + likeness(q, r) > likeness(p, r) + likeness(q, s) ? [s, r] : b.args;
  }

  function together(a: Node, b: Node, depth: number): Vector | undefined {
    if (isConstant(a) && isConstant(b)) return out.value(op.constant(a.value, b.value));
    if (a === b || a.op !== b.op || homes.has(a) || homes.has(b) || depth > MAX_DEPTH)
      return undefined;
    if (a.op === "input") {
      // Kernels store aligned pairs, and a load that straddles two fresh stores stalls.
      return a.port === b.port && a.value % 2 === 0 && b.value === a.value + 1
        ? load(a, op.load)
        : undefined;
    }
    if (a.op === "truth" || a.op === "callback" || a.op === "result") return undefined;
    const others = matched(a, b);
    return emitter.operation(
      a,
      a.args.map((arg, i) => pack(arg, others[i], depth + 1)),
      1,
    );
  }

  function pack(a: Node, b: Node, depth: number): Vector {
    const key = `${a.id} ${b.id}`;
    let vector = pairs.get(key);
    if (vector) return vector;
    vector = together(a, b, depth);
    if (vector && !isConstant(a)) homes.set(a, [vector, 0]).set(b, [vector, 1]);
    if (!vector) for (const node of [a, b]) if (!homes.has(node)) alone(node);
    pairs.set(key, (vector ??= gather(a, b)));
    return vector;
  }

  // Every load comes before the first store, so an output may overwrite an input.
  const stores = program.ports.flatMap(({ nodes = [] }, port) =>
    nodes.flatMap((node, i) => {
      if (i % 2 === 1) return [];
      const code = i + 1 < nodes.length ? op.store(8 * i) : op.storeLane(8 * i, 0);
      return [{ port, code, vector: pack(node, nodes[i + 1] ?? node, 0) }];
    }),
  );
  for (const { port, vector, code } of stores)
    out.effect(op.get(emitter.port(port)), [vector], code);
}
