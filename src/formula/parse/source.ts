import { PhaseflowError } from "../../core/errors.js";

export const MAX_FORMULA_LENGTH = 100_000;
export const MAX_NESTING = 200;

/** Raised inside the compiler, with the place in the source. */
export class FormulaFault extends Error {
  constructor(
    message: string,
    readonly at: number,
    /** "outside" is valid JavaScript that cannot be compiled, and may still run as a callback. */
    readonly kind: "mistake" | "outside" | "limit" = "mistake",
  ) {
    super(message);
  }
}

/** A formula's text, and the words that its errors begin with. */
export class Source {
  constructor(
    readonly label: string,
    readonly text: string,
  ) {
    if (text.length <= MAX_FORMULA_LENGTH) return;
    throw new PhaseflowError(
      "LIMIT_EXCEEDED",
      `${label} has ${text.length} characters; the limit is ${MAX_FORMULA_LENGTH}.`,
    );
  }

  /** The error for a fault, with a caret under its place. */
  error({ message, at, kind }: FormulaFault, lead = ""): PhaseflowError {
    const from = Math.max(at - 40, this.text.lastIndexOf("\n", at - 1) + 1);
    const excerpt = this.text
      .slice(from, at + 40)
      .split("\n")[0]
      .replace(/\p{Cc}/gu, " ");
    return new PhaseflowError(
      kind === "limit" ? "LIMIT_EXCEEDED" : "BAD_FORMULA",
      `${this.label}, at character ${at + 1}: ${lead}${message}\n  ${excerpt}\n  ${" ".repeat(Math.max(0, at - from))}^`,
      { position: at },
    );
  }
}
