import { DenkBulirsch, kernels } from "../../../bindings/generated/ode-exponential.js";
import type { Workspace } from "../../../bindings/workspace.js";
import { makeScheme } from "../../core/define.js";
import { invalid } from "../../core/errors.js";
import {
  type Checked,
  flag,
  type Input,
  integer,
  list,
  numbers,
  optional,
  options,
  positive,
} from "../../core/options.js";
import type { Scheme, Start, Stepper } from "../../core/types.js";
import { convergence, FlowLayout } from "./flow.js";
import { implicitOptions } from "./implicit.js";
import { phiFunctions, polynomialProduct } from "./phi.js";
import type { Semilinear } from "./semilinear.js";

const WHERE = "denkBulirsch";
const MAX_STEPS = 8;

export const denkBulirschOptions = options({
  /** The step. */
  dt: positive(),
  /** How many earlier values of f a step uses. */
  steps: optional(integer(1, MAX_STEPS), 3),
  /** Also uses f at the end of the step, which gains an order. */
  implicit: optional(flag(), true),
  /** y after 1 to `steps` - 1 steps. Default: solved for, to the scheme's order. */
  startValues: optional(list(numbers(), 0, MAX_STEPS - 1)),
  maxIterations: implicitOptions.entries.maxIterations,
});

/** The derivatives, at each of the points 0, 1, ... in turn, of each one's Lagrange polynomial. */
function basisDerivatives(count: number): number[] {
  const points = Array.from({ length: count }, (_, i) => i);
  return points.flatMap((from) =>
    points.flatMap((i) => {
      const others = points.filter((j) => j !== i);
      const denominator = others.reduce((product, j) => product * (i - j), 1);
      let factorial = 1;
      return polynomialProduct(others.map((j) => [from - j, 1])).map(
        (coefficient, k) => (coefficient * (factorial *= k || 1)) / denominator,
      );
    }),
  );
}

function stepper(
  { matrix, forcing }: Semilinear["semilinear"],
  memory: Workspace,
  start: Start,
  { dt, steps, implicit, startValues = [], maxIterations }: Checked<typeof denkBulirschOptions>,
): Stepper {
  const flow = new FlowLayout(memory, forcing(memory, start));
  const { size, stride } = flow;
  const points = steps + Number(implicit);
  const given = start.original ? startValues : [];
  const opening = memory.state("opening", (points - 1) * stride);
  given.forEach((values, j) => {
    if (values.length !== size)
      throw invalid(WHERE, `startValues[${j}] must have ${size} entries; it has ${values.length}.`);
    opening.write(values, j * stride);
  });
  const generator = memory.block(stride * stride);
  matrix.forEach((x, k) => generator.set((k % size) * stride + Math.floor(k / size), -x));
  const advance = memory.routine(kernels().advanceDenkBulirsch, DenkBulirsch, {
    flow: flow.record,
    dt,
    points,
    implicit,
    polynomials: memory.block(basisDerivatives(points)),
    phi: phiFunctions(memory, generator, points),
    sidePhi: phiFunctions(memory, generator, points),
    table: flow.vectors((points + 1) * stride),
    otherTable: flow.vectors((points + 1) * stride),
    taken: memory.state("taken", 1),
    window: memory.state("window", points * stride),
    opening,
    given: given.length,
    work: flow.vectors(3),
    convergence: convergence(memory, size),
    maxIterations,
  });
  kernels().prepareDenkBulirsch(advance.argument);
  return flow.stepper({
    clock: { dt },
    noHalving: true,
    advance,
    explain: ({ code }) =>
      code === "NO_CONVERGENCE"
        ? {
            what: "the iteration on f did not converge",
            advice: "Try a smaller dt, or move the stiff part of f into A.",
          }
        : undefined,
  });
}

/**
 * The exponential multistep scheme for y' + A y = f(t, y): exact where f is 0, so the step need
 * only resolve f, not the oscillation or decay that A causes. A may be singular.
 *
 * Order `steps`, or `steps` + 1 if implicit. A step costs one product with a dense matrix for
 * each value of f, and output between steps costs a matrix exponential. It cannot run backwards.
 *
 * @example
 * simulate(circuit, denkBulirsch({ steps: 3, dt: 0.1 })).advanceTo(100);
 *
 * @see Denk (1993); Meyer-Spasche (2004), section 3.1.
 */
export function denkBulirsch(options: Input<typeof denkBulirschOptions>): Scheme<Semilinear> {
  return makeScheme(WHERE, denkBulirschOptions, options, (checked) => {
    const { steps, implicit, startValues } = checked;
    if (startValues && startValues.length !== steps - 1)
      throw invalid(
        WHERE,
        `${steps} steps need ${steps - 1} startValues; got ${startValues.length}.`,
      );
    return {
      order: steps + Number(implicit),
      preserves: ["the linear flow"],
      reference: "Denk (1993)",
      backwards: false,
      start: (problem: Semilinear, memory, start) =>
        stepper(problem.semilinear, memory, start, checked),
    };
  });
}
