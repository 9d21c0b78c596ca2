// Formulas of the time, the fields of a problem's state, its named coordinates and its parameters.
import type { Model, Quantities, Start } from "../core/types.js";
import type { Node } from "../formula/graph/node.js";
import type { AnyFormula } from "../formula/options.js";
import { Program } from "../formula/program.js";
import { type Shapes, shapesOf, type Signature } from "../formula/signature.js";
import { UserFormula } from "../formula/user-formula.js";

export class StateFormulas {
  /** The name and length of each field, in the order of their ports. */
  readonly fields: readonly (readonly [string, number])[];
  readonly variables: Shapes;
  /** Those of the variables and of the parameters. */
  readonly shapes: Shapes;
  private readonly parameters: Quantities;

  /** A coordinate hides a field of its name, and a parameter hides either. */
  constructor(
    private readonly coordinates: NonNullable<Model["coordinates"]>,
    { state, parameters }: Start,
    private readonly own: Quantities,
  ) {
    this.fields = Object.entries(state).map(([name, { length }]) => [name, length]);
    this.parameters = this.withOwn(parameters);
    const named = Object.entries(coordinates).map(([name, { length }]) => [
      name,
      length ?? "number",
    ]);
    this.variables = Object.fromEntries(
      [["t", "number"], ...this.fields, ...named].filter(
        ([name]) => !Object.hasOwn(this.parameters, name),
      ),
    );
    this.shapes = { ...this.variables, ...shapesOf(this.parameters) };
  }

  /** The problem's parameters, and the event's own. */
  withOwn(parameters: Quantities): Quantities {
    return { ...parameters, ...this.own };
  }

  read(
    what: string,
    formula: AnyFormula,
    gives: Pick<Signature, "signed" | "results">,
  ): UserFormula {
    const { variables, parameters } = this;
    return new UserFormula(formula, {
      where: "event",
      what,
      variables,
      parameters,
      named: true,
      ...gives,
    });
  }

  /** Ports: the time, each field, and the values of each formula. */
  program(formulas: readonly UserFormula[]): Program {
    const program = new Program();
    const t = program.uniform();
    const fields = Object.fromEntries(this.fields.map(([name, n]) => [name, program.inputs(n)]));
    const args: Record<string, Node | Node[]> = { t, ...fields };
    for (const [name, { field, index, length }] of Object.entries(this.coordinates)) {
      const nodes = fields[field];
      args[name] = length === undefined ? nodes[index] : nodes.slice(index, index + length);
    }
    for (const formula of formulas) program.output(formula.values(program, args));
    return program;
  }
}
