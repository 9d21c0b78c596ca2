import { clock } from "../../core/clock";
import { Routine } from "../../core/routine";
import { Status } from "../../core/status";
import { expm1 } from "../../math/exp";
import { accumulate, bytes, load2, splat, sqrt2, store2 } from "../../math/lanes";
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
    for (let at: usize = 0; at < end; at += 16) {
      const before = load2(s.velocity + at) + half * load2(s.acceleration + at);
      const after = kept * before + gain * load2(s.spread + at) * load2(s.noise + at);
      accumulate(s.position + at, half * (before + after));
      store2(s.velocity + at, after);
    }
    const status = s.accelerate.run();
    if (status) return status;
    for (let at: usize = 0; at < end; at += 16) {
      accumulate(s.velocity + at, half * load2(s.acceleration + at));
    }
  }
  return Status.Ok;
}
