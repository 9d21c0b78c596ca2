import { invalid, show } from "./errors.js";

export type AnyFunction = (...args: never[]) => unknown;

/** The list of what a function uses from outside itself: `() => [k, helper]`. */
export type OutsideList = () => readonly unknown[];

export interface Capture {
  /** The user's own function, whose source is compiled. */
  readonly original: AnyFunction;
  readonly list: OutsideList;
}

/** Registered, so that two copies of the library know each other's functions. */
const CAPTURE = Symbol.for("phaseflow.capture");

export const captureOf = (fn: object): Capture | undefined =>
  (fn as { [CAPTURE]?: Capture })[CAPTURE];

/** A function that calls the original, and whose text is `text`. */
export function withCapture(parts: Capture, text: () => string): AnyFunction {
  const { original } = parts;
  function captured(this: unknown, ...args: never[]): unknown {
    return original.apply(this, args);
  }
  return Object.assign(captured, { [CAPTURE]: parts, toString: text });
}

export function requireOutsideList(where: string, list: unknown): asserts list is OutsideList {
  if (typeof list === "function") return;
  throw invalid(
    where,
    `the outside values must be listed by a function, as in () => [k, helper]; got ${show(list)}.`,
  );
}

/**
 * Gives a function together with the values that it uses from outside itself, so that it can be
 * compiled and differentiated wherever a formula is taken. The values are read when a problem is
 * made, and by a kernel at each call.
 *
 * A helper's own outside values go in the same list, or the helper is captured with them. The list
 * is a function so that a minifier renames it together with the function.
 *
 * @example
 * const k = 4;
 * const spring = (x) => (k * x * x) / 2;
 * const H = capture(({ x, p }) => (p * p) / 2 + spring(x), () => [spring, k]);
 */
export function capture<F>(fn: F, outside: OutsideList): F {
  if (typeof fn !== "function")
    throw invalid("capture", `the first argument must be a function; got ${show(fn)}.`);
  requireOutsideList("capture", outside);
  const original = captureOf(fn)?.original ?? (fn as AnyFunction);
  return withCapture({ original, list: outside }, () => String(original)) as F;
}
