// Spins and equilibrium tides as smooth forces, for collocation. With x and u a guest's position and
// velocity relative to a host, d = |x|, and w the host's angular velocity, the guest accelerates by
//   - c [3 (w . x) w / d^5 - (15/2) (w . x)² x / d^7 + (3/2) w² x / d^5]     the flattening,
//   - 3 G m k radius^5 x / d^8                                              the tidal bulge,
//   - 6 G m lag k radius^5 / d^10 [2 x (x . u) + d² (u + x × w)]            and its lag.
// Lanes: one host meets two guests at a time.
import { fail, Status } from "../../core/status";
import { dot3, first, get, loadSplat, put, some, splat, sqrt2, sumLanes } from "../../math/lanes";
import { cosine, sincos } from "../../math/trig";
import { observePaired, PairedState } from "../direct";
import { addSums, addXyz, loadX, loadY, loadZ, PAIR, SOURCE_GM, storeXyz } from "../pairs";

/**
 * A body with a spin. It has a pair after those of the bodies, whose first "velocity" is its angular
 * velocity in space, and whose second starts with the angle by which it has turned.
 */
@unmanaged
export class Host {
  body: i32;
  /** The offsets of the body and of that pair. */
  own: usize;
  spin: usize;
  gm: f64;
  /** About its axis; and G times that. */
  moment: f64;
  weight: f64;
  radius: f64;
  /** The flattening's c is `fluid` + `solid` / w². */
  fluid: f64;
  solid: f64;
  /** k radius^5, and 6 lag times that. */
  bulge: f64;
  tide: f64;
  /** At the start: the attitude, row by row, and then the direction of the spin, or zeros. */
  start: usize;
}

@unmanaged
export class Spins {
  count: i32;
  /** As i32, the address of each `Host`. */
  hosts: usize;
  bodyBytes: usize;
  sources: usize;
  /** The arrays of a stage. */
  position: usize;
  velocity: usize;
  acceleration: usize;
  /** The state and the output. */
  orbits: PairedState;
  attitude: usize;
  spin: usize;
  /** Scratch: nine doubles. */
  vectors: usize;
}

/** @inline */
function hostAt(s: Spins, i: i32): Host {
  return changetype<Host>(load<usize>(s.hosts + (usize(i) << 2)));
}

function pullByHost(s: Spins, host: Host): Status {
  const own = s.position + host.own;
  const motion = s.velocity + host.own;
  const wx = loadSplat(s.velocity + host.spin);
  const wy = loadSplat(s.velocity + host.spin + 16);
  const wz = loadSplat(s.velocity + host.spin + 32);
  const w2 = dot3(wx, wy, wz, wx, wy, wz);
  const flattening = splat(host.fluid + (host.solid != 0 ? host.solid / first(w2) : 0));
  let fx = splat(0);
  let fy = splat(0);
  let fz = splat(0);
  let tx = splat(0);
  let ty = splat(0);
  let tz = splat(0);
  for (let at: usize = 0; at < s.bodyBytes; at += PAIR) {
    const x = loadX(s.position + at) - loadSplat(own);
    const y = loadY(s.position + at) - loadSplat(own + 16);
    const z = loadZ(s.position + at) - loadSplat(own + 32);
    const ux = loadX(s.velocity + at) - loadSplat(motion);
    const uy = loadY(s.velocity + at) - loadSplat(motion + 16);
    const uz = loadZ(s.velocity + at) - loadSplat(motion + 32);
    const gm = v128.load(s.sources + at, SOURCE_GM);
    const d2 = dot3(x, y, z, x, y, z);
    const inside = (d2 < splat(host.radius * host.radius)) & (d2 * gm > splat(0));
    if (some(inside))
      return fail(
        Status.Collision,
        host.body,
        0,
        2 * i32(at / PAIR) + (~i64x2.bitmask(inside) & 1),
      );
    // A padding body is the one kind that is softened.
    const real = (d2 > splat(0)) & f64x2.eq(v128.load(s.sources + at, 16), splat(0));
    const i2 = (splat(1) / f64x2.pmax(d2, splat(host.radius * host.radius))) & real;
    const i4 = i2 * i2;
    const figure = flattening * i4 * sqrt2(i2);
    const height = dot3(wx, wy, wz, x, y, z);
    const drag = splat(host.tide) * gm * i4 * i4;
    const radial =
      figure * (splat(1.5) * w2 - splat(7.5) * height * height * i2) +
      splat(3 * host.bulge) * gm * i4 * i4 +
      splat(2) * drag * i2 * dot3(x, y, z, ux, uy, uz);
    const polar = splat(3) * figure * height;
    // The part that is not along x, and so has a torque.
    const px = polar * wx + drag * (ux + (y * wz - z * wy));
    const py = polar * wy + drag * (uy + (z * wx - x * wz));
    const pz = polar * wz + drag * (uz + (x * wy - y * wx));
    const ax = radial * x + px;
    const ay = radial * y + py;
    const az = radial * z + pz;
    addXyz(s.acceleration + at, -ax, -ay, -az);
    fx += gm * ax;
    fy += gm * ay;
    fz += gm * az;
    tx += gm * (y * pz - z * py);
    ty += gm * (z * px - x * pz);
    tz += gm * (x * py - y * px);
  }
  addSums(s.acceleration + host.own, 1 / host.gm, fx, fy, fz);
  const inverse = 1 / host.weight;
  storeXyz(
    s.acceleration + host.spin,
    f64x2(inverse * sumLanes(tx), sqrt(first(w2))),
    f64x2(inverse * sumLanes(ty), 0),
    f64x2(inverse * sumLanes(tz), 0),
  );
  return Status.Ok;
}

