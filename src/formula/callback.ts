// Calls a user's function as JavaScript, on arguments that lie in wasm memory.
import type { AnyFunction } from "../core/capture.js";
import { PhaseflowError, show } from "../core/errors.js";
import { isArrayLike } from "../core/options.js";
import { recent } from "../core/recent.js";
import { ROW } from "./emit/emitter.js";
import type { Callback } from "./graph/ported-graph.js";
import type { ArgumentUse } from "./parse/uses.js";
import type { Handed, Shapes, Signature } from "./signature.js";

type Home = Parameters<Callback["run"]>[0];

enum Kind {
  Number,
  Array,
  Object,
  Getters,
  Results,
}

/** How to make one argument, or one member of it. All have one shape, which keeps calls fast. */
interface Part {
  readonly kind: Kind;
  readonly name: string;
  /** The first row of a number or an array. */
  readonly row: number;
  /** An array of its length, to be copied. */
  readonly blank: number[];
  readonly members: readonly Part[];
  readonly object: object;
}

const part = (kind: Kind, rest: Partial<Part> = {}): Part => ({
  kind,
  name: rest.name ?? "",
  row: rest.row ?? 0,
  blank: rest.blank ?? [],
  members: rest.members ?? [],
  object: rest.object ?? {},
});

const blankOf = (length: number): number[] => {
  const blank: number[] = [];
  for (let i = 0; i < length; i++) blank.push(NaN);
  return blank;
};

/** A new array each time, because the function may keep it. A short literal is the cheapest. */
function plainArray(blank: number[], f64: Float64Array, at: number, width: number): number[] {
  const { length } = blank;
  if (length === 2) return [f64[at], f64[at + width]];
  if (length === 3) return [f64[at], f64[at + width], f64[at + 2 * width]];
  if (length === 4) return [f64[at], f64[at + width], f64[at + 2 * width], f64[at + 3 * width]];
  const array = blank.slice();
  for (let k = 0; k < length; k++) array[k] = f64[at + k * width];
  return array;
}

/** The most numbers that an object of getters may have. */
const MAX_GETTERS = 16;
/** Member k of point `at` is `values[at + k * ROW]`. `loads` counts how often they were replaced. */
const points = { values: new Float64Array(MAX_GETTERS * ROW), at: 0, loads: 0 };
const getterObjects = recent<object>(64);

/**
 * An object whose members are the numbers of the point in hand. The engine inlines its getters, so
 * it is several times cheaper than filling an object by name.
 */
const gettersFor = (members: readonly Part[]): object =>
  getterObjects(JSON.stringify(members.map(({ name }) => name)), () => {
    const [place, { values }] = [points, points];
    const getters = members.map(({ name }, k) => {
      const row = k * ROW;
      return [name, { get: (): number => values[place.at + row] }];
    });
    return Object.create(Object.defineProperties({}, Object.fromEntries(getters))) as object;
  });

/** Copies `count` points to where the getters read them, and returns the number of this load. */
function load(
  { members }: Part,
  f64: Float64Array,
  first: number,
  width: number,
  count: number,
): number {
  const { values } = points;
  for (let k = 0; k < members.length; k++) {
    const from = first + members[k].row * width;
    if (count === 1) values[k * ROW] = f64[from];
    else values.set(f64.subarray(from, from + count), k * ROW);
  }
  points.at = 0;
  return (points.loads = (points.loads + 1) & 0xfffffff);
}

/** What only a typed array has. Compiled code sees plain arrays, and so does a callback without these. */
const TYPED_ONLY = /\.\s*(subarray|buffer|byte[A-Z]\w+|set|sort|toSorted)\b|instanceof\s+Float64/;

/** A function, and the way from rows of numbers to its arguments and back. */
export class Caller implements Pick<Callback, "run"> {
  private readonly parts: readonly Part[];
  private readonly firstResult: number;
  private readonly results: number;
  /** The array that it writes its results to, if it takes one. */
  private written: number[] | Float64Array | undefined;
  private typed: boolean;
  /** Room for a row of results, while no call is using it. */
  private row: Float64Array | undefined;
  /** Whether it takes a number and an array, and perhaps the array for its results. */
  private readonly isRate: boolean;

