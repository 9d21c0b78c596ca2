// The scenario format, version 1.
import type { Spec } from "../core/define.js";
import { PhaseflowError } from "../core/errors.js";
import {
  check,
  choice,
  either,
  finite,
  flag,
  type Input,
  integer,
  isArrayLike,
  leaf,
  list,
  named,
  optional,
  options,
  positive,
  type Schema,
  size,
  text,
} from "../core/options.js";
import { threadsOption } from "../core/threads.js";

const SCENARIO_VERSION = 1;
export const MAX_MEMBERS = 10_000_000;

/** Values for some fields of a scenario, by their paths: `{ "scheme.dt": 0.1 }`. */
export type Variation = Readonly<Record<string, unknown>>;

/** The members of a sweep: every entry of `list` with every point of `grid`, whose last path varies fastest. */
export interface Variations {
  readonly list?: readonly Variation[];
  /** For each path its values, or `count` evenly spaced numbers with both ends. */
  readonly grid?: Readonly<
    Record<
      string,
      ArrayLike<unknown> | { readonly from: number; readonly to: number; readonly count: number }
    >
  >;
}

const some = (): Schema<boolean | readonly string[]> =>
  either("true, false or a list of names", [flag(), list(text(), 0, 1000)]);
const body = (): Schema<number | string> =>
  either("a body's index or name", [integer(0, 2 ** 31), text()]);

const outputSchema = options({
  /** Of the state. Default: all. */
  fields: optional(some()),
  /** Default: all. */
  invariants: optional(some()),
  /** Default: none. */
  diagnostics: optional(some()),
  /** Orbital elements, for an `nbody`. Default: none. */
  elements: optional(some()),
  /** What the elements are about, as in `orbitalElements`. */
  coordinates: optional(choice(["jacobi", "heliocentric", "barycentric"])),
  primary: optional(body()),
  /** Further columns by name, as formulas of what an event's `when` may use. */
  formulas: optional(named(text())),
  /** The bodies, atoms or molecules to keep. Default: all. */
  bodies: optional(list(body(), 1, 1_000_000)),
});

/** What a sample holds beside its time. `true` is all of a kind. */
export type Output = Input<typeof outputSchema>;

/** A run as plain data. Each `type` is the name of a function, and the other keys are its options. */
export interface Scenario {
  /** 1 when absent. */
  readonly version?: number;
  readonly description?: string;
  readonly problem: Spec;
  readonly scheme: Spec;
  readonly events?: readonly Spec[];
  readonly t0?: number;
  readonly until: number;
  /** The time between samples of the output. */
  readonly every?: number;
  readonly output?: Output;
  /** As in `simulate`. */
  readonly maxDrift?: number;
  readonly threads?: number | "auto";
  readonly sweep?: Variations;
}

/** `definition` is its name in the JSON Schema. */
export const spec = (definition: string): Schema<Spec> =>
  leaf(
    'an object with a "type"',
    { $ref: `#/definitions/${definition}` },
    (x) => typeof (x as Spec | null)?.type === "string",
  );

const anything = leaf<unknown>("a value", {}, (x) => x !== undefined);
const typedArray = leaf<ArrayLike<number>>(
  "a typed array",
  { not: {} },
  (x) => ArrayBuffer.isView(x) && isArrayLike(x) && x.length > 0,
);
const range = options({ from: finite(), to: finite(), count: size(1, MAX_MEMBERS) });

const variationsSchema = options({
  list: optional(list(named(anything), 1, MAX_MEMBERS)),
  grid: optional(
    named(
      either("a list of values or { from, to, count }", [
        list(anything, 1, MAX_MEMBERS),
        typedArray,
        range,
      ]),
    ),
  ),
});

export const scenarioEntries = options({
  $schema: optional(text()),
  version: optional(integer(1, SCENARIO_VERSION)),
  description: optional(text()),
  problem: spec("problem"),
  scheme: spec("scheme"),
  events: optional(list(spec("event"), 0, 1000)),
  t0: optional(finite()),
  until: finite(),
  every: optional(positive()),
  output: optional(outputSchema),
  maxDrift: optional(positive()),
  threads: threadsOption,
  sweep: optional(variationsSchema),
});

/** Checks a scenario's own keys. Those of its problem and scheme are checked when they are made. */
export function checkScenario(value: unknown): Scenario {
  const version = (value as Scenario | null | undefined)?.version;
  if (typeof version === "number" && version > SCENARIO_VERSION) {
    throw new PhaseflowError(
      "BAD_FILE",
      `scenario: it has version ${version}, and this release reads version ${SCENARIO_VERSION}. Update phaseflow.`,
    );
  }
  return check("scenario", scenarioEntries, value);
}
