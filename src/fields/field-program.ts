// A program that runs at each node of a grid, reading and writing fields by name.
import type { Node } from "../formula/graph/node.js";
import { Program } from "../formula/program.js";

/** A field's value some entries away from the node in hand. */
export type Reader = (offset?: number) => Node;

/** What a port of a field program is for. */
export interface FieldUse {
  readonly name: string;
  readonly kind: "read" | "write" | "scalar";
}

/**
 * The one way to write a sweep. `linkSweep` makes it a routine.
 *
 * @example
 * const g = new FieldProgram(grid.origin);
 * const u = g.field("u");
 * g.write("slope", g.sub(u(1), u(-1)));
 */
export class FieldProgram extends Program {
  /** By port. */
  readonly uses: FieldUse[] = [];

  /** `origin` is the entry of the first node in a field, which is as far back as a node can read. */
  constructor(readonly origin = 0) {
    super();
  }

  field(name: string): Reader {
    return (offset = 0) => this.entry(this.portOf(name, "read"), this.origin + offset);
  }

  /** An entry of a block, the same at every node. */
  scalar(name: string, index = 0): Node {
    return this.entry(this.portOf(name, "scalar"), index);
  }

  /**
   * Stores a value at the node in hand, or several at `offsets` from it. A sweep may write a field
   * that it reads, if it reads no neighbours in it.
   */
  write(name: string, values: Node | readonly Node[], offsets?: readonly number[]): void {
    this.uses.push({ name, kind: "write" });
    this.output([values].flat(), offsets);
  }

  /** An expression as it is at the node `offset` entries on. */
  shifted(root: Node, offset: number): Node {
    const move = (port: number, index: number): Node | undefined =>
      this.uses[port]?.kind === "read" ? this.entry(port, index + offset) : undefined;
    return this.rewrite(root, move).get(root) as Node;
  }

  /** The undivided second difference across `stride` entries. */
  secondDifference(u: Reader, stride: number): Node {
    return this.sub(this.add(u(-stride), u(stride)), this.add(u(), u()));
  }

  private portOf(name: string, kind: FieldUse["kind"]): number {
    const port = this.uses.findIndex((use) => use.name === name && use.kind === kind);
    if (port >= 0) return port;
    this.uses.push({ name, kind });
    return this.addInputPort(kind === "scalar");
  }
}
