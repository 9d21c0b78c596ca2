// u'' = g / u^3. The invariant scheme (Bihlo, Jackaman and Valiquette, 30) keeps
// e = dx / (u_k u_(k+1)), and in w = 1 / u it is the leapfrog of an oscillator with step e:
//
//   v = p + g e w / 2,   w' = w - e v,   p' = v + g e w' / 2,   dx = e / (w w'),
//
// where v is the slope of the edge and p that at a point. One curve is one serial chain: no lanes.
import { clock } from "../../core/clock";
import { fail, Status } from "../../core/status";
import { get, put } from "../../math/lanes";

/** State: the present mesh point. */
export enum Mesh {
  Elapsed,
  Carry,
  Inverse,
  Slope,
  Length,
}

@unmanaged
export class InverseCube {
  g: f64;
  /** State: u and its slope. */
  y: usize;
  /** For the moving mesh. */
  e: f64;
  mesh: usize;
}

/** The e of an edge of width h from (w, p): a root of a quadratic, or NaN if u would not be positive. */
export function edgeParameter(g: f64, w: f64, p: f64, h: f64): f64 {
  const reach = h * w * w;
  const b = 1 + h * w * p;
  const root = sqrt(b * b + 2 * g * reach * reach);
  if (b > 0) return (2 * reach) / (b + root);
  return g > 0 ? (root - b) / (g * reach) : NaN;
}

/** An edge of exactly h, which leaves the mesh point as it is. */
function sideStep(s: InverseCube, h: f64): Status {
  const w = get(s.mesh, Mesh.Inverse);
  const p = get(s.mesh, Mesh.Slope);
  const e = edgeParameter(s.g, w, p, h);
  const u = (h * w) / e;
  if (!(u > 0)) return fail(Status.OutOfDomain);
  put(s.y, 0, u);
  put(s.y, 1, p + 0.5 * s.g * e * (w + 1 / u));
  return Status.Ok;
}

/** `LimitExceeded`: the next point is past infinity. `OutOfDomain`: u has fallen to 0. */
export function advanceMovingMesh(s: InverseCube): Status {
  const c = clock();
  if (c.side) return sideStep(s, c.h);
  const direction = c.h;
  const e = direction * s.e;
  const kick = 0.5 * s.g * e;
  const limit = direction * c.limit;
  let elapsed = get(s.mesh, Mesh.Elapsed);
  let carry = get(s.mesh, Mesh.Carry);
  let w = get(s.mesh, Mesh.Inverse);
  let p = get(s.mesh, Mesh.Slope);
  let taken = 0;
  for (const count = c.count; taken < count; taken++) {
    const v = p + kick * w;
    const next = w - e * v;
    if (!(next > 0)) {
      if (limit < Infinity) break;
      return fail(Status.LimitExceeded);
    }
    const width = e / (w * next);
    if (abs(width) <= f64.EPSILON * abs(elapsed) && next > w && s.g <= 0) {
      return fail(Status.OutOfDomain);
    }
    const after = elapsed + (width + carry);
    if (direction * after > limit) break;
    carry = elapsed - after + (width + carry);
    elapsed = after;
    w = next;
    p = v + kick * next;
  }
  c.taken = taken;
  if (taken == 0) return Status.Ok;
  put(s.mesh, Mesh.Elapsed, elapsed);
  put(s.mesh, Mesh.Carry, carry);
  put(s.mesh, Mesh.Inverse, w);
  put(s.mesh, Mesh.Slope, p);
  put(s.y, 0, 1 / w);
  put(s.y, 1, p);
  return Status.Ok;
}

/** The central difference (47), as kick, drift, kick. `OutOfDomain`: u has fallen to 0. */
export function advanceCentral(s: InverseCube): Status {
  const h = clock().h;
  const kick = 0.5 * h * s.g;
  let u = get(s.y, 0);
  let p = get(s.y, 1);
  let impulse = kick / (u * u * u);
  for (let left = clock().count; left > 0; left--) {
    p += impulse;
    u += h * p;
    if (!(u > 0)) return fail(Status.OutOfDomain);
    impulse = kick / (u * u * u);
    p += impulse;
  }
  put(s.y, 0, u);
  put(s.y, 1, p);
  return Status.Ok;
}
