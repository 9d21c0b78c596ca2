// Whether H = T(p, t) + V(q, t), however it is written. Where the graph of dH/dq shows p, the
// mixed second derivatives are compared with their own rounding error at scattered points.
import { withWorkspace } from "../../../bindings/workspace.js";
import { PhaseflowError } from "../../core/errors.js";
import type { Start } from "../../core/types.js";
import { dependsOn, tangent } from "../../formula/graph/derivatives.js";
import { type Node, reachable } from "../../formula/graph/node.js";
import { isLogical } from "../../formula/graph/operations.js";
import type { Program } from "../../formula/program.js";
import type { HamiltonianSystem } from "./system.js";

const IMPLICIT_SCHEMES = ["gaussLegendre", "implicitMidpoint", "sqq"];

/** How far the probes stray from the start, in units of each entry's size. */
const REACHES = [0, 1e-3, 0.1, 1, 3, 30, 1e3];
/** A JavaScript function is asked only near the start, where its author expects it. */
const CALLBACK_REACHES = [1e-3, 0.03, 0.1, 0.3];
const PROBES_PER_REACH = 8;
/** What counts as zero, over the size of the terms that cancel. */
const NOISE = 1e-14;
const CALLBACK_NOISE = 1e-11;
/** Below this size the error of a number no longer shrinks with it. */
const UNDERFLOW = 2.3e-308;

/** First-order bounds on the rounding error of each node, in units of the round-off. */
function roundingBounds(g: Program, nodes: readonly Node[]): Node[] {
  const bounds = new Map<Node, Node>();
  for (const node of reachable(nodes)) {
    if (isLogical(node)) continue;
    const args = [...new Set(node.args)].filter((arg) => !isLogical(arg));
    const inherited = args.map((arg) => {
      const direction = args.map((other) => (other === arg ? g.one : g.zero));
      const slope = g.round("abs", tangent(g, [node], args, direction)[0]);
      return g.select(g.truth(slope), g.mul(slope, bounds.get(arg) as Node), g.zero);
    });
    bounds.set(node, g.sum([g.round("abs", node), g.constant(UNDERFLOW), ...inherited]));
  }
  return nodes.map((node) => bounds.get(node) as Node);
}

/** Ports: q, p, t, a change of p; the change it makes in dH/dq, and the most that is noise. */
function couplingProgram(system: HamiltonianSystem): Program {
  const { program: g, point } = system.program();
  const change = g.inputs(point.p.length);
  const force = system.slopes(g, point).q;
  if (system.hasHessian) {
    const mixed = tangent(g, force, point.p, change);
    g.output(mixed);
    g.output(roundingBounds(g, mixed).map((bound) => g.mul(g.constant(NOISE), bound)));
    return g;
  }
  const moved = system.slopes(g, { ...point, p: point.p.map((p, i) => g.add(p, change[i])) }).q;
  const largest = force.reduce((most, x) => g.extreme("max", most, g.round("abs", x)), g.zero);
  g.output(moved.map((x, i) => g.sub(x, force[i])));
  g.output(force.map(() => g.mul(g.constant(CALLBACK_NOISE), largest)));
  return g;
}

/** The first coordinate whose force depends on p near this start, or -1. */
function findCoupling(program: Program, reaches: readonly number[], start: Start): number {
  let seed = 1;
  const random = (): number => (seed = (48271 * seed) % 2147483647) / 2 ** 30 - 1;
  const scatter = (values: Float64Array, reach: number): Float64Array => {
    const typical = values.reduce((most, x) => Math.max(most, Math.abs(x)), 0) || 1;
    return values.map((x) => reach * random() * (Math.abs(x) || typical));
  };
  return withWorkspace((memory) => {
    const { q, p } = start.state;
    const time = Float64Array.of(start.t);
    const ports = [q, p, time, p, q, q].map((like) => memory.block(like.length));
    const routine = program.link(memory, "point", ports, start.parameters);
    for (let probe = 0; probe < PROBES_PER_REACH * reaches.length; probe++) {
      const reach = reaches[probe % reaches.length];
      [q, p, time].forEach((values, k) =>
        ports[k].write(scatter(values, reach).map((shift, i) => values[i] + shift)),
      );
      ports[3].write(scatter(p, 0.3));
      routine.call();
      const noise = ports[5].read();
      const coupled = ports[4].read().findIndex((change, i) => Math.abs(change) > noise[i]);
      if (coupled >= 0) return coupled;
    }
    return -1;
  });
}

/** Returns a check that refuses a start at whose parameters H does not separate. */
export function separabilityCheck(
  system: HamiltonianSystem,
  force: readonly Node[],
  p: readonly Node[],
): (start: Start) => void {
  if (!dependsOn(force, p)) return () => undefined;
  const program = couplingProgram(system);
  return (start) => {
    const coupled = findCoupling(program, system.hasHessian ? REACHES : CALLBACK_REACHES, start);
    if (coupled < 0) return;
    throw new PhaseflowError(
      "INCOMPATIBLE_SCHEME",
      `${start.original ? "simulate" : "set"}: kicks and drifts need a separable H = T(p) + V(q), ` +
        `but dH/d${system.coordinates.label("q", coupled)} depends on the momenta. ` +
        `Use one of: ${IMPLICIT_SCHEMES.join(", ")}.`,
      { schemes: IMPLICIT_SCHEMES },
    );
  };
}