  constructor(
    public f: AnyFunction,
    private readonly signature: Signature,
    shapes: Shapes,
    args: readonly Handed[],
    uses: readonly ArgumentUse[] | undefined,
  ) {
    const source = String(f);
    const values = new Map<string, Part>();
    let row = 0;
    for (const [name, shape] of Object.entries(shapes)) {
      const blank = shape === "number" ? undefined : blankOf(shape);
      values.set(name, part(blank ? Kind.Array : Kind.Number, { name, row, blank }));
      row += blank?.length ?? 1;
    }
    this.firstResult = row;
    this.results = signature.results ?? 1;
    this.typed = TYPED_ONLY.test(source);
    const isClosed = uses && !/\barguments\b/.test(source) && uses.every((use) => !use.rest);
    this.parts = Array.from(isClosed ? args.slice(0, uses.length) : args, (arg, i) => {
      if (!arg) return part(Kind.Object);
      if (arg.kind === "variable") return values.get(arg.name) as Part;
      if (arg.kind === "results") return part(Kind.Results);
      const use = isClosed ? uses[i] : undefined;
      const isOnlyObject = use && uses?.every((other) => other === use || !other.keys);
      const names = arg.names.filter((name) => !use?.onlyKeys || use.keys?.includes(name));
      const members = names.map((name) => values.get(name) as Part);
      return use?.onlyKeys &&
        isOnlyObject &&
        use.destructured &&
        members.length <= MAX_GETTERS &&
        members.every(({ kind }) => kind === Kind.Number)
        ? part(Kind.Getters, { members, object: gettersFor(members) })
        : part(Kind.Object, { members });
    });
    const [first, second, third = Kind.Results, ...rest] = this.parts.map(({ kind }) => kind);
    this.isRate =
      first === Kind.Number && second === Kind.Array && third === Kind.Results && rest.length === 0;
    this.useTypedArrays(this.typed);
  }

  run(home: Home, first: number, width: number, count: number): void {
    if (count === 1 && this.isRate && !this.typed) return this.runRate(home, first, width);
    if (
      count > 2 &&
      this.results === 1 &&
      this.parts.length === 1 &&
      this.parts[0].kind === Kind.Getters
    )
      return this.runRows(home, first, width, count);
    let { f64 } = home.enter();
    for (let at = first; at < first + count; at++) {
      let result: unknown;
      try {
        result = this.call(f64, at, width);
      } catch (error) {
        result = this.retry(error, home.enter().f64, at, width);
      }
      // The function may have used the library, and so moved the memory.
      ({ f64 } = home.enter());
      const to = at + this.firstResult * width;
      if (typeof result === "number" && this.results === 1 && !this.written) f64[to] = result;
      else this.store(result, f64, to, width);
    }
  }

  /** The same for f(t, y), the commonest form, at one point. */
  private runRate(home: Home, at: number, width: number): void {
    const { parts } = this;
    const { f64 } = home.enter();
    const t = f64[at + parts[0].row * width];
    const y = plainArray(parts[1].blank, f64, at + parts[1].row * width, width);
    const f = this.f as (...args: unknown[]) => unknown;
    let result: unknown;
    try {
      result = parts.length === 2 ? f(t, y) : f(t, y, this.cleared());
    } catch (error) {
      result = this.retry(error, home.enter().f64, at, width);
    }
    this.store(result, home.enter().f64, at + this.firstResult * width, width);
  }

