// A sample as one row of numbers: the time, the fields of the state, then the invariants.
import type { Simulation } from "../core/api.js";
import type { Quantities } from "../core/types.js";
import type { Scenario } from "../scenario/format.js";

export function rowOf(sim: Simulation, invariants: Quantities): Float64Array {
  const parts = [sim.t, ...Object.values(sim.state), ...Object.values(invariants)].map((part) =>
    typeof part === "number" ? [part] : part,
  );
  const row = new Float64Array(parts.reduce((total, { length }) => total + length, 0));
  parts.reduce((at, part) => (row.set(part, at), at + part.length), 0);
  return row;
}

/** The name of each body, where the problem lists bodies. */
export function bodyNames({ problem: { bodies } }: Scenario): string[] {
  return Array.isArray(bodies)
    ? bodies.map(({ name }: { name?: string }, i) => name ?? `body ${i}`)
    : [];
}

export function columnNames(scenario: Scenario, sim: Simulation): string[] {
  const bodies = bodyNames(scenario);
  const entries = (name: string, { length }: Float64Array): string[] =>
    Array.from({ length }, (_, i) => `${name}[${i}]`);
  const fields = Object.entries(sim.state).flatMap(([name, values]) =>
    bodies.length > 0 && values.length === 3 * bodies.length
      ? bodies.flatMap((body) => [..."xyz"].map((axis) => `${body} ${name} ${axis}`))
      : entries(name, values),
  );
  const invariants = Object.entries(sim.invariants()).flatMap(([name, value]) => {
    const label = name in sim.state ? `invariant ${name}` : name;
    return typeof value === "number" ? [label] : entries(label, value);
  });
  return ["t", ...fields, ...invariants];
}
