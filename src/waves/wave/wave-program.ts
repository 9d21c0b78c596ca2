import { FieldProgram, type Reader } from "../../fields/field-program.js";
import type { Node } from "../../formula/graph/node.js";
import type { WaveEquation } from "./types.js";

/** A program over the nodes of a wave, with the terms of its equation. */
export class WaveProgram extends FieldProgram {
  constructor(
    private readonly equation: WaveEquation,
    private readonly constantSpeed: boolean,
  ) {
    super(equation.lattice.origin);
  }

  /** The level beyond the fields `old` and `now` that has this second difference in time. */
  beyond(bend: Node): Node {
    const now = this.field("now")();
    return this.add(this.sub(this.add(now, now), this.field("old")()), bend);
  }

  /** Overwrites `old` with that level. */
  leap(bend: Node): void {
    this.write("old", this.beyond(bend));
  }

  /** Takes `excess` from the unknown field, and leaves it in `change` for an iteration to judge. */
  correct(name: string, excess: Node): void {
    this.write("change", excess);
    this.write(name, this.sub(this.field(name)(), excess));
  }

  get speedSquared(): Node {
    return this.constantSpeed ? this.parameter("#speedSquared") : this.field("speedSquared")();
  }

  /** The problem's Laplacian, times `factor`. */
  laplacian(u: Reader, factor = this.one): Node {
    const { differences, lattice } = this.equation;
    if (differences[0].uneven) {
      const fluxes = this.overLinks((offset) => this.sub(u(offset), u()));
      return this.mul(factor, fluxes);
    }
    return this.sum(
      differences.flatMap(({ links }, a) =>
        links.map(({ reach, weight }) =>
          this.mul(
            this.mul(factor, this.constant(weight)),
            this.secondDifference(u, reach * lattice.strides[a]),
          ),
        ),
      ),
    );
  }

  /** The node's share of grad a · grad b, in the form that the Laplacian is the gradient of. */
  gradientProduct(a: Reader, b: Reader): Node {
    const products = this.overLinks((offset) =>
      this.mul(this.sub(a(offset), a()), this.sub(b(offset), b())),
    );
    return this.mul(this.constant(0.5), products);
  }

  /** The sum over all neighbours of the Laplacian's weight times a term. */
  private overLinks(term: (offset: number) => Node): Node {
    const { differences, lattice } = this.equation;
    return this.sum(
      differences.flatMap(({ links, uneven }, a) =>
        links.flatMap(({ reach, weight }) =>
          [-1, 1].map((side) =>
            this.mul(
              uneven ? this.field(side < 0 ? "left" : "right")() : this.constant(weight),
              term(side * reach * lattice.strides[a]),
            ),
          ),
        ),
      ),
    );
  }

  /** u_tt of the equation discretised in space, times `factor`. */
  acceleration(u: Reader, factor = this.one): Node {
    const { potential, given } = this.equation;
    const share = (weight: number, offset: number): Node =>
      this.mul(this.constant(weight), potential.slope(this, u(offset)));
    const slope = this.add(
      share(1 - given.forceShift, 0),
      share(given.forceShift, given.interleave),
    );
    const scale = this.mul(factor, this.speedSquared);
    if (!this.constantSpeed) return this.mul(scale, this.sub(this.laplacian(u), slope));
    return this.sub(this.laplacian(u, scale), this.mul(scale, slope));
  }
}
