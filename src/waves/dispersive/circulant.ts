// Circulant operators as products of recurrences, for assembly/linalg/circulant.ts.
import type { Block } from "../../../bindings/block.js";
import { BLOCKS, Recurrence } from "../../../bindings/generated/waves-line.js";
import type { Workspace } from "../../../bindings/workspace.js";

/** The operator y -> y[i] - a1 y[i - direction] - a2 y[i - 2 direction]. */
export interface Factor {
  readonly direction: number;
  readonly a1: number;
  readonly a2: number;
}

/** A multiple of S^shift times the factors, S being the shift y -> y[i + 1]. */
export interface FactoredOperator {
  readonly factors: readonly Factor[];
  readonly shift: number;
  /** What it makes of the constant 1. Left out if the multiple is 1. */
  readonly ofConstant?: number;
}

/** An impulse has died when its echo is this weak. */
const SILENT = 1e-17;

/** The state [latest, the one before] after `count` nodes without a right side. */
function coast({ a1, a2 }: Factor, latest: number, before: number, count: number): number[] {
  for (let i = 0; i < count; i++) {
    const next = a1 * latest + a2 * before;
    before = latest;
    latest = next;
    if (Math.abs(latest) + Math.abs(before) < SILENT) return [0, 0];
  }
  return [latest, before];
}

/** A `Recurrence`, or nothing if it is singular. */
function layOutFactor(
  memory: Workspace,
  size: number,
  factor: Factor,
  gain: number,
): Block | undefined {
  const passage = (count: number): number[] => [
    ...coast(factor, 1, 0, count),
    ...coast(factor, 0, 1, count),
  ];
  const length = 2 * Math.floor(size / (2 * BLOCKS));
  const longest = size - (BLOCKS - 1) * length;
  const [a, c, b, d] = passage(size);
  const determinant = (1 - a) * (1 - d) - b * c;
  if (!(Math.abs(determinant) > 1e-14 * (1 + Math.abs(b * c)))) return undefined;
  let reach = 0;
  for (let echo = [1, 0]; reach < length && (echo[0] || echo[1]); reach += 2)
    echo = coast(factor, echo[0], echo[1], 2);
  return memory.record(Recurrence, {
    ...factor,
    size,
    gain,
    length,
    reach,
    passages: memory.block([
      ...passage(length),
      ...passage(longest),
      ...[1 - d, c, b, 1 - a].map((entry) => entry / determinant),
    ]),
    states: memory.block(2 * BLOCKS),
  });
}

/** 1 over the multiple of the factors that makes `ofConstant` of the constant 1. */
export const gainOf = (factors: readonly Factor[], ofConstant: number): number =>
  factors.reduce((product, { a1, a2 }) => product * (1 - a1 - a2), 1 / ofConstant);

/** The list of recurrences that inverts an operator, or nothing if it is singular. */
export function layOutInverse(
  memory: Workspace,
  size: number,
  { factors, ofConstant }: FactoredOperator,
): Block | undefined {
  const gain = ofConstant === undefined ? 1 : gainOf(factors, ofConstant);
  const records = factors.map((factor, k) =>
    layOutFactor(memory, size, factor, k === factors.length - 1 ? gain : 1),
  );
  if (!records.every((record) => record !== undefined)) return undefined;
  return memory.integers(records.map(({ address }) => address));
}

/** The same recurrence to the right and then to the left. */
export const bothWays = (a1: number, a2: number): FactoredOperator => ({
  factors: [1, -1].map((direction) => ({ direction, a1, a2 })),
  shift: 0,
  ofConstant: 1,
});

/** The root inside the unit circle of 1 - w (S - 2 + 1/S), for w > -1/4. */
export const decayRate = (w: number): number => (2 * w) / (1 + 2 * w + Math.sqrt(1 + 4 * w));

/** 1 - b Y + c Y², for the second difference Y = S - 2 + 1/S. It must be positive definite. */
export function symmetricOperator(b: number, c: number): FactoredOperator {
  // It is (1 - w Y)(1 - w' Y), where w + w' = b and w w' = c.
  const discriminant = b * b - 4 * c;
  if (discriminant >= 0) {
    const w = (b + (b < 0 ? -1 : 1) * Math.sqrt(discriminant)) / 2;
    const [r, s] = [decayRate(w), decayRate(w && c / w)];
    return bothWays(r + s, -r * s);
  }
  // With p + i q = sqrt(1 + 4 w), the root is (p - 1 + i q) / (p + 1 + i q).
  const modulus = Math.sqrt(1 + 4 * b + 16 * c);
  const twiceP2 = b > -0.5 ? modulus + 1 + 2 * b : (-4 * discriminant) / (modulus - 1 - 2 * b);
  const twiceP = Math.sqrt(2 * twiceP2);
  const norm = modulus + twiceP + 1;
  return bothWays((2 * (modulus - 1)) / norm, -(modulus - twiceP + 1) / norm);
}
