// Steps that make a discrete action stationary. Over a stage of length h from q0 to q1 = q0 + h w,
// that action is h (b L(q0, w) + (1 - b) L(q1, w)). The bias b = 1/2 gives RATTLE, which without
// constraints is Störmer-Verlet, and 1 and 0 give the two symplectic Euler methods.
import type { Block } from "../../../bindings/block.js";
import { kernels, Newton, Order, Rattle } from "../../../bindings/generated/ode-rattle.js";
import type { Routine } from "../../../bindings/record.js";
import type { Workspace } from "../../../bindings/workspace.js";
import { once } from "../../core/once.js";
import type { Start, Stepper } from "../../core/types.js";
import { dependsOn } from "../../formula/graph/derivatives.js";
import type { Node } from "../../formula/graph/node.js";
import { sparseJacobian } from "../../formula/graph/sparse.js";
import { Program } from "../../formula/program.js";
import type { SplittingTable } from "../coefficients.js";
import { type Splittable, splittingRoutine } from "../splitting.js";
import { bordered, type LagrangianSystem, type Motion } from "./system.js";

/** The ability of a problem that has an action, with or without constraints. */
export interface HasVariationalStep {
  readonly variationalStep: Splittable["split"];
}

/** The record that finds `x`. `link` makes the routine that fills its correction and its misfit. */
export function layOutNewton(
  memory: Workspace,
  x: Block,
  linear: boolean,
  link: (correction: Block, misfit: Block) => Routine,
): Block {
  const [correction, misfit] = [memory.block(x.length), memory.block(1)];
  return memory.record(Newton, {
    size: x.length,
    x,
    correct: link(correction, misfit),
    correction,
    misfit,
    taken: memory.block(x.length),
    linear,
  });
}

/** A table of kicks and drifts as stages. Any such table composes Euler's method with its adjoint. */
function stagesOf({ weights, kicks, drifts }: SplittingTable): [fraction: number, bias: number][] {
  if (weights) return weights.map((weight) => [weight, 1 / 2]);
  let owed = 0;
  const stages = drifts.flatMap((drift, i): [number, number][] => {
    const opening = kicks[i] - owed;
    owed = drift - opening;
    return [
      [opening, 1],
      [owed, 0],
    ];
  });
  return stages.filter(([fraction]) => fraction !== 0);
}

interface Stage {
  readonly g: Program;
  readonly orders: readonly Node[];
  readonly p: readonly Node[];
  readonly from: Motion;
  readonly to: Motion;
}

/** Each has the ports: the orders, q, p and v; and then its outputs. */
interface StagePrograms extends Readonly<Record<"open" | "leap" | "move" | "close", Program>> {
  /** Whether the equations of `leap` are. */
  readonly isLinear: boolean;
}

function stagePrograms(system: LagrangianSystem, isCentred: boolean): StagePrograms {
  const begin = (): Stage => {
    const g = new Program();
    const orders = g.inputs(Order.Length, true);
    const [q, p, v] = [0, 1, 2].map(() => g.inputs(system.count));
    const moved = q.map((x, i) => g.exactly("add", x, g.mul(orders[Order.Step], v[i])));
    const [from, to] = [
      { q, v, t: orders[Order.From] },
      { q: moved, v, t: orders[Order.To] },
    ];
    return { g, orders, p, from, to };
  };

  /** The momenta at the two ends of a stage, less the pull of the constraints. */
  const momenta = ({ g, orders, from, to }: Stage): Record<"first" | "last", Node[]> => {
    const bias = isCentred ? g.constant(1 / 2) : orders[Order.Bias];
    const rest = g.sub(g.one, bias);
    const [early, late] = [system.slopes(g, from), system.slopes(g, to)];
    const mean = early.p.map((p, i) => g.add(g.mul(bias, p), g.mul(rest, late.p[i])));
    const kick = (weight: Node, force: Node): Node =>
      g.mul(g.mul(weight, orders[Order.Step]), force);
    return {
      first: mean.map((p, i) => g.sub(p, kick(bias, early.force[i]))),
      last: mean.map((p, i) => g.add(p, kick(rest, late.force[i]))),
    };
  };

  const [open, leap, move, close] = [begin(), begin(), begin(), begin()];
  open.g.output(system.slopes(open.g, open.from).p);
  move.g.output(move.to.q);
  move.g.output(momenta(move).last);
  const end = { ...close.from, t: close.to.t };
  close.g.output(system.velocityCorrection(close.g, end, close.p));

  const { g, orders, from, to } = leap;
  const excess = momenta(leap).first.map((p, i) => g.sub(p, leap.p[i]));
  const [before, after] = [system.constraints(g, from), system.constraints(g, to)];
  const perTime = g.div(g.one, orders[Order.Step]);
  const gaps = after.map((value, k) =>
    g.mul(g.sub(value, g.mul(orders[Order.Slack], before[k])), perTime),
  );
  const matrix = bordered(
    sparseJacobian(g, excess, from.v),
    sparseJacobian(g, before, from.q),
    sparseJacobian(g, after, to.q),
  );
  g.output(system.solve(g, matrix, [...excess, ...gaps]));
  const entries = matrix.flatMap((row) => [...row.values()]);
  return {
    open: open.g,
    leap: g,
    move: move.g,
    close: close.g,
    isLinear: !dependsOn(entries, from.v),
  };
}

