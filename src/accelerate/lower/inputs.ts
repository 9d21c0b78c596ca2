// What a function reads of its arguments, of `this` and of its outside values. Each thing that it
// reads gets a probe, by which later calls find it and check that it is of the same kind.
import type { AnyNode, Function as FunctionNode } from "acorn";
import { type AnyFunction, captureOf, type OutsideList } from "../../core/capture.js";
import { parseFunction } from "../../formula/parse/function.js";
import { outsidePaths, pathOf, rootOf } from "../../formula/parse/outside.js";
import { FormulaFault } from "../../formula/parse/source.js";
import { elementOf } from "../elements.js";
import { read, type Variable } from "../expression.js";
import { kindOfNumber, type Probe, ProbeKind, ROOTS, readProbe } from "../run/probes.js";
import type { Builder } from "./builder.js";
import { globalValue, mathFunction } from "./builtins.js";
import { fixed, Slot } from "./slot.js";
import {
  callable,
  type FunctionValue,
  NOTHING,
  number,
  type Reference,
  Scope,
  type Value,
} from "./values.js";

/** Gives the function that a syntax tree is, in a scope. */
type Closure = (tree: FunctionNode, scope: Scope) => FunctionValue;
type Finder = Scope["outside"];

const NOWHERE: Finder = () => undefined;

export class Inputs {
  readonly probes: Probe[] = [];
  /** The properties that the function assigns, which are written back after it. */
  readonly written = new Map<Probe, Slot>();

  constructor(
    private readonly b: Builder,
    private readonly closure: Closure,
    /** The roots of this call, to which each probe adds what it finds. */
    private readonly values: unknown[],
    /** The widest kind of number that each path has had in earlier calls. */
    private readonly widest: Map<string, ProbeKind>,
  ) {}

  /** The value at `key` of what the probe `parent` finds. */
  find(
    parent: number,
    key: Probe["key"],
    label: string,
    outside = NOWHERE,
    mutable = false,
  ): Value {
    const { b, values } = this;
    const path = `${this.probes[parent - ROOTS]?.path ?? parent}.${typeof key === "function" ? "()" : key}`;
    const given = readProbe(values[parent], key);
    const index = values.push(given) - 1;
    const add = (kind: ProbeKind, more: Partial<Probe> = {}): void =>
      void this.probes.push({
        parent,
        key,
        path,
        kind,
        expected: given,
        variable: undefined,
        ...more,
      });
    const element = elementOf(given);
    if (element) {
      add(ProbeKind.Array, { expected: Object.getPrototypeOf(given) });
      const subclass = (given as object).constructor.name !== element.name;
      return { ...b.array(element, { probe: index }, mutable), subclass };
    }
    if (key === "length" && Array.isArray(values[parent])) {
      add(ProbeKind.Same);
      return number(given as number);
    }
    if (typeof given === "number" || typeof given === "boolean") {
      const variable: Variable = b.variable(mutable);
      const kind =
        typeof given === "number"
          ? Math.max(kindOfNumber(given), this.widest.get(path) ?? 0)
          : ProbeKind.Boolean;
      if (typeof given === "number") this.widest.set(path, kind as ProbeKind);
      add(kind as ProbeKind, { variable });
      if (!mutable) b.given.add(variable);
      return { kind: "scalar", type: typeof given as "number", value: read(variable) };
    }
    if (typeof given === "object" && given !== null && given !== Math) {
      add(ProbeKind.Object, { expected: Object.getPrototypeOf(given) });
      if (ArrayBuffer.isView(given)) b.refuse(`${label} is a ${given.constructor.name}`);
      return this.object(index, label, outside);
    }
    add(typeof given === "function" ? ProbeKind.Function : ProbeKind.Same);
    if (given === undefined) return NOTHING;
    if (given === Math) return globalValue(b, "Math") as Value;
    if (given === null || typeof given === "string") return { kind: "text", value: given };
    if (typeof given !== "function") b.refuse(`${label} is a ${typeof given}`);
    return this.helper(index, label, outside);
  }

  private object(probe: number, label: string, outside: Finder): Value {
    const b: Builder = this.b;
    const given = this.values[probe] as object;
    const known = new Map<string, Reference>();
    const open = (key: string): Reference => {
      let own: PropertyDescriptor | undefined;
      for (let holder = given; holder && !own; holder = Object.getPrototypeOf(holder) as object)
        own = Object.getOwnPropertyDescriptor(holder, key);
      if (own?.get || own?.set) b.refuse(`${label}.${key} has a getter or a setter`);
      const at = this.probes.length;
      const value = this.find(probe, key, `${label}.${key}`, outside, true);
      const assignable =
        own?.writable && Object.hasOwn(given, key) && this.probes[at].kind <= ProbeKind.Array;
      if (!assignable) return fixed(b, value, `${label}.${key}`);
      const slot = Slot.of(b, value);
      return {
        get: () => slot.get(),
        set: (next) => (this.written.set(this.probes[at], slot), slot.set(next)),
      };
    };
    const property = (key: string): Reference =>
      known.get(key) ?? (known.set(key, open(key)).get(key) as Reference);
    return { kind: "object", isList: Array.isArray(given), probe, property };
  }

  private helper(probe: number, label: string, outside: Finder): Value {
    const given = this.values[probe] as AnyFunction;
    if (Reflect.get(Math, given.name) === given) return mathFunction(this.b, given.name);
    const parts = captureOf(given);
    let compiled: FunctionValue | undefined;
    return callable((args, self) => {
      if (!compiled) {
        const listOf = (fn: unknown): unknown => captureOf(fn as AnyFunction)?.list();
        if (parts) this.find(probe, listOf, label);
        const own = parts ? this.finder(this.values.length - 1, parts.list, outside) : outside;
        compiled = this.parsed(parts?.original ?? given, label, own);
      }
      return compiled.call(args, self);
    });
  }

  /** Looks in the list that `probe` finds, and then asks `next`. Its helpers look there too. */
  finder(probe: number, list: OutsideList | undefined, next = NOWHERE): Finder {
    const paths = list ? outsidePaths("accelerate", list) : [];
    const found = new Map<number, Value>();
    const find: Finder = (node: AnyNode, scope) => {
      const path = pathOf(node);
      const at = path ? paths.indexOf(path) : -1;
      if (!path || at < 0) return next(node, scope);
      if (scope.holder(rootOf(path))) return undefined;
      if (!found.has(at)) found.set(at, this.find(probe, at, path, find));
      return found.get(at);
    };
    return find;
  }

  parsed(fn: AnyFunction, owner: string, outside: Finder): FunctionValue {
    const source = Function.prototype.toString.call(fn);
    try {
      const { tree } = parseFunction(source);
      // A method is parsed inside braces.
      const text = tree.end > source.length ? ` ${source}` : source;
      return this.closure(tree, new Scope(undefined, { owner, text }, outside));
    } catch (error) {
      if (!(error instanceof FormulaFault)) throw error;
      return this.b.refuse(
        `the source of ${owner} cannot be read, as with a bound or built-in function`,
      );
    }
  }
}
