// The forces and torques of the potential beyond that of point masses. With T a body's figure,
// a = T r and d = |r|, a pair has the energy -G m m' (U2 + U4), where
//   U2 = (3/2) r . (T + T') r / d^5,   U4 = (5/7) (W(T, T) + W(T', T')) + 2 W(T, T'),
//   W(A, B) = (3/4) tr(A B) / d^5 - (15/2) a . b / d^7 + (105/8) (r . a) (r . b) / d^9.
// Lanes: one rigid body, the host, meets two partners at a time.
import { fail, Status } from "../../core/status";
import { dot3, loadSplat, max2, some, splat, sqrt2 } from "../../math/lanes";
import { addSums, addXyz, loadX, loadY, loadZ, PAIR, slotOffset } from "../pairs";
import { FIGURE_SQUARE, RIGID, SIZE_GM, SIZE_RADIUS, SpinSystem, TENSOR, TORQUE } from "./system";

/** The lanes of a pair whose bodies have mass and reach into a host at the distance sqrt(d2). @inline */
export function overlapping(d2: v128, radius: v128, size: usize): v128 {
  const reach = radius + v128.load(size, SIZE_RADIUS);
  return (d2 < reach * reach) & (d2 * v128.load(size, SIZE_GM) > splat(0));
}

export function failOverlap(host: i32, at: usize, lanes: v128): Status {
  return fail(Status.Collision, host, 0, 2 * i32(at / PAIR) + (~i64x2.bitmask(lanes) & 1));
}

/** For a sphere, which has no figure to pull with. */
export function requireClear(s: SpinSystem, host: i32): Status {
  const own = slotOffset(host, PAIR);
  const radius = loadSplat(s.sizes + own + SIZE_RADIUS);
  for (let at: usize = 0; at < s.massiveBytes; at += PAIR) {
    const x = loadX(s.position + at) - loadSplat(s.position + own);
    const y = loadY(s.position + at) - loadSplat(s.position + own + 16);
    const z = loadZ(s.position + at) - loadSplat(s.position + own + 32);
    const overlap = overlapping(dot3(x, y, z, x, y, z), radius, s.sizes + at);
    if (some(overlap)) return failOverlap(host, at, overlap);
  }
  return Status.Ok;
}

/**
 * The host's figure against every body as a point. The host's own lane has r = 0 and adds
 * nothing. Inside the host the distance counts as its radius, which only a massless body may reach.
 * @inline
 */
function pullOnPoints(s: SpinSystem, host: i32, fourthOrder: bool): Status {
  const own = slotOffset(host, PAIR);
  const shape = s.shapes + slotOffset(host, RIGID);
  const position = s.position;
  const sizes = s.sizes;
  const extra = s.extra;
  const hx = loadSplat(position + own);
  const hy = loadSplat(position + own + 16);
  const hz = loadSplat(position + own + 32);
  const gm = loadSplat(sizes + own + SIZE_GM);
  const radius = loadSplat(sizes + own + SIZE_RADIUS);
  const xx = loadSplat(shape + TENSOR);
  const xy = loadSplat(shape + TENSOR + 16);
  const xz = loadSplat(shape + TENSOR + 32);
  const yy = loadSplat(shape + TENSOR + 48);
  const yz = loadSplat(shape + TENSOR + 64);
  const zz = loadSplat(shape + TENSOR + 80);
  let fx = splat(0);
  let fy = splat(0);
  let fz = splat(0);
  let tx = splat(0);
  let ty = splat(0);
  let tz = splat(0);
  for (let at: usize = 0, end = s.stride; at < end; at += PAIR) {
    const x = loadX(position + at) - hx;
    const y = loadY(position + at) - hy;
    const z = loadZ(position + at) - hz;
    const other = v128.load(sizes + at, SIZE_GM);
    const d2 = dot3(x, y, z, x, y, z);
    const overlap = overlapping(d2, radius, sizes + at);
    if (some(overlap)) return failOverlap(host, at, overlap);
    const held = max2(d2, radius * radius);
    const i2 = splat(1) / held;
    const i5 = i2 * i2 * (i2 * sqrt2(held));
    const ax = dot3(xx, xy, xz, x, y, z);
    const ay = dot3(xy, yy, yz, x, y, z);
    const az = dot3(xz, yz, zz, x, y, z);
    const alpha = dot3(ax, ay, az, x, y, z) * i2;
    // The gradient is i5 (p a + q r + u T a).
    let p = splat(3);
    let q = splat(-7.5) * alpha;
    if (fourthOrder) {
      const stretch = dot3(ax, ay, az, ax, ay, az) * i2;
      const square = loadSplat(shape + FIGURE_SQUARE);
      p += splat(37.5) * alpha * i2;
      q += i2 * (splat(37.5) * stretch - splat(75.0 / 28) * square - splat(84.375) * alpha * alpha);
    }
    p *= i5;
    q *= i5;
    let gx = p * ax + q * x;
    let gy = p * ay + q * y;
    let gz = p * az + q * z;
    if (fourthOrder) {
      const u = splat(-75.0 / 7) * i2 * i5;
      gx += u * dot3(xx, xy, xz, ax, ay, az);
      gy += u * dot3(xy, yy, yz, ax, ay, az);
      gz += u * dot3(xz, yz, zz, ax, ay, az);
    }
    addXyz(extra + at, gm * gx, gm * gy, gm * gz);
    gx *= other;
    gy *= other;
    gz *= other;
    fx += gx;
    fy += gy;
    fz += gz;
    tx += gy * z - gz * y;
    ty += gz * x - gx * z;
    tz += gx * y - gy * x;
  }
  addSums(extra + own, -1, fx, fy, fz);
  addSums(shape + TORQUE, load<f64>(sizes + own, SIZE_GM), tx, ty, tz);
  return Status.Ok;
}

