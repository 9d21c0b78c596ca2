import { PhaseflowError, show } from "../../core/errors.js";
import { parseNumber } from "../xyz/frame.js";

export const wordsOf = (line = ""): string[] => line.replace(/#.*/, "").match(/[^\s,]+/g) ?? [];

/** Fortran drops the E of an exponent that has three digits. */
export const numberOf = (word = ""): number =>
  parseNumber(word) ?? parseNumber(word.replace(/(?<=\.\d*)(?=[+-]\d{3}$)/, "e")) ?? NaN;

/** Walks through lines of numbers, which may be broken anywhere, and knows the line of each fault. */
export class Reader {
  /** The words that are left of the line in hand, last first. */
  private words: string[] = [];

  constructor(
    private readonly where: string,
    private readonly lines: readonly string[],
    /** That line, counted from 1. */
    private line: number,
  ) {}

  fault(message: string): PhaseflowError {
    const { where, line } = this;
    return new PhaseflowError("BAD_FILE", `${where}: line ${line}: ${message}`, { line });
  }

  /** Goes on to a line that has words left, if there is one. */
  advance(): boolean {
    for (
      let next = this.line;
      this.words.length === 0;
      this.line = this.words.length ? next : this.line
    ) {
      if (next >= this.lines.length) return false;
      this.words = wordsOf(this.lines[next++]).reverse();
    }
    return true;
  }

  /** The words of a new line. */
  row(what: string): string[] {
    this.requireLineEnd(what);
    if (!this.advance()) throw this.fault(`the file ends before ${what}.`);
    return this.words.splice(0).reverse();
  }

  table(count: number, what: string): number[] {
    const values: number[] = [];
    while (values.length < count) {
      if (!this.advance()) {
        throw this.fault(`the file ends after ${values.length} of the ${count} values of ${what}.`);
      }
      const word = this.words.pop();
      const value = numberOf(word);
      if (!Number.isFinite(value)) {
        throw this.fault(
          `value ${values.length + 1} of ${what} must be a number; got ${show(word)}.`,
        );
      }
      values.push(value);
    }
    return values;
  }

  requireEnd(): void {
    if (!this.advance()) return;
    throw this.fault(
      `the file goes on with ${show(this.words.at(-1))} after its last table. ` +
        "Check the counts in its header. ADP and CD-EAM tables are not supported.",
    );
  }

  private requireLineEnd(what: string): void {
    if (this.words.length > 0)
      throw this.fault(`${what} should come next, but the line has more values than its table.`);
  }
}
