// Whether a state can start a motion: on independent constraints, and with a mass for each coordinate.
import { withWorkspace } from "../../../bindings/workspace.js";
import { invalid, PhaseflowError } from "../../core/errors.js";
import { once } from "../../core/once.js";
import type { Start } from "../../core/types.js";
import { Elimination, REALS, type SparseRow } from "./elimination.js";
import type { LagrangianState, LagrangianSystem } from "./system.js";

/** How far a start may be from the constraints, relative to its size: single precision passes. */
const ALLOWED = 1e-6;
/** A pivot below this, relative to the terms that it is made of, is rounding. */
const NEGLIGIBLE = 1e-13;

const largest = (values: Iterable<number>): number => {
  let most = 0;
  for (const x of values) most = Math.max(most, Math.abs(x));
  return most;
};
const brief = (x: number): number => Number(x.toPrecision(3));

/** The first row whose pivot vanishes, or -1. */
function singularRow(matrix: readonly SparseRow<number>[], leading?: number): number {
  const { steps, emptyRow } = new Elimination(REALS, matrix, leading);
  const sizes = matrix.map((row, i) => Math.abs(row.get(i) ?? 0));
  for (const { row, pivot, rest, multiples } of steps) {
    if (!(Math.abs(pivot) > NEGLIGIBLE * sizes[row])) return row;
    for (const [i, multiple] of multiples) sizes[i] += Math.abs(multiple * (rest.get(i) ?? 0));
  }
  return emptyRow;
}

/** G Gᵀ. */
function gram(normals: readonly SparseRow<number>[]): SparseRow<number>[] {
  const users = new Map<number, number[]>();
  normals.forEach((row, k) => row.forEach((_, j) => users.set(j, [...(users.get(j) ?? []), k])));
  return normals.map((row) => {
    const products = new Map<number, number>();
    for (const [j, entry] of row) {
      for (const k of users.get(j) ?? [])
        products.set(k, (products.get(k) ?? 0) + entry * (normals[k].get(j) as number));
    }
    return products;
  });
}

/** The numbers at a state. `matrix` is the mass matrix, bordered by the constraints' gradients. */
export interface Survey {
  readonly force: Float64Array;
  readonly values: Float64Array;
  readonly rates: Float64Array;
  readonly matrix: readonly SparseRow<number>[];
}

export function surveyor(system: LagrangianSystem): (start: Start<LagrangianState>) => Survey {
  const traced = once(() => {
    const { g, at } = system.program();
    const { force, p } = system.slopes(g, at);
    const held = system.constraints(g, at);
    const pattern = system.inertia(g, at, p, held);
    const outputs = [
      force,
      held,
      system.rates(g, held, at),
      pattern.flatMap((row) => [...row.values()]),
    ];
    for (const nodes of outputs) g.output(nodes);
    return { g, pattern, lengths: outputs.map(({ length }) => length) };
  });
  return ({ state, t, parameters }) =>
    withWorkspace((memory) => {
      const { g, pattern, lengths } = traced();
      const ports = [state.q, state.v, [t], ...lengths].map((contents) => memory.block(contents));
      g.link(memory, "point", ports, parameters).call();
      const [force, values, rates, entries] = ports.slice(3).map((block) => block.read());
      let next = 0;
      const matrix = pattern.map(
        (row) => new Map([...row.keys()].map((j) => [j, entries[next++]])),
      );
      return { force, values, rates, matrix };
    });
}

export function requireSoundStart(
  system: LagrangianSystem,
  { force, values, rates, matrix }: Survey,
  { state, original }: Start<LagrangianState>,
): void {
  const where = original ? "simulate" : "set";
  const { count, coordinates } = system;
  const label = (row: number): string =>
    row < count ? coordinates.label("q", row) : system.constraintLabel(row - count);
  const bad = matrix.findIndex(
    (row, i) =>
      !Number.isFinite(largest(row.values()) + (i < count ? force[i] : values[i - count])),
  );
  if (bad >= 0) {
    const what = bad < count ? `a derivative of L or of a constraint by ${label(bad)}` : label(bad);
    throw invalid(where, `${what} is not finite at the start. Start away from the singularities.`);
  }
  const normals = matrix.slice(count);
  const [reach, speed] = [largest(state.q) || 1, largest(state.v)];
  for (const [k, normal] of normals.entries()) {
    const slope = largest(normal.values());
    if (Math.abs(values[k]) <= ALLOWED * slope * reach) continue;
    throw invalid(
      where,
      `the start is off the constraints: ${label(count + k)} is ${brief(values[k])}, and must be 0. Give positions q that satisfy it.`,
      { constraint: k, value: values[k] },
    );
  }
  const dependent = singularRow(gram(normals));
  if (dependent >= 0) {
    const why = largest(normals[dependent].values())
      ? "is a combination of the others'. Leave out the redundant one, or start where they differ"
      : "is 0. Write it so that it changes sign across its surface, and not as a square";
    throw invalid(
      where,
      `the constraints are not independent at the start: the gradient of ${label(count + dependent)} ${why}.`,
      { constraint: dependent },
    );
  }
  for (const [k, normal] of normals.entries()) {
    if (Math.abs(rates[k]) <= ALLOWED * largest(normal.values()) * speed) continue;
    throw invalid(
      where,
      `the velocities lead off the constraints: ${label(count + k)} changes at the rate ${brief(rates[k])}, which must be 0. Give velocities v along the constraints.`,
      { constraint: k, rate: rates[k] },
    );
  }
  const massless = singularRow(matrix, count);
  if (massless < 0) return;
  throw new PhaseflowError(
    "SINGULAR_MATRIX",
    `${where}: the mass matrix, the second derivatives of L by the velocities, is singular at ${label(massless)}. ` +
      "Give every coordinate a kinetic energy, and start away from the poles of the coordinates.",
    { index: massless },
  );
}
