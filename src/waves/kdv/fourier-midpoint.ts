import { Filter, kernels } from "../../../bindings/generated/waves-line.js";
import { fourierPlan } from "../../../bindings/linalg.js";
import type { Routine } from "../../../bindings/record.js";
import { makeScheme } from "../../core/define.js";
import { type Checked, type Input, options, positive } from "../../core/options.js";
import type { Scheme, Stepper } from "../../core/types.js";
import { convergenceEntries } from "../dispersive/options.js";
import { type Field, PeriodicLine } from "../dispersive/periodic-line.js";
import { oneStep } from "../dispersive/steppers.js";
import { nodalInvariants } from "./invariants.js";
import type { KdvLike } from "./kdv.js";

export const fourierMidpointOptions = options({ dt: positive(), ...convergenceEntries });

/** (1 - i h w / 2) rate = i w u - i k flux(u + h rate / 2) for each mode, where w = delta² k³. */
function fourierStepper(
  line: PeriodicLine,
  settings: Checked<typeof fourierMidpointOptions>,
): Stepper {
  const { memory, size, start } = line;
  const delta = start.parameters.delta as number;
  const [u, rate] = [line.state("u", start.state.u), line.state("rate")];
  const [linear, f] = [line.scratch("linear"), line.scratch("flux")];
  const [plan, spectrum] = [fourierPlan(memory, size), memory.block(2 * size)];
  const step = (h: number): Routine[] => {
    const filter = (to: Field, from: Field, factor: (k: number, w: number) => number): Routine => {
      const table = new Float64Array(2 * size);
      for (let j = 0; j < size; j++) {
        const mode = 2 * j === size ? 0 : 2 * j < size ? j : j - size;
        const k = (2 * Math.PI * mode) / line.equation.axis.length;
        const w = delta * k * (delta * k) * k;
        const half = (h * w) / 2;
        table[2 * j + 1] = factor(k, w) / (1 + half * half);
        table[2 * j] = -half * table[2 * j + 1];
      }
      const multipliers = memory.block(table);
      return memory.routine(kernels().applyFilter, Filter, {
        plan,
        from,
        to,
        multipliers,
        spectrum,
      });
    };
    return [
      filter(linear, u, (_, w) => w),
      line.iterate({ x: rate, reference: u, weight: h }, settings, (trial) => [
        line.assign(f, "flux(u + half * rate)", { u, half: h / 2, rate }),
        filter(f, f, (k) => k),
        line.assign(trial, "linear - f", { linear, f }),
      ]),
      line.assign(u, "u + h * rate", { u, h, rate }),
    ];
  };
  const stepper = oneStep(line, { dt: settings.dt, step, output: { u } });
  return { ...stepper, invariants: nodalInvariants(line, "spectral") };
}

/**
 * Fourier collocation in space with the implicit midpoint rule in time, for {@link kdv}.
 *
 * Order 2 in time and spectral in space, so the most accurate choice for smooth waves. Symmetric,
 * and a Poisson map; keeps mass. Each sweep of its iteration costs two transforms, of any length.
 * The flux is not dealiased, and the sawtooth mode of an even grid stands still.
 *
 * @example
 * simulate(soliton, fourierMidpoint({ dt: 0.01 })).advanceTo(2);
 *
 * @see Wang, Wang and Qin (preprint), who name a spectral method as a baseline.
 */
export function fourierMidpoint(options: Input<typeof fourierMidpointOptions>): Scheme<KdvLike> {
  return makeScheme("fourierMidpoint", fourierMidpointOptions, options, (settings) => ({
    order: 2,
    preserves: ["Poisson bracket", "mass", "reversibility"],
    reference: "Wang, Wang and Qin (preprint)",
    backwards: true,
    start: ({ kdv }: KdvLike, memory, start) =>
      fourierStepper(new PeriodicLine("fourierMidpoint", kdv, memory, start), settings),
  }));
}
