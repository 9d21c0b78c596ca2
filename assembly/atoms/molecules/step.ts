// Kicks, and between them the free motion of every molecule: a drift and a free rotation.
// Lanes: two molecules in the rotation, and [i, i + 1] in the drift.
import { clock } from "../../core/clock";
import { Routine } from "../../core/routine";
import { Status } from "../../core/status";
import { addScaled } from "../../math/arrays";
import { expm1 } from "../../math/exp";
import { accumulate, bytes, first, get, load2, pair, put, splat } from "../../math/lanes";
import { BODY_ATTITUDE, BODY_MOMENTUM, FreeStep, freeStep } from "../../rigid/free-step";
import { kickPiston, movePiston, Piston, shakePiston } from "../piston";
import { drawNormals } from "../random";
import { laneOf } from "./loads";

/** Friction and noise on the velocities and on the momenta about the principal axes. */
@unmanaged
export class Bath {
  /** k T, as mass times velocity squared. */
  temperature: f64;
  friction: f64;
  /** Room for six numbers a molecule, and two more. */
  noise: usize;
  generator: usize;
}

@unmanaged
export class Molecules {
  count: i32;
  /** x, y, z by molecule. */
  position: usize;
  velocity: usize;
  /** Likewise, in space; on entry and on return, those of the present state. */
  force: usize;
  torque: usize;
  /** By molecule. */
  mass: usize;
  /** The energy of one unit of mass times velocity squared. */
  unit: f64;
  bodies: usize;
  rotation: FreeStep;
  load: Routine;
  /** One double: the time that `load` is to use. */
  time: usize;
  /** `stages + 1` kicks, with `stages` drifts between them, as fractions of the step. */
  stages: i32;
  kicks: usize;
  drifts: usize;
  /** Null, or a bath that acts in the middle of each drift. */
  bath: Bath;
  /** Null, or beside a bath, a piston that acts on the centres. */
  piston: Piston;
}

function kick(s: Molecules, h: f64): void {
  const impulse = h / s.unit;
  if (s.piston) kickPiston(s.piston, h);
  for (let i = 0; i < s.count; i++) {
    const rate = impulse / get(s.mass, i);
    for (let k = 3 * i; k < 3 * i + 3; k++) {
      put(s.velocity, k, get(s.velocity, k) + rate * get(s.force, k));
    }
  }
  for (let i = 0; i < s.count; i += 2) {
    const body = laneOf(s.bodies, i);
    for (let k = 0; k < 3; k++) {
      const other = i + 1 < s.count ? get(s.torque, 3 * i + 3 + k) : 0;
      const twist = splat(impulse) * pair(get(s.torque, 3 * i + k), other);
      const row = body + BODY_ATTITUDE + bytes(6 * k);
      accumulate(body + BODY_MOMENTUM, twist * load2(row));
      accumulate(body + BODY_MOMENTUM + 16, twist * load2(row + 16));
      accumulate(body + BODY_MOMENTUM + 32, twist * load2(row + 32));
    }
  }
}

function drift(s: Molecules, h: f64, opening: bool): Status {
  let status = Status.Ok;
  if (s.piston) status = movePiston(s.piston, h, opening);
  else addScaled(s.position, s.position, h, s.velocity, 3 * s.count);
  return status || freeStep(s.rotation, s.bodies, (s.count + 1) >> 1, h);
}

/** The exact Ornstein-Uhlenbeck flow. */
function bathe(s: Molecules, h: f64): void {
  const bath = s.bath;
  const loss = -first(expm1(splat(-bath.friction * h)));
  const kept = 1 - loss;
  const variance = bath.temperature * loss * (1 + kept);
  drawNormals(bath.noise, 6 * s.count, bath.generator);
  for (let i = 0; i < s.count; i++) {
    const spread = sqrt(variance / get(s.mass, i));
    const moments = laneOf(s.bodies, i);
    const momentum = moments + BODY_MOMENTUM;
    for (let k = 0; k < 3; k++) {
      const push = spread * get(bath.noise, 6 * i + k);
      const twist = sqrt(variance * get(moments, 2 * k)) * get(bath.noise, 6 * i + 3 + k);
      put(s.velocity, 3 * i + k, kept * get(s.velocity, 3 * i + k) + push);
      put(momentum, 2 * k, kept * get(momentum, 2 * k) + twist);
    }
  }
}

/** The last forces of a step are the first of the next. */
export function advanceMolecules(s: Molecules): Status {
  const c = clock();
  const h = c.h;
  for (let step = 0, count = c.count; step < count; step++) {
    let reached: f64 = 0;
    for (let stage = 0; stage < s.stages; stage++) {
      kick(s, h * get(s.kicks, stage));
      let span = h * get(s.drifts, stage);
      if (s.bath) {
        const status = drift(s, span / 2, true);
        if (status) return status;
        bathe(s, span);
        if (s.piston) shakePiston(s.piston, span, s.bath.generator);
        span /= 2;
      }
      reached += get(s.drifts, stage);
      const isLast = stage + 1 == s.stages;
      store<f64>(s.time, isLast ? c.timeAfter(step + 1) : c.timeAfter(step) + reached * h);
      const status = drift(s, span, false) || s.load.run();
      if (status) return status;
      if (s.piston) s.piston.takeVirial();
    }
    kick(s, h * get(s.kicks, s.stages));
  }
  return Status.Ok;
}
