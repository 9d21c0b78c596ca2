import { bytes, splat, sqrt2, store2 } from "../math/lanes";
import { log } from "../math/log";
import { cosine, sincos } from "../math/trig";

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
