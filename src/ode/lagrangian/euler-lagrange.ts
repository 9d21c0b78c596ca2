import { EulerLagrange, kernels } from "../../../bindings/generated/ode-lagrangian.js";
import { denseSolver } from "../../../bindings/linalg.js";
import type { Workspace } from "../../../bindings/workspace.js";
import { makeScheme } from "../../core/define.js";
import type { ErrorCode } from "../../core/errors.js";
import { type Checked, type Input, integer, optional, options } from "../../core/options.js";
import type { Explanation, Quantities, Scheme, Start, Stepper } from "../../core/types.js";
import { convergence } from "../equations/flow.js";
import type { Variational } from "./discrete-lagrangian.js";

export const eulerLagrangeOptions = options({
  /** The order of your L. Output between points is interpolated one degree higher. */
  order: optional(integer(1, 10), 2),
  /** Newton updates for one point. */
  maxIterations: optional(integer(1, 10_000), 50),
});

const CLOSER = "Try start points that are closer together.";
const MESH = "If L varies the independent variable too, name it as `mesh`.";

function explanations(hasMesh: boolean): Partial<Record<ErrorCode, Explanation>> {
  const advice = hasMesh
    ? "A varied mesh can come to an end, whatever its spacing; a fixed dt does not."
    : `${CLOSER} ${MESH}`;
  return {
    NO_CONVERGENCE: { what: "Newton's method found no next point", advice },
    SINGULAR_MATRIX: { what: "the equations do not fix the next point", advice },
    OUT_OF_DOMAIN: { what: "the mesh has turned back", advice },
    NON_FINITE: {
      what: "the derivatives of L are not finite",
      advice: `The solution may blow up here, or leave the domain of L. ${CLOSER}`,
    },
  };
}

function stepper(
  { action, noether, dt, mesh }: Variational["discreteAction"],
  memory: Workspace,
  start: Start,
  { order, maxIterations }: Checked<typeof eulerLagrangeOptions>,
): Stepper<Quantities> {
  const { variables, idle } = action;
  const { size, span } = variables;
  const parameters = { ...start.parameters, dt };
  const [time, slopes] = [memory.block(1), memory.block((span + 1) * size)];
  const { solver: dense, matrix } = denseSolver(memory, size);
  const ports = [undefined, time, slopes, matrix];
  const iterations = memory.state("iterations", 1);
  const output = memory.block(2 * span * size);
  const advance = memory.routine(kernels().advanceEulerLagrange, EulerLagrange, {
    size,
    span,
    window: memory.state("window", variables.window(start.state)),
    gradient: action.gradient.link(memory, "point", ports, parameters),
    linearise: action.linearised()?.link(memory, "point", ports, parameters),
    time,
    slopes,
    idle: memory.integers(idle),
    idleCount: idle.length,
    mesh,
    line: memory.block((2 * span + 1) * size),
    known: memory.block(size),
    update: memory.block(size),
    sizes: memory.block(size),
    dense,
    convergence: convergence(memory, size),
    maxIterations,
    iterations,
    output,
    order: memory.integers(variables.order),
  });
  const read = noether(memory, parameters);
  return {
    clock: { dt },
    advance,
    observe: { run: kernels().observeEulerLagrange, argument: advance.argument },
    output: Object.fromEntries(
      variables.list.map(({ name, index, length = 1 }) => [
        name,
        output.part(2 * span * index, 2 * span * length),
      ]),
    ),
    interpolation: order + 1,
    callback: action.gradient.callback,
    warnings: read(start.state, start.t).broken.map(
      (name) => `symmetries.${name} changes L, so its charge is not conserved.`,
    ),
    invariants: (state, t) => read(state, t).charges,
    diagnostics: (state, t) => {
      const { lagrangian } = read(state, t);
      return { iterations: iterations.get(0), ...(lagrangian !== undefined && { lagrangian }) };
    },
    explain: ({ code }) => explanations(mesh >= 0)[code],
  };
}

/**
 * Solves the discrete Euler-Lagrange equations of a {@link discreteLagrangian}, point by point.
 *
 * Symplectic, and keeps the Noether charge of every symmetry of L to round-off. The energy is
 * among them only where the mesh is varied; at a fixed dt its error stays bounded. The order is
 * that of L. A step is a few Newton updates, each with a dense solve.
 *
 * @example
 * simulate(discreteLagrangian({ L, start, dt: 0.1 }), eulerLagrange()).step(1000);
 *
 * @see Bihlo, Jackaman and Valiquette (preprint), theorems 3.5, 3.8 and 3.9.
 */
export function eulerLagrange(
  options: Input<typeof eulerLagrangeOptions> = {},
): Scheme<Variational, Quantities> {
  return makeScheme("eulerLagrange", eulerLagrangeOptions, options, (checked) => ({
    order: checked.order,
    preserves: ["symplectic form", "Noether charges", "reversibility"],
    reference: "Bihlo, Jackaman and Valiquette (preprint)",
    backwards: true,
    start: (problem: Variational, memory, start) =>
      stepper(problem.discreteAction, memory, start, checked),
  }));
}
