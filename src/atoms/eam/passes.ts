import type { Block } from "../../../bindings/block.js";
import { Embedded, kernels } from "../../../bindings/generated/atoms-forces.js";
import type { Routine } from "../../../bindings/record.js";
import type { Workspace } from "../../../bindings/workspace.js";
import { length as lengthOf } from "../../numerics/vectors.js";
import { vectorAt } from "../cell.js";
import { layOutSweep } from "../neighbour-list.js";
import { cubicAt, type Cubics } from "./tables.js";

/** The three passes of assembly/atoms/forces/embedded.ts, for the `count` atoms of a `Field`. */
export function layOutEmbedded(
  memory: Workspace,
  field: Block,
  cubics: Cubics,
  count: number,
): Routine[] {
  const { embedding, pair, density } = cubics;
  const blocks = new Map(
    [...new Set([...embedding, ...pair, ...density])].map((table) => [table, memory.block(table)]),
  );
  const addressOf = (table: Float64Array): number => (blocks.get(table) as Block).address;
  const species = embedding.length;
  const mirrored = density.map(
    (_, i) => density[(i % species) * species + Math.floor(i / species)],
  );
  const values = {
    from: 0,
    to: 0,
    field,
    cutoff: cubics.cutoff,
    perDistance: 1 / cubics.distanceStep,
    perDensity: 1 / cubics.densityStep,
    lastDensity: embedding[0].length / 4 - 1,
    embedding: memory.integers(embedding.map(addressOf)),
    pairs: memory.integers(
      pair.flatMap((z, i) => [...[z, density[i], mirrored[i]].map(addressOf), 0]),
    ),
    mixed: density.some((table, i) => table !== mirrored[i]),
    slopes: memory.block(count),
  };
  const sweep = (run: Routine["run"]): Routine =>
    layOutSweep(memory, field, count, () => memory.routine(run, Embedded, values));
  return [
    sweep(kernels().sweepDensities),
    memory.routine(kernels().embedAtoms, Embedded, values),
    sweep(kernels().sweepEmbedded),
  ];
}

/** x, y, z by directed edge: the derivative by it of the energy of the atom that it leaves. */
export function embeddedSlopes(
  { cutoff, distanceStep, densityStep, share, embedding, pair, density }: Cubics,
  kinds: Int32Array,
  { from, to, vectors }: Record<"from" | "to", Int32Array> & { readonly vectors: Float64Array },
): Float64Array {
  const distances = Float64Array.from(from, (_, edge) => lengthOf(vectorAt(vectors, edge)));
  const at = (tables: readonly Float64Array[], edge: number): [number, number] => {
    const entry = kinds[from[edge]] * embedding.length + kinds[to[edge]];
    const [value, slope] = cubicAt(tables[entry], distances[edge] / distanceStep);
    return distances[edge] < cutoff ? [value / share, slope / share] : [0, 0];
  };
  const densities = new Float64Array(kinds.length);
  from.forEach((atom, edge) => (densities[atom] += at(density, edge)[0]));
  const rates = densities.map(
    (rho, atom) => cubicAt(embedding[kinds[atom]], rho / densityStep)[1] / densityStep,
  );
  const factors = distances.map((r, edge) => {
    const [z, slope] = at(pair, edge);
    const embedded = (rates[from[edge]] * at(density, edge)[1]) / distanceStep;
    return ((slope / distanceStep - z / r) / r + embedded) / r;
  });
  return vectors.map((x, i) => x * factors[Math.floor(i / 3)]);
}
