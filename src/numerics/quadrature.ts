// Gauss's rule and Lagrange's basis, from the four operations alone: the same bits everywhere.

/** The integral of f over [0, 1] is about the sum of `weights[i] f(nodes[i])`. */
export interface QuadratureRule {
  /** Ascending. */
  readonly nodes: Float64Array;
  readonly weights: Float64Array;
}

/**
 * P_n(1 - 2 c) and its derivative by c. The recurrence runs on the differences P_k - P_(k-1),
 * which keeps the relative accuracy of roots near c = 0.
 */
function shiftedLegendre(n: number, c: number): { value: number; slope: number } {
  let value = 1;
  let difference = 0;
  for (let k = 0; k < n; k++) {
    difference = (k * difference - 2 * c * (2 * k + 1) * value) / (k + 1);
    value += difference;
  }
  return { value, slope: (n * (difference - 2 * c * value)) / (2 * c * (1 - c)) };
}

/** The least root of P_n(1 - 2 c) above the roots `found`, which Maehly's rule divides out. */
function nextRoot(n: number, found: Float64Array): number {
  // From below every root, Newton's iterates rise until rounding stops them.
  let c = 1 / (2 * n * (n + 1));
  for (;;) {
    const { value, slope } = shiftedLegendre(n, c);
    const poles = found.reduce((sum, root) => sum + 1 / (c - root), 0);
    const next = c - value / (slope - value * poles);
    if (!(next > c)) return c - value / slope;
    c = next;
  }
}

/** The Gauss-Legendre rule of `n` points on [0, 1]: exact to degree 2 n - 1, and symmetric. */
export function gaussRule(n: number): QuadratureRule {
  const nodes = new Float64Array(n);
  const weights = new Float64Array(n);
  for (let i = 0; 2 * i < n; i++) {
    const c = 2 * i + 1 === n ? 0.5 : nextRoot(n, nodes.subarray(0, i));
    const { slope } = shiftedLegendre(n, c);
    nodes[i] = c;
    nodes[n - 1 - i] = 1 - c;
    weights[i] = weights[n - 1 - i] = 1 / (c * (1 - c) * slope * slope);
  }
  return { nodes, weights };
}

/** The factors of basis polynomial `i` at x, without that of node `skipped`. */
function basisProduct(nodes: ArrayLike<number>, x: number, i: number, skipped = i): number {
  let product = 1;
  for (let j = 0; j < nodes.length; j++) {
    if (j !== i && j !== skipped) product *= (x - nodes[j]) / (nodes[i] - nodes[j]);
  }
  return product;
}

/** At x, each polynomial that is 1 at one of the distinct `nodes` and 0 at the others. */
export const lagrange = (nodes: ArrayLike<number>, x: number): Float64Array =>
  Float64Array.from(nodes, (_, i) => basisProduct(nodes, x, i));

/** The derivatives at x of the polynomials of {@link lagrange}; x may be a node. */
export const lagrangeSlopes = (nodes: ArrayLike<number>, x: number): Float64Array =>
  Float64Array.from(nodes, (node, i) => {
    let slope = 0;
    for (let k = 0; k < nodes.length; k++) {
      if (k !== i) slope += basisProduct(nodes, x, i, k) / (node - nodes[k]);
    }
    return slope;
  });