export function variationalSteps(system: LagrangianSystem): HasVariationalStep {
  const [biased, centred] = [false, true].map((flag) => once(() => stagePrograms(system, flag)));
  return {
    variationalStep(table, dt, memory, { state, parameters }) {
      const programs = table.weights ? centred() : biased();
      const [q, v] = [memory.state("q", state.q), memory.state("v", state.v)];
      const [p, orders] = [memory.block(q.length), memory.block(Order.Length)];
      const link = (program: Program, ...outputs: Block[]): Routine =>
        program.link(memory, "point", [orders, q, p, v, ...outputs], parameters);
      const stages = stagesOf(table);
      const advance = memory.routine(kernels().advanceRattle, Rattle, {
        q,
        open: link(programs.open, p),
        leap: layOutNewton(memory, v, programs.isLinear, (to) => link(programs.leap, to)),
        move: link(programs.move, q, p),
        close: layOutNewton(memory, v, system.form.isQuadratic, (to) => link(programs.close, to)),
        orders,
        constrained: system.isConstrained,
        dt,
        stages: stages.length,
        fractions: memory.block(stages.map(([fraction]) => fraction)),
        biases: memory.block(stages.map(([, bias]) => bias)),
      });
      const unsolved = system.isConstrained
        ? {
            what: "no point on the constraints is within reach of the step",
            advice: `Try a dt below ${dt}. If that fails at the same place, the constraints are not independent there.`,
          }
        : { what: "the implicit equations did not converge", advice: `Try a dt below ${dt}.` };
      return {
        clock: { dt },
        advance,
        output: { q, v },
        explain: ({ code }) => (code === "NO_CONVERGENCE" ? unsolved : undefined),
      };
    },
  };
}

/** Kicks and drifts: explicit where L = T(v) - V(q), and elsewhere as variational stages. */
export function splitLagrangian(system: LagrangianSystem, steps: HasVariationalStep): Splittable {
  const { isSeparable } = system.form;
  const accelerations = system.compiled((g, at) => system.accelerations(g, at));

  function explicit(table: SplittingTable, dt: number, memory: Workspace, start: Start): Stepper {
    const [q, v] = [memory.state("q", start.state.q), memory.state("v", start.state.v)];
    const [time, force] = [memory.block(1), memory.state("acceleration", q.length)];
    const computeForce = accelerations().link(
      memory,
      "point",
      [q, v, time, force],
      start.parameters,
    );
    const advance = splittingRoutine(
      memory,
      table,
      { q, p: v, time, force, computeForce },
      start.t,
    );
    return { clock: { dt }, advance, output: { q, v } };
  }

  return {
    isQuadratic: () => isSeparable,
    split(table, ...rest) {
      if (isSeparable) return explicit(table, ...rest);
      const doubt =
        `composition: the coefficients of ${table.reference} have order ${table.order} only for ` +
        "L = T(v) - V(q) with a constant mass matrix, which this L does not show. Give an order instead.";
      return { ...steps.variationalStep(table, ...rest), warnings: table.nystrom ? [doubt] : [] };
    },
  };
}
