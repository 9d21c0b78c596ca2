// What mergers and escapes have done to a run. A body that is gone keeps its index, has no mass, and
// is left out of the scheme's arrays.
import { kernels, Widening } from "../../../bindings/generated/gravity-widening.js";
import type { Routine } from "../../../bindings/record.js";
import type { Workspace } from "../../../bindings/workspace.js";
import { invalid } from "../../core/errors.js";
import { type Fields, type Ledger, originOf, type Start } from "../../core/types.js";
import { portable } from "../../numerics/portable.js";
import type { Gravity } from "../forces/direct.js";
import type { GravityStepper } from "../types.js";

/** The entries of `fate`. A body that is `Leaving` has escaped, but is still among the scheme's. */
export const Fate = { Present: 0, Leaving: 1, Gone: 2 } as const;

export interface BodyLedger extends Ledger {
  /** It is replaced, not changed, when a body goes, so that a sample may keep it. */
  fate?: Float64Array;
  /** For each body, 0 or one more than the index of the body that it has merged into. */
  hosts?: Float64Array;
  energyLost?: Float64Array;
}

export const ledgerOf = ({ ledger = {} }: Pick<Start, "ledger">): BodyLedger => ledger;

/** The bodies whose fate is before `fate`. */
function bodiesBefore(start: Pick<Start, "ledger" | "parameters">, fate: number): number[] {
  const fates = ledgerOf(start).fate;
  const found = [];
  for (let body = 0; body < (start.parameters as Gravity).mass.length; body++)
    if (!fates || fates[body] < fate) found.push(body);
  return found;
}

/** The bodies that the scheme follows, if any are gone. It needs one at least. */
export function followedBodies(start: Start): number[] | undefined {
  if (!ledgerOf(start).fate?.includes(Fate.Gone)) return undefined;
  const kept = bodiesBefore(start, Fate.Gone);
  return kept.length > 0 ? kept : [0];
}

/**
 * The indices of the bodies that have neither merged into another nor been removed.
 *
 * @example
 * remaining(sim).map((body) => sim.parameters.mass[body]);
 */
export function remaining(simulation: { readonly parameters: object }): number[] {
  const origin = originOf(simulation);
  if (origin?.problem.type !== "nbody")
    throw invalid("remaining", "it takes a simulation of an nbody.");
  return bodiesBefore(origin, Fate.Leaving);
}

/** The radii after the mergers so far, each of which has kept the volume. */
export function grownRadii(start: Start, radius: Float64Array): Float64Array {
  const { hosts } = ledgerOf(start);
  if (!hosts) return radius;
  const gained = new Map<number, number>();
  hosts.forEach((first, body) => {
    let host = first - 1;
    if (host < 0 || radius[body] === 0) return;
    while (hosts[host] > 0) host = hosts[host] - 1;
    gained.set(host, (gained.get(host) ?? 0) + radius[body] * radius[body] * radius[body]);
  });
  const grown = radius.slice();
  for (const [host, volume] of gained)
    grown[host] = portable("cbrt", radius[host] * radius[host] * radius[host] + volume);
  return grown;
}

/** The entries of some bodies, from an array that has `width` for each. */
export function pick(
  values: ArrayLike<number>,
  bodies: readonly number[],
  width = 1,
): Float64Array {
  const picked = new Float64Array(width * bodies.length);
  for (let i = 0; i < bodies.length; i++)
    for (let k = 0; k < width; k++) picked[width * i + k] = values[width * bodies[i] + k];
  return picked;
}

const pickState = ({ position, velocity }: Fields, kept: readonly number[]): Fields => ({
  position: pick(position, kept, 3),
  velocity: pick(velocity, kept, 3),
});

/** Starts a scheme on the `kept` bodies alone, and shows them among the others. */
export function stepperAmong(
  memory: Workspace,
  start: Start,
  kept: readonly number[],
  begin: (start: Start) => GravityStepper,
): GravityStepper {
  const parameters = Object.fromEntries(
    Object.entries(start.parameters).map(([name, value]) => [
      name,
      typeof value === "number" ? value : pick(value, kept),
    ]),
  );
  const inner = begin({ ...start, state: pickState(start.state, kept), parameters });
  const [position, velocity] = [start.state.position, start.state.velocity].map((x) =>
    memory.block(x),
  );
  const { diagnostics, noteTouches } = inner as Partial<Record<keyof GravityStepper, unknown>>;
  const widened = (observe: Routine | undefined): Routine =>
    memory.routine(kernels().widen, Widening, {
      ...{ position, velocity, observe, count: kept.length },
      bodies: memory.integers(kept),
      narrowPosition: inner.output.position,
      narrowVelocity: inner.output.velocity,
    });
  const own: Partial<GravityStepper> = {
    output: { position, velocity },
    observe: widened(inner.observe),
    glance: inner.glance && widened(inner.glance),
    ...(diagnostics !== undefined && {
      diagnostics: (state, t) => inner.diagnostics?.(pickState(state, kept), t) ?? {},
    }),
    ...(noteTouches !== undefined && {
      noteTouches: (radius, final) => inner.noteTouches?.(pick(radius, kept), final),
    }),
  };
  // By inheritance, since the scheme's warnings may be a getter.
  return Object.setPrototypeOf(own, inner) as GravityStepper;
}
