import type { ArenaMemory } from "../../bindings/arena.js";
import { type Module, originOf } from "../../bindings/modules.js";
import type { Pointer } from "../../bindings/record.js";
import type { Workspace } from "../../bindings/workspace.js";
import type { Quantities } from "../core/types.js";
import {
  type Compiled,
  compileProgram,
  type LinkedRoutine,
  linkProgram,
  type PortLayout,
} from "./emit/link.js";
import type { Node } from "./graph/node.js";
import { PortedGraph } from "./graph/ported-graph.js";
import { parseText } from "./parse/text.js";
import { Tracer } from "./trace/tracer.js";
import { Scope, type Value } from "./trace/values.js";

/** What a name in the library's own maths stands for. */
export type Meaning = Node | readonly Node[] | number | ((...args: Node[]) => Node);

/**
 * A graph with ports, which compiles to one routine. Build it once for a problem and link it for each run.
 *
 * @example
 * const program = new Program();
 * const u = program.input();
 * program.output(gradient(program, potential.value(program, { u }), [u]));
 * const slope = program.linkRows(memory, [uBlock, slopeBlock], count, start.parameters);
 */
export class Program extends PortedGraph {
  private readonly compiled: Partial<Record<PortLayout, Compiled>> = {};

  /** The library's own maths as text, on nodes, constants and functions of nodes. */
  maths(text: string, names: Readonly<Record<string, Meaning>>): Node {
    const scope = new Scope();
    for (const [name, value] of Object.entries(names)) {
      if (typeof value === "function")
        scope.variables.set(name, (args) => value(...(args as Node[])));
      else
        scope.variables.set(
          name,
          typeof value === "number" ? this.constant(value) : (value as Value),
        );
    }
    return new Tracer(this, true).evaluate(parseText(text), scope) as Node;
  }

  /** Makes a routine of the rows layout that runs over `count` points. */
  linkRows(
    memory: Workspace,
    ports: readonly (Pointer | undefined)[],
    count: number,
    parameters?: Quantities,
  ): LinkedRoutine {
    const routine = this.link(memory, "rows", ports, parameters);
    memory.enter().i32[routine.argument / 4] = count;
    return routine;
  }

  /**
   * Makes a routine of the rows layout on the memory of an arena, with its record and scratch from
   * `start` to `end`. It may have no parameters and no callbacks.
   */
  linkInArena(
    arena: ArenaMemory,
    start: number,
  ): { end: number; call(ports: readonly number[], count: number): void } {
    const { run, scratchRows, width } = (this.compiled.rows ??= compileProgram(this, "rows"));
    const { module, name } = originOf(run) as { module: Module; name: string };
    const there = arena.exportsOf(module)[name] as Compiled["run"];
    const scratch = 16 * Math.ceil((start + 4 * (this.ports.length + 3)) / 16);
    const call = (ports: readonly number[], count: number): void => {
      const { i32 } = arena;
      i32[start / 4] = count;
      for (let port = 0; port < ports.length; port++) i32[start / 4 + 1 + port] = ports[port];
      i32[start / 4 + ports.length + 2] = scratch;
      there(start);
    };
    return { end: scratch + 8 * scratchRows * width + 16, call };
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
