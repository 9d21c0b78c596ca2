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
import { type Node, reachable } from "../../formula/graph.js";
import { parseText } from "../../formula/parse-text.js";
import { Program } from "../../formula/program.js";
import { Tracer } from "../../formula/trace.js";
import type { UserFormula } from "../../formula/user-formula.js";
import { Scope } from "../../formula/values.js";
import { gaussRule } from "../../ode/quadrature.js";

/** Exact for a polynomial flux up to degree 23. */
const QUADRATURE_POINTS = 12;

/** The name under which a formula's number is looked up; no user's parameter can have it. */
export const coefficient = (name: string): string => `scheme ${name}`;

type Operators = Record<string, (...args: Node[]) => Node>;

function operators(g: Program, fields: readonly Node[][], term?: UserFormula): Operators {
  const shift = (root: Node, by: number): Node => {
    const moved = new Map<Node, Node>();
    for (const node of reachable([root])) {
      const field = node.op === "input" && fields.find((nodes) => nodes[node.value] === node);
      const args = node.args.map((arg) => moved.get(arg) as Node);
      if (field) moved.set(node, field[node.value + by]);
      else moved.set(node, args.length ? g.node(node.op, args, node.value, node.port) : node);
    }
    return moved.get(root) as Node;
  };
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
  private readonly programs = new Map<string, Program>();

  constructor(private readonly term?: UserFormula) {}

  /** Its ports are the fields, each from its first ghost, and then the result. */
  program(text: string, fields: readonly string[], numbers: readonly string[]): Program {
    const key = `${text}; ${fields.join()}; ${numbers.join()}`;
    const known = this.programs.get(key);
    if (known) return known;
    const g = new Program();
    const scope = new Scope();
    const ports = fields.map(() => g.inputs(2 * GHOSTS + 1));
    for (const [name, apply] of Object.entries(operators(g, ports, this.term)))
      scope.variables.set(name, (args) => apply(...(args as Node[])));
    fields.forEach((name, k) => scope.variables.set(name, ports[k][GHOSTS]));
    for (const name of numbers) scope.variables.set(name, g.parameter(coefficient(name)));
    g.output([new Tracer(g, true).evaluate(parseText(text), scope) as Node]);
    this.programs.set(key, g);
    return g;
  }
}
