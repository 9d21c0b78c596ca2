import { type Grant, requestThreads } from "../../bindings/threads/parallel.js";
import type { SimulateOptions, Simulation } from "./api.js";
import { originalStart } from "./changes.js";
import { bytesOf } from "./checkpoint/checksum.js";
import { readCheckpoint } from "./checkpoint/contents.js";
import { matching } from "./checkpoint/fingerprint.js";
import { planResumption } from "./checkpoint/resume.js";
import { invalid, PhaseflowError, show } from "./errors.js";
import type { Event } from "./events/event.js";
import { fits, schemesFor } from "./fit.js";
import { requireRoom } from "./footprint.js";
import { callable, check, finite, leaf, list, optional, options, positive } from "./options.js";
import { Driver, type Settings } from "./simulation.js";
import { threadsOption } from "./threads.js";
import { type Fields, internals, type Problem, type Quantities, type Scheme } from "./types.js";
import type { WarningListener } from "./warnings.js";

export const simulateOptions = options({
  t0: optional(finite()),
  threads: threadsOption,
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
  onWarning: optional(callable<WarningListener>()),
  maxDrift: optional(positive()),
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
  if (fits(problem, scheme.type)) return;
  const schemes = schemesFor(problem);
  throw new PhaseflowError(
    "INCOMPATIBLE_SCHEME",
    `simulate: ${scheme.type} does not work on this ${problem.type}. Use one of: ${schemes.join(", ")}.`,
    { schemes },
  );
}

function resumeFrom(
  bytes: Uint8Array | ArrayBuffer,
  givenProblem: Problem,
  givenScheme: Scheme<unknown, Quantities>,
  t0: number | undefined,
  settings: Settings,
  grant: Grant,
): Driver {
  const saved = readCheckpoint(ArrayBuffer.isView(bytes) ? bytesOf(bytes) : new Uint8Array(bytes));
  const problem = matching("problem", saved.problem, givenProblem);
  const scheme = matching("scheme", saved.scheme, givenScheme);
  // After `set`, the checkpoint no longer shows when the run began.
  const isOriginal = Object.keys(saved.state).length === 0;
  if (t0 !== undefined && isOriginal && t0 !== saved.origin)
    throw invalid("simulate", "a checkpoint carries its own time. Leave out t0.");
  const resumption = planResumption(problem, scheme, saved);
  return new Driver(problem, scheme, resumption.start, settings, resumption, grant);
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
  const { t0, resume, threads, ...settings } = check("simulate", simulateOptions, options);
  requireRoom(anyProblem, anyScheme, t0 ?? 0);
  const grant = requestThreads(threads);
  const driver = resume
    ? resumeFrom(resume, anyProblem, anyScheme, t0, settings, grant)
    : new Driver(
        anyProblem,
        anyScheme,
        originalStart(anyProblem[internals].model, t0 ?? 0),
        settings,
        undefined,
        grant,
      );
  return driver as Simulation as Simulation<S, I & J>;
}
