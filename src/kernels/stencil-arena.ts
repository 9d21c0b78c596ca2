// A stencil on values that lie in an arena, and so have no ghosts. One flat sweep gives every inner
// node. The nodes near an edge are then done again, from copies of their neighbourhoods.
import { type ArenaMemory, arenaOf } from "../../bindings/arena.js";
import { kernels } from "../../bindings/generated/core.js";
import { deliver, type NumberArray } from "../core/arrays.js";
import type { Grid } from "../fields/grid.js";
import type { StencilProgram } from "./stencil-program.js";

/** More sweeps than this repay the copies of the usual way. */
const MOST_SWEEPS = 8;
/** Nodes that are swept and then checked while they are in a near cache. */
const CHUNK = 8192;

/** The options of a stencil that say what it reads and writes. */
export interface Levels {
  readonly sweeps?: number;
  readonly previous?: ArrayLike<number>;
  readonly outPrevious?: NumberArray;
  readonly out?: NumberArray;
}

/** The node that stands for place `i` of a line, at a periodic or a Neumann end. */
function nodeAt(i: number, points: number, periodic: boolean): number {
  if (periodic) return (i + points) % points;
  return i < 0 ? -i : Math.min(i, 2 * (points - 1) - i);
}

export class ArenaStencil {
  private readonly stencil: StencilProgram;
  /** The entries from the first node to the first inner one. */
  private readonly margin: number;
  private readonly held: number[] = [];
  /** The edge nodes that move, and where each lies in a patchwork of their neighbourhoods. */
  private readonly edges: number[] = [];
  private readonly centres: number[] = [];
  /** Pairs of an entry of the patchwork and the node that it copies. */
  private readonly copies: Int32Array;
  /** The first centre in each band of the patchwork, and the entries from it to past the last. */
  private readonly bands = new Map<number, number>();
  private readonly patchwork: number;

  /** Whether a stencil and its grid are of the kind that this can sweep. */
  static serves({ program, reach }: StencilProgram, { axes, ends }: Grid): boolean {
    const needsOddGhosts = reach > 1 && ends.includes("dirichlet");
    return (
      !program.hasCallbacks && !needsOddGhosts && axes.every(({ points }) => points > 4 * reach + 1)
    );
  }

  constructor(
    given: StencilProgram,
    private readonly grid: Grid,
  ) {
    const { reach } = given;
    const { axes, ends } = grid;
    const [columns, rows] = [axes[0].points, axes[1]?.points ?? 1];
    const [side, high] = [2 * reach + 1, axes.length > 1 ? reach : 0];
    const perBand = high ? Math.floor(columns / side) : side;
    const copies: number[] = [];
    this.stencil = given.unpadded();
    this.margin = high * columns + reach;
    const outer = (points: number, depth: number): number[] =>
      Array.from({ length: 2 * depth }, (_, k) => (k < depth ? k : points - 2 * depth + k));
    const [outerRows, outerColumns] = [outer(rows, high), outer(columns, reach)];
    for (let y = 0; y < rows; y++) {
      for (const x of outerRows.includes(y)
        ? Array.from({ length: columns }).keys()
        : outerColumns) {
        const on = [x === 0, x === columns - 1, y === 0, y === rows - 1];
        if (ends.some((kind, end) => kind === "dirichlet" && on[end])) {
          this.held.push(y * columns + x);
          continue;
        }
        const k = this.edges.push(y * columns + x) - 1;
        const first = this.margin + Math.floor(k / perBand) * side * columns;
        const centre = first + (k % perBand) * side;
        this.centres.push(centre);
        this.bands.set(first, centre - first + 1);
        for (const [down, across] of given.neighbours) {
          const row = high && nodeAt(y + down, rows, ends[2] === "periodic");
          copies.push(
            centre + down * columns + across,
            row * columns + nodeAt(x + across, columns, ends[0] === "periodic"),
          );
        }
      }
    }
    this.copies = Int32Array.from(copies);
    this.patchwork = (this.centres.at(-1) ?? 0) + this.margin + 2;
  }

