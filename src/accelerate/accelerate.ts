import {
  type AnyFunction,
  captureOf,
  type OutsideList,
  requireOutsideList,
  withCapture,
} from "../core/capture.js";
import { invalid, show } from "../core/errors.js";
import { outsidePaths } from "../formula/parse/outside.js";
import { Dispatcher } from "./run/dispatcher.js";

/** A function that runs as WebAssembly where that is quicker. */
export type Accelerated<F> = F & {
  /** What ran the last call: `"wasm"`, or `"javascript: "` and why. */
  readonly backend: string;
  /** Says what each loop became, and why, with its place in the source. */
  explain(): string;
};

/**
 * Gives a function that does what `fn` does, to the bit, but as SIMD WebAssembly. Only `Math.sin`,
 * `Math.exp` and their kin may differ, in their last places. It is compiled at its first call, for
 * the kinds of its arguments: numbers, typed arrays and objects of these. What cannot be compiled,
 * or would not be quicker, runs as `fn` itself.
 *
 * `outside` lists the constants, arrays and helpers that `fn` uses from outside itself, as for
 * `capture`. It is read at each call. Arrays from an {@link arena} are used in place.
 *
 * @example
 * const rate = 0.1;
 * const decay = accelerate((u, dt) => {
 *   for (let i = 0; i < u.length; i++) u[i] *= Math.exp(-rate * dt * u[i]);
 * }, () => [rate]);
 */
export function accelerate<F extends AnyFunction>(fn: F, outside?: OutsideList): Accelerated<F> {
  if (typeof fn !== "function")
    throw invalid("accelerate", `the first argument must be a function; got ${show(fn)}.`);
  if (outside !== undefined) requireOutsideList("accelerate", outside);
  const original = captureOf(fn)?.original ?? fn;
  const list = outside ?? captureOf(fn)?.list;
  if (list) outsidePaths("accelerate", list);
  const dispatcher = new Dispatcher(original, list);
  function accelerated(this: unknown, ...args: never[]): unknown {
    return dispatcher.ranCompiled(this, args)
      ? dispatcher.takeResult()
      : original.apply(this, args);
  }
  // As a helper or a formula, it stands for the original and its list.
  Object.assign(
    accelerated,
    withCapture({ original, list: list ?? (() => []) }, () => String(original)),
  );
  return Object.defineProperties(accelerated, {
    name: { value: original.name },
    length: { value: original.length },
    backend: { get: () => dispatcher.backend, enumerable: true },
    explain: { value: () => dispatcher.explain() },
  }) as Accelerated<F>;
}
