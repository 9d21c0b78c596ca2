// The plan of a sparse elimination: an order of the unknowns that keeps the fill small, and that fill.

/** For each row of a square matrix, the columns whose entries may differ from 0. */
export type Pattern = readonly (readonly number[])[];

/** A part of the graph whose levels are no wider than this is eliminated as a band. */
const BAND = 24;

function neighboursOf(pattern: Pattern): number[][] {
  const sets = pattern.map((row) => new Set(row));
  pattern.forEach((row, i) => row.forEach((j) => sets[j].add(i)));
  return sets.map((set, i) => [...set].filter((j) => j !== i));
}

/** Nested dissection by levels (George and Liu 1978), down to bands in reverse Cuthill-McKee order. */
function orderOf(neighbours: readonly number[][]): number[] {
  const n = neighbours.length;
  const placed = new Uint8Array(n);
  const visits = new Int32Array(n);
  let visit = 0;
  const lastFirst: number[] = [];
  const place = (i: number): void => {
    placed[i] = 1;
    lastFirst.push(i);
  };
  const levelsFrom = (root: number): number[][] => {
    visits[root] = ++visit;
    const levels = [[root]];
    for (const level of levels) {
      const next: number[] = [];
      for (const i of level)
        for (const j of neighbours[i]) {
          if (placed[j] || visits[j] === visit) continue;
          visits[j] = visit;
          next.push(j);
        }
      if (next.length > 0) levels.push(next);
    }
    return levels;
  };
  // An unknown that meets very many others, such as a mean, would join all levels into two.
  const mean = neighbours.reduce((total, { length }) => total + length, 0) / n;
  neighbours.forEach(({ length }, i) => length > BAND + 8 * mean && place(i));
  for (let i = 0; i < n; i++) {
    while (!placed[i]) {
      const levels = levelsFrom(levelsFrom(i).at(-1)?.[0] ?? i);
      const isBand = levels.length < 4 || levels.every(({ length }) => length <= BAND);
      (isBand ? levels.flat() : levels[levels.length >> 1]).forEach(place);
    }
  }
  return lastFirst.reverse();
}

/** The rows of both factors, in the order of elimination. */
export interface Elimination {
  /** The unknown of each step. */
  readonly order: readonly number[];
  /** Where each row starts among the entries, and where its diagonal is. */
  readonly starts: Int32Array;
  readonly diagonals: Int32Array;
  /** For each entry, its step, and its index among the pattern's entries or -1. */
  readonly columns: Int32Array;
  readonly sources: Int32Array;
}

/** Nothing if the factors would have more than `limit` entries. */
export function planElimination(pattern: Pattern, limit: number): Elimination | undefined {
  const n = pattern.length;
  const neighbours = neighboursOf(pattern);
  const order = orderOf(neighbours);
  const stepOf = new Int32Array(n);
  order.forEach((i, step) => (stepOf[i] = step));
  // A row's fill lies on the paths from its entries up the tree of elimination.
  const parents = new Int32Array(n).fill(-1);
  const marks = new Int32Array(n).fill(-1);
  const lower: Int32Array[] = [];
  const upper = order.map((): number[] => []);
  let count = n;
  for (let step = 0; step < n; step++) {
    const row: number[] = [];
    for (const j of neighbours[order[step]]) {
      for (let k = stepOf[j]; k < step && marks[k] !== step; k = parents[k]) {
        marks[k] = step;
        row.push(k);
        upper[k].push(step);
        if (parents[k] < 0) parents[k] = step;
      }
    }
    lower.push(Int32Array.from(row).sort());
    if ((count += 2 * row.length) > limit) return undefined;
  }
  const firsts = [0];
  for (const { length } of pattern) firsts.push(firsts[firsts.length - 1] + length);
  const [starts, diagonals] = [new Int32Array(n + 1), new Int32Array(n)];
  const [columns, sources] = [new Int32Array(count), new Int32Array(count).fill(-1)];
  order.forEach((i, step) => {
    const diagonal = (diagonals[step] = starts[step] + lower[step].length);
    columns.set(lower[step], starts[step]);
    columns[diagonal] = step;
    columns.set(upper[step], diagonal + 1);
    starts[step + 1] = diagonal + 1 + upper[step].length;
    for (let e = starts[step]; e < starts[step + 1]; e++) marks[columns[e]] = e;
    pattern[i].forEach((j, k) => (sources[marks[stepOf[j]]] = firsts[i] + k));
  });
  return { order, starts, diagonals, columns, sources };
}

/** A colour for each column, so that no row has two columns of one colour (Curtis, Powell and Reid 1974). */
export function colourColumns(pattern: Pattern): Int32Array {
  const n = pattern.length;
  if (pattern.some(({ length }) => length === n)) return Int32Array.from(pattern.keys());
  const rowsOf = pattern.map((): number[] => []);
  pattern.forEach((row, i) => row.forEach((j) => rowsOf[j].push(i)));
  const colours = new Int32Array(n).fill(n);
  const taken = new Int32Array(n + 1).fill(-1);
  rowsOf.forEach((rows, j) => {
    for (const i of rows) for (const other of pattern[i]) taken[colours[other]] = j;
    colours[j] = taken.findIndex((by) => by !== j);
  });
  return colours;
}
