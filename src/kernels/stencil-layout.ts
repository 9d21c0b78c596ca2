// A stencil laid out for one grid, ready to be run on any values of that size.
import { arenaOf } from "../../bindings/arena.js";
import type { Block } from "../../bindings/block.js";
import { Address, Clock, kernels } from "../../bindings/generated/core.js";
import type { Routine } from "../../bindings/record.js";
import { Workspace } from "../../bindings/workspace.js";
import type { NumberArray } from "../core/arrays.js";
import { Pace } from "../core/stepping/pacing.js";
import { countedAxis } from "../fields/axis.js";
import type { EndKind } from "../fields/boundary.js";
import { GridFields } from "../fields/grid-fields.js";
import { nodesOn } from "../fields/grid.js";
import { PaddedGrid } from "../fields/padded-grid.js";
import { copies, linkSweep, timeLoop } from "../fields/routines.js";
import { copyOut } from "../numerics/staging.js";
import { ArenaStencil, type Levels } from "./stencil-arena.js";
import type { StencilProgram } from "./stencil-program.js";

export class StencilLayout {
  readonly memory: Workspace;
  /** The weights or the parameters, in the order of the program's `constants`. */
  readonly constants: Block;
  private readonly grid: PaddedGrid;
  private readonly levels: readonly Block[];
  /** Gives the second level the Dirichlet nodes of the first, which keep their values in both. */
  private readonly hold: Routine;
  private readonly first: Routine;
  private readonly advance: Routine;
  private readonly pace = new Pace(0);
  private inArena: ArenaStencil | undefined;

  /** `points` has the count along each axis. */
  constructor(
    readonly stencil: StencilProgram,
    points: readonly number[],
    ends: readonly EndKind[],
    threads: number,
  ) {
    const { program, depth } = stencil;
    const memory = (this.memory = new Workspace(threads));
    const axes = points.map((count, a) => countedAxis(count, ends[2 * a] === "periodic"));
    const count = points.reduce((a, b) => a * b);
    const grid = (this.grid = new PaddedGrid({ axes, ends, count }, depth));
    const fields = new GridFields(memory, grid);
    const levels = (this.levels = [fields.field(), fields.field()]);
    const constants = (this.constants = memory.block(program.constants.length));
    const held = [...nodesOn(grid, (kind) => kind === "dirichlet")].flatMap((node) =>
      [1, 0].map((level) => levels[level].address + 8 * grid.entryOf(node)),
    );
    this.hold = copies(memory, held);
    const [even, odd] = [levels, [levels[1], levels[0]]].map(([u, to]) =>
      fields.sequence(
        ...(depth > 0 ? [fields.halo(u)] : []),
        linkSweep(memory, program, { u, previous: to, constants }, grid.free),
      ),
    );
    this.first = even;
    this.advance = timeLoop(memory, { forward: [even, odd] });
  }

  /** Takes the sweeps, and tells whether the last level is finite. */
  run(values: ArrayLike<number>, previous: ArrayLike<number> | undefined, sweeps: number): boolean {
    const { memory, levels, pace } = this;
    this.load(levels[0], values);
    // Whether a callback reads `previous` cannot be told.
    const before =
      previous ?? (sweeps === 0 || this.stencil.program.hasCallbacks ? values : undefined);
    if (before) this.load(levels[1], before);
    if (sweeps > 0) memory.call(this.hold);
    if (sweeps === 1) memory.call(this.first);
    for (let index = 0; sweeps > 1 && index < sweeps;) {
      const count = Math.min(sweeps - index, pace.steps);
      const began = count === pace.steps ? performance.now() : undefined;
      const { f64, i32 } = memory.enter();
      f64[(Address.Clock + Clock.fields.index[1]) / 8] = index;
      f64[(Address.Clock + Clock.fields.h[1]) / 8] = 1;
      i32[(Address.Clock + Clock.fields.count[1]) / 4] = count;
      memory.call(this.advance);
      if (began !== undefined) pace.learn(performance.now() - began);
      index += count;
    }
    const last = levels[sweeps % 2];
    return Boolean(kernels().allFinite(last.address, last.length));
  }

  /** Sweeps values that lie in an arena, if it can: see `ArenaStencil.run`. */
  runInPlace(values: ArrayLike<number>, options: Levels): ReturnType<ArenaStencil["run"]> {
    const arena = arenaOf(values);
    if (!arena || this.memory.threads > 1 || !ArenaStencil.serves(this.stencil, this.grid))
      return undefined;
    this.inArena ??= new ArenaStencil(this.stencil, this.grid);
    return this.inArena.run(arena, values as Float64Array, this.constants.view(), options);
  }

  /** The values after an even or an odd number of sweeps. */
  read<Out extends NumberArray>(parity: number, out: Out | undefined): Out {
    const { columns, starts } = this.grid.all;
    const { address } = this.levels[parity];
    const { f64 } = this.memory.enter();
    if (this.isOnePiece) return copyOut(address + 8 * starts[0], this.grid.count, out);
    const result = out ?? (new Float64Array(this.grid.count) as Out);
    for (let row = 0; row < starts.length; row++) {
      const [from, to] = [address / 8 + starts[row], row * columns];
      if (Array.isArray(result)) for (let i = 0; i < columns; i++) result[to + i] = f64[from + i];
      else result.set(f64.subarray(from, from + columns), to);
    }
    return result;
  }

  private get isOnePiece(): boolean {
    return this.grid.depth === 0 || this.grid.all.starts.length === 1;
  }

  private load(level: Block, values: ArrayLike<number>): void {
    const { starts } = this.grid.all;
    if (this.isOnePiece) return void level.write(values, starts[0]);
    const typed = ArrayBuffer.isView(values) ? (values as Float64Array) : new Float64Array(values);
    this.grid.padInto(level.view(), typed);
  }
}
