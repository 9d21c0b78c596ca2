// What the three layouts of a routine share: its ports, and the code of each operation.
//
// The argument is [count, the caller's ports, parameters, scratch, a table slot for each
// callback], as i32. A call that goes through scratch has a row there for each of its
// arguments and results.
import type { Node } from "../graph/node.js";
import { operationOf, OPERATIONS } from "../graph/operations.js";
import { PARAMETERS, type PortedGraph } from "../graph/ported-graph.js";
import { Assembler, type Vector } from "./assembler.js";
import { op, simd } from "./encode.js";

/** Points in a row of scratch. */
export const ROW = 256;

export class Emitter {
  readonly out: Assembler;
  /** The first scratch row of each call: its arguments, then its results. */
  readonly rows = new Map<Node, number>();
  /** The callback nodes, in the order of their slots. */
  readonly sites: Node[] = [];
  rowCount = 0;
  private nextSpill = 0;
  /** Integer locals that the layout may use as it likes. */
  readonly spare: number;
  readonly scratch: number;

  /** `width` is the doubles in a row of scratch. */
  constructor(
    readonly program: PortedGraph,
    readonly width = ROW,
  ) {
    const ports = program.ports.length;
    this.scratch = ports + 2;
    this.spare = ports + 3;
    this.out = new Assembler(ports + 6, { base: this.scratch, take: () => this.takeSpill() });
    for (let local = 1; local <= this.scratch; local++)
      this.out.plain(op.get(0), op.loadInteger(4 * local), op.set(local));
  }

  /** Spilled vectors fill rows of their own. */
  private takeSpill(): number {
    if (this.nextSpill % (8 * ROW) === 0) this.nextSpill = 8 * ROW * this.rowCount++;
    return (this.nextSpill += 16) - 16;
  }

  /** The local that holds a port's address. */
  port(port: number): number {
    return port === PARAMETERS ? this.scratch - 1 : port + 1;
  }

  /** The byte offset in scratch of a call's row `k`. */
  row(call: Node, k: number): number {
    if (!this.rows.has(call)) {
      this.rows.set(call, this.rowCount);
      this.rowCount +=
        call.args.length +
        (call.op === "callback" ? this.program.callbacks[call.value].results : 1);
    }
    return 8 * this.width * ((this.rows.get(call) as number) + k);
  }

  /** Runs a callback on as many points of its rows as `count` leaves on the stack. */
  callBack(call: Node, count: readonly number[]): number[] {
    const slot = 4 * (this.scratch + this.sites.push(call));
    return [...count, ...op.get(0), ...op.loadInteger(slot), ...op.callRoutine, ...op.drop];
  }

  /** A node in both lanes, from its arguments; `lanes` of them count for a callback. */
  operation(node: Node, args: readonly Vector[], lanes: 1 | 2): Vector {
    const { out } = this;
    const scratch = op.get(this.scratch);
    if (node.op === "constant") return out.value(op.constant(node.value, node.value));
    if (node.op === "truth") {
      const zero = out.value(op.constant(0, 0));
      return node.value ? out.value(simd(OPERATIONS.not.code as number), [zero]) : zero;
    }
    if (node.op === "callback") {
      args.forEach((arg, k) => out.effect(scratch, [arg], op.store(this.row(node, k))));
      out.effect([], [], this.callBack(node, op.integer(lanes)));
      return out.value(op.constant(0, 0));
    }
    if (node.op === "result") {
      const offset = this.row(node.args[0], node.args[0].args.length + node.value);
      return out.value([...scratch, ...(lanes === 1 ? op.loadSplat(offset) : op.load(offset))]);
    }
    const opcode = operationOf(node)?.code;
    const code = typeof opcode === "number" ? simd(opcode) : out.library(node.op, args.length);
    return out.value(code, node.op === "select" ? [args[1], args[2], args[0]] : args);
  }
}
