// The derivative of the energy by a symmetric strain, V σ, in the six forms of Langer, Frank and
// Knoop (2023), equations 10 to 15. Components are in Voigt's order: xx, yy, zz, yz, xz, xy.
import { sum } from "../numerics/sums.js";
import { AXES, latticeVector, nearestImage, transformed, vectorAt } from "./cell.js";
import { embeddedSlopes } from "./eam/passes.js";
import { measureOnce, withLayers, withUnfolded } from "./force-field.js";
import { deformed, type System, withoutTables } from "./system.js";

const ROWS = [0, 1, 2, 1, 0, 0];
const COLUMNS = [0, 1, 2, 2, 2, 1];

/** Near the cube root of the rounding error, and small enough for stiff potentials. */
const STRAIN = 1e-6;

/** The symmetric part of a matrix that is given row by row. */
export const voigt = (matrix: ArrayLike<number>): Float64Array =>
  Float64Array.from(ROWS, (i, k) => (matrix[3 * i + COLUMNS[k]] + matrix[3 * COLUMNS[k] + i]) / 2);

/** `use` of the unit strain of each component. */
const byStrain = <T>(use: (strain: Float64Array) => T): T[] =>
  ROWS.map((i, k) => {
    const strain = new Float64Array(9);
    strain[3 * i + COLUMNS[k]] += 0.5;
    strain[3 * COLUMNS[k] + i] += 0.5;
    return use(strain);
  });

/** The sum of the outer products of two arrays of vectors. */
function outer(a: Float64Array, b: Float64Array): Float64Array {
  const total = new Float64Array(9);
  for (let at = 0; at < a.length; at += 3) {
    for (const i of AXES) for (const j of AXES) total[3 * i + j] += a[at + i] * b[at + j];
  }
  return total;
}

export interface Edges {
  /** The atom that each directed edge leaves, and the atom, or image of it, that it reaches. */
  readonly from: Int32Array;
  readonly to: Int32Array;
  /** x, y, z by edge: the edge; its offset in cell vectors; the derivative of the energy by it. */
  readonly vectors: Float64Array;
  readonly offsets: Float64Array;
  readonly slopes: Float64Array;
}

/** The graph of a system, with the derivative of its formulas by each edge. */
const edgesOfFormulas = (where: string, system: System): Edges =>
  withLayers(where, withoutTables(system), (field, layers) => {
    const { list, memory } = field;
    field.measure();
    const kept = memory.block(3 * list.edgeCapacity);
    layers.keepEdgeSlopes(kept);
    field.measure();
    const { from, to, entries } = list.edges();
    const byEdge = (value: (edge: number, k: number) => number): Float64Array =>
      new Float64Array(3 * from.length).map((_, i) => value(Math.floor(i / 3), i % 3));
    const across = (values: Float64Array): Float64Array =>
      byEdge((edge, k) => values[3 * to[edge] + k] - values[3 * from[edge] + k]);
    const [owners, slopes] = [list.owners(), kept.read()];
    return {
      from: from.map((site) => owners[site]),
      to: to.map((site) => owners[site]),
      vectors: across(list.read("x")),
      offsets: across(transformed(system.cell.dual, list.read("shiftX")).map(Math.round)),
      slopes: byEdge((edge, k) => slopes[3 * entries[edge] + k]),
    };
  });

/** The graph of a system, with the derivative of the energy by each edge. */
export function edgesOf(where: string, system: System): Edges {
  const edges = edgesOfFormulas(where, system);
  for (const cubics of system.potential.tabulated) {
    embeddedSlopes(cubics, system.kinds, edges).forEach((x, i) => (edges.slopes[i] += x));
  }
  return edges;
}

/** For each component, the derivatives of the atoms' energies: six passes in forward mode. */
export function atomicVirials(where: string, system: System): Float64Array[] {
  const virials = withLayers(where, withoutTables(system), (field, layers) => {
    const rates = layers.tangent();
    field.measure();
    return byStrain((strain) => (layers.strain.write(strain), rates()));
  });
  for (const cubics of system.potential.tabulated) {
    const edges = edgesOfFormulas(where, system);
    const slopes = embeddedSlopes(cubics, system.kinds, edges);
    edges.from.forEach((atom, edge) => {
      const at = 3 * edge;
      ROWS.forEach((i, k) => (virials[k][atom] += edges.vectors[at + i] * slopes[at + COLUMNS[k]]));
    });
  }
  return virials;
}

type Form = (where: string, system: System) => ArrayLike<number>;

export const stressForms = {
  cellStrain: (where, system) =>
    withLayers(where, system, (field, layers) => {
      const rates = layers.tangent();
      field.measure();
      const { cell, position } = system;
      const [owners, shifts] = [field.list.owners(), field.list.read("shiftX")];
      const offsets = Array.from(owners, (_, site) => nearestImage(cell, vectorAt(shifts, site)));
      return byStrain((strain) => {
        const moved = transformed(strain, position);
        const stretched = { ...cell, vectors: transformed(strain, cell.vectors) };
        const velocities = offsets.flatMap((n, site) =>
          latticeVector(stretched, n).map((x, k) => x + moved[3 * owners[site] + k]),
        );
        field.list.setVelocities(Float64Array.from(velocities));
        return sum(rates());
      });
    }),

  edgeStrain: (where, system) => atomicVirials(where, system).map(sum),

  unfoldedStrain: (where, system) =>
    withUnfolded(where, system, ({ position }, _, layers, list) => {
      const rates = layers.tangent();
      const owners = list.owners();
      const places = position.map((_, i) => position[3 * owners[Math.floor(i / 3)] + (i % 3)]);
      return byStrain((strain) => {
        list.setVelocities(transformed(strain, places));
        return sum(rates().subarray(0, system.kinds.length));
      });
    }),

  cellVirial: (where, system) =>
    withLayers(where, system, (field) => {
      const { cell, position } = system;
      const ofAtoms = outer(position, field.measure().forces);
      const offsets = transformed(cell.dual, field.list.read("shiftX")).map(Math.round);
      const byCellVector = outer(offsets, field.list.read("slopeX"));
      return voigt(outer(cell.vectors, byCellVector).map((x, i) => x - ofAtoms[i]));
    }),

  edgeVirial: (where, system) => {
    const { vectors, slopes } = edgesOf(where, system);
    return voigt(outer(vectors, slopes));
  },

  unfoldedVirial: (where, system) => withUnfolded(where, system, (_, { virial }) => voigt(virial)),

  finiteDifference: (where, system) =>
    byStrain((strain) => {
      const [above, below] = [STRAIN, -STRAIN].map((amount) => {
        const matrix = strain.map((x, i) => amount * x + Number(i % 4 === 0));
        return measureOnce(where, deformed(where, system, matrix)).energies;
      });
      return sum(above.map((u, i) => u - below[i])) / (2 * STRAIN);
    }),
} satisfies Record<string, Form>;