/** What the term 2 W(T, T') does to the host; each partner has its own turn as the host. */
function pullOnFigures(s: SpinSystem, host: i32): void {
  const own = slotOffset(host, PAIR);
  const shape = s.shapes + slotOffset(host, RIGID);
  const xx = loadSplat(shape + TENSOR);
  const xy = loadSplat(shape + TENSOR + 16);
  const xz = loadSplat(shape + TENSOR + 32);
  const yy = loadSplat(shape + TENSOR + 48);
  const yz = loadSplat(shape + TENSOR + 64);
  const zz = loadSplat(shape + TENSOR + 80);
  const end = usize((s.rigid + 1) >> 1) * PAIR;
  for (let at: usize = 0, b = s.shapes + TENSOR; at < end; at += PAIR, b += RIGID) {
    const x = loadSplat(s.position + own) - loadX(s.position + at);
    const y = loadSplat(s.position + own + 16) - loadY(s.position + at);
    const z = loadSplat(s.position + own + 32) - loadZ(s.position + at);
    const d2 = dot3(x, y, z, x, y, z);
    const i2 = (splat(1) / d2) & (d2 > splat(0));
    const weight = splat(2) * v128.load(s.sizes + at, SIZE_GM) * i2 * i2 * (i2 * sqrt2(d2));
    const bxx = loadX(b);
    const bxy = loadY(b);
    const bxz = loadZ(b);
    const byy = loadX(b + 48);
    const byz = loadY(b + 48);
    const bzz = loadZ(b + 48);
    const ax = dot3(xx, xy, xz, x, y, z);
    const ay = dot3(xy, yy, yz, x, y, z);
    const az = dot3(xz, yz, zz, x, y, z);
    const bx = dot3(bxx, bxy, bxz, x, y, z);
    const by = dot3(bxy, byy, byz, x, y, z);
    const bz = dot3(bxz, byz, bzz, x, y, z);
    const alpha = dot3(ax, ay, az, x, y, z) * i2;
    const beta = dot3(bx, by, bz, x, y, z) * i2;
    const trace = dot3(xx, yy, zz, bxx, byy, bzz) + splat(2) * dot3(xy, xz, yz, bxy, bxz, byz);
    const mixed = dot3(ax, ay, az, bx, by, bz) * i2;
    const radial = splat(52.5) * mixed - splat(3.75) * trace - splat(118.125) * alpha * beta;
    // u and v are the parts of the gradient whose moments turn the host and the partner.
    const ux = splat(26.25) * beta * ax - splat(7.5) * dot3(xx, xy, xz, bx, by, bz);
    const uy = splat(26.25) * beta * ay - splat(7.5) * dot3(xy, yy, yz, bx, by, bz);
    const uz = splat(26.25) * beta * az - splat(7.5) * dot3(xz, yz, zz, bx, by, bz);
    const vx = splat(26.25) * alpha * bx - splat(7.5) * dot3(bxx, bxy, bxz, ax, ay, az);
    const vy = splat(26.25) * alpha * by - splat(7.5) * dot3(bxy, byy, byz, ax, ay, az);
    const vz = splat(26.25) * alpha * bz - splat(7.5) * dot3(bxz, byz, bzz, ax, ay, az);
    const far = weight * i2;
    addSums(
      s.extra + own,
      1,
      far * (radial * x + ux + vx),
      far * (radial * y + uy + vy),
      far * (radial * z + uz + vz),
    );
    const near = splat(1.5) * weight;
    addSums(
      shape + TORQUE,
      load<f64>(s.sizes + own, SIZE_GM),
      near * (dot3(xy, yy, yz, bxz, byz, bzz) - dot3(xz, yz, zz, bxy, byy, byz)) +
        far * (uy * z - uz * y - splat(7.5) * (ay * bz - az * by)),
      near * (dot3(xz, yz, zz, bxx, bxy, bxz) - dot3(xx, xy, xz, bxz, byz, bzz)) +
        far * (uz * x - ux * z - splat(7.5) * (az * bx - ax * bz)),
      near * (dot3(xx, xy, xz, bxy, byy, byz) - dot3(xy, yy, yz, bxx, bxy, bxz)) +
        far * (ux * y - uy * x - splat(7.5) * (ax * by - ay * bx)),
    );
  }
}

/** Adds to `extra` and `TORQUE`. Fails with `Collision` and the two slots where bodies overlap. */
export function addFigures(s: SpinSystem): Status {
  for (let host = 0; host < s.rigid; host++) {
    if (load<f64>(s.shapes + slotOffset(host, RIGID), FIGURE_SQUARE) == 0) {
      const status = requireClear(s, host);
      if (status) return status;
      continue;
    }
    const status = s.fourthOrder ? pullOnPoints(s, host, true) : pullOnPoints(s, host, false);
    if (status) return status;
    if (s.fourthOrder) pullOnFigures(s, host);
  }
  return Status.Ok;
}
