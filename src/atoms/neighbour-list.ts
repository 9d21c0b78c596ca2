import type { Block } from "../../bindings/block.js";
import {
  kernels,
  NeighbourList as Layout,
  Site,
  SITE_BYTES,
} from "../../bindings/generated/atoms-forces.js";
import type { Routine } from "../../bindings/record.js";
import { type Failure, lastFailure, Status } from "../../bindings/status.js";
import type { Workspace } from "../../bindings/workspace.js";
import { PhaseflowError } from "../core/errors.js";
import type { Explanation } from "../core/types.js";
import type { Cell } from "./cell.js";

/** Atoms with their periodic images, and entries of one list. */
export const MAX_SITES = 4_000_000;
export const MAX_EDGES = 150_000_000;

export interface ListOptions {
  readonly where: string;
  readonly cell: Cell;
  readonly kinds: ArrayLike<number>;
  readonly position: Block;
  /** Where the list was last due. In a run this is a state block. */
  readonly reference?: Block;
  readonly cutoff: number;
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

/** A neighbour list in a workspace. It takes more memory when it needs it. */
export class NeighbourList {
  readonly record: Block;
  readonly refresh: Routine;
  private readonly starts: Block;

  constructor(
    private readonly memory: Workspace,
    private readonly options: ListOptions,
  ) {
    const { where, cell, kinds, position, cutoff, skin, edges } = options;
    const reach = cutoff + skin;
    const margin = cell.widths.map((width, k) => (cell.periodic[k] ? reach / width : 0));
    const expected = margin.reduce((sites, m) => sites * (1 + 2 * m), kinds.length);
    requireWithin(where, expected, MAX_SITES, "atoms and images");
    this.starts = memory.integers(kinds.length + 1);
    this.record = memory.record(Layout, {
      count: kinds.length,
      position,
      reference: options.reference ?? memory.block(position.read()),
      built: memory.block(position.length).write([NaN]),
      kinds: memory.integers(kinds),
      cell: memory.block(cell.vectors),
      dual: memory.block(cell.dual),
      margin: memory.block(margin),
      reach: edges === "none" ? 0 : reach,
      slack: skin / 2,
      half: edges === "half",
      sites: undefined,
      siteCount: 0,
      siteCapacity: 0,
      work: undefined,
      starts: this.starts,
      neighbours: undefined,
      edgeCount: 0,
      edgeCapacity: 0,
      grow: memory.callback(() => this.grow()),
    });
    this.refresh = { run: kernels().refresh, argument: this.record.address };
  }

  get siteCount(): number {
    return this.field("siteCount");
  }

  get edgeCount(): number {
    return this.field("edgeCount");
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

  /** For each entry of the list, the atom that it leaves and the site that it reaches. */
  edges(): { from: Int32Array; to: Int32Array } {
    const [first, sites] = [this.field("neighbours") / 4, this.field("sites")];
    const addresses = this.memory.enter().i32.subarray(first, first + this.edgeCount);
    const from = new Int32Array(addresses.length);
    const starts = this.starts.integers();
    for (let i = 0; i < this.options.kinds.length; i++) from.fill(i, starts[i], starts[i + 1]);
    return { from, to: addresses.map((address) => (address - sites) / SITE_BYTES) };
  }

  private indexer(name: keyof typeof Site.fields): (i: number) => number {
    const first = (this.field("sites") + Site.fields[name][1]) / 8;
    return (i) => first + (Math.floor(i / 3) * SITE_BYTES) / 8 + (i % 3);
  }

  private field(name: keyof typeof Layout.fields): number {
    return this.memory.field(this.record, Layout, name);
  }

  private grow(): number {
    const { memory, record, siteCount, edgeCount } = this;
    const { where } = this.options;
    if (siteCount > this.field("siteCapacity")) {
      requireWithin(where, siteCount, MAX_SITES, "atoms and images");
      const siteCapacity = Math.ceil(1.25 * siteCount) + 16;
      memory.update(record, Layout, {
        sites: memory.block((siteCapacity * SITE_BYTES) / 8),
        work: memory.block(8 * siteCapacity + 128),
        siteCapacity,
      });
    }
    if (edgeCount > this.field("edgeCapacity")) {
      requireWithin(where, edgeCount, MAX_EDGES, "pairs of neighbours");
      const edgeCapacity = Math.ceil(1.25 * edgeCount) + 1024;
      memory.update(record, Layout, { neighbours: memory.integers(edgeCapacity), edgeCapacity });
    }
    return Status.Ok;
  }
}
