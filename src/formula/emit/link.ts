// From a program to a routine in a workspace.
import type { Block } from "../../../bindings/block.js";
import { kernels } from "../../../bindings/generated/math.js";
import { Module } from "../../../bindings/modules.js";
import { addressOf, type Pointer, type Routine } from "../../../bindings/record.js";
import type { Workspace } from "../../../bindings/workspace.js";
import type { Quantities } from "../../core/types.js";
import type { Callback, PortedGraph } from "../graph/ported-graph.js";
import { Emitter, ROW } from "./emitter.js";
import { type Assembled, encodeModule } from "./encode.js";
import { emitLanes } from "./lanes.js";
import { emitPoint } from "./point.js";
import { emitRows } from "./rows.js";

/**
 * Where entry k of a port lies, in doubles from its address:
 * - `point`: at k. One evaluation.
 * - `lanes`: at 2 k and 2 k + 1, for two evaluations with parameters of their own.
 * - `rows`: at i + k for point i, so the entries of one port are a stencil's neighbours.
 *   Nothing past the last point is written.
 *
 * A uniform port is at k in all three. All three give the same bits.
 */
export type PortLayout = "point" | "lanes" | "rows";

export interface Compiled {
  readonly run: Routine["run"];
  readonly scratchRows: number;
  readonly sites: readonly {
    readonly callback: Callback;
    readonly row: number;
    readonly args: number;
  }[];
}

/** A routine whose ports can be pointed elsewhere. */
export interface LinkedRoutine extends Routine {
  bind(port: number, to: Pointer): void;
  /** Runs it from JavaScript; `count` is for the rows layout. */
  call(count?: number): void;
}

const KEPT_MODULES = 128;
/** By their bytes, most recently used last: a sweep compiles each formula once. */
const modules = new Map<string, Routine["run"]>();

export function compileCode(assembled: Assembled, callsBack: boolean): Routine["run"] {
  const bytes = encodeModule(assembled, callsBack);
  const key = new TextDecoder("latin1").decode(bytes);
  const math = assembled.imports.length > 0 ? kernels.module() : undefined;
  const run = modules.get(key) ?? (new Module(bytes, 0, math).exports.run as Routine["run"]);
  modules.delete(key);
  modules.set(key, run);
  if (modules.size > KEPT_MODULES) modules.delete(modules.keys().next().value as string);
  return run;
}

export function compileProgram(program: PortedGraph, layout: PortLayout): Compiled {
  const emitter = new Emitter(program);
  ({ point: emitPoint, lanes: emitLanes, rows: emitRows })[layout](emitter);
  const run = compileCode(emitter.out.finish(), emitter.sites.length > 0);
  const sites = emitter.sites.map((site) => ({
    callback: program.callbacks[site.value],
    row: emitter.row(site, 0) / (8 * ROW),
    args: site.args.length,
  }));
  return { run, scratchRows: emitter.rowCount, sites };
}

/** Runs a user's function at each of `count` points of its scratch rows. */
function serve(scratch: Block, { callback, row, args }: Compiled["sites"][number]): Routine["run"] {
  const values = new Float64Array(args);
  return (count) => {
    for (let i = 0; i < count; i++) {
      for (let k = 0; k < args; k++) values[k] = scratch.get((row + k) * ROW + i);
      const results = callback.run(values);
      for (let k = 0; k < callback.results; k++)
        scratch.set((row + args + k) * ROW + i, results[k]);
    }
    return 0;
  };
}

export function linkProgram(
  memory: Workspace,
  program: PortedGraph,
  { run, scratchRows, sites }: Compiled,
  ports: readonly (Pointer | undefined)[],
  members: readonly Quantities[],
): LinkedRoutine {
  const values = program.parameters.flatMap(([name, index]) =>
    members.map((parameters) => {
      const value = parameters[name];
      return typeof value === "number" ? value : value[index];
    }),
  );
  const scratch = memory.block(scratchRows * ROW);
  const addresses = program.ports.map((_, port) => addressOf(ports[port]));
  const record = [0, ...addresses, memory.block(values).address, scratch.address];
  const { address: argument } = memory.integers([...record, ...sites.map(() => 0)]);
  sites.forEach((site, k) =>
    memory.linkSlot(argument + 4 * (record.length + k), memory.callback(serve(scratch, site)).run),
  );
  return {
    run,
    argument,
    bind: (port, to) => memory.bind({ run, argument }, port, to),
    call: (count = 0) => {
      memory.enter().i32[argument / 4] = count;
      memory.call({ run, argument });
    },
  };
}
