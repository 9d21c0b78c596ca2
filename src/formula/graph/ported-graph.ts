// A graph with inputs and outputs: all that the emitter and the derivatives know of a program.
import type { PhaseflowError } from "../../core/errors.js";
import { Graph } from "./graph.js";
import { type Node, reachable } from "./node.js";

/** The port of the parameters. */
export const PARAMETERS = -1;

/** A user's function that could not be compiled. */
export interface Callback {
  readonly reason: string;
  readonly results: number;
  /**
   * Runs it at `count` points. Each argument and then each result has a row of `width` doubles, and
   * the rows begin at index `first` of the memory.
   */
  run(home: { enter(): { f64: Float64Array } }, first: number, width: number, count: number): void;
  /** From now on it calls this function, which has the same source. */
  redirect(f: (...args: never[]) => unknown): void;
  notDifferentiable(): PhaseflowError;
}

interface Port {
  readonly uniform: boolean;
  /** Present for an output. */
  readonly nodes?: readonly Node[];
  readonly offsets?: readonly number[];
}

/** A graph without callbacks as plain data, for a worker. Nodes are known by their ids. */
export interface PackedGraph {
  readonly nodes: readonly (Omit<Node, "args"> & { readonly args: readonly number[] })[];
  readonly ports: readonly (Omit<Port, "nodes"> & { readonly nodes?: readonly number[] })[];
  readonly parameters: readonly (readonly [string, number])[];
}

/** Ports are numbered in the order they are declared, inputs and outputs alike. */
export class PortedGraph extends Graph {
  readonly ports: Port[] = [];
  readonly callbacks: Callback[] = [];
  /** The name and index of each entry of the parameters' port. */
  readonly parameters: (readonly [string, number])[] = [];
  private readonly parameterNodes = new Map<string, Node>();

  /** A port of `length` entries. A uniform one is the same at every point and in both lanes. */
  inputs(length: number, uniform = false): Node[] {
    const port = this.addInputPort(uniform);
    return Array.from({ length }, (_, index) => this.entry(port, index));
  }

  /** Declares a port whose entries are asked for one by one, and returns its number. */
  addInputPort(uniform = false): number {
    return this.ports.push({ uniform }) - 1;
  }

  entry(port: number, index: number): Node {
    return this.node("input", [], index, port);
  }

  get portCount(): number {
    return this.ports.length;
  }

  input(): Node {
    return this.inputs(1)[0];
  }

  /** A port of one uniform number, such as the time. */
  uniform(): Node {
    return this.inputs(1, true)[0];
  }

  /**
   * A port to write. In the rows layout it takes one node, or several with the `offsets` of their
   * rows, in doubles.
   */
  output(nodes: readonly Node[], offsets?: readonly number[]): void {
    this.ports.push({ uniform: false, nodes: nodes.map((node) => this.number(node)), offsets });
  }

  /** A number that `link` looks up by name. It is data: a new value needs no new code. */
  parameter(name: string, index = 0): Node {
    const key = `${index} ${name}`;
    let node = this.parameterNodes.get(key);
    if (!node) {
      node = this.node("input", [], this.parameters.push([name, index]) - 1, PARAMETERS);
      this.parameterNodes.set(key, node);
    }
    return node;
  }

  get outputs(): Node[] {
    return this.ports.flatMap(({ nodes = [] }) => nodes);
  }

  /** Why its routine calls JavaScript, if it does: for a stepper's `callback`. */
  get callback(): string | undefined {
    return this.callbackIn(this.outputs);
  }

  /** The same for some nodes, down to those that `isLeaf` picks. */
  callbackIn(roots: readonly Node[], isLeaf?: (node: Node) => boolean): string | undefined {
    if (this.callbacks.length === 0) return undefined;
    const site = reachable(roots, isLeaf).find((node) => node.op === "callback");
    return site && this.callbacks[site.value].reason;
  }

  /** Copies an expression into another graph. `image` gives its inputs there, and may give any other node. */
  copyInto(target: PortedGraph, root: Node, image: (node: Node) => Node | undefined): Node {
    const images = new Map<Node, Node | undefined>();
    const isGiven = (node: Node): boolean => images.set(node, image(node)).get(node) !== undefined;
    for (const node of reachable([root], isGiven)) {
      if (images.get(node)) continue;
      let { value } = node;
      if (node.op === "callback") {
        const callback = this.callbacks[value];
        if (!target.callbacks.includes(callback)) target.callbacks.push(callback);
        value = target.callbacks.indexOf(callback);
      }
      const args = node.args.map((arg) => images.get(arg) as Node);
      const isParameter = node.op === "input" && node.port === PARAMETERS;
      images.set(
        node,
        isParameter
          ? target.parameter(...this.parameters[value])
          : target.node(node.op, args, value),
      );
    }
    return images.get(root) as Node;
  }

  /** Whether a function that could not be compiled was traced into it, used or not. */
  get hasCallbacks(): boolean {
    return this.callbacks.length > 0;
  }

  pack(): PackedGraph {
    const id = (node: Node): number => node.id;
    return {
      nodes: reachable(this.outputs).map((node) => ({ ...node, args: node.args.map(id) })),
      ports: this.ports.map((port) => ({ ...port, nodes: port.nodes?.map(id) })),
      parameters: this.parameters,
    };
  }

  /** Fills an empty graph. */
  unpack({ nodes, ports, parameters }: PackedGraph): this {
    const made: Node[] = [];
    const find = (id: number): Node => made[id];
    for (const { id, op, args, value, port } of nodes)
      made[id] = this.node(op, args.map(find), value, port);
    for (const port of ports) this.ports.push({ ...port, nodes: port.nodes?.map(find) });
    for (const [name, index] of parameters) this.parameter(name, index);
    return this;
  }
}
