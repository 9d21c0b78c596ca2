import { clock } from "../../core/clock";
import { Routine } from "../../core/routine";
import { Status } from "../../core/status";
import { addScaled } from "../../math/arrays";
import { expm1 } from "../../math/exp";
import { accumulate, bytes, load2, splat, sqrt2, store2 } from "../../math/lanes";
import { kickPiston, movePiston, Piston, shakePiston } from "../piston";
import { drawNormals } from "../random";

export { drawNormals } from "../random";

@unmanaged
export class Langevin {
  /** Doubles in each of the arrays below. */
  size: i32;
  position: usize;
  velocity: usize;
  /** On entry and on return, that of the present position. */
  acceleration: usize;
  accelerate: Routine;
  /** sqrt(k T / m) */
  spread: usize;
  noise: usize;
  generator: usize;
  friction: f64;
  /** Null at constant volume. */
  piston: Piston;
}

/** The step up to its last kick, with the cell in motion. `kept` and `gain` are those of the bath. */
function moveWithPiston(s: Langevin, h: f64, kept: v128, gain: v128): Status {
  const piston = s.piston;
  addScaled(s.velocity, s.velocity, h / 2, s.acceleration, s.size);
  kickPiston(piston, h / 2);
  const status = movePiston(piston, h / 2, true);
  if (status) return status;
  for (let at: usize = 0, end = bytes(s.size); at < end; at += 16) {
    const push = gain * load2(s.spread + at) * load2(s.noise + at);
    store2(s.velocity + at, kept * load2(s.velocity + at) + push);
  }
  shakePiston(piston, h, s.generator);
  return movePiston(piston, h / 2, false);
}

/** Kick, half drift, exact friction and noise, half drift, kick. Lanes: [i, i + 1]. */
export function advanceLangevin(s: Langevin): Status {
  const c = clock();
  const half = splat(0.5 * c.h);
  const loss = -expm1(splat(-s.friction * c.h));
  const kept = splat(1) - loss;
  const gain = sqrt2(loss * (splat(1) + kept));
  const end = bytes(s.size);
  for (let step = 0, count = c.count; step < count; step++) {
    drawNormals(s.noise, s.size, s.generator);
    let status = Status.Ok;
    if (s.piston) status = moveWithPiston(s, c.h, kept, gain);
    else {
      for (let at: usize = 0; at < end; at += 16) {
        const before = load2(s.velocity + at) + half * load2(s.acceleration + at);
        const after = kept * before + gain * load2(s.spread + at) * load2(s.noise + at);
        accumulate(s.position + at, half * (before + after));
        store2(s.velocity + at, after);
      }
    }
    status = status || s.accelerate.run();
    if (status) return status;
    if (s.piston) {
      s.piston.takeVirial();
      kickPiston(s.piston, 0.5 * c.h);
    }
    for (let at: usize = 0; at < end; at += 16) {
      accumulate(s.velocity + at, half * load2(s.acceleration + at));
    }
  }
  return Status.Ok;
}
