// What the three kinds of a visitor's own system share: parameters, and the choice of picture.
import type { State } from "phaseflow";
import { phasePlane } from "../../views/phase-plane.js";
import { type Entry, type Field, FieldError, type Spec, type Texts } from "../entry.js";
import { namesIn, parts, readNumber, readValues } from "./text.js";

export interface OwnSystem extends Pick<
  Entry,
  "id" | "title" | "about" | "choices" | "baseline" | "dt"
> {
  /** The formula, and then the lists of starting values. */
  readonly fields: readonly Field[];
  /** Those lists, each named as the field of the state that it fills. */
  readonly lists: readonly string[];
  readonly problem: (
    texts: Texts,
    values: Readonly<Record<string, Record<string, number>>>,
  ) => Spec;
  /** What the shared fields start with. */
  readonly initial: Texts;
  /** Simulated time in one second, for a trajectory and for a section. */
  readonly paces: readonly [number, number];
}

const AUTOMATIC = "automatic";

/** Reads every list, and refuses what the library would blame on the formula. */
function readLists(
  { fields, lists }: OwnSystem,
  texts: Texts,
): Record<string, Record<string, number>> {
  const values: Record<string, Record<string, number>> = {};
  const owners = new Map<string, string>();
  const labelOf = (list: string): string =>
    fields.find(({ name }) => name === list)?.label ?? "Parameters";
  for (const list of [...lists, "parameters"]) {
    const path = `problem.${list}`;
    const names = Object.keys((values[list] = readValues(path, texts[list])));
    for (const name of names) {
      if (owners.has(name))
        throw new FieldError(path, `"${name}" is under ${owners.get(name)} too.`);
      owners.set(name, labelOf(list));
    }
    if (list === "parameters") continue;
    if (names.length === 0) throw new FieldError(path, "Give at least one, such as x = 1.");
    const wanted = Object.keys(values[lists[0]]).length;
    if (names.length !== wanted)
      throw new FieldError(
        path,
        `There are ${wanted} under ${labelOf(lists[0])} and ${names.length} here. Give one for each, in the same order.`,
      );
  }
  const unknown = parts(texts.angles).find((name) => !(name in values[lists[0]]));
  if (unknown) throw new FieldError("angles", `"${unknown}" is not under ${labelOf(lists[0])}.`);
  return values;
}

function eventsOf({ picture, section, period, angles }: Texts): Spec[] {
  if (picture === "trajectory") return [];
  let when = section.trim();
  if (picture === "strobe") {
    const value = readNumber("period", period);
    if (value <= 0) throw new FieldError("period", "The period must be above 0.");
    when = `sin(${(2 * Math.PI) / value} * t)`;
  } else if (when === "") throw new FieldError("events", "Write a formula, such as x.");
  // An angle is 0 again after each turn. The picture drops the crossings at half a turn.
  else if (parts(angles).includes(when)) when = `sin(${when})`;
  return [{ type: "event", when, direction: "rising" }];
}

export function ownSystem(system: OwnSystem): Entry {
  const { id, title, about, choices, baseline, dt, lists, initial, paces } = system;
  const listed = (texts: Texts): string[][] => lists.map((list) => namesIn(texts[list]));
  const axis = (name: string, label: string): Field => ({
    ...{ name, label, path: name, initial: initial[name] ?? AUTOMATIC },
    options: (texts) => [AUTOMATIC, ...listed(texts).flat()],
  });
  const text = (name: string, label: string, path = name): Field => ({
    name,
    label,
    path,
    initial: initial[name] ?? "",
  });

  function view(texts: Texts): ReturnType<Entry["view"]> {
    const [q, p = []] = listed(texts);
    const names = [...q, ...p];
    const angles = parts(texts.angles);
    const isSection = texts.picture !== "trajectory";
    const cut = texts.picture === "section" ? texts.section.trim() : undefined;
    // The section's own coordinate is 0 at every point, so another is the one to plot.
    const k = Math.max(
      0,
      q.findLastIndex((name) => name !== cut),
    );
    const others = q.length > 2 ? q.filter((name) => name !== cut) : q;
    const conjugate = p.length > 0 && (isSection || q.length === 1);
    const automatic = conjugate ? [q[k], p[k]] : [others[0], others[1] ?? "t"];
    const pair = [texts.across, texts.up].map((name, i) =>
      names.includes(name) ? name : automatic[i],
    );
    const locate = (name: string): [string, number] => {
      const list = q.includes(name) ? 0 : 1;
      return [lists[list], [q, p][list].indexOf(name)];
    };
    const read = (name: string, state: State): number => state[locate(name)[0]][locate(name)[1]];
    const free = p.find((name) => !pair.includes(name));
    const [across, up] = (pair[1] === "t" ? pair.toReversed() : pair).map((name) => ({
      name,
      wraps: angles.includes(name),
      place: name === "t" ? undefined : locate(name),
    }));
    return phasePlane({
      axes: [across, up],
      equalScales: pair.every((name) => q.includes(name) && !angles.includes(name)) && p.length > 0,
      section: isSection
        ? cut === undefined
          ? `the state at every period of ${texts.period}`
          : `where ${cut} rises through 0`
        : undefined,
      keeps: (state) =>
        cut === undefined || !angles.includes(cut) || Math.cos(read(cut, state)) > 0,
      adjusted: cut !== undefined && free && q.length > 1 ? locate(free) : undefined,
    });
  }

  return {
    ...{ id, title, about, choices, baseline, dt, view },
    family: "ode",
    fields: [
      ...system.fields,
      {
        ...text("parameters", "Parameters", "problem.parameters"),
        sliders: true,
        hint: "mu = 1, k = 2",
      },
      { ...text("angles", "Angles to wrap"), hint: "none" },
      { ...text("picture", "Picture"), options: () => ["section", "strobe", "trajectory"] },
      {
        ...text("section", "Section at 0 of", "events"),
        shown: ({ picture }) => picture === "section",
      },
      {
        ...text("period", "Period"),
        initial: "2*pi",
        shown: ({ picture }) => picture === "strobe",
      },
      axis("across", "Across"),
      axis("up", "Up"),
    ],
    problem(texts) {
      const values = readLists(system, texts);
      const { parameters } = values;
      return {
        ...system.problem(texts, values),
        ...(Object.keys(parameters).length > 0 && { parameters }),
      };
    },
    events: eventsOf,
    pace: paces[1],
    paceOf: ({ picture }) => paces[Number(picture !== "trajectory")],
    spacing: paces[0] / 120,
    reword: (message) =>
      message
        .replace(/ Known: .*?\.\.\.\.|^(event: )?when, /g, "")
        .replace(
          "Constants go in `parameters`.",
          "To use a new name, give it a value under Parameters.",
        )
        .replace(/^f\.(\S+),/, "$1',")
        .replace(/Use one of: .*/, "Choose Gauss-Legendre as the scheme.")
        .replace(/^at /, "At "),
  };
}