/** Adds to the accelerations. Fails with `Collision`, a host and the slot of a body that is inside it. */
export function addSpins(s: Spins): Status {
  for (let i = 0; i < s.count; i++) {
    const status = pullByHost(s, hostAt(s, i));
    if (status) return status;
  }
  return Status.Ok;
}

/** @inline */
function product(a: usize, b: usize): f64 {
  return get(a, 0) * get(b, 0) + get(a, 1) * get(b, 1) + get(a, 2) * get(b, 2);
}

function reflect(vector: usize, normal: usize): void {
  const factor = (2 * product(vector, normal)) / product(normal, normal);
  for (let k = 0; k < 3; k++) put(vector, k, get(vector, k) - factor * get(normal, k));
}

/** The first attitude, tilted straight from the first spin to this one, and turned about that. */
function showHost(s: Spins, host: Host): void {
  const rate = s.orbits.pairedVelocity + host.spin;
  const pole = s.vectors;
  const between = pole + 24;
  const axis = pole + 48;
  for (let k = 0; k < 3; k++) put(pole, k, get(rate, 2 * k));
  const size = sqrt(product(pole, pole));
  for (let k = 0; k < 3; k++) {
    put(pole, k, size > 0 ? get(pole, k) / size : 0);
    put(between, k, get(pole, k) + get(host.start, 9 + k));
  }
  const sine = first(sincos(splat(size > 0 ? get(rate, 1) : 0)));
  const cos = first(cosine);
  for (let j = 0; j < 3; j++) {
    for (let k = 0; k < 3; k++) put(axis, k, get(host.start, 3 * k + j));
    if (size > 0 && product(between, between) > 0) {
      reflect(axis, between);
      reflect(axis, pole);
    }
    const along = product(axis, pole);
    for (let k = 0; k < 3; k++) {
      const a = (k + 1) % 3;
      const b = (k + 2) % 3;
      const across = get(pole, a) * get(axis, b) - get(pole, b) * get(axis, a);
      const entry = cos * get(axis, k) + sine * across + (1 - cos) * along * get(pole, k);
      put(s.attitude, 9 * host.body + 3 * k + j, entry);
    }
    put(s.spin, 3 * host.body + j, host.moment * size * along);
  }
}

export function observeSpins(s: Spins): Status {
  for (let i = 0; i < s.count; i++) showHost(s, hostAt(s, i));
  return observePaired(s.orbits);
}
