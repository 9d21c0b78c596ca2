// Conditions on positions and velocities held as x, y, z by body.
import { Status } from "../../core/status";
import {
  dot3,
  first,
  get,
  getInt,
  loadSplat,
  min2,
  pair,
  put,
  second,
  splat,
  sumLanes,
} from "../../math/lanes";

/** @inline */
function difference(vectors: usize, body: i32, origin: i32, axis: i32): f64 {
  return get(vectors, 3 * body + axis) - get(vectors, 3 * origin + axis);
}

/** One coordinate of two bodies. @inline */
function both(vectors: usize, a: i32, b: i32, axis: i32): v128 {
  return pair(get(vectors, 3 * a + axis), get(vectors, 3 * b + axis));
}

@unmanaged
export class Contact {
  position: usize;
  radii: usize;
  /** As i32: `count` bodies, the `massive` ones first. */
  bodies: usize;
  count: i32;
  massive: i32;
  value: usize;
}

/** For each body, the least of d² - (r + r')² over the massive ones before it. Lanes: two partners. */
export function clearances(c: Contact): Status {
  const position = c.position;
  for (let i = 0; i < c.count; i++) {
    const own = getInt(c.bodies, i);
    const at = position + 24 * usize(own);
    let least = splat(f64.MAX_VALUE);
    for (let j = 0, last = min(i, c.massive) - 1; j <= last; j += 2) {
      const a = getInt(c.bodies, j);
      const b = getInt(c.bodies, min(j + 1, last));
      const x = both(position, a, b, 0) - loadSplat(at);
      const y = both(position, a, b, 1) - loadSplat(at + 8);
      const z = both(position, a, b, 2) - loadSplat(at + 16);
      const reach = pair(get(c.radii, a), get(c.radii, b)) + splat(get(c.radii, own));
      least = min2(least, dot3(x, y, z, x, y, z) - reach * reach);
    }
    put(c.value, i, min(first(least), second(least)));
  }
  return Status.Ok;
}

@unmanaged
export class Escape {
  position: usize;
  /** Every body's share of the whole mass. */
  shares: usize;
  total: i32;
  /** As i32: `count` bodies. */
  bodies: usize;
  count: i32;
  distance: f64;
  value: usize;
}

/** For each body, d² - distance², with d from the barycentre. Lanes: x and y. */
export function excursions(e: Escape): Status {
  const position = e.position;
  let xy = splat(0);
  let height: f64 = 0;
  for (let body = 0; body < e.total; body++) {
    xy += splat(get(e.shares, body)) * v128.load(position + 24 * usize(body));
    height += get(e.shares, body) * get(position, 3 * body + 2);
  }
  for (let i = 0; i < e.count; i++) {
    const at = position + 24 * usize(getInt(e.bodies, i));
    const level = v128.load(at) - xy;
    const z = get(at, 2) - height;
    put(e.value, i, sumLanes(level * level) + z * z - e.distance * e.distance);
  }
  return Status.Ok;
}

@unmanaged
export class Transit {
  position: usize;
  velocity: usize;
  body: i32;
  primary: i32;
  /** The unit vector towards the observer. */
  observer: usize;
  value: usize;
}

/** The rate of half the squared separation on the sky; NaN, which never crosses, on the far side. */
export function skyApproach(t: Transit): Status {
  let approach: f64 = 0;
  let height: f64 = 0;
  let rise: f64 = 0;
  for (let axis = 0; axis < 3; axis++) {
    const x = difference(t.position, t.body, t.primary, axis);
    const v = difference(t.velocity, t.body, t.primary, axis);
    approach += x * v;
    height += x * get(t.observer, axis);
    rise += v * get(t.observer, axis);
  }
  store<f64>(t.value, height > 0 ? approach - height * rise : NaN);
  return Status.Ok;
}
