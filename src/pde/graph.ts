// A user's equations at one node, as a graph whose inputs are fields, their derivatives, tables and the time.
import { PhaseflowError } from "../core/errors.js";
import { byName } from "../core/by-name.js";
import type { Quantities } from "../core/types.js";
import { AXES } from "../fields/grid.js";
import { derivative, type Operator, type SpaceOrder } from "../fields/operators.js";
import { isConstant, type Node, reachable } from "../formula/graph/node.js";
import { isLogical } from "../formula/graph/operations.js";
import type { AnyFormula } from "../formula/options.js";
import { Program } from "../formula/program.js";
import { functionSource, UserFormula } from "../formula/user-formula.js";

const HIGHEST_DERIVATIVE = 4;

/** A field under one operator along each axis. */
export interface Leaf {
  readonly node: Node;
  readonly field: string;
  readonly operators: readonly Operator[];
  /** The field's own name if all operators are the identity. */
  readonly key: string;
}

/** What a node's value depends on, as bits. Numbers among the parameters count for nothing. */
export const Varies = { place: 1, time: 2, fields: 4 } as const;

/** A sum of leaves with constant coefficients, and what is left. */
export interface LinearPart {
  readonly terms: ReadonlyMap<Leaf, Node>;
  readonly rest: Node;
}

export const orderOf = ({ operators }: Pick<Leaf, "operators">): number =>
  operators.reduce((total, { order }) => total + order, 0);

export class FieldGraph extends Program {
  readonly time = this.uniform();
  /** The names of the inputs that are fixed tables over the grid. */
  readonly tables = new Map<Node, string>();
  private readonly leaves = new Map<Node | string, Leaf>();
  private readonly variations = new Map<Node, number>([[this.time, Varies.time]]);

  /** `columns` names the coordinates, and the parameters that have a value at each node. */
  constructor(
    readonly where: string,
    readonly dimensions: number,
    readonly spaceOrder: SpaceOrder,
    private readonly columns: readonly string[],
    private readonly uniforms: Quantities,
  ) {
    super();
  }

  table(name: string): Node {
    for (const [node, known] of this.tables) if (known === name) return node;
    const node = this.input();
    this.tables.set(node, name);
    this.variations.set(node, Varies.place);
    return node;
  }

  leaf(field: string, operators: readonly Operator[]): Node {
    const key = orderOf({ operators }) === 0 ? field : `${field} ${JSON.stringify(operators)}`;
    let leaf = this.leaves.get(key);
    if (!leaf) {
      leaf = { node: this.input(), field, operators, key };
      this.leaves.set(key, leaf).set(leaf.node, leaf);
      this.variations.set(leaf.node, Varies.fields);
    }
    return leaf.node;
  }

  /** A field, differentiated along each of `axes`, as in "xxy". */
  derivative(field: string, axes = ""): Node {
    const operators = AXES.slice(0, this.dimensions).map((name) =>
      derivative(axes.split(name).length - 1, this.spaceOrder),
    );
    return this.leaf(field, operators);
  }

  leafAt(node: Node): Leaf | undefined {
    return this.leaves.get(node);
  }

  leavesOf(roots: readonly Node[]): Leaf[] {
    return reachable(roots).flatMap((node) => this.leaves.get(node) ?? []);
  }

  tablesOf(roots: readonly Node[]): string[] {
    return reachable(roots).flatMap((node) => this.tables.get(node) ?? []);
  }

  /** The bits of `Varies`. */
  varies(root: Node): number {
    const { variations } = this;
    for (const node of reachable([root], (known) => variations.has(known))) {
      if (variations.has(node)) continue;
      variations.set(
        node,
        node.args.reduce((bits, arg) => bits | (variations.get(arg) ?? 0), 0),
      );
    }
    return variations.get(root) ?? 0;
  }

