import { invalid, PhaseflowError } from "../../core/errors.js";
import { once } from "../../core/once.js";
import type { Model } from "../../core/types.js";
import type { Node } from "../../formula/graph/node.js";
import { Program } from "../../formula/program.js";
import type { UserFormula } from "../../formula/user-formula.js";
import type { Coordinates, Point, StateWith } from "./coordinates.js";

type Trace<Second extends string> = (g: Program, at: Point<Second>) => Node | Node[];

/** Measures a problem's `stock` invariants, numbers or arrays, and the user's `own`. */
export function formulaMeter<Second extends string>(
  where: string,
  coordinates: Coordinates<Second>,
  own: readonly (readonly [string, UserFormula])[],
  stock: Readonly<Record<string, Trace<Second>>>,
): Model<StateWith<Second>>["meter"] {
  const [clash] = own.find(([name]) => Object.hasOwn(stock, name)) ?? [];
  if (clash)
    throw invalid(where, `"${clash}" is reported already. Give invariants.${clash} another name.`);
  const { count, second } = coordinates;
  const traced = once(() => {
    const g = new Program();
    const at = { q: g.inputs(count), [second]: g.inputs(count), t: g.uniform() } as Point<Second>;
    const parts = [
      ...Object.entries(stock).map(([name, trace]) => [name, trace(g, at)] as const),
      ...own.map(([name, formula]) => [name, formula.value(g, coordinates.name(at))] as const),
    ];
    for (const [, nodes] of parts) g.output([nodes].flat());
    return { g, parts };
  });
  return (memory, { parameters }) => {
    const { g, parts } = traced();
    const inputs = [count, count, 1].map((length) => memory.block(length));
    const outputs = parts.map(([, nodes]) => memory.block([nodes].flat().length));
    const routine = g.link(memory, "point", [...inputs, ...outputs], parameters);
    return (state, t) => {
      [state.q, state[second], [t]].forEach((values, k) => inputs[k].write(values));
      routine.call();
      const values = Object.fromEntries(
        parts.map(([name, nodes], k) => [
          name,
          Array.isArray(nodes) ? outputs[k].read() : outputs[k].get(0),
        ]),
      );
      if (!("energy" in stock) || Number.isFinite(values.energy)) return values;
      const [what, range] = second === "p" ? ["H", "H"] : ["the energy", "L"];
      throw new PhaseflowError(
        "NON_FINITE",
        `${where}: ${what} is ${values.energy} at t = ${t}. The state has left the range where ${range} is defined.`,
        { t },
      );
    };
  };
}
