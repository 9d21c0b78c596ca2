import type { Pointer } from "../../bindings/record.js";
import type { Workspace } from "../../bindings/workspace.js";
import type { PhaseflowError } from "../core/errors.js";
import type { Quantities } from "../core/types.js";
import { PARAMETERS } from "./emitter.js";
import { Graph, type Node, reachable } from "./graph.js";
import {
  type Compiled,
  compileProgram,
  type LinkedRoutine,
  linkProgram,
  type PortLayout,
} from "./link.js";
import { parseText } from "./parse-text.js";
import { Tracer } from "./trace.js";
import { Scope, type Value } from "./values.js";

/** A user's function that could not be compiled. */
export interface Callback {
  readonly reason: string;
  readonly results: number;
  run(args: Float64Array): ArrayLike<number>;
  notDifferentiable(): PhaseflowError;
}

interface Port {
  readonly uniform: boolean;
  /** Present for an output. */
  readonly nodes?: readonly Node[];
  readonly offsets?: readonly number[];
}

/**
 * A graph with ports, which compiles to one routine. Ports are numbered in the order they are
 * declared, inputs and outputs alike. Build it once for a problem and link it for each run.
 *
 * @example
 * const program = new Program();
 * const u = program.input();
 * program.output(gradient(program, potential.value(program, { u }), [u]));
 * const slope = program.link(memory, "rows", [uBlock, slopeBlock], start.parameters);
 */
export class Program extends Graph {
  readonly ports: Port[] = [];
  readonly callbacks: Callback[] = [];
  /** The name and index of each entry of the parameters' port. */
  readonly parameters: (readonly [string, number])[] = [];
  private readonly parameterNodes = new Map<string, Node>();
  private readonly compiled: Partial<Record<PortLayout, Compiled>> = {};

  /** A port of `length` entries. A uniform one is the same at every point and in both lanes. */
  inputs(length: number, uniform = false): Node[] {
    const port = this.ports.push({ uniform }) - 1;
    return Array.from({ length }, (_, index) => this.node("input", [], index, port));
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

  /** The library's own maths as text, on nodes and constants. */
  maths(text: string, names: Readonly<Record<string, Node | readonly Node[] | number>>): Node {
    const scope = new Scope();
    for (const [name, value] of Object.entries(names)) {
      scope.variables.set(
        name,
        typeof value === "number" ? this.constant(value) : (value as Value),
      );
    }
    return new Tracer(this, true).evaluate(parseText(text), scope) as Node;
  }

  get outputs(): Node[] {
    return this.ports.flatMap(({ nodes = [] }) => nodes);
  }

  /** Why its routine calls JavaScript, if it does: for a stepper's `callback`. */
  get callback(): string | undefined {
    if (this.callbacks.length === 0) return undefined;
    const site = reachable(this.outputs).find((node) => node.op === "callback");
    return site && this.callbacks[site.value].reason;
  }

  /** Makes the routine. The lanes layout takes the parameters of each lane, or one set for both. */
  link(
    memory: Workspace,
    layout: PortLayout,
    ports: readonly (Pointer | undefined)[],
    parameters: Quantities = {},
    secondLane: Quantities = parameters,
  ): LinkedRoutine {
    const compiled = (this.compiled[layout] ??= compileProgram(this, layout));
    return linkProgram(
      memory,
      this,
      compiled,
      ports,
      layout === "lanes" ? [parameters, secondLane] : [parameters],
    );
  }
}
