import { clock } from "../../core/clock";
import { Routine } from "../../core/routine";
import { Status } from "../../core/status";
import { expm1 } from "../../math/exp";
import { accumulate, bytes, load2, splat, sqrt2, store2 } from "../../math/lanes";
import { log } from "../../math/log";
import { cosine, sincos } from "../../math/trig";

/** The next number in (0, 1) of SplitMix64 (Steele, Lea and Flood, 2014). @inline */
function uniform(generator: usize): f64 {
  let z = load<u64>(generator) + 0x9e3779b97f4a7c15;
  store<u64>(generator, z);
  z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
  z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
  return (f64(i64((z ^ (z >> 31)) >> 12)) + 0.5) * f64.EPSILON;
}

/** @inline */
function uniforms(generator: usize): v128 {
  const low = splat(uniform(generator));
  return f64x2.replace_lane(low, 1, uniform(generator));
}

/**
 * Standard normal numbers by Box and Muller's rule, four at a time: `to` has room for `count`
 * rounded up to that. `generator` is one 64-bit word.
 */
export function drawNormals(to: usize, count: i32, generator: usize): void {
  for (let at = to, end = to + bytes(count); at < end; at += 32) {
    const radius = sqrt2(splat(-2) * log(uniforms(generator)));
    store2(at, radius * sincos(splat(2 * Math.PI) * uniforms(generator)));
    store2(at + 16, radius * cosine);
  }
}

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
