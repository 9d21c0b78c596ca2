import { AxisRows, BATCH_ROW, kernels, Secular, Signal } from "../../../bindings/generated/spin.js";
import type { Workspace } from "../../../bindings/workspace.js";
import { makeScheme } from "../../core/define.js";
import {
  type Checked,
  choice,
  type Input,
  optional,
  options,
  positive,
} from "../../core/options.js";
import type { Scheme, Start, Stepper } from "../../core/types.js";
import { Timing } from "../../fields/routines.js";
import type { Node } from "../../formula/graph/node.js";
import { shareProgram } from "../../rigid/body-frame.js";
import { symmetricWeights } from "../../rigid/compositions.js";
import type { Vector } from "../../rigid/vectors.js";
import { mapOption } from "../schemes/method.js";
import { RowTable, SpinFields, SpinProgram } from "../spin-fields.js";
import type { Axes, Precessing } from "./equations.js";

const WHERE = "secularSplitting";
/** Past this angle of precession in one step, the splitting is too coarse to trust. */
const COARSE = 0.5;

export const secularSplittingOptions = options({
  dt: positive(),
  /** 2 parts (LP2) follow the orbital frame exactly; 3 (LP3) freeze its angular velocity. */
  parts: optional(choice([2, 3]), 2),
  /** 1 is the plain product of the parts, 2 the leapfrog, and the others compose the leapfrog. */
  order: optional(choice([1, 2, 4, 6, 8]), 2),
  /** The torque's half steps. `"euler"` and `"meanRate"` have order 1, and `"midpoint"` order 2. */
  torqueRule: optional(choice(["midpoint", "euler", "meanRate"]), "midpoint"),
  ...mapOption,
});

type Given = Checked<typeof secularSplittingOptions>;

/** The flow of the torque alone, with the time frozen. */
function torqueSweep(
  torque: NonNullable<Axes["torque"]>,
  table: RowTable,
  { torqueRule, map }: Given,
): SpinProgram {
  const p = new SpinProgram(table);
  const { v } = p;
  const [t, h] = [p.shared(Timing.Start), p.shared(Timing.Step)];
  const [spin, rate] = [p.read("spin"), p.row("spinRate")];
  const halfOf = (x: Node): Node => p.mul(p.constant(0.5), x);
  /** A step of `size` from the start, with the slopes at another point. */
  const step = (size: Node, at: Vector, atRate: Node): [Vector, Node] => {
    const impulse = v.scale(size, torque(p, at, atRate, t));
    return [
      v.turn(map, v.cross(at, impulse), spin),
      p.add(rate, p.mul(atRate, v.dot(at, impulse))),
    ];
  };
  const [turned, newRate] =
    torqueRule === "midpoint" ? step(h, ...step(halfOf(h), spin, rate)) : step(h, spin, rate);
  p.write(
    "spin",
    torqueRule === "meanRate" ? step(h, spin, halfOf(p.add(rate, newRate)))[0] : turned,
  );
  p.write("spinRate", [newRate]);
  p.write("strength", [p.div(p.row("pull"), newRate)]);
  return p.finish();
}

function stepAxes(
  members: readonly Axes[],
  given: Given,
  memory: Workspace,
  starts: readonly Start[],
): Stepper {
  const [{ forcing, torque, count: share }] = members;
  const { dt, order, parts } = given;
  const count = share * members.length;
  const table = new RowTable(count, ["spin", "spinRate", "strength"], members.length > 1);
  table.place("spin", 3);
  for (const name of ["spinRate", "strength", "pull"]) table.place(name, 1);
  const program = torque && torqueSweep(torque, table, given);
  const rows = new SpinFields(
    memory,
    table,
    memory.block(Timing.Length),
    starts.map(({ parameters }) => parameters),
  );
  starts.forEach(({ state: { spin, spinRate }, parameters }, k) => {
    const pull = members[k].pull(parameters);
    rows.writeVector("spin", spin, k * share);
    rows.row("spinRate").write(spinRate, k * share);
    rows.row("pull").write(pull, k * share);
    rows.row("strength").write(
      pull.map((x, i) => x / spinRate[i]),
      k * share,
    );
  });

  const exactFrame = parts === 2;
  const signals = forcing.layOut(memory, starts[0].parameters, !exactFrame);
  const weights = order === 1 ? [1] : symmetricWeights[order];
  const early = order > 1 ? 0.5 : Number(!exactFrame);
  const state = memory.block(4 * count);
  const { address: argument } = memory.record(Secular, {
    axes: memory.record(AxisRows, {
      count,
      x: rows.row("spin", 0),
      y: rows.row("spin", 1),
      z: rows.row("spin", 2),
      strength: rows.row("strength"),
      sine: memory.block(count + 2),
      cosine: memory.block(count + 2),
    }),
    spinRate: rows.row("spinRate"),
    owed: memory.state("owed", 1),
    signals: signals.sample.argument,
    exactFrame,
    lag: exactFrame ? 0 : early,
    early,
    late: 1 - early,
    stages: weights.length,
    weights: memory.block(weights),
    starts: memory.block(BATCH_ROW),
    sizes: memory.block(BATCH_ROW),
    turns: memory.block(9 * BATCH_ROW),
    torque: program && rows.link(program),
    timing: rows.shared,
    view: rows.view(state, "spin", "spinRate"),
  });
  signals.rows.set(Signal.Time, starts[0].t);
  memory.call(signals.sample);
  const signal = signals.rows.get(Signal.Precession * BATCH_ROW);
  return {
    clock: { dt },
    advance: { run: kernels().advanceSecular, argument },
    observe: { run: kernels().observeSecular, argument },
    output: { spin: state.part(0, 3 * count), spinRate: state.part(3 * count) },
    callback: forcing.callback(!exactFrame) ?? program?.callback,
    explain: (failure) => forcing.explain(failure),
    get warnings() {
      const angle = rows
        .row("strength")
        .view()
        .reduce((most, x) => Math.max(most, Math.abs(x * signal * dt)), 0);
      if (angle <= COARSE) return [];
      return [
        `${WHERE}: α dt is ${angle.toPrecision(3)} radians, and should stay below ${COARSE}. Try a smaller dt.`,
      ];
    },
  };
}

/**
 * A splitting of the secular motion into turns: about the orbit's normal, and of the orbital frame
 * (LP2 and LP3). A torque acts for half a step before and after them.
 *
 * Keeps the length of each spin. Without a torque it is a Poisson map, symmetric from order 2 on.
 * The orbit is sampled once a step for all spins, which then cost one small rotation and one
 * matrix product each. LP2 is the more accurate, and needs no derivatives of the orbit.
 *
 * @example
 * simulate(secularSpin(options), secularSplitting({ dt: 50 })).advanceTo(1e9);
 *
 * @see Breiter, Nesvorný and Vokrouhlický (2005).
 */
export function secularSplitting(
  options: Input<typeof secularSplittingOptions>,
): Scheme<Precessing> {
  return makeScheme(WHERE, secularSplittingOptions, options, (given) => ({
    order: given.order,
    preserves: ["spin length", "Poisson bracket", ...(given.order > 1 ? ["reversibility"] : [])],
    reference: "Breiter, Nesvorný and Vokrouhlický (2005)",
    backwards: true,
    start: ({ axes }: Precessing, memory, start) => stepAxes([axes], given, memory, [start]),
    together: (models, memory, starts) => {
      const members = models.map(({ axes }) => axes);
      const signatures = members.map((axes, k) => ({
        signature: axes.signature(starts[k].parameters),
      }));
      return shareProgram(signatures) ? stepAxes(members, given, memory, starts) : undefined;
    },
  }));
}
