// Sparse Gaussian elimination in any arithmetic: on numbers, or on the nodes of a program, where it
// writes a solver as straight code. So the pivots are chosen by the pattern alone.

export interface Arithmetic<T> {
  readonly zero: T;
  readonly one: T;
  sub(a: T, b: T): T;
  mul(a: T, b: T): T;
  div(a: T, b: T): T;
}

export const REALS: Arithmetic<number> = {
  zero: 0,
  one: 1,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  div: (a, b) => a / b,
};

/** The entries of a row that may be other than 0, by column. */
export type SparseRow<T> = ReadonlyMap<number, T>;

interface Step<T> {
  readonly row: number;
  readonly column: number;
  readonly pivot: T;
  readonly inverse: T;
  /** The rest of the pivot's row, and the multiple of it that each later row lost. */
  readonly rest: SparseRow<T>;
  readonly multiples: SparseRow<T>;
}

export class Elimination<T> {
  readonly steps: Step<T>[] = [];
  /** A row that was left empty, so that the matrix is singular by its pattern; or -1. */
  readonly emptyRow: number = -1;

  /**
   * The leading block, of size `leading`, should be definite. A later row is a constraint on its
   * unknowns, and waits until they are gone, which keeps its pivot from vanishing. Otherwise the
   * shortest row goes first, so a band stays a band.
   */
  constructor(
    private readonly g: Arithmetic<T>,
    matrix: readonly SparseRow<T>[],
    leading = matrix.length,
  ) {
    const rows = matrix.map((row) => new Map(row));
    const columns = matrix.map(() => new Set<number>());
    rows.forEach((row, i) => row.forEach((_, j) => columns[j].add(i)));
    const waiting = matrix.map((row, i) => (i < leading ? 0 : row.size));
    const waiters = columns.map((column) => [...column].filter((i) => i >= leading));
    const left = new Set(matrix.keys());
    while (left.size > 0) {
      let [row, cost] = [-1, Infinity];
      for (const i of left) {
        const rank = !rows[i].has(i) ? 2 : Number(waiting[i] > 0);
        if (rank * matrix.length + rows[i].size < cost)
          [row, cost] = [i, rank * matrix.length + rows[i].size];
      }
      const rest = rows[row];
      const [column] = rest.has(row) ? [row] : rest.keys();
      if (column === undefined) {
        this.emptyRow = row;
        return;
      }
      const pivot = rest.get(column) as T;
      const inverse = g.div(g.one, pivot);
      left.delete(row);
      for (const j of rest.keys()) columns[j].delete(row);
      for (const i of waiters[column]) waiting[i]--;
      rest.delete(column);
      const multiples = new Map<number, T>();
      for (const i of columns[column]) {
        const multiple = g.mul(rows[i].get(column) as T, inverse);
        multiples.set(i, multiple);
        rows[i].delete(column);
        for (const [j, entry] of rest) {
          rows[i].set(j, g.sub(rows[i].get(j) ?? g.zero, g.mul(multiple, entry)));
          columns[j].add(i);
        }
      }
      this.steps.push({ row, column, pivot, inverse, rest, multiples });
    }
  }

  solve(rightSide: readonly T[]): T[] {
    const { g, steps } = this;
    const b = [...rightSide];
    for (const { row, multiples } of steps)
      for (const [i, multiple] of multiples) b[i] = g.sub(b[i], g.mul(multiple, b[row]));
    const x = b.map(() => g.zero);
    for (const { row, column, inverse, rest } of [...steps].reverse()) {
      let sum = b[row];
      for (const [j, entry] of rest) sum = g.sub(sum, g.mul(entry, x[j]));
      x[column] = g.mul(sum, inverse);
    }
    return x;
  }
}
