// The outside values of a captured function, copied at one moment.
import { type AnyFunction, type Capture, captureOf, withCapture } from "../core/capture.js";
import { isArrayLike } from "../core/options.js";
import { recent } from "../core/recent.js";
import { readOutside } from "./parse/outside.js";

/** Past this many values, what is left is not copied, and cannot be compiled. */
const MAX_VALUES = 200_000;
const MAX_DEPTH = 100;

/** A function among the outside values. It has `outside` if it was captured with its own. */
export class Helper {
  outside: ReadonlyMap<string, Copy> | undefined;

  constructor(readonly original: AnyFunction) {}
}

/** `Math` stands for itself, and a symbol for what could not be copied. */
export type Copy =
  | number
  | boolean
  | string
  | symbol
  | null
  | undefined
  | Math
  | Helper
  | readonly Copy[]
  | ReadonlyMap<string, Copy>;

export interface Snapshot extends Capture {
  readonly values: ReadonlyMap<string, Copy>;
  /** The source and every value: equal for two snapshots that compile alike. */
  readonly text: string;
}

const sourceOf = (fn: AnyFunction): string => Function.prototype.toString.call(fn);
const vocabularies = recent<readonly string[]>(256);
const wordsOf = (text: string): readonly string[] =>
  vocabularies(text, () => [...new Set(text.match(/[\p{L}\p{N}_$]+|(?<=["'])[^"'\n]+(?=["'])/gu))]);

/**
 * One pass over the values. Of an object it takes only the members that are among `words`, the words
 * of the sources met so far, so that a large object of which one number is used costs nothing.
 */
class Copier {
  text = "";
  /** Whether a word was learnt after an object had been copied without it. */
  stale = false;
  private readonly seen = new Map<object, readonly [Copy, number]>();
  private count = 0;
  private hasObjects = false;

  constructor(private readonly words: Set<string>) {}

  outside({ original, list }: Capture, depth: number): Map<string, Copy> {
    this.source(original);
    return this.members(readOutside("capture", list), depth);
  }

  private learn(words: readonly string[]): void {
    const before = this.words.size;
    for (const word of words) this.words.add(word);
    this.stale ||= this.hasObjects && this.words.size > before;
  }

  private source(fn: AnyFunction): void {
    const text = sourceOf(fn);
    this.text += text.includes("[native code]") ? `${fn.name} ${text}` : text;
    this.learn(wordsOf(text));
  }

  private members(
    entries: Iterable<readonly [string, unknown]>,
    depth: number,
    copy = new Map<string, Copy>(),
  ): Map<string, Copy> {
    this.text += "{";
    for (const [name, value] of entries) {
      this.text += `${name}:`;
      copy.set(name, this.copy(value, depth + 1));
    }
    this.text += "}";
    return copy;
  }

  private copy(value: unknown, depth: number): Copy {
    const size = isArrayLike(value) ? value.length : 0;
    if (++this.count + size > MAX_VALUES || depth > MAX_DEPTH || typeof value === "bigint")
      value = Symbol("not copied");
    if (typeof value === "string") this.learn([value]);
    if (value !== Math && Object(value) === value) return this.object(value as object, depth);
    const shown = typeof value === "string" ? JSON.stringify(value) : String(value);
    this.text += `${Object.is(value, -0) ? "-0" : shown},`;
    return value as Copy;
  }

  private object(value: object, depth: number): Copy {
    const known = this.seen.get(value);
    if (known) {
      this.text += `#${known[1]},`;
      return known[0];
    }
    const begin = <T extends Copy>(copy: T): T => {
      this.seen.set(value, [copy, this.seen.size]);
      return copy;
    };
    if (typeof value === "function") {
      const own = captureOf(value);
      const helper = begin(new Helper(own?.original ?? (value as AnyFunction)));
      if (own) helper.outside = this.outside(own, depth);
      else this.source(helper.original);
      return helper;
    }
    if (isArrayLike(value)) {
      const items = begin<Copy[]>([]);
      this.text += "[";
      for (let i = 0; i < value.length; i++) items.push(this.copy(value[i], depth + 1));
      this.text += "]";
      return items;
    }
    this.hasObjects = true;
    const names = [...this.words].filter(
      (word) => word in value && (Object.hasOwn(value, word) || !(word in Object.prototype)),
    );
    const entries = names.sort().map((name) => [name, Reflect.get(value, name)] as const);
    return this.members(entries, depth, begin(new Map<string, Copy>()));
  }
}

/** Reads the values as they are now. */
export function takeSnapshot({ original, list }: Capture): Snapshot {
  for (const words = new Set<string>(); ;) {
    const copier = new Copier(words);
    const values = copier.outside({ original, list }, 0);
    if (!copier.stale) return { original, list, values, text: copier.text };
  }
}

/** The snapshot that a captured function carries, or else one of now. */
export function snapshotOf(fn: AnyFunction): Snapshot | undefined {
  const parts = captureOf(fn);
  return parts && ("values" in parts ? (parts as Snapshot) : takeSnapshot(parts));
}

/**
 * Fixes the values of a captured function, and leaves any other formula as it is. The text of the
 * result has the values in it, so caches and checkpoints tell two sets of them apart.
 */
export function withValuesRead<T>(formula: T): T {
  const snapshot = typeof formula === "function" && snapshotOf(formula as AnyFunction);
  return snapshot ? (withCapture(snapshot, () => snapshot.text) as T) : formula;
}
