// A scenario's `output` at work: the columns of a sample.
import { isDepicted } from "../atoms/xyz/frame-of.js";
import type { Simulation } from "../core/api.js";
import { invalid, PhaseflowError, show, suggest } from "../core/errors.js";
import { type Fields, internals, type Problem, type Quantities } from "../core/types.js";
import { findBody } from "../gravity/bodies.js";
import { orbitalElements } from "../gravity/elements/coordinates.js";
import { remaining } from "../gravity/events/ledger.js";
import type { Output } from "../scenario/format.js";
import { bodyNames, entryNamer, type Span, spanOf } from "./columns.js";
import { compileColumns } from "./formula-columns.js";

/** A simulation at one time, or what is known of one. */
export interface Observed extends Pick<
  Simulation,
  "t" | "state" | "parameters" | "invariants" | "diagnostics"
> {
  /** The simulation itself, which knows the bodies that have merged or left. */
  readonly simulation?: Pick<Simulation, "parameters">;
}

const WHERE = "scenario";

/** The names that an option of `output` picks from those that there are. */
function chosen(option: string, wanted: Output["fields"], known: () => string[]): string[] {
  if (!wanted) return [];
  const names = known();
  if (wanted === true) return names;
  const stray = wanted.find((name) => !names.includes(name));
  if (stray === undefined) return [...new Set(wanted)];
  const path = `output.${option}`;
  const message = `${WHERE}: ${path} has ${show(stray)}, which this run does not have. ${suggest(stray, names)}`;
  throw new PhaseflowError("UNKNOWN_OPTION", message, { path });
}

export class Selection {
  /** The indices of the bodies that are kept, if not all are. */
  readonly bodies: readonly number[] | undefined;
  readonly fields: readonly string[];
  private readonly bodyCount: number;
  private readonly namers: Readonly<Record<string, Span["nameOf"]>>;
  /** The names of the time and of the state's entries, but for those that end in an index. */
  private readonly taken: readonly string[];
  private readonly groups: readonly (readonly [string, (now: Observed) => Quantities])[];

  /** Refuses whatever `first` does not have. */
  constructor(
    readonly problem: Problem,
    first: Observed,
    private readonly output: Output = {},
  ) {
    const { state } = first;
    const { fields = true, invariants = true, diagnostics, formulas } = output;
    this.fields = chosen("fields", fields, () => Object.keys(state));
    this.bodyCount =
      bodyNames(problem).length || (isDepicted(problem) ? state.position.length / 3 : 0);
    this.bodies = output.bodies?.map((body, i) => this.find(`bodies[${i}]`, body));
    this.namers = Object.fromEntries(
      this.fields.map((name) => [name, entryNamer(problem, name, state[name].length)]),
    );
    const coordinates = Object.keys(problem[internals].model.coordinates ?? {});
    this.taken = ["t", ...Object.keys(state), ...coordinates];
    const some = (
      option: "invariants" | "diagnostics",
      wanted: Output["fields"],
    ): ((now: Observed) => Quantities) => {
      const names = chosen(option, wanted, () => Object.keys(first[option]()));
      return (now) => {
        const all = names.length > 0 ? now[option]() : {};
        return Object.fromEntries(names.map((name) => [name, all[name] ?? NaN]));
      };
    };
    this.groups = [
      ["invariant", some("invariants", invariants)],
      ["diagnostic", some("diagnostics", diagnostics)],
      ["element", this.elementsOf(first)],
      ["formula", formulas ? compileColumns(problem, first, formulas) : () => ({})],
    ];
  }

  /** The chosen fields, each with the chosen bodies. */
  stateSpans(state: Fields): Span[] {
    const { bodies, bodyCount } = this;
    return this.fields.map((name) => {
      const [values, nameOf] = [state[name], this.namers[name]];
      const width = values.length / bodyCount;
      if (!bodies || name === "cell" || !Number.isInteger(width)) return { values, nameOf };
      const place = (i: number): number => width * bodies[Math.floor(i / width)] + (i % width);
      return {
        values: Float64Array.from({ length: width * bodies.length }, (_, i) => values[place(i)]),
        nameOf: (i) => nameOf(place(i)),
      };
    });
  }

  /** All else, in order. A name that is taken gets that of its group in front. */
  quantities(now: Observed, without?: string): [name: string, value: Quantities[string]][] {
    const taken = new Set(this.taken);
    return this.groups.flatMap(([group, read]) =>
      Object.entries(group === without ? {} : read(now)).map(
        ([name, value]): [string, Quantities[string]] => {
          const label = taken.has(name) ? `${group} ${name}` : name;
          taken.add(name);
          return [label, value];
        },
      ),
    );
  }

  row(now: Observed): Span[] {
    return [
      spanOf("t", now.t),
      ...this.stateSpans(now.state),
      ...this.quantities(now).map(([name, value]) => spanOf(name, value)),
    ];
  }

  private find(option: string, body: number | string): number {
    if (this.bodyCount === 0)
      throw invalid(WHERE, `output.${option} needs bodies, and ${this.problem.type} has none.`);
    if (typeof body === "number" && body < this.bodyCount) return body;
    const names = bodyNames(this.problem).map((name) => ({ name }));
    const known = typeof body === "number" ? new Array<object>(this.bodyCount) : names;
    return findBody(WHERE, `output.${option}`, known, body);
  }

  private elementsOf(first: Observed): (now: Observed) => Quantities {
    const { elements, coordinates, primary: about } = this.output;
    if (!elements) return () => ({});
    if (this.problem.type !== "nbody")
      throw invalid(WHERE, `output.elements needs an nbody, not ${this.problem.type}.`);
    const primary = about === undefined ? undefined : this.find("primary", about);
    const read = ({
      state: { position, velocity },
      parameters,
    }: Observed): Readonly<Record<string, number>>[] =>
      orbitalElements({ state: { position, velocity }, parameters }, { coordinates, primary });
    const names = chosen("elements", elements, () => Object.keys(read(first)[0]));
    const labels = bodyNames(this.problem);
    const centre = primary ?? (coordinates === "barycentric" ? undefined : 0);
    const bodies = (this.bodies ?? [...labels.keys()]).filter((body) => body !== centre);
    const isShared = new Set(labels).size < labels.length;
    const labelOf = (body: number): string => (isShared ? `body ${body}` : labels[body]);
    return (now) => {
      const all = read(now);
      const present = now.simulation && new Set(remaining(now.simulation));
      const valueOf = (body: number, name: string): number =>
        present?.has(body) === false ? NaN : all[body][name];
      return Object.fromEntries(
        bodies.flatMap((body) =>
          names.map((name) => [`${labelOf(body)} ${name}`, valueOf(body, name)]),
        ),
      );
    };
  }
}
