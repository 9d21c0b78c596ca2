// The nine solvable parts of the satellite's Hamiltonian (Aydın 2011), as one straight-line program.
import type { Node } from "../formula/graph/node.js";
import { Program } from "../formula/program.js";
import { BodyAlgebra, type BodyFrame } from "./body-frame.js";
import { triples, type Vector } from "./vectors.js";

/** Kinetic, gravity and coupling parts, by principal axis. */
export const SUB_FLOWS = ["K1", "K2", "K3", "V1", "V2", "V3", "C1", "C2", "C3"] as const;
export type SubFlow = (typeof SUB_FLOWS)[number];

/** A satellite, as a splitting sees it. */
export interface Orbiter {
  readonly frame: BodyFrame;
  readonly tensor: boolean;
  readonly signature: string;
  /** The coefficient of the gravity gradient. */
  stiffness(v: BodyAlgebra): Node;
  extraTorque(v: BodyAlgebra, radial: Vector, normal: Vector): Vector;
  /** The programs made so far. */
  readonly sweeps: Map<string, Program>;
}

export interface Sweep {
  readonly rule: "midpoint" | "oneStage" | "twoStage" | "exact";
  readonly sequence: readonly SubFlow[];
  /** Whether the sequence is followed by its mirror image, the two middle parts being one. */
  readonly andBack: boolean;
}

function buildSweep(orbiter: Orbiter, { rule, sequence, andBack }: Sweep): Program {
  const g = new Program();
  const v = new BodyAlgebra(g, orbiter.tensor);
  const vectors = triples(g.inputs(9));
  const [m, radial, normal] = vectors;
  const [out, back] = g.inputs(2, true);

  /** Turns all three vectors in the plane (j, k), and returns the rule's weight D. */
  function turn(j: number, k: number, a: Node): Node {
    const exact = rule === "exact";
    const weight = exact ? g.one : g.maths("4 / (4 + a^2)", { a });
    const sine = exact ? g.call("sin", a) : g.mul(a, weight);
    const cosine = exact ? g.call("cos", a) : g.maths("1 - a / 2 * sine", { a, sine });
    for (const x of vectors) {
      [x[j], x[k]] = [
        g.add(g.mul(cosine, x[j]), g.mul(sine, x[k])),
        g.sub(g.mul(cosine, x[k]), g.mul(sine, x[j])),
      ];
    }
    return weight;
  }

  function apply(flow: SubFlow, h: Node): void {
    const i = Number(flow[1]) - 1;
    const [j, k] = [(i + 1) % 3, (i + 2) % 3];
    const kick = (b: Node, by: Vector): void => {
      m[j] = g.add(m[j], g.mul(b, by[k]));
      m[k] = g.sub(m[k], g.mul(b, by[j]));
    };
    if (flow[0] === "V") {
      kick(g.mul(g.mul(h, g.mul(orbiter.stiffness(v), v.moments[i])), radial[i]), radial);
      // The user's potential commutes with the gravity gradient, and goes with its last part.
      if (i === 2) m.splice(0, 3, ...v.add(m, v.scale(h, orbiter.extraTorque(v, radial, normal))));
      return;
    }
    const parts = rule === "twoStage" ? 2 : 1;
    const time = g.mul(g.constant(1 / parts), h);
    const angle = g.neg(g.mul(time, g.parameter("orbitalRate")));
    for (let part = 0; part < parts; part++) {
      if (flow[0] === "K") turn(j, k, g.mul(g.mul(time, v.inverseMoments[i]), m[i]));
      else kick(g.mul(g.mul(angle, m[i]), turn(j, k, g.mul(angle, normal[i]))), normal);
    }
  }

  const early = sequence.slice(0, -1);
  for (const flow of early) apply(flow, out);
  apply(sequence[early.length], g.add(out, back));
  if (andBack) for (const flow of early.reverse()) apply(flow, back);
  g.output(vectors.flat());
  return g;
}

/** Ports: the three vectors, the times of the sweep out and back, and the new vectors. */
export function sweepProgram(orbiter: Orbiter, sweep: Sweep): Program {
  const key = JSON.stringify(sweep);
  const program = orbiter.sweeps.get(key) ?? buildSweep(orbiter, sweep);
  orbiter.sweeps.set(key, program);
  return program;
}
