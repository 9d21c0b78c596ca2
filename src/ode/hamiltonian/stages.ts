// A small system spends its time waiting for each force in turn. So force, kick and drift are
// compiled as one routine, with as little as possible between one position and the next.
import type { Block } from "../../../bindings/block.js";
import { kernels, Order, Stages } from "../../../bindings/generated/ode-splitting.js";
import type { Routine } from "../../../bindings/record.js";
import type { Workspace } from "../../../bindings/workspace.js";
import type { Start, Stepper } from "../../core/types.js";
import { tangent } from "../../formula/graph/derivatives.js";
import { type Node, reachable } from "../../formula/graph/node.js";
import { shortener } from "../../formula/graph/shorten.js";
import { Program } from "../../formula/program.js";
import type { SplittingTable } from "../coefficients.js";
import { MemberLanes } from "../member-lanes.js";
import type { HamiltonianSystem } from "./system.js";

/** In a force of more operations, the processor finds enough to overlap. */
const MAX_SHORTENED = 200;

type Sum = Readonly<Record<"total" | "carry", Node>>;

/** Kahan's sum. */
function addCompensated(g: Program, { total, carry }: Sum, term: Node): Sum {
  const corrected = g.add(carry, term);
  const after = g.add(total, corrected);
  return { total: after, carry: g.add(g.sub(total, after), corrected) };
}

/** Ports: the orders; q, p and the carries of their compensated sums; the same four after the stage. */
export function stageProgram(system: HamiltonianSystem, isQuadratic: boolean): Program {
  const g = new Program();
  const orders = g.inputs(Order.Length, true);
  const [q, p, qCarry, pCarry] = Array.from({ length: 4 }, () =>
    g.inputs(system.coordinates.count),
  );
  const slopes = system.slopes(g, { q, p, t: orders[Order.KickTime] });
  const shorten =
    reachable(slopes.q).length <= MAX_SHORTENED ? shortener(g, q) : (node: Node) => node;
  const drift = (velocity: Node): Node => g.mul(orders[Order.Drift], velocity);
  const kicks = slopes.q.map((slope) => g.mul(g.neg(orders[Order.Kick]), slope));

  const pNext = kicks.map((kick, i) =>
    addCompensated(g, { total: p[i], carry: pCarry[i] }, shorten(kick)),
  );
  const momenta = pNext.map(({ total }) => total);
  const velocity = isQuadratic
    ? slopes.p
    : system.slopes(g, { q, p: momenta, t: orders[Order.DriftTime] }).p;
  let qNext = velocity.map((v, i) =>
    addCompensated(g, { total: q[i], carry: qCarry[i] }, drift(v)),
  );
  if (isQuadratic) {
    // A linear velocity need not wait for the new momentum: the kick adds its own part to the drift.
    qNext = tangent(g, velocity, p, kicks).map((gain, i) => {
      const { total, carry } = addCompensated(
        g,
        { ...qNext[i], carry: g.zero },
        shorten(drift(gain)),
      );
      return { total, carry: g.add(qNext[i].carry, carry) };
    });
  }
  for (const part of ["total", "carry"] as const)
    for (const sums of [qNext, pNext]) g.output(sums.map((sum) => sum[part]));
  return g;
}

/** Makes the routine of a stage from its orders and its other eight ports. */
type Link = (orders: Block, ports: readonly Block[]) => Routine;

function layOut(
  table: SplittingTable,
  memory: Workspace,
  q: Block,
  p: Block,
  link: Link,
): { advance: Routine; output: Record<"q" | "p", Block> } {
  const orders = memory.block(Order.Length);
  const state = [q, p, memory.state("qCarry", q.length), memory.state("pCarry", p.length)];
  // The output is state, so that the core sees when it is not finite.
  const output = { q: memory.state("closedQ", q.read()), p: memory.state("closedP", p.read()) };
  const unused = memory.block(q.length);
  const advance = memory.routine(kernels().advanceStages, Stages, {
    stage: link(orders, [...state, ...state]),
    close: link(orders, [...state, output.q, output.p, unused, unused]),
    orders,
    pending: memory.state("pending", 2),
    stages: table.drifts.length,
    kicks: memory.block(table.kicks),
    drifts: memory.block(table.drifts),
  });
  return { advance, output };
}

/** The momenta after a unit kick at the start, which are finite where the force is. */
export function trialKick(stage: Program, memory: Workspace, start: Start): Float64Array {
  const { q, p } = start.state;
  const orders = memory.block(Order.Length);
  orders.set(Order.Kick, 1);
  orders.set(Order.KickTime, start.t);
  const [zero, unused, kicked] = [0, 1, 2].map(() => memory.block(q.length));
  const ports = [
    orders,
    memory.block(q),
    memory.block(p),
    zero,
    zero,
    unused,
    kicked,
    unused,
    unused,
  ];
  stage.link(memory, "point", ports, start.parameters).call();
  return kicked.read();
}

export function stageStepper(
  stage: Program,
  table: SplittingTable,
  dt: number,
  memory: Workspace,
  start: Start,
): Stepper {
  const [q, p] = [memory.state("q", start.state.q), memory.state("p", start.state.p)];
  const link: Link = (orders, ports) =>
    stage.link(memory, "point", [orders, ...ports], start.parameters);
  return { clock: { dt }, ...layOut(table, memory, q, p, link) };
}

/** Members of a sweep, with lanes across two of them. */
export function stageStepperOfMany(
  stage: Program,
  table: SplittingTable,
  dt: number,
  memory: Workspace,
  starts: readonly Start[],
): Stepper {
  const lanes = new MemberLanes(memory, starts, starts[0].state.q.length);
  const link: Link = (orders, ports) =>
    lanes.forEachPair((part, first, second) =>
      stage.link(
        memory,
        "lanes",
        [orders, ...ports.map(part)],
        first.parameters,
        second.parameters,
      ),
    );
  const { advance, output } = layOut(table, memory, lanes.pack("q"), lanes.pack("p"), link);
  return { clock: { dt }, advance, ...lanes.show(output) };
}
