import { PhaseflowError } from "../../core/errors.js";

type Scalar = string | number | boolean;

/** The value of a key on a frame's second line. */
export type XyzValue = Scalar | readonly Scalar[] | readonly (readonly Scalar[])[];

/** `width` values for each atom, one atom after another. */
export type XyzColumn = { readonly width: number } & (
  | { readonly type: "real" | "integer"; readonly values: ArrayLike<number> }
  | { readonly type: "string"; readonly values: readonly string[] }
  | { readonly type: "logical"; readonly values: readonly boolean[] }
);

/** One frame of an extended XYZ file, in the file's units. */
export interface XyzFrame {
  readonly species: readonly string[];
  /** x, y, z by atom. */
  readonly position: Float64Array;
  /** `Lattice`, three vectors one after another, and `pbc`. */
  readonly cell?: Float64Array;
  readonly periodic: readonly boolean[];
  /** The other columns and keys, by their names in the file. A plain title is `comment`. */
  readonly columns: Readonly<Record<string, XyzColumn>>;
  readonly info: Readonly<Record<string, XyzValue>>;
}

export const TYPE_LETTERS = { string: "S", real: "R", integer: "I", logical: "L" } as const;

/** What is wrong with the line being read. The reader adds its number. */
export class LineFault extends Error {
  constructor(
    message: string,
    readonly code: "BAD_FILE" | "LIMIT_EXCEEDED" = "BAD_FILE",
  ) {
    super(message);
  }

  at(where: string, line: number): PhaseflowError {
    return new PhaseflowError(this.code, `${where}: line ${line}: ${this.message}`, { line });
  }
}

/** The key of `object` that is one of `names`, in any letter case. */
export const findKey = (object: object, ...names: string[]): string | undefined =>
  Object.keys(object).find((key) => names.includes(key.toLowerCase()));

const NUMBER = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:(?:[ed]|\*\^)[+-]?\d+)?$/i;

/** A decimal number, whose exponent may be Fortran's D or Mathematica's `*^`. */
export function parseNumber(word: string): number | undefined {
  const plain = word.includes("\u2212") ? word.replaceAll("\u2212", "-") : word;
  if (!NUMBER.test(plain)) return undefined;
  const value = Number(plain);
  return Number.isNaN(value) ? Number(plain.replace(/d|\*\^/i, "e")) : value;
}

export const parseLogical = (word: string): boolean | undefined =>
  /^(T|[tT]rue|TRUE)$/.test(word) ? true : /^(F|[fF]alse|FALSE)$/.test(word) ? false : undefined;
