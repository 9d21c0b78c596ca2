// Schrödinger's equation by kicks, which turn the phase at each node, and drifts, which turn it in each mode.
//
// A kick leaves |psi| as it is, so the last kick of a step joins the first of the next exactly. The
// state lacks that last kick, and `observe` gives it.
import type { Block } from "../../bindings/block.js";
import type { Routine } from "../../bindings/record.js";
import { type ComplexField, modeAngles } from "../fields/fourier.js";
import type { FieldProgram } from "../fields/field-program.js";
import { derivative, symbolOf } from "../fields/operators.js";
import { cached, copies, timeLoop, Timing } from "../fields/routines.js";
import { rowRoutine } from "../fields/terms.js";
import { isConstant, type Node } from "../formula/graph/node.js";
import { sum } from "../numerics/sums.js";
import type { SplittingTable } from "../ode/coefficients.js";
import { Varies } from "./graph.js";
import { complexProduct, type Layout, type Moment } from "./layout.js";

/** Up to so many entries in all, the turns of a potential that never changes are kept in tables. */
const MAX_TABULATED = 2 ** 22;

/** Drifts for a fraction of the step. The kinetic energy is a sum over the axes, so each goes alone. */
function drift(layout: Layout, psi: ComplexField, fraction: number): Routine[] {
  const { memory, grid, timing } = layout;
  const second = derivative(2, layout.source.graph.spaceOrder);
  const step = timing.part(Timing.Step, 1);
  return grid.axes.flatMap(({ points, spacing }, a) => {
    const rate = modeAngles(points).map(
      (angle) => (fraction * symbolOf(second, angle)[0]) / (2 * spacing * spacing),
    );
    const turn = [memory.block(points), memory.block(points)] as const;
    const terms = { rate: memory.block(rate), h: { uniform: step } };
    const outputs = [
      ["cos(h*rate)", turn[0]],
      ["sin(h*rate)", turn[1]],
    ] as const;
    return [
      cached(memory, rowRoutine(memory, terms, outputs, points), step),
      layout.fourier().filter(a, psi, turn),
    ];
  });
}

/** The `advance` and the `close`, which gives the last kick, of psi under the local `energy` V + g |psi|². */
export function splitStep(
  layout: Layout,
  { kicks, drifts }: SplittingTable,
  psi: ComplexField,
  energy: Node,
  renew: readonly Routine[],
): { advance: Routine; close: Routine[] } {
  const { memory, timing, grid, start } = layout;
  const [lastStep, time] = [memory.state("lastStep", 1), memory.state("time", [start.t])];
  const blocks = { re: psi[0], im: psi[1], lastStep };
  const isFixed = !(layout.source.graph.varies(energy) & (Varies.time | Varies.fields));

  /** A kick of this part of the step in hand, and this part of the last step. */
  function kick(part: number, lastPart: number, moment: Moment, table?: string): Routine[] {
    if (isConstant(energy, 0) || (part === 0 && lastPart === 0)) return [];
    const turnOf = (g: FieldProgram, value: (node: Node) => Node): [Node, Node] => {
      const span = g.add(
        g.mul(g.constant(-part), layout.step(g)),
        g.mul(g.constant(-lastPart), g.scalar("lastStep")),
      );
      const angle = g.mul(span, value(energy));
      return [g.call("cos", angle), g.call("sin", angle)];
    };
    const names = [`#cos ${table}`, `#sin ${table}`];
    const turn = layout.sweep(layout.all, blocks, moment, (g, value) => {
      const factor = table
        ? ([g.field(names[0])(), g.field(names[1])()] as const)
        : turnOf(g, value);
      const [re, im] = complexProduct(g, [g.field("re")(), g.field("im")()], factor);
      g.write("re", re);
      g.write("im", im);
    });
    if (!table) return [turn];
    const fill = layout.sweep(layout.all, blocks, moment, (g, value) =>
      turnOf(g, value).forEach((node, k) => g.write(names[k], node)),
    );
    const step = timing.part(Timing.Step, 1);
    return [cached(memory, fill, step, lastPart === 0 ? step : lastStep), turn];
  }

  const closing = kicks[drifts.length];
  const tabulates = isFixed && grid.count * drifts.length <= MAX_TABULATED;
  const stages = drifts.flatMap((fraction, i) => [
    ...kick(
      kicks[i],
      i === 0 ? closing : 0,
      sum(drifts.slice(0, i)),
      tabulates ? `${i}` : undefined,
    ),
    ...drift(layout, psi, fraction),
  ]);
  const move = (to: Block, from: Block): Routine => copies(memory, [to.address, from.address]);
  const forward = layout.sequence(...stages, ...renew, move(time, timing.part(Timing.End)));
  return {
    advance: timeLoop(memory, { forward, timing, lastStep }),
    close: [move(timing.part(Timing.End), time), ...kick(0, closing, "end")],
  };
}
