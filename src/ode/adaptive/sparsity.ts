// Which entries of df/dy a graph makes, and the program that computes only those.
import type { Workspace } from "../../../bindings/workspace.js";
import { once } from "../../core/once.js";
import type { Quantities } from "../../core/types.js";
import { gradient } from "../../formula/graph/derivatives.js";
import { type Node, reachable } from "../../formula/graph/node.js";
import { Program } from "../../formula/program.js";
import type { Sparsity } from "../vector-field.js";

/** Past so many operations over all rows, differences cost less than compiling the derivatives. */
const MAX_DIFFERENTIATED = 20_000;
/** Past so many, the rows share so much that the matrix counts as dense. */
const MAX_SEARCHED = 4e6;

/** The `sparsity` of a vector field of `size` entries, whose rates `trace` makes. */
export function tracedSparsity(
  size: number,
  trace: (program: Program, y: readonly Node[], t: Node) => readonly Node[],
): (memory: Workspace, parameters: Quantities) => Sparsity | undefined {
  const traced = once(() => {
    const program = new Program();
    const y = program.inputs(size);
    const rates = trace(program, y, program.uniform());
    if (program.hasCallbacks) return undefined;
    let operations = 0;
    const pattern: number[][] = [];
    for (const rate of rates) {
      const nodes = reachable([rate]);
      if ((operations += nodes.length) > MAX_SEARCHED) return undefined;
      pattern.push(nodes.filter((node) => node === y[node.value]).map(({ value }) => value));
    }
    if (operations > MAX_DIFFERENTIATED) return { pattern };
    const used = pattern.map((row) => row.map((j) => y[j]));
    program.output(rates.flatMap((rate, i) => gradient(program, rate, used[i])));
    return { pattern, program };
  });
  return (memory, parameters) => {
    const { pattern, program } = traced() ?? {};
    const entries = program && (() => program.link(memory, "point", [], parameters));
    return pattern && { pattern, entries };
  };
}
