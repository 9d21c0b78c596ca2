// Which terms share a vector. Those of the same shape all the way down go first, as the x and y of
// a force do, or the forces of two pairs of bodies. Partners have the same height, so neither
// depends on the other.
import type { Term } from "./recurrence.js";

/** The terms in the two lanes. One without a partner fills both. */
export type Pair = readonly [Term, Term];

/** An argument of each lane, by its index; -1 where one sum is shorter than the other. */
export type Match = readonly [number, number];

/** Numbers the terms so that those with equal keys are alike. */
function classify(
  terms: readonly Term[],
  keyOf: (term: Term, classes: ReadonlyMap<Term, number>) => string,
): Map<Term, number> {
  const numbers = new Map<string, number>();
  const classes = new Map<Term, number>();
  for (const term of terms) {
    const key = keyOf(term, classes);
    if (!numbers.has(key)) numbers.set(key, numbers.size);
    classes.set(term, numbers.get(key) as number);
  }
  return classes;
}

export const partsOf = (term: Term): readonly Term[] =>
  term.operands.length > 0 ? term.operands : term.args;

export class Pairing {
  private readonly pairs = new Map<Term, Pair>();
  private readonly shapes: Map<Term, number>;
  /** From each entry of the state to its rate, and back. */
  private readonly related = new Map<Term, Term[]>();

  /** `terms` has all that are needed, in order. */
  constructor(terms: readonly Term[], states: readonly Term[], rates: readonly Term[]) {
    this.shapes = classify(
      terms,
      ({ op, args }, shapes) =>
        `${op} ${args
          .map((arg) => shapes.get(arg))
          .sort()
          .join()}`,
    );
    for (const term of terms) this.related.set(term, []);
    states.forEach((state, i) => {
      this.related.get(state)?.unshift(rates[i]);
      this.related.get(rates[i])?.push(state);
    });
    this.pairWithin(this.shapes);
    this.pairWithin(classify(terms, ({ op, height }) => `${op} ${height}`));
  }

  pairOf(term: Term): Pair {
    if (!this.pairs.has(term)) this.pairs.set(term, [term, term]);
    return this.pairs.get(term) as Pair;
  }

  /** Lines up the arguments or the operands of a pair, so that few need a shuffle. */
  matches([a, b]: Pair): Match[] {
    const [first, second] = [partsOf(a), partsOf(b)];
    if (a === b || (a.op !== "sum" && a.op !== "product")) return first.map((_, i) => [i, i]);
    const { pairs, shapes } = this;
    const tests: ((x: Term, y: Term) => boolean)[] = [
      (x, y) => x !== y && pairs.get(x)?.includes(y) === true,
      (x, y) => x === y,
      (x, y) => shapes.get(x) === shapes.get(y),
      () => true,
    ];
    const partners = first.map(() => -1);
    const left = new Set(second.keys());
    for (const holds of tests) {
      first.forEach((x, i) => {
        if (partners[i] >= 0) return;
        partners[i] = [...left].find((j) => holds(x, second[j])) ?? -1;
        left.delete(partners[i]);
      });
    }
    return [...partners.map((j, i): Match => [i, j]), ...[...left].map((j): Match => [-1, j])];
  }

  /** A pair draws its arguments into pairs, so the highest go first, and the state last. */
  private pairWithin(classes: ReadonlyMap<Term, number>): void {
    const alike: Term[][] = [];
    for (const [term, k] of classes) (alike[k] ??= []).push(term);
    for (const group of alike.reverse().sort(([a], [b]) => b.height - a.height)) {
      let waiting: Term | undefined;
      for (const term of group) {
        if (this.pairs.has(term)) continue;
        if (waiting && !this.pairs.has(waiting)) this.join([waiting, term], classes);
        waiting = term;
      }
    }
  }

  private join(start: Pair, classes: ReadonlyMap<Term, number>): void {
    const { pairs, related } = this;
    const queue = [start];
    for (const pair of queue) {
      const [a, b] = pair;
      if (a === b || pairs.has(a) || pairs.has(b) || classes.get(a) !== classes.get(b)) continue;
      pairs.set(a, pair).set(b, pair);
      for (const [i, j] of this.matches(pair))
        if (i >= 0 && j >= 0) queue.push([partsOf(a)[i], partsOf(b)[j]]);
      const others = related.get(b) as Term[];
      related.get(a)?.forEach((term, i) => i < others.length && queue.push([term, others[i]]));
    }
  }
}
