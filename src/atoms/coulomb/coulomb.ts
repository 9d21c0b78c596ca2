// The energy of point charges: over all pairs in open space, and by Ewald's sum in a periodic cell.
import { invalid } from "../../core/errors.js";
import {
  between,
  check,
  type Checked,
  choice,
  optional,
  options,
  positive,
  size,
} from "../../core/options.js";
import type { Node } from "../../formula/graph/node.js";
import type { Program } from "../../formula/program.js";
import { innerProduct, maxNorm, sum } from "../../numerics/sums.js";
import { type Cell, isOpen } from "../cell.js";
import type { Units } from "../units.js";
import { type EwaldPlan, planEwald, SCREENING_SHARE } from "./plan.js";
import { fitScreening, polynomial, screenedIntegral } from "./screening.js";

const TOLERANCE = 1e-5;
const MAX_OPEN_CHARGES = 10_000;

export const coulombOptions = options({
  type: choice(["coulomb"]),
  /** The error of the forces and the energy, relative to those of neighbouring charges. By default 1e-5. */
  tolerance: optional(between(1e-12, 1e-2)),
  /** Where the sum over pairs hands over to that over waves. By default the fastest. */
  cutoff: optional(positive()),
  /** Wave by wave, or on a mesh. By default the faster. */
  method: optional(choice(["ewald", "mesh"])),
});

export type CoulombOptions = Checked<typeof coulombOptions>;

export interface Ewald extends EwaldPlan {
  /** The energy of a charge with its own screening, over its square. */
  readonly own: number;
  /** The energy of a charge in the background, over that charge and times the volume. */
  readonly background: number;
}

export interface Coulomb {
  /** By atom, times the root of Coulomb's constant. */
  readonly charges: Float64Array;
  /** Of the sum over pairs, which stretches with the cell; infinite in open space. */
  readonly cutoff: number;
  /** Half the energy u of a pair with this product of charges, and u' / r, at a stretch of the cell. */
  readonly pair: (g: Program, square: Node, product: Node, stretch: Node) => [Node, Node];
  readonly ewald?: Ewald;
  readonly warnings: readonly string[];
}

export interface Charged {
  readonly where: string;
  readonly cell: Cell;
  /** By atom, in elementary charges. */
  readonly charge: Float64Array;
  readonly units: Units;
}

/** The sum of some charges, or 0 if that is only their rounding. */
export function netCharge(charge: Float64Array): number {
  const net = sum(charge);
  return Math.abs(net) > 1e-12 * charge.length * maxNorm(charge) ? net : 0;
}

const inverseOf = (g: Program, square: Node): Node => g.div(g.one, g.round("sqrt", square));

const barePair: Coulomb["pair"] = (g, square, product) => {
  const names = { product, inverse: inverseOf(g, square) };
  return ["0.5 * (product * inverse)", "-(product * inverse) * (inverse * inverse)"].map((text) =>
    g.maths(text, names),
  ) as [Node, Node];
};

function screenedPair(cutoff: number, powers: readonly number[]): Coulomb["pair"] {
  const limit = cutoff * cutoff;
  const energies = powers.map((x) => x / cutoff);
  const slopes = energies.slice(1).map((x, k) => (4 * (k + 1) * x) / limit);
  return (g, square, product, stretch) => {
    const shrink = g.div(g.one, stretch);
    const t = g.maths("square * (rate * shrink * shrink) - 1", { square, shrink, rate: 2 / limit });
    const within = g.compare("lt", t, g.one);
    const names = {
      product,
      shrink,
      inverse: inverseOf(g, square),
      energy: polynomial(g, energies, t),
      slope: polynomial(g, slopes, t),
    };
    return [
      "0.5 * product * (inverse - shrink * energy)",
      "-product * (inverse * inverse * inverse + shrink^3 * slope)",
    ].map((text) => g.select(within, g.maths(text, names), g.zero)) as [Node, Node];
  };
}

/** `listed` is the distance to which other terms list their pairs. */
export function makeCoulomb(
  { tolerance = TOLERANCE, cutoff, method }: CoulombOptions,
  { where, cell, charge, units }: Charged,
  listed = 0,
): Coulomb {
  const root = Math.sqrt(units.coulomb);
  const charges = charge.map((q) => root * q);
  const count = charge.length;
  if (isOpen(cell)) {
    check(where, size(1, MAX_OPEN_CHARGES), count, "in open space, the number of charges");
    return { charges, cutoff: Infinity, pair: barePair, warnings: [] };
  }
  if (cell.periodic.includes(false)) {
    throw invalid(
      where,
      "the Coulomb sum needs a cell that is periodic in all three directions, or in none. " +
        "For a slab or a wire, make all three periodic and leave a wide gap of vacuum.",
    );
  }
  const plan = planEwald(where, { cell, count, tolerance, cutoff, listed, method });
  const powers = fitScreening(plan.alpha * plan.cutoff, (SCREENING_SHARE * tolerance) / 4);
  const atOrigin = innerProduct(
    powers,
    powers.map((_, k) => (k % 2 ? -1 : 1)),
  );
  const net = netCharge(charge);
  const warning =
    `The cell has a net charge of ${Number(net.toPrecision(6))}, so the Coulomb sum adds a uniform ` +
    "background that cancels it. The energy and the pressure then depend on the size of the cell.";
  return {
    charges,
    cutoff: plan.cutoff,
    pair: screenedPair(plan.cutoff, powers),
    ewald: {
      ...plan,
      own: -atOrigin / (2 * plan.cutoff),
      background: -0.5 * root * net * plan.cutoff * plan.cutoff * screenedIntegral(powers),
    },
    warnings: net ? [warning] : [],
  };
}
