// Point masses as a graph, for Taylor series and for derivatives by the start and the masses.
import { PhaseflowError } from "../../core/errors.js";
import type { Node } from "../../formula/graph/node.js";
import type { Program } from "../../formula/program.js";
import type { IsZero, SymbolicField } from "../../ode/symbolic-field.js";
import { explainEncounter } from "../forces/encounters.js";
import type { Physics } from "../types.js";

/** The pairs of 64 bodies that all have mass. */
const MAX_PAIRS = 2016;

type Vector = readonly Node[];

const triples = (nodes: readonly Node[]): Vector[] =>
  Array.from({ length: nodes.length / 3 }, (_, i) => nodes.slice(3 * i, 3 * i + 3));
const minus = (g: Program, a: Vector, b: Vector): Vector => a.map((x, k) => g.sub(x, b[k]));
const dot = (g: Program, a: Vector, b: Vector): Node => g.sum(a.map((x, k) => g.mul(x, b[k])));
const gm = (g: Program, body: number): Node => g.mul(g.parameter("G"), g.parameter("mass", body));

function requireFew(bodies: number, massive: number): void {
  const pairs = (massive * (massive - 1)) / 2 + massive * (bodies - massive);
  if (pairs <= MAX_PAIRS && bodies <= MAX_PAIRS) return;
  throw new PhaseflowError(
    "LIMIT_EXCEEDED",
    `nbody: these ${bodies} bodies make ${pairs} pairs, and taylor and phaseflow/analysis take ` +
      `${MAX_PAIRS} at most. For a run of so many, use gaussRadau.`,
  );
}

function newtonian(
  g: Program,
  position: readonly Vector[],
  isZero: IsZero,
  small?: Uint8Array,
): Node[][] {
  const massive = position.map((_, i) => !isZero("mass", i));
  const big = massive.map((heavy, i) => heavy && !small?.[i]);
  requireFew(position.length, big.filter(Boolean).length);
  const softening = isZero("softening") ? g.zero : g.parameter("softening");
  const total = position.map(() => [g.zero, g.zero, g.zero]);
  position.forEach((here, i) => {
    for (let j = i + 1; j < position.length; j++) {
      if (!big[i] && !big[j]) continue;
      const apart = minus(g, position[j], here);
      const square = g.add(dot(g, apart, apart), g.mul(softening, softening));
      const inverseCube = g.call("pow", square, g.constant(-1.5));
      apart.forEach((x, k) => {
        const pull = g.mul(x, inverseCube);
        if (massive[j]) total[i][k] = g.add(total[i][k], g.mul(gm(g, j), pull));
        if (massive[i]) total[j][k] = g.sub(total[j][k], g.mul(gm(g, i), pull));
      });
    }
  });
  return total;
}

/** The first post-Newtonian pull of body 0, at the place `r` and the velocity `v` relative to it. */
function relativity(g: Program, r: Vector, v: Vector, speedOfLight: number): Vector {
  const names = {
    mu: gm(g, 0),
    c: speedOfLight,
    inverse: g.call("pow", dot(g, r, r), g.constant(-0.5)),
    inverseCube: g.call("pow", dot(g, r, r), g.constant(-1.5)),
    vv: dot(g, v, v),
    rv: dot(g, r, v),
  };
  const outward = g.maths("mu/(c*c)*(inverseCube*(4*mu*inverse - vv))", names);
  const forward = g.maths("4*mu/(c*c)*(inverseCube*rv)", names);
  return r.map((x, k) => g.add(g.mul(outward, x), g.mul(forward, v[k])));
}

export const symbolicGravity = ({
  label,
  speedOfLight,
  perturbation,
  small,
  forces,
}: Physics): SymbolicField => ({
  fields: ["position", "velocity"],
  rates(g, y, _, isZero) {
    if (perturbation?.custom || forces.length > 0)
      throw new PhaseflowError("INCOMPATIBLE_SCHEME", "nbody: use gaussRadau for an extra force.");
    const [position, velocity] = [y.slice(0, y.length / 2), y.slice(y.length / 2)].map(triples);
    const total = newtonian(g, position, isZero, small);
    for (let i = 1; speedOfLight < Infinity && i < total.length; i++) {
      const [r, v] = [position, velocity].map((all) => minus(g, all[i], all[0]));
      relativity(g, r, v, speedOfLight).forEach((x, k) => (total[i][k] = g.add(total[i][k], x)));
    }
    return [...velocity.flat(), ...total.flat()];
  },
  explain: (failure, { state, parameters }) =>
    explainEncounter(failure, state.position, parameters.mass as Float64Array, label),
});
