// How Ewald's sum is split and cut off. Errors are relative to q² / a², the force between two
// typical charges at the mean spacing a of the atoms. The choice follows a model of the cost, never
// a clock, so it is the same everywhere.
import { MAX_ORDER } from "../../../bindings/generated/atoms-ewald.js";
import { PhaseflowError } from "../../core/errors.js";
import { portable } from "../../numerics/portable.js";
import { length as lengthOf } from "../../numerics/vectors.js";
import { AXES, type Cell, transformed, vectorAt } from "../cell.js";

export interface WavePlan {
  readonly method: "ewald";
  /** One of each pair of opposite waves, by line: the indices a and b, and the first and last c. */
  readonly lines: readonly number[];
  readonly largest: readonly number[];
}

export interface MeshPlan {
  readonly method: "mesh";
  readonly order: number;
  readonly counts: readonly number[];
}

export interface EwaldPlan {
  readonly cutoff: number;
  /** The inverse width of the screening charge. */
  readonly alpha: number;
  readonly reciprocal: WavePlan | MeshPlan;
}

export interface Request {
  readonly cell: Cell;
  readonly count: number;
  readonly tolerance: number;
  /** Of the sum over pairs, if the user has chosen it. */
  readonly cutoff?: number;
  /** Pairs are listed this far in any case. */
  readonly listed: number;
  readonly method?: "ewald" | "mesh";
}

/** Parts of the tolerance: for the screening at the cut-off, for the last wave, and for the mesh. */
export const SCREENING_SHARE = 0.1;
const WAVE_SHARE = 0.02;
const MESH_SHARE = 0.15;

/** In spacings of the atoms. Their squares are far from those of the shells of a cubic crystal. */
const CUTOFFS = [2.55, 3.08, 3.54, 4.06, 4.85, 5.96];

/** Nanoseconds for a pair, for a wave and an atom, for a node, and for a node of one charge. */
const COST = { pair: 8, wave: 2, node: 24, weight: 1.1 };

const MAX_NODES = 2 ** 25;
const MAX_WAVES = 2 ** 24;

const RADII = 24;
const ANGLES = 8;

const rootOfLog = (x: number): number => Math.sqrt(-portable("log", x));

/**
 * The errors of a mesh of spacing `step` / alpha, squared, from the nearest aliases of each wave:
 * of the forces between charges over a alpha, and of a charge's force on itself over (a alpha)⁴.
 */
function meshErrors(order: number, step: number, gaussians: Float64Array): [number, number] {
  const alias = (2 * Math.PI) / step;
  let [pairs, own] = [0, 0];
  gaussians.forEach((gaussian, i) => {
    const k = (i + 0.5) / 2;
    for (let j = 0; j < 2 * ANGLES; j++) {
      const along = (k * (j + 0.5 - ANGLES)) / ANGLES;
      const ratio = Math.min(1, Math.abs(along / (alias - along)));
      let leak = 1;
      for (let n = 0; n < order; n++) leak *= ratio;
      const leaked = gaussian * leak;
      pairs += leaked * leaked * (2 + (alias * (alias - 2 * along)) / (k * k));
      own += leaked;
    }
  });
  const self = (2 * alias * own) / (2 * Math.PI * ANGLES);
  return [(12 * pairs) / ANGLES, 1.5 * self * self];
}

/** The least even number from `least` up with no prime factor but 2, 3 and 5. */
function smoothCount(least: number): number {
  for (let count = 2 * Math.ceil(Math.min(least, MAX_NODES) / 2); ; count += 2) {
    let rest = count;
    for (const prime of [2, 3, 5]) while (rest % prime === 0) rest /= prime;
    if (rest === 1) return count;
  }
}

const edgesOf = ({ vectors }: Cell): number[] => AXES.map((k) => lengthOf(vectorAt(vectors, k)));

