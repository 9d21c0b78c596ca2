import type { SimulateOptions, Simulation } from "./api.js";
import { applyChanges } from "./changes.js";
import { type Checkpoint, readCheckpoint } from "./checkpoint.js";
import { bytesOf } from "./checksum.js";
import { badCheckpoint } from "./container.js";
import { invalid, PhaseflowError, show } from "./errors.js";
import type { Event } from "./events.js";
import { requireMatch } from "./fingerprint.js";
import { check, finite, leaf, list, optional, options } from "./options.js";
import { Driver } from "./simulation.js";
import {
  type Fields,
  internals,
  type Model,
  type Problem,
  type Quantities,
  type Scheme,
  type Start,
} from "./types.js";

export const simulateOptions = options({
  t0: optional(finite()),
  events: optional(
    list(
      leaf<Event>(
        "an event, such as event({ when })",
        {},
        (x) => "condition" in Object((x as Event | null)?.[internals]),
      ),
      0,
      1000,
    ),
  ),
  resume: optional(
    leaf<Uint8Array | ArrayBuffer>(
      "the bytes from checkpoint()",
      {},
      (x) => ArrayBuffer.isView(x) || x instanceof ArrayBuffer,
    ),
  ),
});

function requireKind(value: unknown, kind: "problem" | "scheme", example: string): void {
  const parts = (value as Partial<Problem> | undefined)?.[internals];
  if (parts && (kind === "problem" ? "model" : "method") in parts) return;
  const got = parts ? `${(value as Problem).type}, so the arguments may be swapped` : show(value);
  throw invalid("simulate", `the ${kind} must come from a call such as ${example}; got ${got}.`);
}

/** Refuses a pair that does not fit, naming schemes that do. */
export function requireFit(problem: Problem, scheme: Scheme<never, Quantities>): void {
  requireKind(problem, "problem", "nbody({ ... })");
  requireKind(scheme, "scheme", "verlet({ dt })");
  const { model, abilities } = problem[internals];
  const able = abilities as Readonly<Record<string, unknown>>;
  if ([scheme[internals].method.needs].flat().some((key) => able[key] !== undefined)) return;
  throw new PhaseflowError(
    "INCOMPATIBLE_SCHEME",
    `simulate: ${scheme.type} does not work on this ${problem.type}. Use one of: ${model.schemes.join(", ")}.`,
    { schemes: model.schemes },
  );
}

export const originalStart = (model: Model, t: number): Start => ({
  state: model.initial(t),
  parameters: model.parameters,
  t,
  original: true,
});

export function savedStart(model: Model, { origin, state, parameters }: Checkpoint): Start {
  const start = originalStart(model, origin);
  if (Object.keys(state).length === 0) return start;
  try {
    const checked = applyChanges(model, start, { ...state, parameters });
    // The stored fields were accepted once already, and must not be rounded again.
    return { ...checked, state: { ...checked.state, ...(state as Fields) } };
  } catch (error) {
    if (!(error instanceof PhaseflowError)) throw error;
    throw badCheckpoint("the state in the checkpoint does not fit this problem");
  }
}

/**
 * Starts a simulation of a problem under a scheme. There is nothing to await or to dispose of.
 *
 * @example
 * const sim = simulate(nbody({ G, bodies }), wisdomHolman({ dt: 10 }));
 * sim.advanceTo(1e6);
 * sim.state.position;
 */
export function simulate<S extends Fields, I extends Quantities, Abilities, J extends Quantities>(
  problem: Problem<S, I, Abilities>,
  scheme: Scheme<NoInfer<Abilities>, J>,
  options: SimulateOptions = {},
): Simulation<S, I & J> {
  const anyProblem = problem as Problem;
  const anyScheme = scheme as Scheme<unknown, Quantities>;
  requireFit(anyProblem, anyScheme);
  const { t0, resume, events } = check("simulate", simulateOptions, options);
  const { model } = anyProblem[internals];
  let saved: Checkpoint | undefined;
  if (resume) {
    saved = readCheckpoint(ArrayBuffer.isView(resume) ? bytesOf(resume) : new Uint8Array(resume));
    requireMatch("problem", saved.problem, problem);
    requireMatch("scheme", saved.scheme, scheme);
    // After `set`, the checkpoint no longer shows when the run began.
    const isOriginal = Object.keys(saved.state).length === 0;
    if (t0 !== undefined && isOriginal && t0 !== saved.origin) {
      throw invalid("simulate", "a checkpoint carries its own time. Leave out t0.");
    }
  }
  const start = saved ? savedStart(model, saved) : originalStart(model, t0 ?? 0);
  return new Driver(anyProblem, anyScheme, start, saved, events) as Simulation as Simulation<
    S,
    I & J
  >;
}
