import type { Block } from "../../bindings/block.js";
import {
  kernels,
  Bins,
  MAX_EDGES,
  MERGE_SPARE,
  MERGED,
  NeighbourList as Layout,
  Site,
  SITE_BYTES,
  SiteDetail,
  Sweep,
} from "../../bindings/generated/atoms-forces.js";
import type { Routine } from "../../bindings/record.js";
import { type Failure, lastFailure, Status } from "../../bindings/status.js";
import { parallel } from "../../bindings/threads/parallel.js";
import type { Workspace } from "../../bindings/workspace.js";
import { PhaseflowError } from "../core/errors.js";
import type { Explanation } from "../core/types.js";
import type { Cell } from "./cell.js";

/** Atoms with their periodic images. */
export const MAX_SITES = 4_000_000;

/** Fewer atoms are not worth sharing among threads. */
const FEWEST_SHARED = 1000;
const MOST_PARTS = 32;

/** The cell of a run at constant pressure: one double each, its stretch now and at `reference`. */
export interface Stretching {
  readonly stretch?: Block;
  readonly referenceStretch?: Block;
}

export interface ListOptions extends Stretching {
  readonly where: string;
  readonly cell: Cell;
  readonly kinds: ArrayLike<number>;
  readonly position: Block;
  /** Where the list was last due. In a run this is a state block. */
  readonly reference?: Block;
  readonly cutoff: number;
  /** A second one, which stretches with the cell. */
  readonly stretchingCutoff?: number;
  readonly skin: number;
  /** Each pair once; each pair from both ends; or the sites alone. */
  readonly edges: "half" | "full" | "none";
}

function requireWithin(where: string, count: number, limit: number, what: string): void {
  if (count <= limit) return;
  throw new PhaseflowError(
    "LIMIT_EXCEEDED",
    `${where}: this takes about ${count.toPrecision(2)} ${what}; the limit is ${limit}. ` +
      "Check the units of the cell, or use fewer atoms or a shorter cutoff.",
  );
}

/** The words for two bodies in one place; `noun` is "atoms" or "molecules". */
export const explainOverlap = (
  { code, index, other }: Failure,
  noun: string,
): Explanation | undefined =>
  code === "COLLISION" ? { what: `${noun} ${index} and ${other} coincide` } : undefined;

/** Runs a routine outside the time loop, where a failure is the fault of the input. */
export function runOrThrow(
  where: string,
  memory: Workspace,
  routine: Routine,
  noun = "atoms",
): void {
  const status = memory.call(routine);
  if (status === Status.Ok) return;
  const failure = lastFailure(status);
  const what = explainOverlap(failure, noun)?.what ?? "the positions are not finite";
  throw new PhaseflowError(failure.code, `${where}: ${what}.`, { index: failure.index });
}

export const threadsFor = (memory: Workspace, count: number): number =>
  count >= FEWEST_SHARED ? memory.threads : 1;

/** A loop that does so little for each of `count` atoms that only many are worth sharing. */
export const lightLoop = (memory: Workspace, task: Routine["run"], count: number): Block =>
  parallel(memory, task, count >= 8 * FEWEST_SHARED);

/**
 * A pass over the rows of the `count` atoms of a `Field`. `forThread` makes a routine with scratch
 * of its own, whose record starts with the range of rows.
 */
export function layOutSweep(
  memory: Workspace,
  field: Block,
  count: number,
  forThread: () => Routine,
  shared = true,
): Routine {
  const threads = shared ? threadsFor(memory, count) : 1;
  return memory.routine(kernels().sweepRows, Sweep, {
    field,
    routines: memory.integers(Array.from({ length: threads }, () => memory.link(forThread()))),
    loop:
      shared && count >= FEWEST_SHARED ? parallel(memory, kernels().sweepTile, true) : undefined,
    colour: 0,
  });
}

const FIELDS = { x: Site.fields.x, slopeX: Site.fields.slopeX, ...SiteDetail.fields };

/** A neighbour list in a workspace. It takes more memory when it needs it. */
export class NeighbourList {
  readonly record: Block;
  readonly refresh: Routine;
  /** One double, the factor on the cell. */
  readonly stretch: Block;
  private readonly rows: Block;

