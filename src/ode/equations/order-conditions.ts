import { check, type Input } from "../../core/options.js";
import { innerProduct, sum } from "../../numerics/sums.js";
import { readTableau, type Tableau, tableauOption } from "./tableau.js";

/** Coefficients are taken to be given to ten digits or more. */
const TOLERANCE = 1e-9;
const HIGHEST_TREE = 12;

/** A tableau, and the conditions that it meets. */
export interface TableauAnalysis extends Tableau {
  /** On any system. Checked up to 12, and without limit for a collocation scheme. */
  readonly order: number;
  /** The largest k with B(k): the weights integrate polynomials of degree below k. */
  readonly quadratureOrder: number;
  /** The largest k with C(k), at most `quadratureOrder`: so do the rows of `a`. */
  readonly stageOrder: number;
  readonly explicit: boolean;
  readonly symmetric: boolean;
  /** It then keeps every quadratic invariant too. */
  readonly symplectic: boolean;
}

const near = (x: number, y: number): boolean => Math.abs(x - y) <= TOLERANCE;

/** P_0 to P_n at 2 x - 1. A condition that fails on these fails plainly, unlike on powers. */
function legendre(n: number, x: number): number[] {
  const values = [1, 2 * x - 1];
  for (let k = 1; k < n; k++)
    values.push(((2 * k + 1) * values[1] * values[k] - k * values[k - 1]) / (k + 1));
  return values;
}

/** How many degrees, from 0 up, the weights integrate exactly from 0 to `end`. */
function degreesIntegrated(weights: Float64Array, nodes: Float64Array, end: number): number {
  const most = 2 * nodes.length;
  const atNodes = Array.from(nodes, (x) => legendre(most, x));
  const atEnd = legendre(most, end);
  for (let k = 0; k < most; k++) {
    const integral = k === 0 ? end : (atEnd[k + 1] - atEnd[k - 1]) / (4 * k + 2);
    if (!near(sum(weights.map((w, j) => w * atNodes[j][k])), integral)) return k;
  }
  return most;
}

interface Tree {
  readonly order: number;
  /** Its elementary weight at each stage, times the densities of its branches. */
  readonly weights: Float64Array;
  /** Branches are added in the order of their list, so that each tree is made once. */
  readonly lastBranch: number;
}

/** The order from Butcher's rooted trees, up to `most`. */
function treeOrder({ a, b, c }: Tableau, most: number): number {
  const trees: Tree[][] = [[], [{ order: 1, weights: b.map(() => 1), lastBranch: 0 }]];
  // Where c is not the row sums, time is a leaf of its own.
  const branches = a.every((row, i) => near(sum(row), c[i])) ? [] : [{ order: 1, weights: c }];
  for (let order = 1; order <= most; order++) {
    trees[order] ??= branches.flatMap((branch, index) =>
      trees[order - branch.order]
        .filter(({ lastBranch }) => lastBranch <= index)
        .map(({ weights }) => ({
          order,
          weights: weights.map((x, i) => x * branch.weights[i]),
          lastBranch: index,
        })),
    );
    for (const { weights } of trees[order]) {
      if (!near(order * innerProduct(b, weights), 1)) return order - 1;
      branches.push({
        order,
        weights: Float64Array.from(a, (row) => order * innerProduct(row, weights)),
      });
    }
  }
  return most;
}

export function analyse(tableau: Tableau): TableauAnalysis {
  const { a, b, c } = tableau;
  const last = b.length - 1;
  const everywhere = (holds: (i: number, j: number) => boolean): boolean =>
    a.every((row, i) => row.every((_, j) => holds(i, j)));
  const quadratureOrder = degreesIntegrated(b, c, 1);
  const stageOrder = Math.min(
    quadratureOrder,
    ...a.map((row, i) => degreesIntegrated(row, c, c[i])),
  );
  return {
    ...tableau,
    order:
      stageOrder > last
        ? quadratureOrder
        : treeOrder(tableau, Math.min(quadratureOrder, HIGHEST_TREE)),
    quadratureOrder,
    stageOrder,
    explicit: everywhere((i, j) => j < i || a[i][j] === 0),
    symmetric: everywhere(
      (i, j) => near(a[i][j] + a[last - i][last - j], b[j]) && near(c[i] + c[last - i], 1),
    ),
    symplectic: everywhere((i, j) => near(b[i] * a[i][j] + b[j] * a[j][i], b[i] * b[j])),
  };
}

/**
 * The coefficients of any tableau that {@link rungeKutta} takes, and the conditions they meet.
 *
 * @example
 * analyseTableau({ nodes: [0, 0.5, 1] }).order; // 4
 */
export function analyseTableau(tableau: Input<typeof tableauOption>): TableauAnalysis {
  const where = "analyseTableau";
  return analyse(readTableau(where, check(where, tableauOption, tableau, "tableau")));
}
