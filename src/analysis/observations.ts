// The formulas that a fit compares with its data, and their derivatives.
import { withWorkspace } from "../../bindings/workspace.js";
import type { Quantities } from "../core/types.js";
import { jacobian } from "../formula/graph/derivatives.js";
import type { Node } from "../formula/graph/node.js";
import { Program } from "../formula/program.js";
import { UserFormula } from "../formula/user-formula.js";
import type { DynamicalSystem, Unknown } from "./system.js";
import { parameterNodes } from "./variational.js";

export class Observables {
  private readonly program = new Program();
  private readonly size: number;
  /** For each formula: its value, its derivatives by y, and those by the varied parameters. */
  private readonly width: number;

  constructor(
    { where, places, start, y: { length: size } }: DynamicalSystem,
    formulas: readonly string[],
    varied: readonly Unknown[],
  ) {
    const g = this.program;
    const [y, t] = [g.inputs(size), g.uniform()];
    const { parameters } = start;
    const visible = Object.entries(places).filter(([name]) => !Object.hasOwn(parameters, name));
    const args: Record<string, Node | Node[]> = { t };
    const variables: Record<string, number | "number"> = { t: "number" };
    for (const [name, { index, length }] of visible) {
      args[name] = length === undefined ? y[index] : y.slice(index, index + length);
      variables[name] = length ?? "number";
    }
    const inputs = [...y, ...parameterNodes(g, varied)];
    const rows = formulas.flatMap((formula) => {
      const value = new UserFormula(formula, {
        where,
        what: "a formula of data",
        variables,
        parameters,
      }).value(g, args);
      return [value, ...jacobian(g, [value], inputs)];
    });
    g.output(rows);
    this.size = size;
    this.width = 1 + inputs.length;
  }

  /** By time and by formula. */
  at(
    points: readonly Float64Array[],
    times: ArrayLike<number>,
    parameters: Quantities,
  ): Float64Array[][] {
    const { program, size, width } = this;
    return withWorkspace((memory) => {
      const [y, time, rows] = [size, 1, program.outputs.length].map((length) =>
        memory.block(length),
      );
      const routine = program.link(memory, "point", [y, time, rows], parameters);
      return points.map((point, k) => {
        y.write(point);
        time.set(0, times[k]);
        routine.call();
        return Array.from({ length: rows.length / width }, (_, f) =>
          rows.part(f * width, width).read(),
        );
      });
    });
  }
}
