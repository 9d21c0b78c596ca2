// Difference formulas on a periodic line, written as the papers write them and compiled, together
// with the user's nonlinear term, to loops over rows. Besides arithmetic a formula may use:
//
//   at(x, k)      x at the node k further on     A(x)  at(x, 1) + x
//   D(x)          at(x, 1) - at(x, -1)           B(x)  at(x, 1) - x
//   Y(x)          the second difference          M(x)  the average (1, 2, 1) / 4
//   flux(x)       the user's term                potential(x)  its integral from 0 to x
//
// None of them divides by the spacing.
import { GHOSTS } from "../../../bindings/generated/waves-line.js";
import { byName } from "../../core/by-name.js";
import { FieldProgram } from "../../fields/field-program.js";
import type { Node } from "../../formula/graph/node.js";
import type { UserFormula } from "../../formula/user-formula.js";
import { gaussRule } from "../../numerics/quadrature.js";

/** Exact for a polynomial flux up to degree 23. */
const QUADRATURE_POINTS = 12;

/** The name under which a formula's number is looked up; no user's parameter can have it. */
export const coefficient = (name: string): string => `scheme ${name}`;

/** The field that a formula writes. */
export const RESULT = "#result";

type Operators = Record<string, (...args: Node[]) => Node>;

function operators(g: FieldProgram, term?: UserFormula): Operators {
  const shift = (root: Node, by: number): Node => g.shifted(root, by);
  const A = (x: Node): Node => g.add(shift(x, 1), x);
  const B = (x: Node): Node => g.sub(shift(x, 1), x);
  const flux = (u: Node): Node => term?.value(g, { u }) ?? g.zero;
  return {
    at: (x, by) => shift(x, by.value),
    A,
    B,
    D: (x) => g.sub(shift(x, 1), shift(x, -1)),
    Y: (x) => B(B(shift(x, -1))),
    M: (x) => g.mul(g.constant(0.25), A(A(shift(x, -1)))),
    flux,
    potential: (u) => {
      const { nodes, weights } = gaussRule(QUADRATURE_POINTS);
      const terms = Array.from(nodes, (node, k) =>
        g.mul(g.constant(weights[k]), flux(g.mul(g.constant(node), u))),
      );
      return g.mul(u, g.sum(terms));
    },
  };
}

/** The difference formulas of one problem, each compiled once. */
export class Stencils {
  private readonly programs = new Map<string, FieldProgram>();

  constructor(private readonly term?: UserFormula) {}

  program(text: string, fields: readonly string[], numbers: readonly string[]): FieldProgram {
    const key = `${text}; ${fields.join()}; ${numbers.join()}`;
    const known = this.programs.get(key);
    if (known) return known;
    const g = new FieldProgram(GHOSTS);
    const names = {
      ...operators(g, this.term),
      ...byName(fields, (name) => g.field(name)()),
      ...byName(numbers, (name) => g.parameter(coefficient(name))),
    };
    g.write(RESULT, g.maths(text, names));
    this.programs.set(key, g);
    return g;
  }
}
