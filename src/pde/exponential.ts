// Exponential time differencing on a periodic grid: the linear part exactly, mode by mode.
import type { Routine } from "../../bindings/record.js";
import type { Workspace } from "../../bindings/workspace.js";
import { byName } from "../core/by-name.js";
import { makeScheme } from "../core/define.js";
import { PhaseflowError } from "../core/errors.js";
import { type Input, options, positive } from "../core/options.js";
import type { Scheme, Start, Stepper } from "../core/types.js";
import type { FieldProgram } from "../fields/field-program.js";
import type { ComplexField } from "../fields/fourier.js";
import { cached, timeLoop, Timing } from "../fields/routines.js";
import { isConstant } from "../formula/graph/node.js";
import { readTableau } from "../ode/equations/tableau.js";
import type { Evolution } from "./evolution.js";
import { orderOf } from "./graph.js";
import { type ComplexNode, Layout, type Moment } from "./layout.js";
import { couplingsOf, type HasSemilinearField } from "./pde.js";
import { applied, combination, MAX_COUPLED, PhiTables } from "./phi-tables.js";
import { amplificationOf, checkStep } from "./stability.js";

const WHERE = "exponentialRungeKutta";

export const exponentialRungeKuttaOptions = options({ dt: positive() });

function exponentialSteps(
  evolution: Evolution,
  dt: number,
  memory: Workspace,
  start: Start,
): Stepper {
  const { space, graph, grid, tabulate, equations } = evolution;
  const { names } = space;
  if (!space.isPeriodic)
    throw new PhaseflowError(
      "INCOMPATIBLE_SCHEME",
      `${WHERE} needs a periodic boundary. Between ends, use radauIIA.`,
    );
  const parts = names.map((name) =>
    graph.linearPart(
      equations.rates[name],
      ({ field }) => field === name || names.length <= MAX_COUPLED,
    ),
  );
  const rests = byName(names, (_, i) => parts[i].rest);
  // Terms of a lower order than the linear part's are held in check by it.
  const linearOrder = Math.max(0, ...parts.flatMap(({ terms }) => [...terms.keys()].map(orderOf)));
  const verdict = checkStep(evolution, start, {
    scheme: WHERE,
    dt,
    amplification: amplificationOf(readTableau(WHERE, "classical")),
    couplings: couplingsOf(graph, rests).filter(
      ({ operators }) => orderOf({ operators: operators.flat() }) >= linearOrder,
    ),
    alternative:
      "Only linear terms with constant coefficients are free of a limit here; radauIIA has none.",
  });
  const layout = new Layout(memory, { graph, grid, tabulate, depth: 0, byModes: true }, start);
  const [, state] = layout.state("fields", names);
  const tables = new PhiTables(
    layout,
    names,
    parts,
    dt,
    (node) => space.sample(node, start.parameters, start.t, [0])[0],
  );
  const leaves = graph.leavesOf(Object.values(rests));
  const forced = names.filter((name) => !isConstant(rests[name], 0));
  const modes = (level: string, name: string): ComplexField => layout.complex(`#${level} ${name}`);

  /** Fills the modes of `to` with the rest of the rates at the modes `from`. */
  const evaluate = (from: string, to: string, moment: Moment): Routine[] => [
    ...names.flatMap((name) =>
      layout.synthesise(
        leaves.filter(({ field }) => field === name),
        modes(from, name),
      ),
    ),
    layout.sweep(layout.all, {}, moment, (g, value) => {
      for (const name of forced) g.write(`#rest ${name}`, value(rests[name]));
    }),
    ...forced.flatMap((name) =>
      layout.fourier().forward([layout.array(`#rest ${name}`)], modes(to, name)),
    ),
  ];
  type Reader = (level: string) => ComplexNode[];
  const update = (to: string, build: (g: FieldProgram, read: Reader) => ComplexNode[]): Routine =>
    layout.sweep(layout.all, {}, 0, (g) => {
      const read: Reader = (level) =>
        names.map((name) =>
          level.startsWith("rest") && !forced.includes(name)
            ? [g.zero, g.zero]
            : [g.field(`#${level} ${name} real`)(), g.field(`#${level} ${name} imaginary`)()],
        );
      build(g, read).forEach(([real, imaginary], i) => {
        g.write(`#${to} ${names[i]} real`, real);
        g.write(`#${to} ${names[i]} imaginary`, imaginary);
      });
    });
  /** Half a step from `from`, with a weighted sum of rests held constant. */
  const halfStep = (to: string, from: string, weights: Readonly<Record<string, number>>): Routine =>
    update(to, (g, read) => {
      const [growth, phi1] = tables.read(g, "half");
      const rest = combination(
        g,
        Object.entries(weights).map(([level, weight]) => [
          g.mul(g.constant(weight / 2), layout.step(g)),
          read(level),
        ]),
      );
      return combination(
        g,
        [read(from), applied(g, growth, read(from)), applied(g, phi1, rest)].map((x) => [g.one, x]),
      );
    });
  const wholeStep = update("stage", (g, read) => {
    const [growth, ...phis] = tables.read(g, "whole");
    const levels = ["rest 0", "rest 1", "rest 2", "rest 3"];
    const forcing = [
      [1, 0, 0, 0],
      [-3, 2, 2, -1],
      [4, -4, -4, 4],
    ].map((weights, k) =>
      applied(
        g,
        phis[k],
        combination(
          g,
          weights.map((weight, j) => [g.constant(weight), read(levels[j])]),
        ),
      ),
    );
    return combination(g, [
      [g.one, applied(g, growth, read("start"))],
      ...forcing.map((x) => [layout.step(g), x] as const),
    ]);
  });
  const stages = (): Routine[] => [
    ...evaluate("start", "rest 0", 0),
    halfStep("first", "start", { "rest 0": 1 }),
    ...evaluate("first", "rest 1", 0.5),
    halfStep("stage", "start", { "rest 1": 1 }),
    ...evaluate("stage", "rest 2", 0.5),
    halfStep("stage", "first", { "rest 2": 2, "rest 0": -1 }),
    ...evaluate("stage", "rest 3", "end"),
  ];
  // Only the change is transformed back. The state stays real, and takes no rounding from the transforms.
  const addChange = layout.sweep(layout.all, state, 0, (g) => {
    for (const name of names)
      g.write(name, g.add(g.field(name)(), g.field(`#stage ${name} real`)()));
  });
  const forward = layout.sequence(
    cached(memory, tables.fill, layout.timing.part(Timing.Step)),
    ...names.flatMap((name) => layout.fourier().forward([state[name]], modes("start", name))),
    ...(forced.length > 0 ? stages() : []),
    wholeStep,
    ...names.flatMap((name) => layout.fourier().back(modes("stage", name))),
    addChange,
  );
  return {
    ...verdict,
    output: state,
    readOnly: true,
    clock: { dt },
    callback: evolution.callback,
    advance: timeLoop(memory, { forward, timing: layout.timing }),
  };
}

/**
 * The exponential Runge-Kutta scheme of order 4 (ETDRK4), for a `pde` on a periodic grid.
 *
 * It finds the terms that are linear with constant coefficients, and takes them exactly in Fourier
 * space, so they set no limit on the step. The other terms are explicit. It keeps the integral of
 * a field whose rate sums to 0 over the nodes, and fixed points.
 *
 * @example
 * simulate(problem, exponentialRungeKutta({ dt: 0.25 })).advanceTo(150);
 *
 * @see Cox and Matthews (2002); Kassam and Trefethen (2005).
 */
export function exponentialRungeKutta(
  options: Input<typeof exponentialRungeKuttaOptions>,
): Scheme<HasSemilinearField> {
  return makeScheme(WHERE, exponentialRungeKuttaOptions, options, ({ dt }) => ({
    order: 4,
    preserves: ["mass"],
    reference: "Cox and Matthews (2002); Kassam and Trefethen (2005)",
    backwards: true,
    start: ({ semilinearField }: HasSemilinearField, memory, start) =>
      exponentialSteps(semilinearField, dt, memory, start),
  }));
}
