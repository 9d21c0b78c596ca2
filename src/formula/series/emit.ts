// The routine of a recurrence. A small one is unrolled over the orders, with its coefficients in
// locals. A large one loops, so its length does not depend on the order. Either way an order begins
// with its convolutions, which read only earlier rows. They run from the middle outwards, so that
// the newest terms come last.
import { Assembler, type Vector } from "../emit/assembler.js";
import { type Assembled, op } from "../emit/encode.js";
import type { Node } from "../graph/node.js";
import type { Convolution, SeriesLayout } from "./layout.js";
import { ADD, FACTOR_COUNT, factorIndex, MUL, OrderCode, ZERO } from "./order-code.js";
import type { Pair } from "./pairing.js";

/** Integer locals. The first five are the ports, in this order; `END` is the row after the last. */
const [ROWS, END, TABLE, FACTORS, SUMS, ROW, MIDDLE, LOW, HIGH] = [1, 2, 3, 4, 5, 6, 7, 8, 9];
/** The vectors that one loop may hold, so that none is spilled. */
const REGISTERS = 14;
/** How many of the next convolutions are tried for a place in a loop. */
const SEARCHED = 40;
/** Past this many vector operations, unrolled code no longer fits the processor's caches. */
const MAX_UNROLLED = 2000;
/** The terms of later orders are too small for the rounding of 1/(k + 1) to matter. */
const LAST_UNBIASED = 6;

export interface SeriesCode {
  readonly code: Assembled;
  /** The columns of a row, and the vectors of scratch for sums. */
  readonly width: number;
  readonly sums: number;
  /** What the table must hold, two to a vector. */
  readonly table: readonly Node[];
}

const load = (out: Assembler, base: number, index: number): Vector =>
  out.value([...op.get(base), ...op.load(16 * index)]);

const store = (out: Assembler, base: number, index: number, vector: Vector): void =>
  out.effect(op.get(base), [vector], op.store(16 * index));

/** Leaves the new value on the stack. */
const advance = (local: number, by: number): number[] => [
  ...op.get(local),
  ...op.integer(Math.abs(by)),
  ...(by < 0 ? op.sub : op.add),
  ...op.tee(local),
];

/** Only the state and the margins are stored, so a row has no other columns. Returns its width. */
function unroll(out: Assembler, layout: SeriesLayout, code: OrderCode, last: number): number {
  const { states, margins } = layout.given;
  const width = states.length + margins.length;
  const rows: Vector[][] = [[], states.map((_, column) => load(out, ROWS, width + column))];
  const byPair = new Map(layout.convolutions.map((convolution) => [convolution.pair, convolution]));
  for (let k = 1; k <= last; k++) {
    rows.push([]);
    const factor = (name: Parameters<typeof factorIndex>[0]): Vector =>
      load(out, FACTORS, (k - 1) * FACTOR_COUNT + factorIndex(name));
    code.emit({
      factor,
      table: (index) => load(out, TABLE, index),
      state: (column) => rows[k][column],
      convolution(pair) {
        const { a, b, halved } = byPair.get(pair) as Convolution;
        const product = (j: number): Vector => out.value(MUL, [rows[j][a], rows[k - j][b]]);
        let total = k % 2 === 0 ? product(k / 2) : undefined;
        if (total && halved) total = out.value(MUL, [total, factor("half")]);
        for (let j = (k - 1) >> 1; j > 0; j--) {
          const term = halved ? product(j) : out.value(ADD, [product(j), product(k - j)]);
          total = total ? out.value(ADD, [total, term]) : term;
        }
        return total;
      },
      write(column, vector) {
        const row = column < states.length ? k + 1 : k;
        rows[row][column] = vector;
        if (column < width) store(out, ROWS, row * width + column, vector);
      },
      unbiased: k <= LAST_UNBIASED && (k & (k + 1)) !== 0,
    });
  }
  return width;
}

/** Convolutions in groups that fit the registers. Loads bound the speed, so a group shares all it can. */
function groupsOf(convolutions: readonly Convolution[]): Convolution[][] {
  const loadsOf = ({ a, b, halved }: Convolution): number[] => (halved ? [a, ~b] : [a, ~b, b, ~a]);
  const left = [...convolutions];
  const groups: Convolution[][] = [];
  while (left.length > 0) {
    const group: Convolution[] = [];
    for (const loads = new Set<number>(); left.length > 0;) {
      const near = left.slice(0, group.length > 0 ? SEARCHED : 1);
      const costs = near.map((next) => loadsOf(next).filter((load) => !loads.has(load)).length);
      const least = Math.min(...costs);
      if (loads.size + least + group.length >= REGISTERS) break;
      const [next] = left.splice(costs.indexOf(least), 1);
      group.push(next);
      for (const load of loadsOf(next)) loads.add(load);
    }
    groups.push(group);
  }
  return groups;
}

