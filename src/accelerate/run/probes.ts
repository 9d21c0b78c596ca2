// How a call finds what compiled code reads, and checks that the code fits it.
import { captureOf } from "../../core/capture.js";
import type { Variable } from "../expression.js";

/** The first three are ever wider kinds of number: from 0 to 2^31 - 1, any 32-bit integer, and any. */
export const ProbeKind = {
  Natural: 0,
  Integer: 1,
  Number: 2,
  Boolean: 3,
  Array: 4,
  Object: 5,
  Function: 6,
  Same: 7,
} as const;
export type ProbeKind = (typeof ProbeKind)[keyof typeof ProbeKind];

/** The values of a call begin with its arguments, a list of `this`, and its outside values. */
export const Root = { Arguments: 0, This: 1, Outside: 2 } as const;
export const ROOTS = 3;

export interface Probe {
  /** The index among the call's values of the object that it looks in. */
  readonly parent: number;
  readonly key: string | number | ((parent: unknown) => unknown);
  /** The keys that lead to it. */
  readonly path: string;
  readonly kind: ProbeKind;
  /** The prototype of an array or an object, or else the value itself. */
  readonly expected: unknown;
  readonly variable: Variable | undefined;
}

export function kindOfNumber(value: number): ProbeKind {
  if ((value | 0) !== value || (value === 0 && 1 / value < 0)) return ProbeKind.Number;
  return value < 0 ? ProbeKind.Integer : ProbeKind.Natural;
}

export const readProbe = (parent: unknown, key: Probe["key"]): unknown =>
  typeof key === "function" ? key(parent) : (parent as Record<string | number, unknown>)[key];

/** Two closures of one source compile alike, because all that they use is in their lists. */
function sameSource(a: object, b: object): boolean {
  const text = (fn: object): string => {
    const parts = captureOf(fn);
    return Function.prototype.toString.call(parts?.original ?? fn) + String(parts?.list);
  };
  return text(a) === text(b);
}

function fits({ kind, expected }: Probe, value: unknown): boolean {
  if (kind <= ProbeKind.Number) return typeof value === "number" && kindOfNumber(value) <= kind;
  if (kind === ProbeKind.Boolean) return typeof value === "boolean";
  if (kind <= ProbeKind.Object)
    return typeof value === "object" && value !== null && Object.getPrototypeOf(value) === expected;
  if (value === expected) return true;
  return (
    kind === ProbeKind.Function &&
    typeof value === "function" &&
    sameSource(value, expected as object)
  );
}

/** Fills in `values` after its roots, for as long as each is of the kind that its probe expects. */
export function runProbes(probes: readonly Probe[], values: unknown[]): boolean {
  for (let k = 0; k < probes.length; k++) {
    const probe = probes[k];
    const value = readProbe(values[probe.parent], probe.key);
    if (!fits(probe, value)) return false;
    values[ROOTS + k] = value;
  }
  return true;
}