  /** The same for a function of named numbers, in a loop so plain that the engine inlines all of it. */
  private runRows(home: Home, first: number, width: number, count: number): void {
    const f = this.f as (values: object) => unknown;
    const [taken] = this.parts;
    const { object } = taken;
    const place = points;
    const results = this.row ?? new Float64Array(ROW);
    this.row = undefined;
    let loaded = load(taken, home.enter().f64, first, width, count);
    for (let at = 0; at < count; at++) {
      // The function may have used the library, and so another callback.
      if (place.loads !== loaded) loaded = load(taken, home.enter().f64, first, width, count);
      place.at = at;
      const result = f(object);
      if (typeof result === "number") results[at] = result;
      else this.store(result, results, at, 1);
    }
    home.enter().f64.set(results.subarray(0, count), first + this.firstResult * width);
    this.row = results;
  }

  private useTypedArrays(typed: boolean): void {
    this.typed = typed;
    if (this.parts.some(({ kind }) => kind === Kind.Results))
      this.written = typed ? new Float64Array(this.results) : blankOf(this.results);
  }

  /** A helper that we cannot see may need a method that only the other kind of array has. */
  private retry(error: unknown, f64: Float64Array, at: number, width: number): unknown {
    if (!(error instanceof TypeError) || !/function|typed|Float64/i.test(error.message))
      throw error;
    this.useTypedArrays(!this.typed);
    try {
      return this.call(f64, at, width);
    } catch {
      this.useTypedArrays(!this.typed);
      throw error;
    }
  }

  private call(f64: Float64Array, at: number, width: number): unknown {
    const { parts } = this;
    const f = this.f as (...args: unknown[]) => unknown;
    if (parts.length === 0) return f();
    const a = this.make(parts[0], f64, at, width);
    if (parts.length === 1) return f(a);
    const b = this.make(parts[1], f64, at, width);
    if (parts.length === 2) return f(a, b);
    const c = this.make(parts[2], f64, at, width);
    if (parts.length === 3) return f(a, b, c);
    const d = this.make(parts[3], f64, at, width);
    if (parts.length === 4) return f(a, b, c, d);
    const e = this.make(parts[4], f64, at, width);
    if (parts.length === 5) return f(a, b, c, d, e);
    return f(a, b, c, d, e, ...parts.slice(5).map((rest) => this.make(rest, f64, at, width)));
  }

  private make(made: Part, f64: Float64Array, at: number, width: number): unknown {
    if (made.kind === Kind.Number) return f64[at + made.row * width];
    if (made.kind !== Kind.Getters) return this.makeCompound(made, f64, at, width);
    load(made, f64, at, width, 1);
    return made.object;
  }

  private makeCompound(made: Part, f64: Float64Array, at: number, width: number): unknown {
    if (made.kind === Kind.Results) return this.cleared();
    if (made.kind === Kind.Object) {
      const object: Record<string, unknown> = {};
      for (const member of made.members) object[member.name] = this.make(member, f64, at, width);
      return object;
    }
    const from = at + made.row * width;
    if (!this.typed) return plainArray(made.blank, f64, from, width);
    const array = new Float64Array(made.blank.length);
    for (let k = 0; k < array.length; k++) array[k] = f64[from + k * width];
    return array;
  }

  private cleared(): ArrayLike<number> {
    const written = this.written as number[];
    for (let k = 0; k < written.length; k++) written[k] = 0;
    return written;
  }

  private store(result: unknown, f64: Float64Array, to: number, width: number): void {
    const { results, written, signature } = this;
    let items = result as ArrayLike<unknown>;
    if (!Array.isArray(result) && !isArrayLike(result))
      items = written ?? [result === false && signature.signed ? -1 : result];
    let numeric = items.length === results;
    for (let k = 0; numeric && k < results; k++) {
      const item = items[k];
      if (typeof item === "number") f64[to + k * width] = item;
      else if (typeof item === "boolean") f64[to + k * width] = Number(item);
      else numeric = false;
    }
    if (numeric) return;
    const wanted = signature.results === undefined ? "a number" : `an array of ${results} numbers`;
    const [must, did] = items === written ? ["write", "wrote"] : ["return", "returned"];
    throw new PhaseflowError(
      "BAD_FORMULA",
      `${signature.where}: ${signature.what} must ${must} ${wanted}; it ${did} ${show(items === written ? items : result)}.`,
    );
  }
}
