import type { Block } from "../../../bindings/block.js";
import type { Routine } from "../../../bindings/record.js";
import { once } from "../../core/once.js";
import type { Program } from "../../formula/program.js";
import { MemberLanes } from "../member-lanes.js";
import { type Splittable, splittingRoutine } from "../splitting.js";
import { separabilityCheck } from "./separability.js";
import type { HamiltonianSystem } from "./system.js";

/** Degrees of freedom. A larger system fills the lanes and the pipeline by itself. */
const MAX_TOGETHER = 64;

/** Kicks by -dH/dq and drifts by dH/dp. */
export function splitHamiltonian(system: HamiltonianSystem): Splittable {
  const programs = once(() => {
    const { program: force, point } = system.program();
    const slopes = system.slopes(force, point);
    force.output(slopes.q.map((slope) => force.neg(slope)));
    const requireSeparable = separabilityCheck(system, slopes.q, point.p);
    if (slopes.p.every((slope, i) => slope === point.p[i])) return { force, requireSeparable };
    const { program: velocity, point: at } = system.program();
    velocity.output(system.slopes(velocity, at).p);
    return { force, velocity, requireSeparable };
  });
  return {
    split(table, dt, memory, start) {
      const { force, velocity, requireSeparable } = programs();
      requireSeparable(start);
      const q = memory.state("q", start.state.q);
      const p = memory.state("p", start.state.p);
      const time = memory.block(1);
      const [pull, speed] = [memory.state("force", q.length), memory.block(q.length)];
      const computeForce = force.link(memory, "point", [q, p, time, pull], start.parameters);
      const compute = velocity?.link(memory, "point", [q, p, time, speed], start.parameters);
      const advance = splittingRoutine(
        memory,
        table,
        { q, p, time, force: pull, computeForce, velocity: compute && { block: speed, compute } },
        start.t,
      );
      system.requireFinite("q", pull.read(), start);
      return {
        grid: { dt },
        advance,
        output: { q, p },
        callback: force.callback ?? velocity?.callback,
      };
    },
    splitTogether: {
      kind: () => system.signature,
      start(table, dt, memory, starts) {
        const { force, velocity } = programs();
        const { count } = system.coordinates;
        if (count > MAX_TOGETHER || force.callback || velocity?.callback) return undefined;
        const lanes = new MemberLanes(memory, starts, count);
        const [q, p] = [lanes.pack("q"), lanes.pack("p")];
        const time = memory.block(1);
        const [pull, speed] = [memory.state("force", q.length), memory.block(q.length)];
        const link = (program: Program, out: Block): Routine =>
          lanes.forEachPair((part, first, second) =>
            program.link(
              memory,
              "lanes",
              [part(q), part(p), time, part(out)],
              first.parameters,
              second.parameters,
            ),
          );
        const computeForce = link(force, pull);
        const motion = velocity && { block: speed, compute: link(velocity, speed) };
        const parts = { q, p, time, force: pull, computeForce, velocity: motion };
        return {
          grid: { dt },
          advance: splittingRoutine(memory, table, parts, starts[0].t),
          ...lanes.show({ q, p }),
        };
      },
    },
  };
}
