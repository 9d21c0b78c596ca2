// A user's discrete Lagrangian and its derivatives, as programs.
import { invalid } from "../../core/errors.js";
import { once } from "../../core/once.js";
import { dependsOn, gradient, jacobian } from "../../formula/graph/derivatives.js";
import { isConstant, type Node } from "../../formula/graph/node.js";
import type { AnyFormula } from "../../formula/options.js";
import { Program } from "../../formula/program.js";
import type { Frame } from "./frames.js";
import { type Point, type Variables, WHERE } from "./variables.js";

type Trace<Result> = (program: Program, points: readonly Point[], t: Node) => Result;

export class Action {
  readonly value: Trace<Node> | undefined;
  /** dL/dz for each point. */
  readonly slopes: Trace<Point[]>;
  /** Ports: the points, the time of the first, and the slopes. */
  readonly gradient: Program;
  /** Entries that enter L only as a total difference, and so have no equation. */
  readonly idle: number[] = [];

  constructor(
    readonly variables: Variables,
    L: AnyFormula | undefined,
    givenSlopes: AnyFormula | undefined,
    frame: Frame | undefined,
  ) {
    const { size, span } = variables;
    const plain = L === undefined ? undefined : variables.ofPoints("L", L);
    const value: Trace<Node> | undefined =
      plain && ((g, points, t) => plain(g, frame?.normalise(g, points, t) ?? points, t)[0]);
    let flat: Trace<Node[]>;
    if (givenSlopes !== undefined) {
      if (frame) throw invalid(WHERE, "a frame changes L, so it cannot go with a given gradient.");
      flat = variables.ofPoints("gradient", givenSlopes, (span + 1) * size);
    } else if (value) flat = (g, points, t) => gradient(g, value(g, points, t), points.flat());
    else throw invalid(WHERE, "give L, or its gradient.");
    this.value = value;
    this.slopes = (...args) => variables.split(flat(...args));

    const { program, points, slopes } = this.trace();
    this.gradient = program;
    for (let i = 0; i < size; i++) {
      if (dependsOn([slopes[0][i]], points[span])) continue;
      const terms = slopes.map((slope) => slope[i]);
      const { op, args, value: sum } = program.sum(terms);
      const cancels = op === "constant" ? sum === 0 : op === "sub" && args[0] === args[1];
      const absent = terms.every((term) => isConstant(term, 0));
      if (absent || !cancels || dependsOn(terms, points.flat())) {
        throw invalid(
          WHERE,
          `L does not link ${variables.label(i)} at point 0 with point ${span}, so its equation ` +
            "cannot give the next point. An L of two points starts from 2, and one of three from 4.",
        );
      }
      this.idle.push(i);
    }
  }

  private trace(): { program: Program; points: Point[]; slopes: Point[] } {
    const program = new Program();
    const points = this.variables.inputs(program, this.variables.span + 1);
    const slopes = this.slopes(program, points, program.uniform());
    program.output(slopes.flat());
    return { program, points, slopes };
  }

  /** `gradient` with one more port: the derivatives of the first slopes by the last point. */
  readonly linearised = once((): Program | undefined => {
    if (this.gradient.callback !== undefined) return undefined;
    const { program, points, slopes } = this.trace();
    program.output(jacobian(program, slopes[0], points[this.variables.span]));
    return program;
  });
}