function planMeshes({ cell, tolerance }: Request, alpha: number, spacing: number): MeshPlan[] {
  const gaussians = new Float64Array(RADII).map((_, i) =>
    portable("exp", -((i + 0.5) * (i + 0.5)) / 16),
  );
  const [allowed, x] = [MESH_SHARE * tolerance, alpha * spacing];
  return Array.from({ length: MAX_ORDER / 2 - 1 }, (_, k) => {
    const order = 4 + 2 * k;
    let [fine, coarse] = [1e-4, 1.5];
    for (let turn = 0; turn < 9; turn++) {
      const step = Math.sqrt(fine * coarse);
      const [pairs, own] = meshErrors(order, step, gaussians);
      if (x * (pairs + x * x * x * own) > allowed * allowed) coarse = step;
      else fine = step;
    }
    const counts = edgesOf(cell).map((edge) => smoothCount((edge * alpha) / fine));
    return { method: "mesh", order, counts };
  });
}

function planWaves(cell: Cell, radius: number): WavePlan {
  const turns = radius / (2 * Math.PI);
  const largest = edgesOf(cell).map((edge) => Math.max(1, Math.floor(turns * edge)));
  const rows = AXES.map((k) => vectorAt(cell.dual, k));
  const [aa, ab, ac, , bb, bc, , , cc] = rows.flatMap((row) => [...transformed(cell.dual, row)]);
  const lines: number[] = [];
  for (let a = 0; a <= largest[0]; a++) {
    for (let b = a > 0 ? -largest[1] : 0; b <= largest[1]; b++) {
      const middle = -(a * ac + b * bc) / cc;
      const rest = turns * turns - (a * a * aa + 2 * a * b * ab + b * b * bb);
      const half = Math.sqrt(middle * middle + rest / cc);
      const first = Math.max(a === 0 && b === 0 ? 1 : -largest[2], Math.ceil(middle - half));
      const last = Math.min(largest[2], Math.floor(middle + half));
      if (first <= last) lines.push(a, b, first, last);
    }
  }
  return { method: "ewald", lines, largest };
}

export function planEwald(where: string, request: Request): EwaldPlan {
  const { cell, count, tolerance, listed, method } = request;
  const volume = cell.volume as number;
  const spacing = portable("cbrt", volume / count);
  const usual = CUTOFFS.map((x) => Math.max(x * spacing, listed));
  const cutoffs = request.cutoff ? [request.cutoff] : [...new Set(usual)];
  const choices = cutoffs.flatMap((cutoff) => {
    const alpha = rootOfLog(SCREENING_SHARE * tolerance * Math.min(1, cutoff / spacing)) / cutoff;
    const radius = 2 * alpha * rootOfLog(WAVE_SHARE * tolerance);
    const waves = (volume * radius * radius * radius) / (12 * Math.PI * Math.PI);
    const reach = (1.1 * cutoff) / spacing;
    const pairs = COST.pair * ((2 * Math.PI) / 3) * reach * reach * reach;
    const meshes = method === "ewald" ? [] : planMeshes(request, alpha, spacing);
    const all = meshes.map((mesh) => {
      const { order, counts } = mesh;
      const nodes = counts[0] * counts[1] * counts[2];
      const cost = (COST.node * nodes) / count + COST.weight * order * order * (order + 6);
      return { cost, fits: nodes <= MAX_NODES, make: (): WavePlan | MeshPlan => mesh };
    });
    if (method !== "mesh") {
      const indices = edgesOf(cell).reduce((total, edge) => total + (radius * edge) / Math.PI, 0);
      const fits = waves <= MAX_WAVES && indices * (count + indices) <= MAX_NODES;
      all.push({
        cost: (COST.wave + 30 / count) * waves,
        fits,
        make: () => planWaves(cell, radius),
      });
    }
    return all
      .filter(({ fits }) => fits)
      .map((x) => ({ ...x, cost: x.cost + pairs, cutoff, alpha }));
  });
  if (choices.length === 0) {
    throw new PhaseflowError(
      "LIMIT_EXCEEDED",
      `${where}: the Coulomb sum would take more than ${MAX_NODES} nodes or ${MAX_WAVES} waves. ` +
        "Raise its tolerance, or leave its cutoff and its method out.",
    );
  }
  const { cutoff, alpha, make } = choices.reduce((a, b) => (b.cost < a.cost ? b : a));
  return { cutoff, alpha, reciprocal: make() };
}
