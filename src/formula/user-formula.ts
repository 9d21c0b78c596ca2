import { CheckedFormula, type Signature } from "./checked-formula.js";
import type { AnyFormula } from "./options.js";
import { parseFunction } from "./parse-function.js";

export { type Arguments, functionSource, type Signature } from "./checked-formula.js";

/** A user's formula, as text or as any function that the tracer can follow. */
export class UserFormula extends CheckedFormula {
  constructor(formula: AnyFormula, signature: Signature) {
    super(formula, signature, parseFunction);
  }
}
