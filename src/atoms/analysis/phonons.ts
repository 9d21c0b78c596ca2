import { withWorkspace } from "../../../bindings/workspace.js";
import { invalid } from "../../core/errors.js";
import {
  check,
  type Input,
  numbers,
  optional,
  options,
  positive,
  size,
} from "../../core/options.js";
import { symmetricEigen } from "../../numerics/eigen.js";
import { portable } from "../../numerics/portable.js";
import { dot } from "../../numerics/vectors.js";
import { MAX_ATOMS } from "../arrangement.js";
import { type AtomsProblem, systemOf } from "../atoms.js";
import { AXES, copyOffset, nearestImage, repeated } from "../cell.js";
import { ForceField, requireShortRange } from "../force-field.js";
import type { System } from "../system.js";

const WHERE = "phonons";
const MAX_BASIS = 100;

const phononOptions = options({
  /** How far each atom is moved either way. By default 1e-5 of the cut-off. */
  displacement: optional(positive()),
});

export interface Phonons {
  /**
   * Three for each atom, ascending, in THz; an unstable mode is negative. The wave vector is in
   * units of the reciprocal vectors of the cell, and by default 0.
   */
  frequencies(wavevector?: ArrayLike<number>): Float64Array;
}

/** Second derivatives over the roots of the masses, between the cell and its copy at `offset`. */
interface Coupling {
  readonly offset: readonly number[];
  readonly matrix: Float64Array;
}

/** From forces in a supercell so wide that no atom feels two images of the one that moved. */
function couplingsOf(system: System, displacement: number): Coupling[] {
  const { potential, cell, kinds, mass } = system;
  const [basis, order] = [kinds.length, system.position.length];
  const isPairwise = potential.pair && potential.tabulated.length === 0;
  const range = potential.cutoff * (isPairwise ? 1 : 2 * potential.depth) + displacement;
  const counts = cell.widths.map((width) => Math.floor((2 * range) / width) + 1);
  const count = basis * counts[0] * counts[1] * counts[2];
  check(WHERE, size(1, MAX_ATOMS), count, "the number of atoms in the supercell");
  const supercell = {
    ...system,
    ...repeated(WHERE, cell, system.position, counts),
    kinds: new Int32Array(count).map((_, i) => kinds[i % basis]),
    skin: 4 * displacement,
  };
  const { position } = supercell;
  const couplings = new Map<string, Coupling>();
  withWorkspace((memory) => {
    const field = new ForceField(WHERE, memory, supercell);
    for (let row = 0; row < order; row++) {
      const moved = Math.floor(row / 3);
      const [above, below] = [displacement, -displacement].map((shift) => {
        field.position.set(row, position[row] + shift);
        return field.measure().forces;
      });
      field.position.set(row, position[row]);
      for (let atom = 0; atom < count; atom++) {
        const d = AXES.map((k) => position[3 * atom + k] - position[3 * moved + k]);
        const changes = AXES.map((k) => below[3 * atom + k] - above[3 * atom + k]);
        if (changes.every((change) => change === 0)) continue;
        const image = nearestImage(supercell.cell, d);
        const offset = copyOffset(counts, Math.floor(atom / basis)).map(
          (n, k) => n - image[k] * counts[k],
        );
        const coupling = couplings.get(offset.join()) ?? {
          offset,
          matrix: new Float64Array(order * order),
        };
        couplings.set(offset.join(), coupling);
        const weight = 2 * displacement * Math.sqrt(mass[moved] * mass[atom % basis]);
        for (const k of AXES)
          coupling.matrix[row * order + 3 * (atom % basis) + k] = changes[k] / weight;
      }
    }
  });
  return [...couplings.values()];
}

/** The eigenvalues of the Hermitian part of A + i B, which the real [A -B; B A] has twice each. */
function hermitianValues(a: Float64Array, b: Float64Array, n: number): Float64Array {
  const mirror = (i: number): number => (i % n) * n + Math.floor(i / n);
  const real = a.map((x, i) => (x + a[mirror(i)]) / 2);
  if (b.every((x) => x === 0)) return symmetricEigen(real).values;
  const doubled = new Float64Array(4 * n * n);
  real.forEach((x, i) => {
    const at = 2 * n * Math.floor(i / n) + (i % n);
    doubled[at] = doubled[at + 2 * n * n + n] = x;
    doubled[at + n] = -(doubled[at + 2 * n * n] = (b[i] - b[mirror(i)]) / 2);
  });
  return symmetricEigen(doubled).values.filter((_, i) => i % 2 === 0);
}

/**
 * The harmonic vibrations of a crystal, at any wave vector, or the normal modes of a cluster.
 * Give the primitive cell, relaxed, with at most 100 atoms; the supercell is chosen for you.
 *
 * @example
 * phonons(crystal).frequencies([0, 0.5, 0.5]);
 */
export function phonons(problem: AtomsProblem, input: Input<typeof phononOptions> = {}): Phonons {
  const system = systemOf(WHERE, problem);
  requireShortRange(WHERE, system);
  if (system.mobile) throw invalid(WHERE, "every atom vibrates, so none can be fixed.");
  const { displacement = 1e-5 * system.potential.cutoff } = check(WHERE, phononOptions, input);
  check(WHERE, size(1, MAX_BASIS), system.kinds.length, "the number of atoms in the cell");
  const couplings = couplingsOf(system, displacement);
  const { kinetic, frequency } = system.units;
  const order = system.position.length;
  return {
    frequencies(wavevector = [0, 0, 0]) {
      const q = check("frequencies", numbers(3), wavevector, "wavevector");
      const [real, imaginary] = [0, 1].map(() => new Float64Array(order * order));
      for (const { offset, matrix } of couplings) {
        const phase = 2 * Math.PI * dot(q, offset);
        const [cos, sin] = [portable("cos", phase), portable("sin", phase)];
        for (let i = 0; i < matrix.length; i++) {
          real[i] += cos * matrix[i];
          imaginary[i] += sin * matrix[i];
        }
      }
      return hermitianValues(real, imaginary, order).map(
        (square) =>
          (Math.sign(square) * frequency * Math.sqrt(Math.abs(square) / kinetic)) / (2 * Math.PI),
      );
    },
  };
}
