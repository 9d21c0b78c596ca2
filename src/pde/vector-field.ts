// The fields as one system of ordinary equations, for the adaptive and the implicit schemes.
import type { Block } from "../../bindings/block.js";
import { kernels, Packed } from "../../bindings/generated/fields.js";
import type { Routine } from "../../bindings/record.js";
import type { Workspace } from "../../bindings/workspace.js";
import { byName } from "../core/by-name.js";
import { PhaseflowError } from "../core/errors.js";
import type { Start } from "../core/types.js";
import { strideOf } from "../fields/grid.js";
import { reachOf } from "../fields/operators.js";
import { type Blocks, Timing } from "../fields/routines.js";
import type { HasVectorField, Sparsity, VectorField } from "../ode/vector-field.js";
import { isHeld } from "./ends.js";
import { type Evolution, FieldsLayout } from "./evolution.js";
import { explicitSteps } from "./explicit.js";

/** The most unknowns of a sparse matrix, on a line and on more axes. */
const [MAX_ON_LINE, MAX_ON_BOX] = [2 ** 19, 2 ** 17];

/** Which nodes each rate reads, through its stencils and through the ghosts that they meet. */
function sparsityOf({ space, grid, equations, closures }: Evolution, size: number): Sparsity {
  const limit = grid.axes.length === 1 ? MAX_ON_LINE : MAX_ON_BOX;
  if (size > limit) {
    throw new PhaseflowError(
      "LIMIT_EXCEEDED",
      `${space.where}: radauIIA takes at most ${limit} unknowns on such a grid, and this has ${size}. Use an explicit scheme.`,
    );
  }
  const rows = Array.from({ length: size }, () => new Set<number>());
  const strides = grid.axes.map((_, a) => strideOf(grid, a));
  for (const { to, from, operators } of equations.couplings()) {
    const [row, column] = [to, from].map((name) => space.names.indexOf(name) * grid.count);
    const read = grid.axes.map(({ points, nodes }, a) => {
      const reach = operators[a].reduce((sum, operator) => sum + reachOf(operator), 0);
      const [low, high] = [0, 1].map((side) => isHeld(space.ends[to][2 * a + side]));
      return Array.from(nodes, (_, i) => {
        if ((low && i === 0) || (high && i === points - 1)) return [];
        return Array.from({ length: 2 * reach + 1 }, (__, j) => i + j - reach).flatMap((index) =>
          index >= 0 && index < points ? [index] : closures[from][a](index).map(([node]) => node),
        );
      });
    });
    for (let node = 0; node < grid.count; node++) {
      const add = (a: number, entry: number): void => {
        if (a < 0) rows[row + node].add(entry);
        else
          for (const i of read[a][Math.floor(node / strides[a]) % read[a].length])
            add(a - 1, entry + i * strides[a]);
      };
      add(read.length - 1, column);
    }
  }
  return { pattern: rows.map((row) => [...row]) };
}

function packedField(evolution: Evolution, memory: Workspace, start: Start): VectorField {
  const { names, driven } = evolution.space;
  const layout = new FieldsLayout(memory, evolution, start);
  const { count, all } = layout.grid;
  const nodes = names.length * count;
  // An adaptive scheme tells no time to `observe`, so where the ends need one it is carried along.
  const timed = driven.length > 0;
  const y = memory.state("y", nodes + Number(timed));
  names.forEach((name, i) => y.write(start.state[name], i * count));
  if (timed) y.set(nodes, start.t);
  const [fields, rates] = [0, 1].map(() => byName(names, () => layout.field()));
  const packed = (results: Blocks, inner: Routine[], time?: Block, f?: Block): Routine =>
    memory.routine(kernels().runPacked, Packed, {
      ...{
        count: 0,
        y,
        time,
        f,
        timed,
        rows: names.length * all.starts.length,
        columns: all.columns,
      },
      table: memory.integers(
        names.flatMap((name) =>
          all.starts.flatMap((at) => [fields, results].map((of) => of[name].address + 8 * at)),
        ),
      ),
      innerTime: layout.timing.part(Timing.Start),
      inner: layout.sequence(...inner),
    });
  const drive = layout.drive(fields, 0);
  const shown = timed ? memory.block(y.length) : y;
  return {
    y,
    rate: packed(rates, [...drive, ...layout.close(fields), ...layout.rates(fields, rates, 0)]),
    output: byName(names, (_, i) => shown.part(i * count, count)),
    observe: timed ? packed(fields, drive, y.part(nodes), shown) : undefined,
    sparsity: evolution.byModes ? undefined : () => sparsityOf(evolution, y.length),
    arrays: names.map((_, i) => ({ index: i * count, length: count })),
    onGrid: true,
    explain: ({ code }) => (code === "NON_FINITE" ? evolution.explainStart(start) : undefined),
    callback: evolution.callback,
    warnings: evolution.equations.warnings,
  };
}

export const methodOfLines = (evolution: Evolution): HasVectorField => ({
  vectorField: (memory, start) => packedField(evolution, memory, start),
  explicitSteps: (...args) => explicitSteps(evolution, ...args),
});
