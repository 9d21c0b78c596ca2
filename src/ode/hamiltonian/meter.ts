import { PhaseflowError } from "../../core/errors.js";
import { once } from "../../core/once.js";
import type { Model } from "../../core/types.js";
import type { HamiltonianSystem } from "./system.js";
import type { HamiltonianState } from "./types.js";

/** Measures H, if the user gave it. */
export function energyMeter(system: HamiltonianSystem): Model<HamiltonianState>["meter"] {
  const { energy: H, coordinates } = system;
  if (!H) return () => () => ({});
  const energyProgram = once(() => {
    const { program, point } = system.program();
    program.output([H.value(program, coordinates.name(point))]);
    return program;
  });
  return (memory, { parameters }) => {
    const ports = [coordinates.count, coordinates.count, 1, 1].map((n) => memory.block(n));
    const routine = energyProgram().link(memory, "point", ports, parameters);
    return ({ q, p }, t) => {
      [q, p, [t]].forEach((values, k) => ports[k].write(values));
      routine.call();
      const energy = ports[3].get(0);
      if (Number.isFinite(energy)) return { energy };
      throw new PhaseflowError(
        "NON_FINITE",
        `hamiltonian: H is ${energy} at t = ${t}. The state has left the range where H is defined.`,
        { t },
      );
    };
  };
}
