// From a program to a routine in a workspace.
import { kernels } from "../../../bindings/generated/math.js";
import { Module } from "../../../bindings/modules.js";
import { addressOf, type Pointer, type Routine } from "../../../bindings/record.js";
import type { Workspace } from "../../../bindings/workspace.js";
import { recent } from "../../core/recent.js";
import type { Quantities } from "../../core/types.js";
import { reachable } from "../graph/node.js";
import type { PortedGraph } from "../graph/ported-graph.js";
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
  /** The doubles in a row of scratch. */
  readonly width: number;
  /** For each call of a callback: which of the program's it is, and its first row. */
  readonly sites: readonly { readonly index: number; readonly row: number }[];
}

/** A routine whose ports can be pointed elsewhere. */
export interface LinkedRoutine extends Routine {
  bind(port: number, to: Pointer): void;
  /** Runs it from JavaScript; `count` is for the rows layout. */
  call(count?: number): void;
}

/** By their bytes: a sweep compiles each formula once. */
const modules = recent<Routine["run"]>(128);
/** By their graphs, so that a loop of short runs does not even write the code again. */
const programs = recent<Compiled>(128);

export function compileCode(assembled: Assembled, callsBack: boolean): Routine["run"] {
  const bytes = encodeModule(assembled, callsBack);
  const math = assembled.imports.length > 0 ? kernels.module() : undefined;
  return modules(
    new TextDecoder("latin1").decode(bytes),
    () => new Module(bytes, 0, math).exports.run as Routine["run"],
  );
}

/** All that the code of a program depends on. */
function keyOf(program: PortedGraph, layout: PortLayout): string {
  let key = `${layout} ${program.callbacks.map(({ results }) => results)}`;
  for (const { uniform, nodes, offsets } of program.ports)
    key += `|${uniform} ${nodes?.map(({ id }) => id)} ${offsets}`;
  for (const { id, op, args, value, port } of reachable(program.outputs)) {
    key += `;${id} ${op} ${Object.is(value, -0) ? "-0" : value} ${port}`;
    for (const arg of args) key += ` ${arg.id}`;
  }
  return key;
}

export const compileProgram = (program: PortedGraph, layout: PortLayout): Compiled =>
  programs(keyOf(program, layout), () => {
    const emitter = new Emitter(program, layout === "rows" ? ROW : 2);
    ({ point: emitPoint, lanes: emitLanes, rows: emitRows })[layout](emitter);
    const run = compileCode(emitter.out.finish(), emitter.sites.length > 0);
    const sites = emitter.sites.map((site) => ({
      index: site.value,
      row: emitter.row(site, 0) / (8 * emitter.width),
    }));
    return { run, scratchRows: emitter.rowCount, width: emitter.width, sites };
  });

export function linkProgram(
  memory: Workspace,
  program: PortedGraph,
  { run, scratchRows, width, sites }: Compiled,
  ports: readonly (Pointer | undefined)[],
  members: readonly Quantities[],
): LinkedRoutine {
  const values = program.parameters.flatMap(([name, index]) =>
    members.map((parameters) => {
      const value = parameters[name];
      return typeof value === "number" ? value : value[index];
    }),
  );
  const scratch = memory.block(scratchRows * width);
  const addresses = program.ports.map((_, port) => addressOf(ports[port]));
  const record = [0, ...addresses, memory.block(values).address, scratch.address];
  const { address: argument } = memory.integers([...record, ...sites.map(() => 0)]);
  sites.forEach(({ index, row }, k) => {
    const callback = program.callbacks[index];
    const first = (scratch.address >> 3) + row * width;
    const served = memory.callback((count) => {
      callback.run(memory, first, width, count);
      return 0;
    });
    memory.linkSlot(argument + 4 * (record.length + k), served.run);
  });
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
