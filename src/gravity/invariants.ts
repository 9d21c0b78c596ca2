import type { Workspace } from "../../bindings/workspace.js";
import type { Meter, Start } from "../core/types.js";
import { type Gravity, PairedField } from "../kernels/gravity-field.js";
import type { NbodyInvariants, NbodyState } from "./types.js";

export function nbodyMeter(memory: Workspace, start: Start): Meter<NbodyState, NbodyInvariants> {
  const gravity = start.parameters as Gravity;
  const potential = new PairedField(memory, gravity).potential();
  return ({ position: x, velocity: v }) => {
    const momentum = new Float64Array(3);
    const angularMomentum = new Float64Array(3);
    let kinetic = 0;
    let mass = 0;
    gravity.mass.forEach((m, body) => {
      mass += m;
      for (let k = 0, at = 3 * body; m > 0 && k < 3; k++) {
        const a = at + ((k + 1) % 3);
        const b = at + ((k + 2) % 3);
        kinetic += 0.5 * m * v[at + k] * v[at + k];
        momentum[k] += m * v[at + k];
        angularMomentum[k] += m * (x[a] * v[b] - x[b] * v[a]);
      }
    });
    return { energy: kinetic + potential(x), momentum, angularMomentum, mass };
  };
}
