// Lays out rows of diamonds in a workspace.
//
// After m steps the state is a zig-zag with valleys at the nodes, at time m dt, and peaks half a
// step later over the middle of each cell. A step fills the valleys with a diamond at each node,
// whose upper edges are `between`, and then the new valleys with a diamond in each cell.
import type { Block } from "../../../bindings/block.js";
import {
  BATCH,
  DiamondRow,
  Diamonds as Loop,
  kernels,
  Stages,
} from "../../../bindings/generated/waves-diamond.js";
import { denseSolver } from "../../../bindings/linalg.js";
import type { Routine } from "../../../bindings/record.js";
import type { Workspace } from "../../../bindings/workspace.js";
import { copies, sequence } from "../../fields/routines.js";
import { gaussRule } from "../../numerics/quadrature.js";
import type { Diamonds, Plan } from "./plan.js";
import { cornerMap, type Side, type StageMap } from "./stage-maps.js";

/** An open end borders on another strip. */
export type MeshEnd = "periodic" | "wall" | "open";

/** Doubles from one array of a row of edges to the next: a column a cell, and a ghost at each end. */
export const pitchOf = (cells: number): number => cells + 2;

export class Mesh {
  /** The west and then the east upper edges of the diamonds in the cells, and of those at the nodes. */
  readonly zigzag: Block;
  private readonly between: Block;
  private readonly now: Block;
  private readonly stages: Block;
  private readonly work: Block;
  private readonly matrices = new Map<Float64Array, Block>();
  /** For each wall: the routine that fills its values, and for each value its address at each stage and at the corner. */
  private readonly walls: { fill: Routine; values: number[][] }[];

  constructor(
    private readonly memory: Workspace,
    private readonly plan: Plan,
    private readonly cells: number,
    private readonly ends: readonly MeshEnd[],
  ) {
    const { size: n, stages: r, nonlinearComponents: components, parameters } = plan;
    this.zigzag = memory.state("zigzag", 2 * n * r * pitchOf(cells));
    this.between = memory.state("between", this.zigzag.length);
    this.now = memory.block(3);
    const unknowns = components * r * r;
    const [base, values, trial] = [0, 1, 2].map(() => memory.block((unknowns + 1) * BATCH));
    this.stages = memory.record(Stages, {
      ...{ components, count: r * r, scale: plan.scale, base, values, trial },
      nonlinearity: components ? plan.nonlinearity.link(memory, "rows", [], parameters) : undefined,
      changes: memory.block(BATCH),
      sizes: memory.block(BATCH),
      jacobian: denseSolver(memory, unknowns).solver,
      work: memory.block(4 * unknowns),
    });
    this.work = memory.block((5 * n * r + unknowns + 1) * BATCH);
    const fractions = memory.block([...gaussRule(r).nodes, 0]);
    this.walls = plan.wallValues.map((program) => {
      const blocks = Array.from({ length: n }, () => memory.block(r + 1));
      const fill = program.linkRows(memory, [fractions, this.now, ...blocks], r + 1, parameters);
      const addresses = ({ address }: Block): number[] =>
        Array.from({ length: r + 1 }, (_, i) => address + 8 * i);
      return { fill, values: blocks.map(addresses) };
    });
  }

  /** The address of each entry of an edge of diamond `k`; against time if `reversed`. */
  private edge(row: Block, side: Side, k: number, reversed = false): number[] {
    const { size: n, stages: r } = this.plan;
    return Array.from({ length: n * r }, (_, entry) => {
      const array = side * n * r + (reversed ? entry + r - 1 - 2 * (entry % r) : entry);
      return row.address + 8 * (array * pitchOf(this.cells) + 1 + k);
    });
  }

  /** The lower and upper edges, west and east, of the diamond at `place` half cells. */
  private around(place: number, backward: boolean): number[][][] {
    const k = place >> 1;
    const [below, above] = place & 1 ? [this.between, this.zigzag] : [this.zigzag, this.between];
    const west = place & 1 ? k : k - 1;
    const levels = [
      [this.edge(below, 1, west, backward), this.edge(below, 0, west + 1, backward)],
      [this.edge(above, 0, k, backward), this.edge(above, 1, k, backward)],
    ];
    return backward ? levels.reverse() : levels;
  }

  /** Applies a map at `count` places; `arrays` has the addresses of the inputs and outputs at the first. */
  private row(map: StageMap, place: number, count: number, arrays: readonly number[]): Routine {
    const { memory } = this;
    const [shrinksLow, shrinksHigh] = this.ends.map((end) => end === "open" && count > 1);
    const columns = map.inputs + map.unknowns;
    const matrix = (values: Float64Array): Block => {
      if (!this.matrices.has(values))
        this.matrices.set(values, memory.block(values.length + columns).write(values));
      return this.matrices.get(values) as Block;
    };
    return memory.routine(kernels().solveRow, DiamondRow, {
      ...{ count, place, shrinksLow, shrinksHigh, stages: this.stages, work: this.work },
      steps: this.now.part(2),
      inputs: map.inputs,
      outputs: map.outputs,
      unknowns: map.unknowns,
      arrays: memory.integers(arrays),
      references: memory.integers(map.references),
      toStages: matrix(map.toStages),
      feedback: matrix(map.feedback),
      toOutputs: matrix(map.toOutputs),
    });
  }

