import type { Block } from "../../../../bindings/block.js";
import type { Routine } from "../../../../bindings/record.js";
import { makeScheme } from "../../../core/define.js";
import { PhaseflowError, requireStable } from "../../../core/errors.js";
import { choice, type Input, optional, options, positive } from "../../../core/options.js";
import type { Scheme } from "../../../core/types.js";
import { constantSpeedSquared, curvatureRange, extremeModes, requireFeatures } from "../limits.js";
import type { HasWaveEquation } from "../types.js";
import { WaveFields } from "../wave-fields.js";
import { halfLatticeStepper } from "./half-lattice.js";
import { explicitLevelStepper, upgradeLevels } from "./levels.js";

const where = "ablowitzKruskalLadik";

export const ablowitzKruskalLadikOptions = options({
  dt: positive(),
  /** At c dt = dx the nodes fall into two independent sets; `"half"` runs only one of them. */
  lattice: optional(choice(["full", "half"]), "full"),
});

/**
 * The scheme of Ablowitz, Kruskal and Ladik (AKL): leapfrog with the force taken at the mean of
 * a node's neighbours, which lets a line run at c dt = dx.
 *
 * Order 2, symmetric; keeps the symplectic form weighted by that mean. One force a node a step,
 * or half of that on the half lattice. At c dt = dx prefer the half lattice: the two solutions
 * that the full one holds drift apart. It needs a constant speed, and dx² V'' ≤ 4.
 *
 * @example
 * simulate(problem, ablowitzKruskalLadik({ dt: dx, lattice: "half" })).step(1000);
 *
 * @see Ablowitz, Kruskal and Ladik (1979); Duncan (1997), section 2.2.
 */
export function ablowitzKruskalLadik(
  options: Input<typeof ablowitzKruskalLadikOptions>,
): Scheme<HasWaveEquation> {
  return makeScheme(where, ablowitzKruskalLadikOptions, options, ({ dt, lattice }) => ({
    order: 2,
    preserves: ["weighted symplectic form", "reversibility"],
    reference: "Ablowitz, Kruskal and Ladik (1979)",
    backwards: true,
    upgrade: upgradeLevels,
    start: ({ wave }: HasWaveEquation, memory, start) => {
      requireFeatures(where, wave, []);
      const fields = new WaveFields(wave, memory, start);
      const c2 = constantSpeedSquared(where, fields.speedSquared);
      requireLimits(fields, c2, dt);
      fields.define({ step2: c2 * dt * dt });
      const scheme = { where, dt, leap: (old: Block, now: Block) => leap(fields, old, now) };
      if (lattice === "half") return halfLatticeStepper(fields, scheme, Math.sqrt(c2));
      return explicitLevelStepper(fields, scheme);
    },
  }));
}

function leap(fields: WaveFields, old: Block, now: Block): Routine {
  const { strides } = fields.grid;
  const sweep = fields.sweep(where, { old, now }, (g) => {
    const [u, step2] = [g.field("now"), g.parameter("#step2")];
    const around = g.sum(strides.map((stride) => g.add(u(-stride), u(stride))));
    const mean = g.mul(g.constant(0.5 / strides.length), around);
    g.leap(g.sub(g.laplacian(u, step2), g.mul(step2, fields.equation.potential.slope(g, mean))));
  });
  return fields.sequence(sweep, fields.halo(old));
}

/** The mean changes sign on the shortest waves, so there the potential works against the grid. */
function requireLimits(fields: WaveFields, c2: number, dt: number): void {
  const axes = fields.equation.differences;
  const { most } = curvatureRange(fields);
  const squares = [0, most].flatMap((curvature) =>
    extremeModes(axes).map((short) =>
      short.reduce(
        (sum, axis) => sum + axis.stiffness() - (2 * curvature) / axes.length,
        curvature,
      ),
    ),
  );
  if (Math.min(...squares) < -1e-12 * most) {
    throw new PhaseflowError(
      "UNSTABLE_STEP",
      `${where}: no dt is stable on this grid, because V'' reaches ${most} and dx² V'' may be 4 at most. Use more points, or leapfrog.`,
    );
  }
  const largestDt = 2 / Math.sqrt(c2 * Math.max(...squares));
  requireStable(where, dt, largestDt, "a wave may cross one cell a step at most");
}
