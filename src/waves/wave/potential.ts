// The user's potential V(u), its force -V'(u), or both, as nodes of any program.
import type { Quantities } from "../../core/types.js";
import { gradient } from "../../formula/graph/derivatives.js";
import type { Node } from "../../formula/graph/node.js";
import type { AnyFormula } from "../../formula/options.js";
import type { Program } from "../../formula/program.js";
import { UserFormula } from "../../formula/user-formula.js";
import { gaussRule } from "../../numerics/quadrature.js";

/** The parameter that holds the size of u, against which a small change of it is chosen. */
export const FIELD_SIZE = "#size";

/** Points of the rule by which V is found from a force. */
const INTEGRAL_POINTS = 16;

/** f'(u). Folding may take a compound u apart, so the derivative is formed before u is put in. */
function derivative(g: Program, f: (u: Node) => Node, u: Node): Node {
  const [slope] = gradient(g, f(g.placeholder()), [g.placeholder()]);
  return g.substitute(slope, u).get(slope) as Node;
}

export class Potential {
  readonly formula: UserFormula | undefined;
  private readonly force: UserFormula | undefined;

  constructor(
    potential: AnyFormula | undefined,
    force: AnyFormula | undefined,
    parameters: Quantities,
  ) {
    const read = (what: string, given: AnyFormula | undefined): UserFormula | undefined =>
      given === undefined
        ? undefined
        : new UserFormula(given, { where: "wave", what, variables: { u: "number" }, parameters });
    this.formula = read("potential", potential);
    this.force = read("force", force);
    if (!this.force && this.formula?.callback) throw this.formula.callback.notDifferentiable();
  }

  /** Why the force runs as JavaScript, if it does. */
  get callback(): string | undefined {
    return this.force?.callback?.reason;
  }

  /** Whether there is none. */
  get absent(): boolean {
    return !this.formula && !this.force;
  }

  /** V(u). From a force alone it is the integral from 0. */
  value(g: Program, u: Node): Node {
    if (this.formula) return this.formula.value(g, { u });
    return g.mul(u, this.meanSlope(g, g.zero, u, INTEGRAL_POINTS));
  }

  /** V'(u). */
  slope(g: Program, u: Node): Node {
    if (this.force) return g.neg(this.force.value(g, { u }));
    if (!this.formula) return g.zero;
    return derivative(g, (x) => this.value(g, x), u);
  }

  /** V''(u); of a force that runs as JavaScript, a central difference. */
  curvature(g: Program, u: Node): Node {
    if (this.callback === undefined) return derivative(g, (x) => this.slope(g, x), u);
    const nudge = g.maths("(abs(u) + size) / 262144", { u, size: g.parameter(FIELD_SIZE) });
    const rise = g.sub(this.slope(g, g.add(u, nudge)), this.slope(g, g.sub(u, nudge)));
    return g.div(rise, g.add(nudge, nudge));
  }

  /** The mean of V' from `a` to `b`, by Gauss's rule. */
  meanSlope(g: Program, a: Node, b: Node, points: number): Node {
    const { nodes, weights } = gaussRule(points);
    const slopeAt = (c: number): Node => this.slope(g, g.add(a, g.mul(g.constant(c), g.sub(b, a))));
    return g.sum(Array.from(nodes, (c, i) => g.mul(g.constant(weights[i]), slopeAt(c))));
  }
}
