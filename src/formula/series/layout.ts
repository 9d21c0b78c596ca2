// Where the series lie. Row k holds the coefficients of order k, in columns of two lanes: first
// the state, then the margins, then the operands of convolutions.
import type { Pair, Pairing } from "./pairing.js";
import type { Term } from "./recurrence.js";

/** The columns that a row begins with, and the rate of each column of the state. */
export interface Columns {
  readonly states: readonly Pair[];
  readonly rates: readonly Pair[];
  readonly margins: readonly Pair[];
}

/**
 * The sum over 0 < j < k of column `a` in row j times column `b` in row k - j.
 *
 * If it is `halved`, it takes only j < k / 2 and half of the middle term. That gives half of a
 * square. A product with no partner has its operands as [x, y] and [y, x], and adds the lanes.
 */
export interface Convolution {
  readonly pair: Pair;
  readonly a: number;
  readonly b: number;
  readonly halved: boolean;
}

export const keyOf = ([a, b]: readonly { readonly id: number }[]): string => `${a.id} ${b.id}`;

export class SeriesLayout {
  readonly columns: Pair[];
  readonly convolutions: readonly Convolution[];
  /** The vector operations of one order besides its convolutions, roughly. */
  readonly operations: number;
  private readonly places: Map<string, number>;

  constructor(
    terms: readonly Term[],
    readonly pairing: Pairing,
    readonly given: Columns,
  ) {
    this.columns = [...given.states, ...given.margins];
    this.places = new Map(
      this.columns.map((pair, column) => [keyOf(pair), column] as const).reverse(),
    );
    const pairs = [...new Set(terms.map((term) => pairing.pairOf(term)))];
    this.operations = pairs.reduce((sum, [{ args }]) => sum + 2 * args.length + 1, 0);
    this.convolutions = pairs
      .filter(([term]) => term.operands.length > 0)
      .map((pair) => this.convolution(pair));
  }

  columnOf(pair: Pair): number {
    const key = keyOf(pair);
    if (!this.places.has(key)) this.places.set(key, this.columns.push(pair) - 1);
    return this.places.get(key) as number;
  }

  private convolution(pair: Pair): Convolution {
    const [first, second] = pair;
    const [x, y] = first.operands;
    const isAlone = first === second && first.op === "product";
    const operands: Pair[] = isAlone
      ? [
          [x, y],
          [y, x],
        ]
      : this.pairing.matches(pair).map(([i, j]) => [first.operands[i], second.operands[j]]);
    const [a, b = a] = operands.map((operand) => this.columnOf(operand));
    return { pair, a, b, halved: isAlone || first.op === "square" };
  }
}
