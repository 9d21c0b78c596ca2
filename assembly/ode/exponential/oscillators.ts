// z'' = -w^2 z by z_(n+1) - 2 C z_n + z_(n-1) = 0, with C = cos(w h) or 1 - (w h)^2 / 2. The
// recurrence is run as a map of (z, z') with trace 2 C and determinant 1, which keeps the
// velocity even where w h is a multiple of pi:
//
//   z += (C - 1) z + S z',   z' += (C - 1) z' - (1 - C^2) z / S,   S = sin(w h) / w or h.
//
// Lanes: oscillators [i, i + 1]; an odd end runs into the blocks' zero padding.
import { clock } from "../../core/clock";
import { Status } from "../../core/status";
import { bytes, choose, load2, splat, store2 } from "../../math/lanes";
import { cosine, sincos } from "../../math/trig";

@unmanaged
export class Oscillators {
  count: i32;
  coherent: i32;
  frequency: usize;
  z: usize;
  velocity: usize;
  /** Scratch: C - 1, S and (1 - C^2) / S, for each pair of oscillators in turn. */
  maps: usize;
}

function prepareMaps(o: Oscillators, h: v128): void {
  for (let at: usize = 0, map = o.maps; at < bytes(o.count); at += 16, map += 48) {
    const w = load2(o.frequency + at);
    let halfSine = splat(0.5) * w * h;
    let reach = h;
    if (o.coherent) {
      halfSine = sincos(halfSine);
      reach = choose(w > splat(0), (splat(2) * halfSine * cosine) / w, h);
    }
    const square = halfSine * halfSine;
    store2(map, splat(-2) * square);
    store2(map + 16, reach);
    store2(map + 32, w * w * (o.coherent ? reach : h * (splat(1) - square)));
  }
}

export function advanceOscillators(o: Oscillators): Status {
  const c = clock();
  const positions = o.z;
  const velocities = o.velocity;
  const end = bytes(o.count);
  prepareMaps(o, splat(c.h));
  for (let left = c.count; left > 0; left--) {
    for (let at: usize = 0, map = o.maps; at < end; at += 16, map += 48) {
      const z = load2(positions + at);
      const v = load2(velocities + at);
      store2(positions + at, z + (load2(map) * z + load2(map + 16) * v));
      store2(velocities + at, v + (load2(map) * v - load2(map + 32) * z));
    }
  }
  return Status.Ok;
}
