// What the tracer's variables can hold. Only numbers are symbolic: the shapes of arrays,
// objects and functions are all known while compiling.
import type { AnyNode } from "acorn";
import { suggest } from "../../core/errors.js";
import { type Builtin, mathConstants, mathFunctions } from "../graph/builtins.js";
import type { Graph } from "../graph/graph.js";
import { isConstant, type Node } from "../graph/node.js";
import { FormulaFault } from "../parse/source.js";

export type Callable = (args: Value[], at: AnyNode) => Value;
export type Value = Node | Value[] | Map<string, Value> | Callable | string | null | undefined;

/** What a function may use besides arithmetic and `Math`. */
export interface Language {
  global(g: Graph, name: string): Value;
  /** A method or a static member. It may change an array only if `certain`: under no condition. */
  member(g: Graph, object: Value, name: string, certain: boolean): Value;
}

export const isNode = (value: Value): value is Node =>
  typeof value === "object" && value !== null && "op" in value;

export const mistake = (message: string, at: AnyNode): FormulaFault =>
  new FormulaFault(message, at.start);
export const outside = (message: string, at: AnyNode): FormulaFault =>
  new FormulaFault(message, at.start, "outside");

/** Branches of different kinds. Minifiers make these where the value is not used. */
const MIXED: Callable = (_, at) => {
  throw outside("its branches give different kinds of value.", at);
};

/** A number that is `undefined` on some paths: after `let a; if (x > 0) a = 1`. */
interface Partial extends Node {
  readonly node: Node;
  readonly defined: Node;
}

const split = (value: Node): Partial | undefined =>
  "defined" in value ? (value as Partial) : undefined;

/** Arrays, objects and functions that are `undefined` on some paths. */
const unsettled = new WeakSet<object>();

export function asNode(value: Value, at: AnyNode): Node {
  if (isNode(value)) return split(value)?.node ?? value;
  if (value === MIXED) MIXED([], at);
  if (Array.isArray(value))
    throw outside("it uses an array as a number. Pick an entry, as in q[0].", at);
  if (typeof value === "function")
    throw outside("it uses a function as a number. Call it, as in sin(x).", at);
  const kind = typeof value === "string" ? "text" : value ? "an object" : "an undefined value";
  throw outside(`it uses ${kind} as a number.`, at);
}

/** The condition under which a value is not `undefined`. */
export function definedWhere(g: Graph, value: Value, at: AnyNode): Node {
  if (isNode(value)) return split(value)?.defined ?? g.yes;
  if (value === MIXED || unsettled.has(value as object)) MIXED([], at);
  return value === undefined ? g.no : g.yes;
}

export function truthOf(g: Graph, value: Value, at: AnyNode): Node {
  const defined = definedWhere(g, value, at);
  if (isNode(value)) return g.and(defined, g.truth(asNode(value, at)));
  return value ? g.yes : g.no;
}

/** `a === b`, or `a == b` if loose, for values of any kind. */
export function equal(g: Graph, a: Value, b: Value, loose: boolean, at: AnyNode): Node {
  if (isNode(a) && isNode(b))
    return g.compare("eq", g.number(asNode(a, at)), g.number(asNode(b, at)));
  const [x, y] = [a, b].map((value) => (loose ? (value ?? undefined) : value));
  const defined = [x, y].map((value) => definedWhere(g, value, at));
  if (x === undefined || y === undefined) return g.not(g.or(defined[0], defined[1]));
  if (loose && typeof x !== typeof y) throw outside("it compares unlike values with ==.", at);
  return x === y ? g.yes : g.no;
}

export function asWhole(value: Value, what: string, at: AnyNode): number {
  if (isNode(value) && isConstant(value) && Number.isInteger(value.value)) return value.value;
  throw outside(`${what} is not a fixed whole number.`, at);
}

export const callableOf =
  (g: Graph, name: string, { arity, build }: Builtin): Callable =>
  (args, at) => {
    if (arity ? args.length < arity : args.length === 0) {
      throw mistake(
        `${name} takes ${arity || "at least 1"} argument${arity > 1 ? "s" : ""}; it got ${args.length}.`,
        at,
      );
    }
    return build(g, ...args.slice(0, arity || undefined).map((arg) => g.number(asNode(arg, at))));
  };