  /** A user's formula of the coordinates, the time, the parameters, and `fields` with their derivatives. */
  read(what: string, formula: AnyFormula, fields: readonly string[] = []): Node {
    const args: Record<string, Node> = {
      ...byName(fields, (field) => this.derivative(field)),
      ...this.derivativesIn(what, formula, fields),
      ...byName(this.columns, (name) => this.table(name)),
      t: this.time,
    };
    const parsed = new UserFormula(formula, {
      where: this.where,
      what,
      variables: byName(Object.keys(args), () => "number" as const),
      parameters: this.uniforms,
      ...(fields.length > 0
        ? { named: true }
        : { order: [...AXES.slice(0, this.dimensions), "t"] }),
    });
    return parsed.value(this, args);
  }

  private derivativesIn(
    what: string,
    formula: AnyFormula,
    fields: readonly string[],
  ): Record<string, Node> {
    const source = typeof formula === "function" ? functionSource(formula) : String(formula);
    const taken = [...fields, ...this.columns, ...Object.keys(this.uniforms)];
    const known = AXES.slice(0, this.dimensions);
    const found: Record<string, Node> = {};
    const code = source.replace(/\/\*[^]*?\*\/|\/\/.*/g, "");
    for (const [name] of code.matchAll(/[\p{ID_Continue}$]+/gu)) {
      const [, field, axes] = /^(.+)_([xyzt]+)$/u.exec(name) ?? [];
      if (!fields.includes(field) || taken.includes(name)) continue;
      const stray = Array.from(axes).find((axis) => !known.includes(axis));
      let cause: string | undefined;
      if (stray === "t")
        cause = `a derivative in time. Make it a field of its own, v, and give ${field} the rate v`;
      else if (stray) cause = `but the domain has no axis ${stray}`;
      else if (axes.length > HIGHEST_DERIVATIVE) cause = "but derivatives go only to the fourth";
      if (cause)
        throw new PhaseflowError("BAD_FORMULA", `${this.where}: ${what} has ${name}, ${cause}.`);
      found[name] = this.derivative(field, axes);
    }
    return found;
  }

  /** An expression with some of its leaves replaced. */
  replaced(root: Node, image: (leaf: Leaf) => Node | undefined): Node {
    const replace = (port: number, index: number): Node | undefined => {
      const leaf = this.leaves.get(this.entry(port, index));
      return leaf && image(leaf);
    };
    return this.rewrite(root, replace).get(root) as Node;
  }

  /** Takes out of a sum the terms that are a `wanted` leaf times a constant. */
  linearPart(root: Node, wanted: (leaf: Leaf) => boolean): LinearPart {
    const parts = new Map<Node, LinearPart>();
    for (const node of reachable([root])) {
      const [a, b] = node.args.map((arg) => parts.get(arg) as LinearPart);
      const leaf = this.leaves.get(node);
      const terms = new Map<Leaf, Node>();
      let rest = node;
      if (leaf && wanted(leaf)) {
        terms.set(leaf, this.one);
        rest = this.zero;
      } else if (node.op === "add" || node.op === "sub") {
        for (const key of new Set([...a.terms.keys(), ...b.terms.keys()]))
          terms.set(
            key,
            this[node.op](a.terms.get(key) ?? this.zero, b.terms.get(key) ?? this.zero),
          );
        if (terms.size > 0) rest = this[node.op](a.rest, b.rest);
      } else if (node.op === "mul" || node.op === "div") {
        const { op, args } = node;
        const [part, factor] =
          op === "mul" && this.varies(args[0]) === 0 ? [b, args[0]] : [a, args[1]];
        const times = (x: Node): Node => (isConstant(x, 0) ? x : this[op](x, factor));
        if (this.varies(factor) === 0) for (const [key, x] of part.terms) terms.set(key, times(x));
        if (terms.size > 0) rest = times(part.rest);
      }
      parts.set(node, { terms, rest });
    }
    return parts.get(root) as LinearPart;
  }

  /** Whether a node is a number that only the place changes, so that a table can hold it. */
  isFixed(node: Node): boolean {
    return this.varies(node) === Varies.place && !isLogical(node) && node.op !== "callback";
  }

  /** Why these nodes call JavaScript, if they do. */
  callbackOf(roots: readonly Node[]): string | undefined {
    return this.callbackIn(roots, (node) => this.isFixed(node));
  }
}
