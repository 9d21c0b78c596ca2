import { makeScheme } from "../../../core/define.js";
import { type Input, options, positive } from "../../../core/options.js";
import type { Scheme } from "../../../core/types.js";
import { timeLoop, Timing } from "../../../fields/routines.js";
import type { Node } from "../../../formula/graph/node.js";
import { requireFeatures, requireTurn, SPACE_FEATURES } from "../limits.js";
import { accelerate, methodOfLines } from "../split.js";
import type { HasWaveEquation } from "../types.js";
import { WaveFields } from "../wave-fields.js";
import type { WaveProgram } from "../wave-program.js";

/** After the first. The last stage is the new u, and its force the next step's first. */
const STAGES = [
  { time: 1 / 4, weights: [1 / 32] },
  { time: 7 / 10, weights: [7 / 1000, 119 / 500] },
  { time: 1, weights: [1 / 14, 8 / 27, 25 / 189] },
];
const VELOCITY_WEIGHTS = [1 / 14, 32 / 81, 250 / 567, 5 / 54];
/** The most that a harmonic oscillator may turn in a step. */
const STABLE_ANGLE = 3.76;

export const dormandPrinceNystromOptions = options({ dt: positive() });

/**
 * The Runge–Kutta–Nyström method of Dormand, El-Mikkawy and Prince (DP), at a fixed step.
 *
 * Order 4; three forces a step. It preserves nothing, so over long runs the energy decays and
 * the wave leaves its orbit: it is the baseline for `composition({ coefficients: "calvo" })`.
 * Give the wave `laplacian: 4` for order 4 in space too.
 *
 * @example
 * simulate(problem, dormandPrinceNystrom({ dt: 0.1 })).advanceTo(100);
 *
 * @see Dormand, El-Mikkawy and Prince (1987); Duncan (1997), section 2.5.
 */
export function dormandPrinceNystrom(
  options: Input<typeof dormandPrinceNystromOptions>,
): Scheme<HasWaveEquation> {
  const where = "dormandPrinceNystrom";
  return makeScheme(where, dormandPrinceNystromOptions, options, ({ dt }) => ({
    order: 4,
    preserves: [],
    reference: "Dormand, El-Mikkawy and Prince (1987)",
    backwards: true,
    start: ({ wave }: HasWaveEquation, memory, start) => {
      requireFeatures(where, wave, SPACE_FEATURES);
      const fields = new WaveFields(wave, memory, start);
      requireTurn(where, fields, dt, STABLE_ANGLE);
      const { u, ut, force, stepper } = methodOfLines(fields, dt, 4);
      const forces = [force, ...STAGES.map(() => fields.field())];
      const [stage, timing] = [fields.field(start.state.u), memory.block(Timing.Length)];
      const h = timing.part(Timing.Step, 1);
      const blocks = { u, ut, h, ...Object.fromEntries(forces.map((f, i) => [`force${i}`, f])) };
      const impulse = (g: WaveProgram, weights: readonly number[]): Node =>
        g.sum(
          weights.map((w, i) => g.mul(g.mul(g.constant(w), g.scalar("h")), g.field(`force${i}`)())),
        );
      const stages = STAGES.flatMap(({ time, weights }, i) => {
        const to = time === 1 ? u : stage;
        const move = fields.sweep(`${where} ${i}`, { ...blocks, to }, (g) => {
          const mean = g.add(g.mul(g.constant(time), g.field("ut")()), impulse(g, weights));
          g.write("to", g.add(g.field("u")(), g.mul(g.scalar("h"), mean)));
        });
        return [move, accelerate(fields, to, forces[i + 1])];
      });
      const kick = fields.sweep(`${where} kick`, blocks, (g) => {
        g.write("ut", g.add(g.field("ut")(), impulse(g, VELOCITY_WEIGHTS)));
        g.write("force0", g.field("force3")());
      });
      memory.call(accelerate(fields, u, force));
      const step = fields.sequence(...stages, kick);
      return {
        ...stepper,
        advance: timeLoop(memory, { forward: step, timing }),
      };
    },
  }));
}
