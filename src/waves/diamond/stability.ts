// The step limit of a general system, found by trying the scheme with its coefficients frozen.
import { PhaseflowError, requireStable } from "../../core/errors.js";
import { lastWhere } from "../../numerics/bisection.js";
import { maxNorm } from "../../numerics/sums.js";
import { hessianSamples, type Nonlinearity } from "./nonlinearity.js";
import { stageMap, type StageMap } from "./stage-maps.js";
import type { FirstOrderSystem } from "./system.js";

/** Noise on a ring of so many diamonds is unstable if it grows so much in so many half steps. */
const TRIAL = { diamonds: 8, growth: 100, halfSteps: 160 };
/** On a mesh this much finer, growth that belongs to the equation is too slow to be seen. */
const REFINEMENT = 1024;
/** The trial misses the slow growth just past the limit. */
const SAFETY = 0.99;
const MAX_HESSIANS = 8;

function grows({ inputs: size, references, toOutputs }: StageMap, halfSteps: number): boolean {
  const { diamonds, growth } = TRIAL;
  let edges = new Float64Array(diamonds * size).map((_, i) => ((i * i * 7919) % 1009) - 504);
  let above = edges.slice();
  const relative = new Float64Array(size);
  const run = (): number => {
    for (let step = 0; step < halfSteps; step++, [edges, above] = [above, edges]) {
      for (let j = 0; j < diamonds; j++) {
        for (let i = 0; i < size; i++)
          relative[i] =
            edges[j * size + i] - (references[i] < 0 ? 0 : edges[j * size + references[i]]);
        for (let row = 0; row < size; row++) {
          let sum = 0;
          for (let i = 0; i < size; i++) sum += toOutputs[row * size + i] * relative[i];
          // An upper west edge is the lower east edge of the next diamond, and so round the ring.
          above[((j + diamonds) * size + row - size / 2) % above.length] = sum;
        }
      }
    }
    return maxNorm(edges);
  };
  const settled = run();
  return !(settled < Infinity && run() <= growth * settled);
}

/** The Hessians of the starting data at the nodes where an entry is least or greatest. */
function extremeHessians(system: FirstOrderSystem): Float64Array[] {
  const entries = hessianSamples(system, system.initial([0]));
  const nodes = entries.flatMap((values) => {
    const [least, most] = [-1, 1].map((sign) =>
      values.reduce((best, x, i) => (sign * x > sign * values[best] ? i : best), 0),
    );
    return least === most ? [] : [most, least];
  });
  return [...new Set(nodes.length > 0 ? nodes : [0])]
    .map((node) => Float64Array.from(entries, (values) => values[node]))
    .filter((hessian) => hessian.every(Number.isFinite))
    .slice(0, MAX_HESSIANS);
}

/** Refuses a step at which short waves on the starting data grow, however fine the mesh. */
export function requireStableDiamonds(
  system: FirstOrderSystem,
  split: Nonlinearity,
  stages: number,
  dt: number,
): void {
  const stable = (hessian: Float64Array, step: number, halfSteps = TRIAL.halfSteps): boolean =>
    [1, REFINEMENT].some((finer) => {
      const axis = { ...system.axis, spacing: system.axis.spacing / finer };
      const frozen = { ...split, hessian, components: [] };
      try {
        return !grows(
          stageMap({ ...system, axis }, frozen, stages, { dt: step / finer }),
          halfSteps,
        );
      } catch (error) {
        // A system that is degenerate at one node says nothing of the step.
        if (error instanceof PhaseflowError && error.code === "SINGULAR_MATRIX") return true;
        throw error;
      }
    });
  let limit = dt;
  for (const hessian of extremeHessians(system)) {
    if (stable(hessian, limit)) continue;
    for (let halvings = 0; halvings < 60 && !stable(hessian, limit); halvings++) limit /= 2;
    limit = SAFETY * lastWhere((step) => stable(hessian, step), limit, 2 * limit, 1e-3);
    // Below a true limit nothing grows; without one, a smaller step only takes longer to fail.
    if (stable(hessian, limit, 4 * TRIAL.halfSteps)) continue;
    throw new PhaseflowError(
      "UNSTABLE_STEP",
      "diamond: short waves grow at any dt for this K, L and S. That is so for an equation that " +
        "is not hyperbolic, such as Schrödinger's. Use a scheme on rectangles, or the method of lines.",
    );
  }
  requireStable("diamond", dt, limit, "the shortest waves grow on the starting data");
}
