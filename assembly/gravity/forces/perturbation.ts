// Forces beyond Newton's: the first post-Newtonian term of a central mass, those of the option
// `forces`, and a user's formula.
import { Routine } from "../../core/routine";
import { Status } from "../../core/status";
import { dot3, getInt, load2, loadSplat, put, splat, sqrt2 } from "../../math/lanes";
import { addXyz, loadX, loadY, loadZ, PAIR } from "../pairs";

/** Arrays are in pairs. */
@unmanaged
export class Perturbation {
  /** With the next four fields, a routine with four ports. It adds to the acceleration. */
  pairs: i32;
  position: usize;
  velocity: usize;
  acceleration: usize;
  time: usize;
  /** The offset of body 0. */
  centre: usize;
  centralGm: f64;
  /** 1 / c², or 0 for no relativity. */
  inverseLight2: f64;
  /** For each pair: 1 for a body and 0 for a padding body, then the formula's values for each body. */
  constants: usize;
  constantBytes: usize;
  /** Null, or lanes with the ports position, velocity, constants, `shared` and `result`. */
  formula: Routine;
  /** The position and velocity of body 0, and the time. */
  shared: usize;
  result: usize;
  /** As i32, the routine of each further force. */
  forces: usize;
  forceCount: i32;
}

/** mu / (r³ c²) [(4 mu / r - v²) r + 4 (v . r) v], relative to body 0, which feels no reaction. */
function addRelativity(p: Perturbation): void {
  const mu = splat(p.centralGm);
  const strength = splat(p.centralGm * p.inverseLight2);
  const origin = p.position + p.centre;
  const motion = p.velocity + p.centre;
  const end = usize(p.pairs) * PAIR;
  for (let at: usize = 0, real = p.constants; at < end; at += PAIR, real += p.constantBytes) {
    const x = loadX(p.position + at) - loadSplat(origin);
    const y = loadY(p.position + at) - loadSplat(origin + 16);
    const z = loadZ(p.position + at) - loadSplat(origin + 32);
    const vx = loadX(p.velocity + at) - loadSplat(motion);
    const vy = loadY(p.velocity + at) - loadSplat(motion + 16);
    const vz = loadZ(p.velocity + at) - loadSplat(motion + 32);
    const r2 = dot3(x, y, z, x, y, z);
    const inverse = (splat(1) / sqrt2(r2)) & (r2 * load2(real) > splat(0));
    const factor = strength * inverse * (inverse * inverse);
    const outward = factor * (splat(4) * mu * inverse - dot3(vx, vy, vz, vx, vy, vz));
    const forward = factor * splat(4) * dot3(x, y, z, vx, vy, vz);
    addXyz(
      p.acceleration + at,
      outward * x + forward * vx,
      outward * y + forward * vy,
      outward * z + forward * vz,
    );
  }
}

function addFormula(p: Perturbation): Status {
  for (let k = 0; k < 3; k++) {
    put(p.shared, k, load<f64>(p.position + p.centre + 16 * k));
    put(p.shared, k + 3, load<f64>(p.velocity + p.centre + 16 * k));
  }
  put(p.shared, 6, load<f64>(p.time));
  const end = usize(p.pairs) * PAIR;
  const result = p.result;
  for (let at: usize = 0, own = p.constants; at < end; at += PAIR, own += p.constantBytes) {
    p.formula.bind(0, p.position + at);
    p.formula.bind(1, p.velocity + at);
    p.formula.bind(2, own + 16);
    const status = p.formula.run();
    if (status) return status;
    const real = load2(own) > splat(0);
    addXyz(p.acceleration + at, loadX(result) & real, loadY(result) & real, loadZ(result) & real);
  }
  return Status.Ok;
}

export function perturb(p: Perturbation): Status {
  if (p.inverseLight2 != 0) addRelativity(p);
  for (let i = 0; i < p.forceCount; i++) changetype<Routine>(getInt(p.forces, i)).run();
  return changetype<usize>(p.formula) ? addFormula(p) : Status.Ok;
}
