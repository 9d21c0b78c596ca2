// Three-vectors of nodes, so that the equations of a program read as they are written.
import type { Node } from "../formula/graph/node.js";
import type { Program } from "../formula/program.js";

export type Vector = readonly Node[];

export const AXES = [0, 1, 2];

/** Cuts x, y, z by vector into vectors. */
export const triples = <T>(flat: readonly T[]): T[][] =>
  Array.from({ length: flat.length / 3 }, (_, k) => flat.slice(3 * k, 3 * k + 3));

export class Vectors {
  readonly zero: Vector;

  constructor(readonly g: Program) {
    this.zero = AXES.map(() => g.zero);
  }

  parameter(name: string, offset = 0): Vector {
    return AXES.map((i) => this.g.parameter(name, offset + i));
  }

  add(...terms: readonly Vector[]): Vector {
    return AXES.map((i) => this.g.sum(terms.map((term) => term[i])));
  }

  sub(a: Vector, b: Vector): Vector {
    return AXES.map((i) => this.g.sub(a[i], b[i]));
  }

  scale(factor: Node | number, a: Vector): Vector {
    const node = typeof factor === "number" ? this.g.constant(factor) : factor;
    return a.map((x) => this.g.mul(node, x));
  }

  /** Component by component. */
  times(a: Vector, b: Vector): Vector {
    return AXES.map((i) => this.g.mul(a[i], b[i]));
  }

  dot(a: Vector, b: Vector): Node {
    return this.g.sum(this.times(a, b));
  }

  cross(a: Vector, b: Vector): Vector {
    const { g } = this;
    return AXES.map((i) => {
      const [j, k] = [(i + 1) % 3, (i + 2) % 3];
      return g.sub(g.mul(a[j], b[k]), g.mul(a[k], b[j]));
    });
  }

  /** The sum of `vectors` with these weights. */
  combine(weights: Vector, vectors: readonly Vector[]): Vector {
    return this.add(...vectors.map((vector, k) => this.scale(weights[k], vector)));
  }

  /** Turns v about +f by 2 atan |f|. */
  turnByTangent(f: Vector, v: Vector): Vector {
    const { g } = this;
    // One node, or the graph would factor the 2 out and apply it to each component.
    const weight = g.exactly("div", g.constant(2), g.sum([g.one, ...this.times(f, f)]));
    return this.add(v, this.scale(weight, this.cross(f, this.add(v, this.cross(f, v)))));
  }

  /** Turns v about +f: by 2 atan(|f| / 2) for Cayley's map, by |f| for the exponential. */
  turn(map: "cayley" | "exponential", f: Vector, v: Vector): Vector {
    if (map === "cayley") return this.turnByTangent(this.scale(0.5, f), v);
    const { g } = this;
    const square = this.dot(f, f);
    const once = this.cross(f, v);
    const twice = this.cross(f, once);
    // The tiny term keeps the ratio, and its derivative, finite at f = 0.
    const half = g.maths("sqrt(square + 1e-100) / 2", { square });
    const ratio = g.maths("sin(half) / half", { half });
    const bend = this.add(
      this.scale(g.call("cos", half), once),
      this.scale(ratio, this.scale(0.5, twice)),
    );
    return this.add(v, this.scale(ratio, bend));
  }
}
