// The option `potential` of molecules: a formula for each by itself, the Coulomb sum, or a list of both.
import { invalid } from "../../core/errors.js";
import { type Checked, list, picked } from "../../core/options.js";
import { type AnyFormula, formula } from "../../formula/options.js";
import { type CoulombOptions, coulombOptions } from "../coulomb/coulomb.js";
import { oneOrList } from "../potentials/potential.js";

type Named = Readonly<Record<string, number & Float64Array>>;
/** `(x, y, z, R, t) => ...`, or `({ z, R33, weight }) => ...`. */
type OfPlace = [
  x: number & Named,
  y: number,
  z: number,
  R: Float64Array,
  t: number,
  parameters: Named,
];

const termOptions = picked([formula<OfPlace>(), coulombOptions], (value) => (value ? 1 : 0));

export const moleculePotentialOptions = oneOrList(termOptions, list(termOptions, 1, 2));

export function readTerms(given: Checked<typeof moleculePotentialOptions> = []): {
  formula?: AnyFormula;
  coulomb?: CoulombOptions;
} {
  const terms = [given].flat();
  const sums = terms.filter((term) => typeof term === "object");
  const formulas = terms.filter((term) => typeof term !== "object");
  if (sums.length > 1 || formulas.length > 1) {
    throw invalid("molecules", "potential may list one formula and one Coulomb term.");
  }
  return { formula: formulas[0], coulomb: sums[0] };
}
