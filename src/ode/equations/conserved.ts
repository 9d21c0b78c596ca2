// Which of a user's invariants the equations do keep: those whose rate along the flow cancels.
import type { Workspace } from "../../../bindings/workspace.js";
import { once } from "../../core/once.js";
import type { Fields, Sizes, Start } from "../../core/types.js";
import { gradient } from "../../formula/graph/derivatives.js";
import { type Node, reachable } from "../../formula/graph/node.js";
import { Program } from "../../formula/program.js";
import { maxNorm } from "../../numerics/sums.js";

/** Makes a program's outputs from y and the time. */
export type Trace = (program: Program, y: readonly Node[], t: Node) => Node[];

/** A rate below this part of its terms is rounding. */
const CANCELLED = 1e-10;
/** The states near the start at which the rates are tried too, since at rest they all vanish. */
const NUDGES = [0, 0.0137, 0.21];

export function conservedInvariants(
  size: number,
  rate: Trace,
  invariants: Readonly<Record<string, Trace>>,
): (memory: Workspace, start: Start) => Sizes {
  /** Ports: y, the time, and for each name its rate, the size of that rate's terms, and its own size. */
  const compiled = once(() => {
    const g = new Program();
    const [y, t] = [g.inputs(size), g.uniform()];
    const f = [...rate(g, y, t), g.one];
    const total = (terms: readonly Node[]): Node => g.sum(terms.map((x) => g.round("abs", x)));
    const names: string[] = [];
    const outputs = Object.entries(invariants).flatMap(([name, trace]) => {
      const [value] = trace(g, y, t);
      if (reachable([value]).some(({ op }) => op === "callback")) return [];
      names.push(name);
      const slopes = gradient(g, value, [...y, t]);
      const terms = slopes.map((slope, i) => g.mul(slope, f[i]));
      return [g.sum(terms), total(terms), total(y.map((x, i) => g.mul(x, slopes[i])))];
    });
    g.output(outputs);
    return { program: g, names };
  });
  return (memory, start) => {
    const { program, names } = compiled();
    if (names.length === 0) return {};
    const ports = [size, 1, 3 * names.length].map((length) => memory.block(length));
    const routine = program.link(memory, "point", ports, start.parameters);
    const at = (y: Float64Array, t: number): Float64Array => {
      ports[0].write(y);
      ports[1].set(0, t);
      routine.call();
      return ports[2].read();
    };
    const { y } = start.state;
    const spare = maxNorm(y) || 1;
    const trials = NUDGES.map((nudge) =>
      at(
        y.map((x, i) => x + nudge * (x || spare) * (1 + ((i * i) % 7) / 7)),
        start.t + nudge,
      ),
    );
    const kept = names.flatMap((name, k) => {
      if (trials.some((x) => Math.abs(x[3 * k]) > CANCELLED * x[3 * k + 1])) return [];
      const sizeAt = (state: Fields, _: unknown, t: number): number =>
        at(state.y, t)[3 * k + 2] / 2;
      return [[name, sizeAt] as const];
    });
    return Object.fromEntries(kept);
  };
}
