import type { SimulateOptions, Simulation } from "../core/api.js";
import type { Spec } from "../core/define.js";
import { invalid, PhaseflowError, show, suggest } from "../core/errors.js";
import type { Event } from "../core/events/event.js";
import { callable, check, leaf, optional, options } from "../core/options.js";
import { simulate } from "../core/simulate.js";
import type { FileContents } from "../core/text.js";
import type { Problem, Quantities, Scheme } from "../core/types.js";
import type { WarningListener } from "../core/warnings.js";
import { checkScenario, type Scenario, spec } from "./format.js";
import { parseJson } from "./json.js";
import { events, type Makers, problems, schemes } from "./registry.js";
import { type ReadFile, sources } from "./sources.js";

/** Runs `work`, turning the names in its errors into paths from the top of the scenario. */
function at<Result>(path: string, type: string, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof PhaseflowError)) throw error;
    const named = error.details.path;
    const inner = typeof named === "string" && !named.includes(" ") ? named : "";
    const full = inner ? `${path}.${inner}` : path;
    const message = error.message.startsWith(`${type}: ${inner}`)
      ? error.message.slice(type.length + 2)
      : error.message;
    const text = inner && message.startsWith(inner) ? `${path}.${message}` : `${full}: ${message}`;
    throw new PhaseflowError(error.code, `scenario: ${text}`, { ...error.details, path: full });
  }
}

function lookUp<Entry>(path: string, known: Readonly<Record<string, Entry>>, type: string): Entry {
  if (Object.hasOwn(known, type)) return known[type];
  const message = `scenario: ${path}.type ${JSON.stringify(type.slice(0, 64))} is not known. ${suggest(type, Object.keys(known))}`;
  throw new PhaseflowError("UNKNOWN_OPTION", message, { path: `${path}.type` });
}

export function make<Made>(path: string, makers: Makers<Made>, { type, ...rest }: Spec): Made {
  const [create] = lookUp(path, makers, type);
  return at(path, type, () => create(rest as never));
}

const noFiles: ReadFile = (path) => {
  throw invalid(
    "scenario",
    `it names the file ${JSON.stringify(path)}. Load it with readScenario and its readFile option.`,
  );
};

/** A scenario that stands alone: its problem's `from` is replaced by the options it supplies. */
export function resolveScenario(value: unknown, read: ReadFile = noFiles): Scenario {
  const scenario = checkScenario(value);
  const { from, ...own } = scenario.problem;
  if (from === undefined) return scenario;
  const supplied = [from].flat().flatMap((source: unknown, k) => {
    const path = Array.isArray(from) ? `problem.from[${k}]` : "problem.from";
    const { type, ...rest } = check("scenario", spec("source"), source, path);
    const { schema, load } = lookUp(path, sources, type);
    return Object.entries(at(path, type, () => load(check(type, schema, rest) as never, read)));
  });
  return { ...scenario, problem: { ...Object.fromEntries(supplied), ...own } };
}

/** Whether a sweep's path changes what `from` supplies. */
export const isSourcePath = (path: string): boolean => /^problem($|\.from\b)/.test(path);

/** As `resolveScenario`, but a `from` that the sweep varies is left for each member to resolve. */
export function resolveShared(value: unknown, read?: ReadFile): Scenario {
  const scenario = checkScenario(value);
  const { grid = {}, list = [] } = scenario.sweep ?? {};
  const varies = [grid, ...list].some((paths) => Object.keys(paths).some(isSourcePath));
  if (!varies || scenario.problem.from === undefined) return resolveScenario(scenario, read);
  resolveScenario(scenario, (path) => {
    throw invalid("sweep", `a sweep cannot vary a source that reads a file (${show(path)}).`);
  });
  return scenario;
}

export interface Built {
  readonly problem: Problem;
  readonly scheme: Scheme<unknown, Quantities>;
  readonly events: readonly Event[];
  readonly settings: Pick<SimulateOptions, "maxDrift" | "threads">;
}

export const build = (scenario: Scenario): Built => ({
  problem: make("problem", problems, scenario.problem),
  scheme: make("scheme", schemes, scenario.scheme) as Built["scheme"],
  events: (scenario.events ?? []).map((event, i) => make(`events[${i}]`, events, event)),
  settings: { maxDrift: scenario.maxDrift, threads: scenario.threads },
});

export const start = (
  { problem, scheme, events, settings }: Built,
  from: SimulateOptions,
): Simulation => simulate(problem, scheme, { ...settings, ...from, events });

const readOptions = options({ readFile: optional(callable<ReadFile>()) });

/**
 * Reads and checks a scenario file. It may have a byte-order mark, UTF-16, any line ends,
 * comments and trailing commas. The files that it names are read at once, with `readFile`.
 *
 * @example
 * const scenario = readScenario(readFileSync("orbit.json"), { readFile: readFileSync });
 */
export function readScenario(
  contents: FileContents,
  options: { readonly readFile?: ReadFile } = {},
): Scenario {
  const { readFile } = check("readScenario", readOptions, options);
  const scenario = resolveShared(parseJson("scenario", contents), readFile);
  build(resolveScenario(scenario));
  return scenario;
}

const startOptions = options({
  resume: optional(leaf<SimulateOptions["resume"]>("bytes", {}, () => true)),
  onWarning: optional(callable<WarningListener>()),
});

/**
 * Starts the simulation that a scenario describes. Advancing it is up to the caller.
 *
 * @example
 * simulateScenario(scenario).advanceTo(scenario.until).state;
 */
export function simulateScenario(
  scenario: Scenario,
  options: Pick<SimulateOptions, "resume" | "onWarning"> = {},
): Simulation {
  const { resume, onWarning } = check("simulateScenario", startOptions, options);
  const resolved = resolveScenario(scenario);
  return start(build(resolved), { ...(resume ? { resume } : { t0: resolved.t0 }), onWarning });
}

/** Whether an event changes the state, so that a change of an invariant is no measure of error. */
export const hasActions = ({ events = [] }: Scenario): boolean =>
  events.some(({ action }) => action !== undefined);
