// A loop over points, two at a time. What is the same at every point is computed before it.
//
// A call in a loop would spill every register, so the loop is cut at the calls: for a batch of
// points, one loop stores their arguments, the library's row functions run, and the next loop
// picks up the results.
import { type Node, reachable } from "../graph/node.js";
import { operationOf } from "../graph/operations.js";
import { PARAMETERS } from "../graph/ported-graph.js";
import type { Vector } from "./assembler.js";
import { type Emitter, ROW } from "./emitter.js";
import { op } from "./encode.js";

/** A loop of so few operations is unrolled, or its counting and addresses would cost as much. */
const SHORT_BODY = 24;

const isCall = (node: Node): boolean =>
  node.op === "callback" || operationOf(node)?.code === "library";

export function emitRows(emitter: Emitter): void {
  const { out, program } = emitter;
  /** Locals: bytes of each row yet to do, bytes of this batch, its whole pairs, and the place in it. */
  const [left, batch, paired, at] = [0, 1, 2, 3].map((k) => emitter.spare + k);
  const uniform = new Map<Node, Vector>();
  /** How many rounds of calls a node waits for. */
  const rounds = new Map<Node, number>();
  const calls: Node[][] = [];

  for (const node of reachable(program.outputs)) {
    const varies =
      node.op === "input"
        ? node.port !== PARAMETERS && !program.ports[node.port].uniform
        : node.args.some((arg) => !uniform.has(arg));
    if (varies) {
      const round = node.args.reduce((most, arg) => Math.max(most, rounds.get(arg) ?? 0), 0);
      rounds.set(node, round + Number(isCall(node)));
      if (isCall(node)) (calls[round] ??= []).push(node);
      continue;
    }
    const args = node.args.map((arg) => uniform.get(arg) as Vector);
    const vector =
      node.op === "input"
        ? out.value([...op.get(emitter.port(node.port)), ...op.loadSplat(8 * node.value)])
        : emitter.operation(node, args, 1);
    vector.uses = Infinity;
    uniform.set(node, vector);
  }

  const here = (local: number): number[] => [...op.get(local), ...op.get(at), ...op.add];
  const inScratch = (offset: number): readonly [number, number] => [emitter.scratch, offset];
  /** The local and the offset of the row that holds a varying node, if one does. */
  function rowOf(node: Node): readonly [number, number] | undefined {
    if (uniform.has(node)) return undefined;
    if (node.op === "input") return [emitter.port(node.port), 8 * node.value];
    const call = node.op === "result" ? node.args[0] : node;
    return isCall(call)
      ? inScratch(emitter.row(call, call.args.length + (call === node ? 0 : node.value)))
      : undefined;
  }

  type Store = readonly [node: Node, local: number, offset: number];
  const work = (stores: readonly Store[]): Node[] =>
    reachable(
      stores.map(([root]) => root),
      (leaf) => uniform.has(leaf) || rowOf(leaf) !== undefined,
    ).filter((node) => !uniform.has(node));

  /** The pair that lies `ahead` bytes past the place in the batch. */
  function body(stores: readonly Store[], store: (offset: number) => number[], ahead = 0): void {
    const vectors = new Map<Node, Vector>();
    const of = (node: Node): Vector => uniform.get(node) ?? (vectors.get(node) as Vector);
    for (const node of work(stores)) {
      const row = rowOf(node);
      vectors.set(
        node,
        row
          ? out.value([...here(row[0]), ...op.load(row[1] + ahead)])
          : emitter.operation(node, node.args.map(of), 2),
      );
    }
    for (const [node, local, offset] of stores)
      out.effect(here(local), [of(node)], store(offset + ahead));
  }

  function loop(stores: readonly Store[], end: number): void {
    out.plain(op.integer(0), op.set(at));
    for (const pairs of work(stores).length <= SHORT_BODY ? [4, 1] : [1]) {
      const fits = [op.get(at), op.integer(16 * (pairs - 1)), op.add, op.get(end), op.less];
      out.plain(...fits, op.if, op.loop);
      for (let k = 0; k < pairs; k++) body(stores, op.store, 16 * k);
      out.plain(op.get(at), op.integer(16 * pairs), op.add, op.set(at));
      out.plain(...fits, op.branchIf(0), op.end, op.end);
    }
  }

  const points = [...op.get(batch), ...op.integer(3), ...op.shiftRight];
  const address = ([local, offset]: readonly [number, number]): number[] => [
    ...op.get(local),
    ...op.integer(offset),
    ...op.add,
  ];
  const most = op.integer(calls.length > 0 ? 8 * ROW : 2 ** 30);
  out.plain(op.get(0), op.loadInteger(0), op.integer(3), op.shiftLeft, op.set(left), op.loop);
  out.plain(
    op.get(left),
    most,
    op.get(left),
    most,
    op.less,
    op.pick,
    op.tee(batch),
    op.integer(2 ** 31 - 16),
    op.and,
    op.set(paired),
  );
  for (const round of calls) {
    // A library function reads an argument where it lies; a callback wants it in its own row.
    const ready = (call: Node, k: number): readonly [number, number] | undefined =>
      call.op === "callback" ? undefined : rowOf(call.args[k]);
    const stores = round.flatMap((call) =>
      call.args.flatMap((arg, k): Store[] =>
        ready(call, k) ? [] : [[arg, ...inScratch(emitter.row(call, k))]],
      ),
    );
    if (stores.length > 0) loop(stores, batch);
    for (const call of round) {
      const args = call.args.map((_, k) =>
        address(ready(call, k) ?? inScratch(emitter.row(call, k))),
      );
      if (call.op === "callback") out.plain(emitter.callBack(call, points));
      else
        out.plain(
          address(inScratch(emitter.row(call, args.length))),
          points,
          ...args,
          out.library(`${call.op}Row`, args.length),
        );
    }
  }
  const outputs = program.ports.flatMap(({ nodes = [], offsets }, port) =>
    nodes.map((node, k): Store => [node, emitter.port(port), 8 * (offsets?.[k] ?? k)]),
  );
  loop(outputs, paired);
  out.plain(op.get(paired), op.get(batch), op.less, op.if);
  body(outputs, (offset) => op.storeLane(offset, 0));
  out.plain(op.end);
  program.ports.forEach(({ uniform: fixed }, port) => {
    if (!fixed)
      out.plain(op.get(emitter.port(port)), op.get(batch), op.add, op.set(emitter.port(port)));
  });
  out.plain(
    op.integer(0),
    op.get(left),
    op.get(batch),
    op.sub,
    op.tee(left),
    op.less,
    op.branchIf(0),
    op.end,
  );
}
