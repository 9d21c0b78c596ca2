// The discrete energies of a wave.
import type { Block } from "../../../bindings/block.js";
import type { Meter } from "../../core/types.js";
import type { Node } from "../../formula/graph.js";
import type { FieldProgram } from "./field-program.js";
import { modalMomenta, uniformModes } from "./modes.js";
import type { Blocks, Sweeper } from "./sweeper.js";
import type { WaveEquation, WaveInvariants, WaveState } from "./types.js";

/** The length, area or volume that each node stands for. */
export function nodeWeights({ lattice, differences }: WaveEquation): Float64Array {
  return differences
    .map(({ widths }, a) => lattice.spread(a, widths))
    .reduce((product, widths) => product.map((x, i) => x * widths[i]));
}

/** The sum of the products, compensated so that its error does not grow with the grid. */
export function weightedSum(weights: Float64Array, values: Float64Array): number {
  let [total, carry] = [0, 0];
  for (let i = 0; i < values.length; i++) {
    const term = weights[i] * values[i] + carry;
    const after = total + term;
    carry = total - after + term;
    total = after;
  }
  return total;
}

/** Makes the function that integrates a density over the grid. */
export function integral(
  sweeper: Sweeper,
  name: string,
  blocks: Blocks,
  build: (g: FieldProgram) => Node,
): () => number {
  const weights = nodeWeights(sweeper.equation);
  const density = sweeper.nodal(name, blocks, build);
  return () => weightedSum(weights, density());
}

export function waveMeter(sweeper: Sweeper): Meter<WaveState, WaveInvariants> {
  const { lattice, memory, equation, speedSquared } = sweeper;
  const [u, ut] = [sweeper.field(), sweeper.field()];
  const halo = sweeper.halo(u);
  const energy = integral(sweeper, "energy", { u, ut }, (g) =>
    g.maths("(ut^2 / c2 + gradient) / 2 + V", {
      ut: g.field("ut")(),
      c2: g.speedSquared,
      gradient: g.gradientProduct(g.field("u"), g.field("u")),
      V: equation.potential.value(g, g.field("u")()),
    }),
  );
  const [line, ...others] = lattice.axes;
  return (state) => {
    u.write(lattice.pad(state.u));
    ut.write(lattice.pad(state.ut));
    memory.call(halo);
    if (!line.periodic || others.length > 0) return { energy: energy() };
    const conjugate = state.ut.map(
      (x, i) => x / (typeof speedSquared === "number" ? speedSquared : speedSquared[i]),
    );
    const momenta = modalMomenta(uniformModes(state.u), uniformModes(conjugate));
    return { energy: energy(), momentum: momenta.reduce((sum, x) => sum + x) };
  };
}

/** The energy between two levels that Strauss and Vázquez's scheme keeps. */
export function levelEnergy(sweeper: Sweeper, a: Block, b: Block): () => number {
  const { potential } = sweeper.equation;
  return integral(sweeper, "level energy", { a, b }, (g) => {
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
