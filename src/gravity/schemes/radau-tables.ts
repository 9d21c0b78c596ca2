// The weights of collocation at Radau's nodes, worked out in integers so that each is the
// nearest double to its true value for the nodes as they are stored.
import { once } from "../../core/once.js";

/** The roots of P7 + P8 on (0, 1); the eighth node is 0. */
const NODES = [
  0.05626256053692215, 0.18024069173689236, 0.3526247171131696, 0.5471536263305554,
  0.7342101772154105, 0.8853209468390958, 0.9775206135612875,
];

const BITS = 200n;
const ONE = 1n << BITS;
const fixed = (x: number): bigint => BigInt(x * Number(ONE));
const rounded = (x: bigint): number => Number(x) / Number(ONE);
const times = (a: bigint, b: bigint): bigint => (a * b) >> BITS;

/** Coefficients, from the constant up. */
type Polynomial = readonly bigint[];

const valueAt = (p: Polynomial, x: bigint): bigint => p.reduceRight((sum, c) => times(sum, x) + c);
const integral = (p: Polynomial): Polynomial => [0n, ...p.map((c, k) => c / BigInt(k + 1))];

/** The polynomial that is 1 at `node`, and 0 at 0 and at the other nodes. */
function basis(node: bigint, nodes: readonly bigint[]): Polynomial {
  let p: Polynomial = [ONE];
  for (const root of [0n, ...nodes.filter((other) => other !== node)]) {
    const lower = p;
    p = [...p, 0n].map((c, k) => (((lower[k - 1] ?? 0n) - times(root, c)) << BITS) / (node - root));
  }
  return p;
}

/** The k-th derivative over k!. */
function taylorTerm(p: Polynomial, k: number): Polynomial {
  for (let i = 1; i <= k; i++) p = p.slice(1).map((c, n) => (c * BigInt(n + 1)) / BigInt(i));
  return p;
}

/** The rows that `Table` in assembly/gravity/radau/collocation.ts lists. */
export const radauTables = /* @__PURE__ */ once((): number[] => {
  const nodes = NODES.map(fixed);
  const bases = nodes.map((node) => basis(node, nodes));
  const single = bases.map(integral);
  const double = single.map(integral);
  const atNodes = (set: Polynomial[]): number[] =>
    nodes.flatMap((node) => set.map((p) => rounded(valueAt(p, node))));
  const atEnd = (set: Polynomial[]): number[] => {
    const exact = set.map((p) => valueAt(p, ONE));
    return [...exact.map(rounded), ...exact.map((x) => rounded(x - fixed(rounded(x))))];
  };
  return [
    ...NODES,
    ...atNodes(double),
    ...atNodes(single),
    ...atEnd(double),
    ...atEnd(single),
    ...NODES.flatMap((_, k) => bases.map((p) => rounded(valueAt(taylorTerm(p, k + 1), ONE)))),
    ...NODES.flatMap((node) => {
      let power = 1;
      return NODES.map(() => (power *= node));
    }),
  ];
});
