// Where the code of each node goes, and the locals that then hold its lanes.
import { type Code, get, i32, set, Type, when, word } from "../emit/code.js";
import type { Expression } from "../expression.js";
import { Refusal } from "../statement.js";
import type { InnerLoop } from "./graph.js";
import { Kind } from "./pass.js";
import { f64x2, i32x4, ZEROS } from "./simd.js";
import { type Form, type Known, nothingKnown, type Stretch } from "./stretch.js";

/** A region that is being written. What it knows holds only where its condition does. */
interface Region {
  readonly nodes: ReadonlySet<Expression>;
  readonly known: Known;
  readonly code: Code[];
  readonly locals: number[];
}

export class Schedule {
  /** The code of the pass, and of each inner loop that is open. */
  readonly bodies = new Map<InnerLoop | undefined, Code[]>([[undefined, []]]);
  readonly known = nothingKnown();
  private readonly regions = new Map<Expression, Region>();
  private open: Region | undefined;

  constructor(private readonly stretch: Stretch) {}

  /** The open region, if the node is in it, or is a step of the emitter's own from one that is. */
  private regionOf(node: Expression): Region | undefined {
    if (!this.open || this.open.nodes.has(node)) return this.open;
    return !this.stretch.nodes.has(node) && node.args.some((arg) => this.regionOf(arg))
      ? this.open
      : undefined;
  }

  /** A fixed node goes before the stretch, and any other in its own region or loop. */
  bodyOf(node: Expression): Code[] {
    const { pass, setup } = this.stretch;
    if (pass.isFixed(node)) return setup.code;
    return this.regionOf(node)?.code ?? (this.bodies.get(pass.graph.scopeOf(node)) as Code[]);
  }

  hold(node: Expression, value: Code): Code {
    const local = this.stretch.setup.storage.routine.local(Type.V128);
    this.bodyOf(node).push(value, set(local));
    this.regionOf(node)?.locals.push(local);
    return get(local);
  }

  /** One part for each vector of `size` lanes. */
  each(size: 2 | 4, make: (k: number) => Code): Code[] {
    return Array.from({ length: Math.ceil(this.stretch.width / size) }, (_, k) => make(k));
  }

  private splat(form: Form, node: Expression): Code[] {
    const { setup } = this.stretch;
    const [{ scalar }, value] = [setup, setup.value(node)];
    const integer = (): Code =>
      form === "words" ? scalar.word(value) : [word(0), scalar.truth(value), i32.sub];
    const splat = this.hold(
      node,
      form === "doubles" ? [scalar.float(value), f64x2.splat] : [integer(), i32x4.splat],
    );
    return this.each(form === "doubles" || form === "wide" ? 2 : 4, () => splat);
  }

  /** A node in one form, which `make` writes the first time. */
  form(form: Form, given: Expression, make: (node: Expression) => Code[]): Code[] {
    const { pass, splats } = this.stretch;
    const node = pass.graph.intern(given);
    if (pass.kindOf(node) === Kind.Serial) throw new Refusal("an inner loop needs the pass before");
    const outer = this.open;
    const known = pass.isFixed(node)
      ? splats[form]
      : (this.regionOf(node)?.known ?? this.known)[form];
    let parts = this.known[form].get(node) ?? known.get(node);
    if (parts) return parts;
    this.open = this.regionOf(node);
    parts = pass.isFixed(node)
      ? this.splat(form, node)
      : make(node).map((value) => this.hold(node, value));
    this.open = outer;
    known.set(node, parts);
    return parts;
  }

  /** Lanes that are used only under a condition. `any` gives the code for whether a lane meets it. */
  under(condition: Expression, any: () => Code, make: () => Code[]): Code[] {
    const nodes = this.stretch.regions.get(condition);
    if (!nodes || this.open) return make();
    const test = any();
    const region = this.regions.get(condition) ?? {
      nodes,
      known: nothingKnown(),
      code: [],
      locals: [],
    };
    this.regions.set(condition, (this.open = region));
    const parts = make();
    this.open = undefined;
    // A local that kept its value from an earlier pass would take a register for the whole loop.
    const cleared = region.locals.splice(0).map((local) => [ZEROS, set(local)]);
    const body = this.bodies.get(this.stretch.pass.graph.scopeOf(condition));
    if (region.code.length > 0) body?.push(cleared, when(test, region.code.splice(0)));
    return parts;
  }
}
