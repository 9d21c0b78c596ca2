// What stands for dt and dx in the difference quotients of `variationalCells`.
import { invalid } from "../../../core/errors.js";
import { type Checked, either, options } from "../../../core/options.js";
import { type AnyFormula, formula } from "../../../formula/options.js";
import { sampleField } from "../../../formula/sample.js";

const NAMED: ReadonlyMap<unknown, string> = new Map([
  ["standard", "h"],
  ["sine", "2 * sin(h / 2)"],
  ["exponential", "expm1(h)"],
]);

export const denominatorsOption = either(
  '"standard", "sine", "exponential", a formula in h, or { time, space } with one of those each',
  [formula(), options({ time: formula(), space: formula() })],
);

export type Denominator = (h: number) => number;

function readDenominator(where: string, given: AnyFormula): Denominator {
  const source = NAMED.get(given) ?? given;
  return (h) => {
    const [value] = sampleField(where, "denominators", source, { h }, 1);
    if (value > 0 && !(given === "sine" && h >= 2 * Math.PI)) return value;
    throw invalid(
      where,
      `denominators must be above 0 for every step up to ${h}. Use a smaller step, or "standard".`,
    );
  };
}

/** The two denominators, and the order that they leave the scheme. */
export function readDenominators(
  where: string,
  given: Checked<typeof denominatorsOption>,
): { time: Denominator; space: Denominator; order: number } {
  const forms = typeof given === "object" ? [given.time, given.space] : [given, given];
  const [time, space] = forms.map((form) => readDenominator(where, form));
  // The ratio to h is 1 + O(h²) for order 2.
  const small = 1e-5;
  const even = [time, space].every((f) => Math.abs(f(small) / small - 1) < 1e-8);
  return { time, space, order: even ? 2 : 1 };
}
