// What the visitor has chosen, as it stands in the URL and as a scenario.
import type { Scenario } from "phaseflow/scenario";
import { type Choice, type Entry, FieldError, type Spec, type Texts } from "./gallery/entry.js";
import { readNumber } from "./gallery/own/text.js";

/** Each pace, as a multiple of the entry's own. */
export const PACES: Readonly<Record<string, number>> = {
  slow: 0.25,
  normal: 1,
  fast: 20,
  "flat out": Infinity,
};

export interface Setup {
  readonly entry: Entry;
  readonly choice: Choice;
  /** As typed. */
  readonly dt: string;
  readonly texts: Texts;
  readonly pace: string;
  /** The quantity whose error is plotted, or "" for the entry's own. */
  readonly plot: string;
}

const slug = ({ label }: Choice): string => label.toLowerCase().replace(/\W+/g, "-");

export const defaultStep = (entry: Entry, choice: Choice): string => String(choice.dt ?? entry.dt);

export function fromHash(entry: Entry, query: URLSearchParams): Setup {
  const choice = entry.choices.find((one) => slug(one) === query.get("scheme")) ?? entry.choices[0];
  const texts = (entry.fields ?? []).map(({ name, initial }) => [name, query.get(name) ?? initial]);
  return {
    entry,
    choice,
    dt: query.get("dt") ?? defaultStep(entry, choice),
    texts: Object.fromEntries(texts),
    pace: Object.keys(PACES).find((name) => name === query.get("pace")) ?? "normal",
    plot: query.get("plot") ?? "",
  };
}

export const toHash = ({ entry, choice, dt, texts, pace, plot }: Setup): string =>
  `#${new URLSearchParams({ show: entry.id, scheme: slug(choice), dt, ...texts, pace, ...(plot && { plot }) })}`;

/** Whether the chosen scheme or the baseline takes the step. */
export const usesStep = ({ entry, choice }: Setup): boolean =>
  choice.dt !== null || (entry.baseline !== undefined && entry.baseline.dt !== null);

export function stepOf(setup: Setup): number {
  if (!usesStep(setup)) return setup.entry.dt;
  const step = readNumber("scheme.dt", setup.dt);
  if (step > 0) return step;
  throw new FieldError("scheme.dt", `The step must be a number above 0; got "${setup.dt}".`);
}

export const schemeOf = (choice: Choice, dt: number): Spec =>
  choice.dt === null ? choice.scheme : { ...choice.scheme, dt };

/** Simulated time in one second, at the normal pace. */
export const paceOf = ({ entry, texts }: Setup): number => entry.paceOf?.(texts) ?? entry.pace;

/** Where the run starts again, if it does. */
export const endOf = ({ entry, choice }: Setup): number | undefined => choice.until ?? entry.until;

export function toScenario(setup: Setup): Scenario {
  const { entry, choice, texts } = setup;
  const problem = entry.problem(texts);
  const events = entry.events?.(texts) ?? [];
  return {
    version: 1,
    description: entry.title,
    problem,
    scheme: schemeOf(choice, stepOf(setup)),
    ...(events.length > 0 && { events }),
    ...(entry.threads && { threads: "auto" }),
    until: endOf(setup) ?? Number((20 * paceOf(setup)).toPrecision(6)),
  };
}
