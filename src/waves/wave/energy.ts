// The discrete energies of a wave.
import type { Block } from "../../../bindings/block.js";
import { kernels } from "../../../bindings/generated/waves-wave.js";
import type { Meter } from "../../core/types.js";
import { sum } from "../../numerics/sums.js";
import { modalMomenta, uniformModes } from "./modes.js";
import type { WaveEquation, WaveInvariants, WaveState } from "./types.js";
import type { WaveFields } from "./wave-fields.js";

/** The length, area or volume that each node stands for. */
export function nodeWeights({ lattice, differences }: WaveEquation): Float64Array {
  const weights = new Float64Array(lattice.count);
  weights[0] = 1;
  let filled = 1;
  for (const along of differences.map(({ widths }) => widths())) {
    for (let k = along.length - 1; k >= 0; k--)
      for (let i = 0; i < filled; i++) weights[k * filled + i] = weights[i] * along[k];
    filled *= along.length;
  }
  return weights;
}

/** A shorter line takes its momentum from a transform, which then costs little. */
const LONG_LINE = 1024;

/** The integral of u_t u_x / c² on a periodic line. It uses up `u` and `ut`; `refill` restores them. */
function momentumMeter(fields: WaveFields, u: Block, ut: Block): (refill: () => void) => number {
  const { memory, grid, speedSquared } = fields;
  const constant = typeof speedSquared === "number";
  const divide = constant
    ? undefined
    : fields.sweep("conjugate", { ut }, (g) =>
        g.write("ut", g.div(g.field("ut")(), g.speedSquared)),
      );
  const [values, rates] = [u, ut].map((field) => field.part(grid.origin, grid.count));
  const conjugate = (): unknown => divide && memory.call(divide);
  const scale = constant ? speedSquared : 1;
  return (refill) => {
    conjugate();
    if (grid.count >= LONG_LINE) {
      const series = kernels().momentumSeries(values.address, rates.address, grid.count);
      if (!Number.isNaN(series)) return series / scale;
      refill();
      conjugate();
    }
    return sum(modalMomenta(uniformModes(values.read()), uniformModes(rates.read()))) / scale;
  };
}

/** Measures the wave in the temporary fields `u` and `ut`, which `refill` can fill once more. */
export function fieldMeter(fields: WaveFields): (refill: () => void) => WaveInvariants {
  const { grid, memory, equation } = fields;
  const [u, ut] = [fields.temporary("u"), fields.temporary("ut")];
  const halo = fields.halo(u);
  const energy = fields.integral("energy", { u, ut }, (g) =>
    g.maths("(ut^2 / c2 + gradient) / 2 + V", {
      ut: g.field("ut")(),
      c2: g.speedSquared,
      gradient: g.gradientProduct(g.field("u"), g.field("u")),
      V: equation.potential.value(g, g.field("u")()),
    }),
  );
  const momentum = grid.axes.length === 1 && grid.axes[0].periodic && momentumMeter(fields, u, ut);
  return (refill) => {
    memory.call(halo);
    return { energy: energy(), ...(momentum && { momentum: momentum(refill) }) };
  };
}

export function waveMeter(fields: WaveFields): Meter<WaveState, WaveInvariants> {
  const measure = fieldMeter(fields);
  return (state) => {
    const fill = (): void => {
      fields.load(fields.temporary("u"), state.u);
      fields.load(fields.temporary("ut"), state.ut);
    };
    fill();
    return measure(fill);
  };
}

/** The energy between two levels that Strauss and Vázquez's scheme keeps. */
export function levelEnergy(fields: WaveFields, a: Block, b: Block): () => number {
  const { potential } = fields.equation;
  return fields.integral("level energy", { a, b }, (g) => {
    const [now, next] = [g.field("a"), g.field("b")];
    return g.maths("(((b - a) / dt)^2 / c2 + gradient + Va + Vb) / 2", {
      a: now(),
      b: next(),
      dt: g.parameter("#dt"),
      c2: g.speedSquared,
      gradient: g.gradientProduct(now, next),
      Va: potential.value(g, now()),
      Vb: potential.value(g, next()),
    });
  });
}
