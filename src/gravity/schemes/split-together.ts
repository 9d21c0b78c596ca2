import { kernels, MemberField, PAIR } from "../../../bindings/generated/gravity-members.js";
import { MemberLanes } from "../../ode/member-lanes.js";
import { type Splittable, splittingRoutine } from "../../ode/splitting.js";
import type { Gravity } from "../forces/direct.js";

/** A larger system fills the lanes by itself. */
const MAX_BODIES = 8;

/** Kicks and drifts on several small systems, which must agree on the bodies that have mass. */
export function splitGravityTogether({ mass }: Gravity): Splittable["splitTogether"] {
  if (mass.length > MAX_BODIES) return undefined;
  const bodies = [...mass.keys()];
  const massive = bodies.filter((body) => mass[body] > 0);
  return {
    kind: () => `${mass.length} bodies, with mass: ${massive.join()}`,
    start(table, dt, memory, starts) {
      const lanes = new MemberLanes(memory, starts, 3 * mass.length);
      const [q, p] = [lanes.pack("position"), lanes.pack("velocity")];
      const force = memory.state("acceleration", q.length);
      const sources = lanes.interleave(({ parameters }) => {
        const { G, softening, mass: own } = parameters as Gravity;
        return bodies.flatMap((body) => [G * own[body], softening * softening, 0]);
      });
      const computeForce = memory.routine(kernels().accelerateMembers, MemberField, {
        bodies: mass.length,
        massive: massive.length,
        order: memory.integers([...massive, ...bodies.filter((body) => mass[body] === 0)]),
        pairs: lanes.pairs.length,
        position: q,
        acceleration: force,
        sources: memory.block(sources),
        sums: memory.block((2 * PAIR) / 8),
      });
      return {
        clock: { dt },
        advance: splittingRoutine(memory, table, { q, p, force, computeForce }, starts[0].t),
        ...lanes.show({ position: q, velocity: p }),
      };
    },
  };
}
