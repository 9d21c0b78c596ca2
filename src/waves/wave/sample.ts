import { invalid } from "../../core/errors.js";
import type { Quantities } from "../../core/types.js";
import { AXES } from "../../fields/grid.js";
import { type AnyFormula, isValues } from "../../formula/options.js";
import { type Columns, sampleField } from "../../formula/sample.js";
import { UserFormula } from "../../formula/user-formula.js";
import type { FieldSource, WaveEquation } from "./types.js";

/** A field option at the nodes, at time `t`. */
export const sampleNodes = (
  { lattice }: WaveEquation,
  what: string,
  source: FieldSource,
  t: number,
  parameters: Quantities,
): Float64Array =>
  sampleField("wave", what, source, { ...lattice.coordinates(), t }, lattice.count, parameters);

/** c² at the nodes, or at `places`; a number when it is the same at all of them. */
export function sampleSpeedSquared(
  { lattice, given: { speed } }: WaveEquation,
  parameters: Quantities,
  places?: Columns,
): number | Float64Array {
  const values =
    typeof speed === "number"
      ? Float64Array.of(speed)
      : sampleField(
          "wave",
          "speed",
          speed,
          places ?? lattice.coordinates(),
          lattice.count,
          parameters,
        );
  const bad = values.findIndex((c) => !(c > 0));
  if (bad >= 0)
    throw invalid("wave", `speed must be above 0; it is ${values[bad]} at point ${bad}.`);
  return values.every((c) => c === values[0]) ? values[0] * values[0] : values.map((c) => c * c);
}

/** A field option as a formula in the coordinates and t. */
export function fieldFormula(
  { lattice, given: { parameters } }: WaveEquation,
  what: string,
  source: AnyFormula,
): UserFormula {
  const names = [...AXES.slice(0, lattice.axes.length), "t"];
  const variables = Object.fromEntries(names.map((name) => [name, "number"] as const));
  return new UserFormula(source, { where: "wave", what, variables, parameters });
}

/** Refuses a field option that is wrong whatever the starting time. */
export function vetField(equation: WaveEquation, what: string, source: FieldSource): void {
  if (isValues(source)) sampleNodes(equation, what, source, 0, {});
  else fieldFormula(equation, what, source);
}
