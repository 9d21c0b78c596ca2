// The user's initial data: fields that wait for the starting time, and a second level.
import { invalid } from "../../core/errors.js";
import type { Fields, Quantities, Start } from "../../core/types.js";
import { type AnyFormula, isValues } from "../../formula/options.js";
import { sampleField } from "../../formula/sample.js";
import { UserFormula } from "../../formula/user-formula.js";

export type FieldSource = Float64Array | AnyFormula;

/** Where the fields of one problem are sampled, and what their formulas may use. */
export interface Sampling {
  readonly where: string;
  readonly x: Float64Array;
  readonly parameters: Quantities;
}

export const fieldFormula = (
  { where, parameters }: Sampling,
  what: string,
  source: AnyFormula,
): UserFormula =>
  new UserFormula(source, { where, what, variables: { x: "number", t: "number" }, parameters });

/** A field option as a function of time. What is wrong at any time is refused now. */
export function fieldAt(
  sampling: Sampling,
  what: string,
  source: FieldSource,
): (t: number) => Float64Array {
  const { where, x, parameters } = sampling;
  const at = (t: number): Float64Array =>
    sampleField(where, what, source, { x, t }, x.length, parameters);
  if (isValues(source)) at(0);
  else fieldFormula(sampling, what, source);
  return at;
}

/** The fields a time `dt` after the start. */
export interface NextLevel {
  readonly dt: number;
  readonly at: (t: number) => Fields;
}

/** The user's second level, unless `set` has replaced the initial data. */
export function secondLevel(
  where: string,
  next: NextLevel | undefined,
  start: Start,
  dt: number,
): Fields | undefined {
  if (!next || !start.original) return undefined;
  if (Math.abs(next.dt - dt) > 1e-12 * dt)
    throw invalid(where, `dt = ${dt} is not the problem's next.dt = ${next.dt}. Make them equal.`);
  return next.at(start.t + dt);
}