  /**
   * Takes the sweeps, if the arrays allow it. Gives the result, or false if that is not finite, in
   * which case no input has changed.
   */
  run(
    arena: ArenaMemory,
    values: Float64Array,
    constants: Float64Array,
    options: Levels,
  ): NumberArray | false | undefined {
    const { previous, out, outPrevious, sweeps = 1 } = options;
    const { count } = this.grid;
    const entryOf = (array: unknown): number =>
      arenaOf(array) === arena ? (array as Float64Array).byteOffset / 8 : NaN;
    const [source, before, target] = [
      entryOf(values),
      this.stencil.usesPrevious ? entryOf(previous) : 0,
      entryOf(out),
    ];
    const apart = (other: number): boolean => !(Math.abs(target - other) < count);
    const direct =
      target > 0 && apart(source) && apart(entryOf(previous)) && apart(entryOf(outPrevious));
    const { f64 } = arena;
    const { call, end } = this.stencil.program.linkInArena(
      arena,
      arena.spare + 8 * constants.length,
    );
    const patches = end / 8;
    const levels = patches + 3 * this.patchwork;
    const spareLevels = Math.min(2, sweeps - Number(direct));
    if (
      sweeps < 1 ||
      sweeps > MOST_SWEEPS ||
      Number.isNaN(before) ||
      8 * (levels + spareLevels * count) > arena.end
    )
      return undefined;
    f64.set(constants, arena.spare / 8);
    const { allFinite } = arena.exportsOf(kernels.module()) as unknown as ReturnType<
      typeof kernels
    >;
    const { uses, origin } = this.stencil.program;
    const ports = uses.map(() => 0);
    const sweep = (u: number, old: number, to: number, at: number, length: number): void => {
      for (let port = 0; port < uses.length; port++) {
        const { name, kind } = uses[port];
        ports[port] =
          kind === "scalar"
            ? arena.spare
            : 8 * (kind === "write" ? to + at : (name === "u" ? u : old) + at - origin);
      }
      call(ports, length);
    };
    let [u, old, finite] = [source, before, true];
    for (let step = 1; step <= sweeps; step++) {
      const to = direct && step === sweeps ? target : levels + ((step - 1) % 2) * count;
      // A flat sweep spoils the edges of a level that it writes over, so they are read first.
      this.gather(f64, u, old, patches);
      for (let at = this.margin, length; at < count - this.margin; at += length) {
        // After the first chunk, no pair of results lies across two cache lines.
        length = Math.min(CHUNK - ((to + at) % 2), count - this.margin - at);
        sweep(u, old, to, at, length);
        if (step === sweeps) finite &&= Boolean(allFinite(8 * (to + at), length));
      }
      for (const [first, length] of this.bands)
        sweep(patches, patches + this.patchwork, patches + 2 * this.patchwork, first, length);
      if (this.scatter(f64, u, to, patches + 2 * this.patchwork) !== 0 && step === sweeps)
        return false;
      [u, old] = [to, u];
    }
    // What the flat sweep gave at the edges does not count.
    if (!finite && !allFinite(8 * u, count)) return false;
    if (outPrevious) deliver(f64.subarray(old, old + count), outPrevious);
    return direct ? out : deliver(f64.subarray(u, u + count), out);
  }

  private gather(f64: Float64Array, u: number, old: number, patches: number): void {
    const { copies, centres, edges } = this;
    for (let k = 0; k < copies.length; k += 2) f64[patches + copies[k]] = f64[u + copies[k + 1]];
    if (!this.stencil.usesPrevious) return;
    for (let k = 0; k < edges.length; k++)
      f64[patches + this.patchwork + centres[k]] = f64[old + edges[k]];
  }

  /** Gives 0 if all the edge nodes are finite. */
  private scatter(f64: Float64Array, u: number, to: number, results: number): number {
    const { centres, edges, held } = this;
    let poison = 0;
    for (let k = 0; k < edges.length; k++)
      poison += 0 * (f64[to + edges[k]] = f64[results + centres[k]]);
    for (let k = 0; k < held.length; k++) poison += 0 * (f64[to + held[k]] = f64[u + held[k]]);
    return poison;
  }
}