/** One loop for a group. `MIDDLE` is row floor((k - 1) / 2), the last that comes before its partner. */
function convolve(out: Assembler, group: readonly Convolution[], width: number): Vector[] {
  const stride = 16 * width;
  const totals = group.map(() => out.value(ZERO));
  for (const total of totals) total.uses = Infinity;
  const assign = (k: number, code: readonly number[], operands: Vector[]): void =>
    out.effect([], operands, [...code, ...op.set(totals[k].local)]);
  const reader = (base: number, offset = 0): ((column: number) => Vector) => {
    const loaded: Vector[] = [];
    return (column) => (loaded[column] ??= load(out, base, offset + column));
  };
  out.plain(op.get(ROW), op.get(MIDDLE), op.tee(LOW), op.sub, op.get(ROWS), op.add, op.tee(HIGH));
  out.plain(op.get(LOW), op.sub, op.integer(stride), op.sub, op.if);
  const centre = reader(LOW, width);
  group.forEach(({ a, b, halved }, k) => {
    const half = (): Vector => out.value(MUL, [centre(b), load(out, FACTORS, factorIndex("half"))]);
    assign(k, MUL, [centre(a), halved ? half() : centre(b)]);
  });
  out.plain(op.end, op.get(LOW), op.get(ROWS), op.sub, op.if, op.loop);
  const [low, high] = [reader(LOW), reader(HIGH)];
  group.forEach(({ a, b, halved }, k) => {
    const one = out.value(MUL, [low(a), high(b)]);
    assign(k, ADD, [
      totals[k],
      halved ? one : out.value(ADD, [one, out.value(MUL, [low(b), high(a)])]),
    ]);
  });
  out.plain(advance(HIGH, stride), op.drop, advance(LOW, -stride), op.get(ROWS), op.sub);
  out.plain(op.branchIf(0), op.end, op.end);
  for (const total of totals) total.uses = 0;
  return totals;
}

function loop(out: Assembler, layout: SeriesLayout, code: OrderCode): number {
  const width = layout.columns.length;
  const stride = 16 * width;
  out.plain(op.get(ROWS), op.tee(MIDDLE), op.integer(stride), op.add, op.set(ROW), op.loop);
  const places = new Map<Pair, number>();
  for (const group of groupsOf(layout.convolutions)) {
    convolve(out, group, width).forEach((total, k) => {
      store(out, SUMS, places.size, total);
      places.set(group[k].pair, places.size);
    });
  }
  code.emit({
    factor: (name) => load(out, FACTORS, factorIndex(name)),
    table: (index) => load(out, TABLE, index),
    state: (column) => load(out, ROW, column),
    convolution: (pair) => load(out, SUMS, places.get(pair) as number),
    write: (column, vector) =>
      store(out, ROW, column + (column < layout.given.states.length ? width : 0), vector),
    unbiased: true,
  });
  // The middle row moves on after an even order, when it lies two rows before its partner.
  out.plain(op.get(MIDDLE), op.integer(stride), op.add, op.get(MIDDLE));
  out.plain(op.get(ROW), op.get(MIDDLE), op.sub, op.get(MIDDLE), op.sub, op.get(ROWS), op.add);
  out.plain(op.integer(stride), op.sub, op.pick, op.set(MIDDLE));
  out.plain(advance(FACTORS, 16 * FACTOR_COUNT), op.drop);
  out.plain(advance(ROW, stride), op.get(END), op.sub, op.branchIf(0), op.end);
  return width;
}

/** Expands the rates from order 1 to `last`. */
export function emitSeries(layout: SeriesLayout, unit: Node, zero: Node, last: number): SeriesCode {
  const out = new Assembler(HIGH);
  const code = new OrderCode(out, layout, unit, zero);
  for (let port = ROWS; port <= SUMS; port++)
    out.plain(op.get(0), op.loadInteger(4 * port), op.set(port));
  const products = layout.convolutions.reduce((sum, { halved }) => sum + (halved ? 0.5 : 1), 0);
  const isSmall = last * (layout.operations + last * products) <= MAX_UNROLLED;
  const width = isSmall ? unroll(out, layout, code, last) : loop(out, layout, code);
  return { code: out.finish(), width, sums: layout.convolutions.length, table: code.table };
}
