// Point masses as a graph, for Taylor series and for derivatives by the start and the masses.
import { PhaseflowError } from "../../core/errors.js";
import type { Node } from "../../formula/graph/node.js";
import type { SymbolicField } from "../../ode/symbolic-field.js";
import { explainEncounter } from "../forces/encounters.js";
import { dot, gmOf, minus, type TracedBodies, type Vector } from "../forces/traced.js";
import type { Physics } from "../types.js";

/** The pairs of 64 bodies that all have mass. */
const MAX_PAIRS = 2016;

const triples = (nodes: readonly Node[]): Vector[] =>
  Array.from({ length: nodes.length / 3 }, (_, i) => nodes.slice(3 * i, 3 * i + 3));

function requireFew(bodies: number, massive: number): void {
  const pairs = (massive * (massive - 1)) / 2 + massive * (bodies - massive);
  if (pairs <= MAX_PAIRS && bodies <= MAX_PAIRS) return;
  throw new PhaseflowError(
    "LIMIT_EXCEEDED",
    `nbody: these ${bodies} bodies make ${pairs} pairs, and taylor and phaseflow/analysis take ` +
      `${MAX_PAIRS} at most. For a run of so many, use gaussRadau.`,
  );
}

function traceNewton(bodies: TracedBodies, small?: Uint8Array): void {
  const { g, position, isZero } = bodies;
  const big = position.map((_, i) => !isZero("mass", i) && !small?.[i]);
  requireFew(position.length, big.filter(Boolean).length);
  const softening = isZero("softening") ? g.zero : g.parameter("softening");
  const gm = position.map((_, i) => gmOf(bodies, i));
  position.forEach((here, i) => {
    for (let j = i + 1; j < position.length; j++) {
      if (!big[i] && !big[j]) continue;
      const apart = minus(g, position[j], here);
      const square = g.add(dot(g, apart, apart), g.mul(softening, softening));
      const inverseCube = g.call("pow", square, g.constant(-1.5));
      const pull = apart.map((x) => g.mul(x, inverseCube));
      bodies.push(i, gm[j], pull);
      bodies.push(j, g.neg(gm[i]), pull);
    }
  });
}

export const symbolicGravity = ({ label, perturbation, small }: Physics): SymbolicField => ({
  fields: ["position", "velocity"],
  rates(g, y, t, isZero) {
    const [position, velocity] = [y.slice(0, y.length / 2), y.slice(y.length / 2)].map(triples);
    const total = position.map(() => [g.zero, g.zero, g.zero]);
    const push: TracedBodies["push"] = (place, factor, vector) =>
      vector.forEach((x, k) => (total[place][k] = g.add(total[place][k], g.mul(factor, x))));
    const bodies = { g, t, position, velocity, isZero, push };
    traceNewton(bodies, small);
    perturbation?.trace(bodies);
    return [...velocity.flat(), ...total.flat()];
  },
  explain: (failure, { state, parameters }) =>
    explainEncounter(failure, state.position, parameters.mass as Float64Array, label),
});
