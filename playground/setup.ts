// What the visitor has chosen, as it stands in the URL and as a scenario.
import type { Scenario } from "phaseflow/scenario";
import { type Choice, type Entry, FieldError, type Spec, type Texts } from "./gallery/entry.js";

export interface Setup {
  readonly entry: Entry;
  readonly choice: Choice;
  /** As typed. */
  readonly dt: string;
  readonly texts: Texts;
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
  };
}

export const toHash = ({ entry, choice, dt, texts }: Setup): string =>
  `#${new URLSearchParams({ show: entry.id, scheme: slug(choice), dt, ...texts })}`;

export function stepOf({ dt }: Setup): number {
  const step = Number(dt.replace(",", "."));
  if (step > 0 && step < Infinity) return step;
  throw new FieldError("scheme.dt", `The step must be a number above 0; got "${dt}".`);
}

export const schemeOf = (choice: Choice, dt: number): Spec =>
  choice.dt === null ? choice.scheme : { ...choice.scheme, dt };

export function toScenario(setup: Setup): Scenario {
  const { entry, choice, texts } = setup;
  return {
    version: 1,
    description: entry.title,
    problem: entry.problem(texts),
    scheme: schemeOf(choice, stepOf(setup)),
    ...(entry.events && { events: entry.events(texts) }),
    until: entry.until ?? Number((20 * entry.pace).toPrecision(6)),
  };
}
