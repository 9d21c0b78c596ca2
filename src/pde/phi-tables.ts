// For each Fourier mode, exp(Z) - 1 and the functions φ1 to φ3 of the matrix Z = h L of the fields.
//
// A short series gives them at a small part of Z, and the argument is then doubled again and again
// (Skaflestad and Wright 2009). No step divides by Z, so a mode with Z near 0 loses nothing.
import type { Routine } from "../../bindings/record.js";
import { invalid } from "../core/errors.js";
import type { FieldProgram } from "../fields/field-program.js";
import { isConstant, type Node } from "../formula/graph/node.js";
import type { LinearPart } from "./graph.js";
import { type ComplexNode, complexProduct, type Layout, scaleOf } from "./layout.js";

/** The most fields whose linear terms may couple them. The series must reach every entry. */
export const MAX_COUPLED = 4;
const DEGREE = 2 * MAX_COUPLED;
/** The largest norm of the series' argument. */
const SMALL = 1 / 16;

type Vector = readonly ComplexNode[];
/** Column by column. */
type Matrix = readonly Vector[];

/** The sum of vectors, each times a real number. */
export const combination = (
  g: FieldProgram,
  terms: readonly (readonly [Node, Vector])[],
): ComplexNode[] =>
  terms[0][1].map((_, i) => {
    const [real, imaginary] = [0, 1].map((part) =>
      g.sum(terms.map(([factor, vector]) => g.mul(factor, vector[i][part]))),
    );
    return [real, imaginary];
  });

export const applied = (g: FieldProgram, matrix: Matrix, vector: Vector): ComplexNode[] =>
  combination(
    g,
    matrix.map((column, j) => [g.one, column.map((entry) => complexProduct(g, entry, vector[j]))]),
  );

const product = (g: FieldProgram, a: Matrix, b: Matrix): Matrix =>
  b.map((column) => applied(g, a, column));

const weighted = (g: FieldProgram, ...terms: (readonly [number, Matrix])[]): Matrix =>
  terms[0][1].map((_, j) =>
    combination(
      g,
      terms.map(([factor, matrix]) => [g.constant(factor), matrix[j]]),
    ),
  );

function series(g: FieldProgram, z: Matrix): Matrix[] {
  const unit = z.map((column, j) =>
    column.map((_, i): ComplexNode => [i === j ? g.one : g.zero, g.zero]),
  );
  const factorial = (k: number): number => (k > 1 ? k * factorial(k - 1) : 1);
  // φ_k = 1 / k! + Z φ_(k + 1)
  const phis: Matrix[] = [weighted(g, [1 / factorial(DEGREE + 3), unit])];
  for (let k = DEGREE + 2; k > 0; k--)
    phis.unshift(weighted(g, [1 / factorial(k), unit], [1, product(g, z, phis[0])]));
  return [product(g, z, phis[0]), ...phis.slice(0, 3)];
}

function doubled(g: FieldProgram, functions: readonly Matrix[]): Matrix[] {
  const [growth, phi1, phi2, phi3] = functions;
  const grown = functions.map((matrix) => product(g, growth, matrix));
  return [
    weighted(g, [2, growth], [1, grown[0]]),
    weighted(g, [1, phi1], [1 / 2, grown[1]]),
    weighted(g, [1 / 2, phi2], [1 / 4, phi1], [1 / 4, grown[2]]),
    weighted(g, [1 / 4, phi3], [1 / 8, phi2], [1 / 16, phi1], [1 / 8, grown[3]]),
  ];
}

export class PhiTables {
  /** Fills the tables for the step in hand, which is no longer than `dt`, and for half of it. */
  readonly fill: Routine;
  /** The entries that are not 0 in every mode. */
  private readonly present = new Set<string>();

  /** `constant` gives the value of a coefficient. */
  constructor(
    layout: Layout,
    private readonly names: readonly string[],
    parts: readonly LinearPart[],
    dt: number,
    constant: (node: Node) => number,
  ) {
    let norm = 0;
    for (const [{ operators }, coefficient] of parts.flatMap(({ terms }) => [...terms])) {
      let bound = Math.abs(constant(coefficient)) * scaleOf(layout.grid, operators);
      for (const { order } of operators) for (let k = 0; k < order; k++) bound *= Math.PI;
      norm += dt * bound;
    }
    if (!Number.isFinite(norm))
      throw invalid("exponentialRungeKutta", "a linear term's coefficient is not finite.");
    let [share, doublings] = [1 / 2, 0];
    for (; norm * share > SMALL; share /= 2) doublings++;
    const begin = layout.sweep(layout.all, {}, 0, (g, value) => {
      const h = g.mul(g.constant(share), layout.step(g));
      const z = names.map((from) =>
        parts.map(({ terms }): ComplexNode => {
          const entries = [...terms].filter(([{ field }]) => field === from);
          const scaled = entries.map(([leaf, coefficient]) => {
            const factor = g.mul(
              g.mul(h, value(coefficient)),
              g.constant(scaleOf(layout.grid, leaf.operators)),
            );
            return [factor, [layout.symbol(g, leaf)]] as const;
          });
          return scaled.length > 0 ? combination(g, scaled)[0] : [g.zero, g.zero];
        }),
      );
      this.write(g, "half", series(g, z));
    });
    const [again, last] = (["half", "whole"] as const).map((to) =>
      layout.sweep(layout.all, {}, 0, (g) => this.write(g, to, doubled(g, this.read(g, "half")))),
    );
    this.fill = layout.sequence(begin, ...Array<Routine>(doublings).fill(again), last);
  }

  /** exp(Z) - 1, φ1, φ2 and φ3 at the mode in hand. */
  read(g: FieldProgram, step: "half" | "whole"): Matrix[] {
    const entry = (key: string): Node =>
      this.present.has(key) ? g.field(`#${step} ${key}`)() : g.zero;
    return [0, 1, 2, 3].map((k) =>
      this.names.map((_, j) =>
        this.names.map((__, i) => [entry([k, j, i, 0].join()), entry([k, j, i, 1].join())]),
      ),
    );
  }

  private write(g: FieldProgram, step: string, functions: readonly Matrix[]): void {
    functions.forEach((matrix, k) =>
      matrix.forEach((column, j) =>
        column.forEach((entry, i) =>
          entry.forEach((node, part) => {
            if (isConstant(node, 0)) return;
            this.present.add([k, j, i, part].join());
            g.write(`#${step} ${[k, j, i, part].join()}`, node);
          }),
        ),
      ),
    );
  }
}
