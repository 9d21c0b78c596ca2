import { kernels, WaveRate } from "../../../bindings/generated/waves-wave.js";
import type { VectorField } from "../../ode/vector-field.js";
import { requireFeatures, SPACE_FEATURES } from "./limits.js";
import { accelerate } from "./split.js";
import type { WaveFields } from "./wave-fields.js";

/** The wave as a first-order system, for Runge-Kutta schemes. */
export function waveField(fields: WaveFields): VectorField {
  const { memory, grid: lattice, start, equation } = fields;
  const { size } = lattice;
  requireFeatures("wave, under a Runge-Kutta scheme", equation, SPACE_FEATURES);
  const y = memory.state("phase", 2 * size);
  y.write(lattice.pad(start.state.u)).write(lattice.pad(start.state.ut, lattice.free), size);
  const [u, force] = [fields.field(), fields.field()];
  const view = fields.view({ u: y.part(0, size), ut: y.part(size) });
  return {
    ...view,
    explain: (failure) => (failure.code === "NON_FINITE" ? view.explain?.(failure) : undefined),
    y,
    rate: memory.routine(kernels().rateOfWave, WaveRate, {
      ...{ size, y, time: undefined, f: undefined, u, force },
      accelerate: accelerate(fields, u, force),
    }),
  };
}
