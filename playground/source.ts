// A set-up as text to take away.
import type { Spec } from "./gallery/entry.js";
import { type Setup, toScenario } from "./setup.js";

/** JSON, with arrays of numbers on one line. */
const json = (value: unknown): string =>
  JSON.stringify(value, null, 2).replace(/\[\n[-+\d.e,\s]+\]/g, (list) =>
    list.replace(/\s+/g, "").replaceAll(",", ", "),
  );

function call({ type, from, ...options }: Spec): string {
  const literal = json(options).replace(/^(\s+)"([a-z]\w*)":/gim, "$1$2:");
  if (!from) return `${type}(${literal})`;
  const supplied = call(from as Spec).replace("({})", "()");
  return `${type}(${literal === "{}" ? supplied : `{\n  ...${supplied},${literal.slice(1)}`})`;
}

export const asScenario = (setup: Setup): string => `${json(toScenario(setup))}\n`;

export function asTypeScript(setup: Setup): string {
  const { problem, scheme, events = [], until } = toScenario(setup);
  const options = [
    ...(events.length > 0 ? ["events"] : []),
    ...(setup.entry.threads ? ['threads: "auto"'] : []),
  ];
  const { family } = setup.entry;
  const imports = new Map([["phaseflow", new Set(["simulate"])]]);
  const need = (subpath: string, spec: Spec | undefined): void => {
    const from = `phaseflow/${subpath}`;
    if (spec) imports.set(from, (imports.get(from) ?? new Set<string>()).add(spec.type));
  };
  need(family, problem);
  need(family, problem.from as Spec | undefined);
  need(setup.choice.family ?? family, scheme);
  for (const event of events) need(event.type === "event" ? "events" : family, event);
  return [
    ...[...imports].map(
      ([from, names]) => `import { ${[...names].sort().join(", ")} } from "${from}";`,
    ),
    "",
    `const problem = ${call(problem)};`,
    `const scheme = ${call(scheme)};`,
    ...(events.length > 0 ? [`const events = [${events.map(call).join(", ")}];`] : []),
    `const sim = simulate(problem, scheme${options.length > 0 ? `, { ${options.join(", ")} }` : ""});`,
    "",
    `sim.advanceTo(${until});`,
    "console.log(sim.t, sim.invariants());",
    "",
  ].join("\n");
}
