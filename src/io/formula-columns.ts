// The `formulas` of a scenario's output, compiled together into one routine.
import { Workspace } from "../../bindings/workspace.js";
import type { Simulation } from "../core/api.js";
import { internals, type Problem, type Quantities } from "../core/types.js";
import type { Node } from "../formula/graph/node.js";
import { Program } from "../formula/program.js";
import { UserFormula } from "../formula/user-formula.js";

type Values = Pick<Simulation, "t" | "state" | "parameters">;

/** Everything that a formula may name. A parameter may change, as a mass does in a merger. */
function variablesOf(problem: Problem, { t, state, parameters }: Values): Quantities {
  const coordinates = Object.entries(problem[internals].model.coordinates ?? {}).map(
    ([name, { field, index, length }]) =>
      [
        name,
        length === undefined ? state[field][index] : state[field].subarray(index, index + length),
      ] as const,
  );
  return { t, ...state, ...Object.fromEntries(coordinates), ...parameters };
}

export function compileColumns(
  problem: Problem,
  first: Values,
  formulas: Readonly<Record<string, string>>,
): (now: Values) => Quantities {
  const names = Object.keys(formulas);
  if (names.length === 0) return () => ({});
  const all = Object.entries(variablesOf(problem, first));
  const variables = Object.fromEntries(
    all.map(([name, x]) => [name, typeof x === "number" ? ("number" as const) : x.length]),
  );
  // A large field costs a node for each entry, so only those that are named become ports.
  const words = new Set(Object.values(formulas).flatMap((text) => text.split(/[^\p{L}\p{N}_$]+/u)));
  const used = all.filter(([name]) => words.has(name));
  const [program, memory] = [new Program(), new Workspace()];
  const args: Record<string, Node | Node[]> = {};
  const blocks = used.map(([name, x]) => {
    args[name] = typeof x === "number" ? program.inputs(1)[0] : program.inputs(x.length);
    return memory.block(typeof x === "number" ? 1 : x.length);
  });
  program.output(
    names.map((name) => {
      const signature = { where: "scenario", what: `output.formulas.${name}`, variables };
      return new UserFormula(formulas[name], { ...signature, named: true }).value(program, args);
    }),
  );
  const results = memory.block(names.length);
  const routine = program.link(memory, "point", [...blocks, results], {});
  return (now) => {
    const values = variablesOf(problem, now);
    used.forEach(([name], k) => {
      const x = values[name];
      blocks[k].write(typeof x === "number" ? [x] : x);
    });
    memory.call(routine);
    const found = results.read();
    return Object.fromEntries(names.map((name, k) => [name, found[k]]));
  };
}
