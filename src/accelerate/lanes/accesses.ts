// The elements that a loop on lanes reads and writes. All loads of a set of lanes come before its
// stores, which is right as long as no pass needs what a nearby pass stores.
import { type Expression, ONE, ZERO } from "../expression.js";
import { Refusal, typeOf } from "../statement.js";
import type { Limit, Linear, LinearForms } from "./linear.js";
import { Kind, type Pass } from "./pass.js";

/** Elements of one array at constant distances from each other, which share an address. */
export interface Stream {
  /** The first of its elements that was met, and the index of the lowest. */
  readonly element: Expression;
  form: Linear;
  highest: number;
}

export class Accesses {
  readonly streams = new Map<Expression, Stream>();
  private readonly elements = new Set<Expression>();
  private readonly shared = new Map<string, Stream>();

  constructor(
    private readonly pass: Pass,
    private readonly forms: LinearForms,
  ) {}

  /** Notes an element, and says whether its index is linear. */
  add(element: Expression): boolean {
    const { pass, forms } = this;
    const [index, base, length] = element.args;
    if (!pass.isFixed(base) || !pass.isFixed(length))
      throw new Refusal("its arrays change from pass to pass");
    this.elements.add(element);
    const form = forms.of(index);
    if (!form) return false;
    const parts = [base, length, form.at, form.stride, ...form.inner.values()].map((node) =>
      pass.graph.id(node),
    );
    const key = `${typeOf(element).element.name} ${parts} ${[...form.inner.keys()].map((loop) => pass.trace.innerLoops.indexOf(loop))}`;
    const stream = this.shared.get(key) ?? { element, form, highest: form.offset };
    stream.form = {
      ...form,
      offset: Math.min(form.offset, stream.form.offset),
      limits: [...stream.form.limits, ...form.limits],
    };
    stream.highest = Math.max(stream.highest, form.offset);
    this.shared.set(key, stream);
    this.streams.set(element, stream);
    return true;
  }

  /** The limits within which the linear indices are so, and in bounds. */
  limits(): Limit[] {
    const { forms } = this;
    return [...this.shared.values()].flatMap(({ element, form, highest }) => [
      ...forms.ordered(forms.fixed(ZERO), form),
      ...forms.ordered({ ...form, offset: highest }, forms.fixed(element.args[2]), 1),
    ]);
  }

  /** The address of an element in the first pass, less its constant offset. */
  origin(element: Expression): Expression {
    const g = this.pass.graph;
    const { at } = this.forms.of(element.args[0]) as Linear;
    return g.plus(element.args[1], g.times(at, g.constant(typeOf(element).element.bytes)));
  }

  /** The bytes that `count` passes may touch: the first, and the one after the last. */
  private extent(element: Expression, count: Expression): Expression[] {
    const { forms } = this;
    const g = this.pass.graph;
    const [index, base, length] = element.args;
    const form = forms.of(index);
    const indices = (["min", "max"] as const).map((end) => {
      if (!form) return end === "min" ? ZERO : length;
      const moved = g.make(end, ZERO, g.times(form.stride, g.minus(count, ONE)));
      return g.plus(
        g.plus(
          forms.first({ ...form, offset: form.offset + +(end === "max") }),
          forms.reach(form, end),
        ),
        moved,
      );
    });
    return indices.map((at) =>
      g.plus(base, g.times(at, g.constant(typeOf(element).element.bytes))),
    );
  }

  /** The condition under which `width` lanes may take `stored` and `other` together. */
  private apart(
    stored: Expression,
    other: Expression,
    width: number,
    count: Expression,
  ): Expression {
    const { pass, forms } = this;
    const { graph: g, trace } = pass;
    const [a, b] = [stored, other].map((element) => forms.of(element.args[0]));
    const { bytes } = typeOf(stored).element;
    if (
      !a ||
      !b ||
      a.stride !== b.stride ||
      b.inner.size > 0 ||
      bytes !== typeOf(other).element.bytes ||
      a.stride.value === 0
    ) {
      const [[low, high], [otherLow, otherHigh]] = [stored, other].map((element) =>
        this.extent(element, count),
      );
      return g.any([g.make("le", high, otherLow), g.make("le", otherHigh, low)]);
    }
    const distance = g.plus(
      g.minus(this.origin(other), this.origin(stored)),
      g.constant(bytes * (b.offset - a.offset)),
    );
    const stride = g.times(a.stride, g.constant(bytes));
    const far = g.make(
      "le",
      g.times(g.make("abs", stride), g.constant(width)),
      g.make("abs", distance),
    );
    const interleaved =
      Math.abs(a.stride.value ?? 0) === 1 ? ZERO : g.make("mod", distance, stride);
    const readFirst =
      !trace.ends.has(other) &&
      (trace.lastRead.get(other) ?? 0) < (trace.firstWrite.get(stored) ?? 0);
    const ahead = g.make(
      "le",
      ZERO,
      g.make("select", g.make("lt", stride, ZERO), g.make("neg", distance), distance),
    );
    return g.any([far, interleaved, readFirst ? ahead : ZERO]);
  }

  /** All such conditions. Arrays that are not `overlapping` meet only if one name stands for both. */
  conditions(width: number, count: Expression, overlapping: boolean): Expression[] {
    const { pass } = this;
    const elements = [...this.elements];
    const isStored = (element: Expression): boolean => pass.trace.ends.has(element);
    return elements.flatMap((stored, k) => {
      if (!isStored(stored)) return [];
      const stride = this.forms.of(stored.args[0])?.stride;
      const fixed = pass.running.has(stored);
      if (!stride || (!fixed && stride.value === 0))
        throw new Refusal("it stores at an index that has no fixed stride");
      const meets = (other: Expression, j: number): boolean =>
        (j < k || !isStored(other)) &&
        (overlapping || typeOf(other).origin.root === typeOf(stored).origin.root);
      const conditions = elements
        .filter(meets)
        .map((other) => this.apart(stored, other, width, count));
      if (conditions.some((condition) => condition.value === 0))
        throw new Refusal("a pass reads what the one before it stores");
      return fixed ? conditions : [stride, ...conditions];
    });
  }

  /** Whether an element's index is evaluated in each lane. */
  isGathered(element: Expression): boolean {
    return !this.streams.has(element) && this.pass.kindOf(element) === Kind.Lanes;
  }
}