  constructor(
    private readonly memory: Workspace,
    private readonly options: ListOptions,
  ) {
    const { where, cell, kinds, position, cutoff, stretchingCutoff = 0, skin, edges } = options;
    const reach = Math.max(cutoff, stretchingCutoff) + skin;
    const margin = cell.widths.map((width, k) => (cell.periodic[k] ? reach / width : 0));
    const expected = margin.reduce((sites, m) => sites * (1 + 2 * m), kinds.length);
    requireWithin(where, expected, MAX_SITES, "atoms and images");
    const parts = Math.min(MOST_PARTS, Math.ceil(kinds.length / 128));
    const shared = threadsFor(memory, kinds.length) > 1;
    this.rows = memory.integers(2 * kinds.length);
    this.stretch = options.stretch ?? memory.block([1]);
    this.record = memory.record(Layout, {
      count: kinds.length,
      position,
      reference: options.reference ?? memory.block(position.read()),
      built: memory.block(position.length),
      stretch: this.stretch,
      referenceStretch: options.referenceStretch ?? memory.block([1]),
      builtStretch: NaN,
      kinds: memory.integers(kinds),
      cell: memory.block(cell.vectors),
      dual: memory.block(cell.dual),
      perWidth: memory.block(cell.widths.map((width) => 1 / width)),
      cutoff,
      stretchingCutoff,
      skin,
      hasEdges: edges !== "none",
      half: edges === "half",
      sites: undefined,
      toDetail: 0,
      siteCount: 0,
      siteCapacity: 0,
      work: undefined,
      bins: memory.block(Math.ceil(Bins.bytes / 8)),
      merged: undefined,
      mergeCount: 0,
      mergeCapacity: 0,
      rows: this.rows,
      neighbours: undefined,
      room: memory.integers(parts),
      needed: memory.integers(parts),
      edgeCount: 0,
      edgeCapacity: 0,
      grow: memory.callback(() => this.grow()),
      parts,
      placing: lightLoop(memory, kernels().placePart, kinds.length),
      searching: parallel(memory, kernels().searchPart, shared),
    });
    this.refresh = { run: kernels().refresh, argument: this.record.address };
  }

  get siteCount(): number {
    return this.field("siteCount");
  }

  /** The entries that the list has room for. */
  get edgeCapacity(): number {
    return this.field("edgeCapacity");
  }

  /** The atom that each site belongs to. */
  owners(): Int32Array {
    const first = (this.field("sites") + Site.fields.atom[1]) / 4;
    const { i32 } = this.memory.enter();
    return new Int32Array(this.siteCount).map((_, s) => i32[first + (s * SITE_BYTES) / 4]);
  }

  /** x, y, z by site, of the vector that starts at this field. */
  read(name: "x" | "slopeX" | "shiftX"): Float64Array {
    const at = this.indexer(name);
    const { f64 } = this.memory.enter();
    return new Float64Array(3 * this.siteCount).map((_, i) => f64[at(i)]);
  }

  setVelocities(values: Float64Array): void {
    const at = this.indexer("vx");
    const { f64 } = this.memory.enter();
    values.forEach((value, i) => (f64[at(i)] = value));
  }

  /** For each edge, in the order of the atoms: the sites at its ends, and its entry in the list. */
  edges(): Record<"from" | "to" | "entries", Int32Array> {
    const [first, sites] = [this.field("neighbours"), this.field("sites")];
    const rowOf = new Int32Array(this.options.kinds.length);
    this.owners()
      .subarray(0, rowOf.length)
      .forEach((atom, row) => (rowOf[atom] = row));
    const rows = this.rows.integers();
    const count = rowOf.reduce((total, row) => total + (rows[2 * row + 1] - rows[2 * row]) / 4, 0);
    const [from, to, entries] = [0, 1, 2].map(() => new Int32Array(count));
    const { i32 } = this.memory.enter();
    let edge = 0;
    for (const row of rowOf) {
      for (let at = rows[2 * row]; at < rows[2 * row + 1]; at += 4, edge++) {
        from[edge] = row;
        to[edge] = (i32[at / 4] - sites) / SITE_BYTES;
        entries[edge] = (at - first) / 4;
      }
    }
    return { from, to, entries };
  }

  private indexer(name: keyof typeof FIELDS): (i: number) => number {
    const array = this.field("sites") + (name in SiteDetail.fields ? this.field("toDetail") : 0);
    const first = (array + FIELDS[name][1]) / 8;
    return (i) => first + (Math.floor(i / 3) * SITE_BYTES) / 8 + (i % 3);
  }

  private field(name: keyof typeof Layout.fields): number {
    return this.memory.field(this.record, Layout, name);
  }

  private grow(): number {
    const { memory, record, siteCount } = this;
    const { where } = this.options;
    if (siteCount > this.field("siteCapacity")) {
      requireWithin(where, siteCount, MAX_SITES, "atoms and images");
      const siteCapacity = Math.ceil(1.15 * siteCount) + 16;
      const { address } = memory.block(((2 * siteCapacity + 1) * SITE_BYTES) / 8);
      memory.update(record, Layout, {
        sites: SITE_BYTES * Math.ceil(address / SITE_BYTES),
        toDetail: siteCapacity * SITE_BYTES,
        work: memory.block(12 * siteCapacity + 1024),
        siteCapacity,
      });
    }
    if (this.field("mergeCount") > this.field("mergeCapacity")) {
      const mergeCapacity = 2 * Math.ceil(0.7 * this.field("mergeCount"));
      const threads = threadsFor(memory, this.options.kinds.length);
      const merged = memory.block(threads * (MERGED * mergeCapacity + MERGE_SPARE));
      memory.update(record, Layout, { merged, mergeCapacity });
    }
    const edgeCount = this.field("edgeCount");
    if (1.1 * edgeCount > this.edgeCapacity) {
      requireWithin(where, edgeCount, MAX_EDGES, "pairs of neighbours");
      const edgeCapacity = Math.ceil(1.3 * edgeCount) + 1024;
      memory.update(record, Layout, { neighbours: memory.integers(edgeCapacity), edgeCapacity });
    }
    return Status.Ok;
  }
}
