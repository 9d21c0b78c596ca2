// Explicit Runge-Kutta steps in which one sweep takes a stage's rates and makes the next stage of them.
import type { Routine } from "../../bindings/record.js";
import type { Workspace } from "../../bindings/workspace.js";
import { byName } from "../core/by-name.js";
import type { Start, Stepper } from "../core/types.js";
import { type Blocks, copyBlock, timeLoop } from "../fields/routines.js";
import type { Node } from "../formula/graph/node.js";
import type { Tableau } from "../ode/equations/tableau.js";
import { type Evolution, FieldsLayout } from "./evolution.js";
import { amplificationOf, checkStep } from "./stability.js";

const prefixed = (prefix: string, fields: Blocks): Blocks =>
  Object.fromEntries(Object.entries(fields).map(([name, block]) => [`${prefix} ${name}`, block]));

/** Stage `i` of a step from `base`. It reads `from`, and leaves the next stage or the result in `to`. */
function stage(
  layout: FieldsLayout,
  { a, b, c }: Tableau,
  i: number,
  base: Blocks,
  from: Blocks,
  to: Blocks,
): Routine[] {
  const { space, equations } = layout.evolution;
  const isLast = i === b.length - 1;
  const blocks = { ...from, ...prefixed("#base", base), ...prefixed("#to", to) };
  const sweeps = layout.groups(space.names).map(([rows, names]) =>
    layout.sweep(rows, blocks, c[i], (g, value) => {
      const term = (weight: number, slope: () => Node): Node =>
        weight === 0 ? g.zero : g.mul(g.mul(g.constant(weight), layout.step(g)), slope());
      for (const name of names) {
        const rate = value(equations.rates[name]);
        const slope = (j: number) => (): Node =>
          j === i ? rate : g.field(`#slope ${j} ${name}`)();
        const start = g.field(i === 0 ? name : `#base ${name}`)();
        const earlier = b.subarray(0, i).some(Boolean) ? g.field(`#sum ${name}`)() : g.zero;
        const sum = g.add(earlier, term(b[i], slope(i)));
        const next = isLast
          ? sum
          : g.sum(Array.from(a[i + 1].subarray(0, i + 1), (weight, j) => term(weight, slope(j))));
        g.write(`#to ${name}`, g.add(start, next));
        if (!isLast && b[i] !== 0) g.write(`#sum ${name}`, sum);
        if (a.some((row, k) => k > i + 1 && row[i] !== 0)) g.write(`#slope ${i} ${name}`, rate);
      }
    }),
  );
  return [
    ...layout.prepare(Object.values(equations.rates), from, c[i]),
    ...sweeps,
    ...layout.drive(to, isLast ? "end" : c[i + 1]),
    ...layout.close(to),
  ];
}

export function explicitSteps(
  evolution: Evolution,
  tableau: Tableau,
  dt: number,
  memory: Workspace,
  start: Start,
): Stepper {
  const { names, isPeriodic } = evolution.space;
  const stages = tableau.b.length;
  const verdict = checkStep(evolution, start, {
    scheme: "rungeKutta",
    dt,
    amplification: amplificationOf(tableau),
    alternative:
      (stages < 3 ? 'Waves need the tableau "classical". ' : "") +
      `For longer steps, use ${isPeriodic && evolution.space.where === "pde" ? "exponentialRungeKutta or " : ""}radauIIA.`,
  });
  const layout = new FieldsLayout(memory, evolution, start);
  const [, state] = layout.state("fields", names);
  memory.call(layout.sequence(...layout.close(state)));
  // The stages start as copies, because no sweep writes their held ends.
  const spare = Array.from({ length: stages > 2 ? 2 : 1 }, () =>
    byName(names, (name) => layout.field(start.state[name])),
  );
  const level = (i: number): Blocks => (i % stages === 0 ? state : spare[(i - 1) % 2]);
  const euler = (from: Blocks, to: Blocks): Routine =>
    layout.sequence(...stage(layout, tableau, 0, from, from, to));
  const steps =
    stages === 1
      ? {
          forward: [euler(state, spare[0]), euler(spare[0], state)] as const,
          settle: layout.sequence(
            ...names.map((name) => copyBlock(memory, spare[0][name], state[name])),
          ),
        }
      : {
          forward: layout.sequence(
            ...tableau.a.flatMap((_, i) =>
              stage(layout, tableau, i, state, level(i), level(i + 1)),
            ),
          ),
        };
  return {
    ...verdict,
    ...layout.view(state),
    readOnly: true,
    clock: { dt },
    callback: evolution.callback,
    advance: timeLoop(memory, { ...steps, timing: layout.timing }),
  };
}