export const mathObject = (g: Graph): Value =>
  new Map<string, Value>([
    ...[...mathFunctions].map(([key, builtin]) => [key, callableOf(g, key, builtin)] as const),
    ...[...mathConstants].map(([key, value]) => [key, g.constant(value)] as const),
  ]);

/** Arrays and objects from outside the function. A member that they lack is `undefined`. */
export const capturedObjects = new WeakSet<object>();

/** Refuses a write to an array or an object that cannot take one. */
export function requireWritable(object: object, at: AnyNode): void {
  if (!Object.isFrozen(object)) return;
  const kind = Array.isArray(object) ? "an array" : "an object";
  const which = capturedObjects.has(object)
    ? "outside the function"
    : "that a condition chose or that has a view";
  throw outside(`it changes ${kind} ${which}.`, at);
}

export function entryOf(object: Map<string, Value>, name: string, at: AnyNode): Value {
  if (object.has(name) || capturedObjects.has(object)) return object.get(name);
  if (object.has("SQRT1_2"))
    throw outside(`it uses Math.${name}. ${suggest(name, [...object.keys()])}`, at);
  throw mistake(`"${name}" is not known. ${suggest(name, [...object.keys()])}`, at);
}

/** Freezes a merged copy and its originals: a write to one would have to reach the others. */
function chosen(...all: (Value[] | Map<string, Value>)[]): Value {
  all.forEach(Object.freeze);
  return all[0];
}

/** `yes` where the condition holds and `no` elsewhere, for values of one shape. */
export function merge(g: Graph, condition: Node, yes: Value, no: Value): Value {
  if (condition === g.yes || yes === no) return yes;
  if (condition === g.no) return no;
  if ((isNode(yes) || yes === undefined) && (isNode(no) || no === undefined)) {
    const [a, b] = [yes, no].map((x) => x && (split(x) ?? { node: x, defined: g.yes }));
    const node = a && b ? g.select(condition, a.node, b.node) : ((a ?? b)?.node as Node);
    const [first, second] = [a?.defined ?? g.no, b?.defined ?? g.no];
    const defined = g.select(condition, first, second);
    return defined === g.yes ? node : ({ ...node, node, defined } as Partial);
  }
  if (yes === undefined || no === undefined) {
    const only = yes ?? no;
    if (!only || typeof only === "string") return MIXED;
    unsettled.add(only);
    return only;
  }
  if (Array.isArray(yes) && Array.isArray(no) && yes.length === no.length) {
    return chosen(
      yes.map((item, i) => merge(g, condition, item, no[i])),
      yes,
      no,
    );
  }
  if (yes instanceof Map && no instanceof Map && [...yes.keys()].join() === [...no.keys()].join()) {
    const entries = [...yes].map(([key, x]) => [key, merge(g, condition, x, no.get(key))] as const);
    return chosen(new Map(entries), yes, no);
  }
  return MIXED;
}

/** The captured value that an expression names, if it names one. */
type Lookup = (node: AnyNode, scope: Scope) => { readonly value: Value } | undefined;

/** Variables, in nested blocks. */
export class Scope {
  readonly variables = new Map<string, Value>();

  constructor(
    readonly parent?: Scope,
    readonly isFunction = false,
    readonly captured: Lookup | undefined = parent?.captured,
  ) {}

  /** Those of all the blocks around it too. */
  get names(): string[] {
    return [...(this.parent?.names ?? []), ...this.variables.keys()];
  }

  holder(name: string): Map<string, Value> | undefined {
    return this.variables.has(name) ? this.variables : this.parent?.holder(name);
  }

  /** The scope of a loop's next turn: closures made in this one keep their own counter. */
  next(): Scope {
    const scope = new Scope(this.parent);
    for (const [name, value] of this.variables) scope.variables.set(name, value);
    return scope;
  }

  /** Where `var` declares. */
  get hoisted(): Scope {
    return this.isFunction || !this.parent ? this : this.parent.hoisted;
  }
}
