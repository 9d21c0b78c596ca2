import type { Block } from "../../bindings/block.js";
import {
  Diffusion,
  Elliptic,
  Ending,
  kernels,
} from "../../bindings/generated/transport-le-roux.js";
import { bandSolver } from "../../bindings/linalg.js";
import type { Workspace } from "../../bindings/workspace.js";
import { byName } from "../core/by-name.js";
import { makeScheme } from "../core/define.js";
import {
  between,
  type Checked,
  type Input,
  integer,
  optional,
  options,
  positive,
} from "../core/options.js";
import type { Scheme, Start, Stepper } from "../core/types.js";
import { axisNames, evenSpacing, strideOf } from "../fields/grid.js";
import { portable } from "../numerics/portable.js";
import { argMax } from "../numerics/sums.js";
import type { PowerLaw, PowerLawDiffusion } from "./nonlinear-diffusion.js";

export const leRouxOptions = options({
  dt: positive(),
  /** The relative error that Newton's method may leave at any node. */
  tolerance: optional(between(1e-15, 1e-4), 1e-13),
  /** The most Newton updates in one step. */
  maxIterations: optional(integer(1, 10_000), 100),
});

function ellipticSystem(memory: Workspace, { grid, inner }: PowerLaw): Block {
  const { count, axes } = grid;
  const [, strideY = 0, strideZ = 0] = axes.map((_, axis) => strideOf(grid, axis));
  const margin = Math.max(strideY, strideZ) + 2;
  const [y, direction] = [0, 1].map(() => memory.block(count + 2 * margin).part(margin, count));
  const [diagonal, right, image, residual, inverse] = [0, 1, 2, 3, 4].map(() =>
    memory.block(count),
  );
  const line = { size: count - 2, lower: 1, upper: 1, cyclic: false };
  return memory.record(Elliptic, {
    ...{ count, strideY, strideZ, alongX: 0, alongY: 0, alongZ: 0 },
    ...{ diagonal, right, y, direction, image, residual, inverse },
    inner: memory.block(inner),
    solver: axes.length === 1 ? bandSolver(memory, line).solver : undefined,
    maxIterations: 1000 + 100 * Math.max(...axes.map(({ points }) => points)),
  });
}

function startDiffusion(
  law: PowerLaw,
  memory: Workspace,
  start: Start,
  { dt, tolerance, maxIterations }: Checked<typeof leRouxOptions>,
): Stepper {
  const { grid, exponent, sourceExponent } = law;
  const source = start.parameters.source as number;
  const output = byName(Object.keys(start.state), (name) => memory.state(name, start.state[name]));
  const iterations = memory.state("iterations", 1);
  const [weightX, weightY = 0, weightZ = 0] = axisNames(grid).map((name, axis) => {
    const spacing = evenSpacing(grid.axes[axis], start.state[name]) as number;
    return 1 / (spacing * spacing);
  });
  const [base, before, powers] = [0, 1, 2].map(() => memory.block(grid.count));
  const explosive = source > 0 && sourceExponent > 1;
  return {
    clock: { dt },
    advance: memory.routine(kernels().advanceDiffusion, Diffusion, {
      ...{ exponent, source, sourceExponent, weightX, weightY, weightZ, tolerance, maxIterations },
      ...{ u: output.u, iterations, base, before, powers },
      system: ellipticSystem(memory, law),
    }),
    output,
    diagnostics: ({ u }, t) => {
      const maximum = u[argMax(u)];
      const rate = source * (sourceExponent - 1) * portable("pow", maximum, sourceExponent - 1);
      return {
        maximum,
        iterations: iterations.get(0),
        ...(explosive && { earliestBlowUp: t + 1 / rate }),
      };
    },
    explain: ({ code, other }) => {
      if (other === Ending.Extinction) return { what: "the solution dies out", stop: "extinction" };
      if (other === Ending.BlowUp) return { what: "the solution blows up", stop: "blow-up" };
      if (code !== "NO_CONVERGENCE") return undefined;
      return {
        what: "Newton's method did not converge",
        advice: "Try a larger maxIterations or tolerance.",
      };
    },
  };
}

/**
 * Le Roux's implicit scheme for {@link nonlinearDiffusion}, on central differences.
 *
 * Order 1 in time and 2 in space, with no limit on the step. It keeps u above 0, and is exact in
 * time on separable solutions when the two exponents are equal. Where a step has no positive
 * solution the run ends, and `sim.stopped` gives `"blow-up"` or `"extinction"` with the last time
 * reached. About six linear solves a step: tridiagonal on a line, conjugate gradients on a box.
 *
 * @example
 * simulate(problem, leRoux({ dt: 1e-3 })).advanceTo(1).stopped; // { reason: "blow-up", t: 0.24 }
 *
 * @see Le Roux (1994), as reviewed by Meyer-Spasche (2004).
 */
export function leRoux(options: Input<typeof leRouxOptions>): Scheme<PowerLawDiffusion> {
  return makeScheme("leRoux", leRouxOptions, options, (choices) => ({
    order: 1,
    preserves: ["positivity", "separable solutions"],
    reference: "Le Roux (1994)",
    backwards: false,
    start: ({ powerLaw }: PowerLawDiffusion, memory, start) =>
      startDiffusion(powerLaw, memory, start, choices),
  }));
}