  /** The diamond on a wall. It also finds its missing lower edge, which has a ghost's place. */
  private wall(map: StageMap, side: number, backward: boolean, inner?: readonly number[]): Routine {
    const place = side * 2 * this.cells;
    const [below, above] = this.around(place, backward);
    const { fill, values } = this.walls[side];
    const outputs = [below[side], inner ?? above[1 - side]];
    const arrays = [below[1 - side], ...values.map((at) => at.slice(0, -1))];
    const solve = this.row(
      map,
      place,
      1,
      [...arrays, ...(side ? outputs.reverse() : outputs)].flat(),
    );
    return sequence(this.memory, [fill, solve]);
  }

  /** On a periodic line, copies between the edge that a row needs from across the seam and its ghost. */
  private wrap(row: Block, backward: boolean): Routine[] {
    if (this.ends[0] !== "periodic") return [];
    const [side, ghost]: [Side, number] = row === this.zigzag ? [1, -1] : [0, this.cells];
    const real = this.edge(row, side, (ghost + this.cells) % this.cells);
    const pairs = this.edge(row, side, ghost).flatMap((at, i) =>
      backward ? [real[i], at] : [at, real[i]],
    );
    return [copies(this.memory, pairs)];
  }

  private atNodes({ inner, walls }: Diamonds, backward: boolean): Routine[] {
    const first = this.ends[0] === "periodic" ? 0 : 1;
    return [
      this.row(inner, 2 * first, this.cells - first, this.around(2 * first, backward).flat(2)),
      ...walls.flatMap((map, side) =>
        this.ends[side] === "wall" ? this.wall(map, side, backward) : [],
      ),
    ];
  }

  private inCells({ inner }: Diamonds, backward: boolean): Routine {
    const [low, high] = this.ends.map((end) => Number(end === "open"));
    const place = 1 + 2 * low;
    return this.row(inner, place, this.cells - low - high, this.around(place, backward).flat(2));
  }

  /** Finds `between` from `zigzag`. */
  halfStepBack(backward: Diamonds): Routine {
    return sequence(this.memory, [this.inCells(backward, true), ...this.wrap(this.between, true)]);
  }

  /** Fills `zigzag` by a map whose inputs lie in `values`, each at every cell in turn. */
  begin(map: StageMap, values: Block): Routine {
    const inputs = Array.from(
      { length: map.inputs },
      (_, i) => values.address + 8 * i * this.cells,
    );
    return this.row(map, 1, this.cells, [...inputs, ...this.around(1, false)[1].flat()]);
  }

  advance(backward?: Diamonds): Routine {
    const { memory, zigzag, between } = this;
    const { forward } = this.plan;
    return memory.routine(kernels().advanceDiamonds, Loop, {
      now: this.now,
      forward: sequence(memory, [
        ...[...this.wrap(zigzag, false), ...this.atNodes(forward, false)],
        ...[...this.wrap(between, false), this.inCells(forward, false)],
      ]),
      backward:
        backward &&
        sequence(memory, [
          ...this.atNodes(backward, true),
          ...this.wrap(zigzag, true),
          this.halfStepBack(backward),
        ]),
    });
  }

  /** Fills `z` at the nodes. `given` has, for each wall, the component that each of its values is, or -1. */
  observe(z: readonly Block[], given: readonly (readonly number[])[]): Routine {
    const { memory, zigzag, between, cells } = this;
    const { size: n, stages: r, forward } = this.plan;
    const corners = (k: number, count: number, sides: readonly Side[]): Routine =>
      this.row(cornerMap(n, r, sides.length), 2 * k, count, [
        ...sides.flatMap((side) => [
          ...this.edge(between, side, k),
          ...this.edge(zigzag, side, k - side),
        ]),
        ...z.map(({ address }) => address + 8 * k),
      ]);
    const unused = new Array<number>(n * r).fill(memory.block(1).address);
    // Only one line crosses a wall's corner, and it goes on as the missing edge of the next diamond.
    const atWalls = forward.walls.flatMap((map, side) => {
      const { values } = this.walls[side];
      const k = side * cells;
      const exact = given[side].flatMap((c, i) =>
        c < 0 ? [] : [z[c].address + 8 * k, values[i][r]],
      );
      return [
        this.wall(map, side, false, unused),
        corners(k, 1, [side ? 0 : 1]),
        copies(memory, exact),
      ];
    });
    const first = this.ends[0] === "periodic" ? 0 : 1;
    const inside = corners(first, cells - first, [0, 1]);
    return memory.routine(kernels().observeDiamonds, Loop, {
      now: this.now,
      forward: sequence(memory, [...this.wrap(zigzag, false), inside, ...atWalls]),
      backward: undefined,
    });
  }
}
