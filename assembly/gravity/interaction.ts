// The kick of the Wisdom-Holman map: all of gravity, less the Kepler pull that the drift has.
//
// Momentum is conserved, so the barycentre of the bodies before planet i accelerates by
// -(sum over j >= i of m_j a_j) / (their mass), and the centre's own acceleration is not needed.
import { Tile } from "../core/parallel";
import { Status } from "../core/status";
import { dot3, firsts, getInt, loadSplat, seconds, splat, sqrt2, swap } from "../math/lanes";
import { addPullsOnTracers, innerDistance2 } from "./direct";
import {
  CENTRAL_GM,
  CHAIN,
  INVERSE_INTERIOR,
  JacobiSystem,
  KEPLER_GM,
  REAL,
  runTiles,
  SHARE,
  TILE_PAIRS,
} from "./jacobi";
import { INVERSE_RADIUS, ORBIT, PHASE } from "./kepler";
import {
  addXyz,
  loadX,
  loadY,
  loadZ,
  PAIR,
  slotOffset,
  SOURCE_GM,
  SOURCE_SOFTENING,
  storeXyz,
} from "./pairs";
import { addCrossPulls } from "./rows";

/** Positions relative to the centre: a running sum along the chain. @inline */
function locatePlanets(s: JacobiSystem, end: usize): void {
  const zero = splat(0);
  let x = zero;
  let y = zero;
  let z = zero;
  let phase = s.phase;
  let chain = s.chain;
  for (
    let to = s.relative, last = to + end;
    to < last;
    to += PAIR, phase += PHASE, chain += CHAIN
  ) {
    const share = v128.load(chain, SHARE);
    const wx = share * loadX(phase);
    const wy = share * loadY(phase);
    const wz = share * loadZ(phase);
    // [0, w0]: the second body of a pair orbits the first one too.
    storeXyz(
      to,
      loadX(phase) + (x + firsts(zero, wx)),
      loadY(phase) + (y + firsts(zero, wy)),
      loadZ(phase) + (z + firsts(zero, wz)),
    );
    x += wx + swap(wx);
    y += wy + swap(wy);
    z += wz + swap(wz);
  }
}

/** Starts each planet's acceleration with the pulls of the centre and of its pair's other body. @inline */
function pullByCentreAndPartner(s: JacobiSystem, end: usize): void {
  const relative = s.relative;
  const sources = s.sources;
  const acceleration = s.acceleration;
  for (let at: usize = 0, chain = s.chain; at < end; at += PAIR, chain += CHAIN) {
    const x = loadX(relative + at);
    const y = loadY(relative + at);
    const z = loadZ(relative + at);
    const dx = swap(x) - x;
    const dy = swap(y) - y;
    const dz = swap(z) - z;
    const r2 = x * x + y * y + (z * z + v128.load(sources + at, SOURCE_SOFTENING));
    const d2 = innerDistance2(dx, dy, dz, sources + at);
    const r4 = r2 * r2;
    const d4 = d2 * d2;
    const shared = splat(1) / (r4 * d4);
    const central = v128.load(chain, CENTRAL_GM) * d4 * shared * sqrt2(r2);
    const partner = swap(v128.load(sources + at, SOURCE_GM)) * r4 * shared * sqrt2(d2);
    storeXyz(
      acceleration + at,
      partner * dx - central * x,
      partner * dy - central * y,
      partner * dz - central * z,
    );
  }
}

/** mu / r^3 of a pair's Jacobi vectors. @inline */
export function keplerPull(chain: usize, orbit: usize): v128 {
  const inverse = v128.load(orbit, INVERSE_RADIUS);
  return v128.load(chain, KEPLER_GM) * inverse * (inverse * inverse);
}

/** Turns inertial accelerations into Jacobi ones, outermost planet first, and applies them. @inline */
function kickPlanets(s: JacobiSystem, pairs: i32, h: f64): void {
  const zero = splat(0);
  let x = zero;
  let y = zero;
  let z = zero;
  for (let i = pairs - 1; i >= 0; i--) {
    const from = s.acceleration + usize(i) * PAIR;
    const phase = s.phase + usize(i) * PHASE;
    const chain = s.chain + usize(i) * CHAIN;
    const gm = v128.load(s.sources + usize(i) * PAIR, SOURCE_GM);
    const wx = gm * loadX(from);
    const wy = gm * loadY(from);
    const wz = gm * loadZ(from);
    // [w0 + w1, w1], on top of the pairs further out.
    const sx = x + (wx + seconds(wx, zero));
    const sy = y + (wy + seconds(wy, zero));
    const sz = z + (wz + seconds(wz, zero));
    x += wx + swap(wx);
    y += wy + swap(wy);
    z += wz + swap(wz);
    const kepler = keplerPull(chain, s.orbits + usize(i) * ORBIT);
    const recoil = v128.load(chain, INVERSE_INTERIOR);
    const step = splat(h) * v128.load(chain, REAL);
    addXyz(
      phase + PAIR,
      step * (loadX(from) + kepler * loadX(phase) + recoil * sx),
      step * (loadY(from) + kepler * loadY(phase) + recoil * sy),
      step * (loadZ(from) + kepler * loadZ(phase) + recoil * sz),
    );
  }
}

/** Along one axis, the barycentre of the centre and the first `before` planets. */
function interiorPosition(s: JacobiSystem, before: i32, axis: usize): v128 {
  let sum: f64 = 0;
  for (let slot = 0; slot < before; slot++) {
    sum +=
      load<f64>(s.chain + slotOffset(slot, CHAIN), SHARE) *
      load<f64>(s.phase + slotOffset(slot, PHASE) + axis);
  }
  return splat(sum);
}

/** Along one axis, the sum of G m a over the planets from `from` on. */
function exteriorForce(s: JacobiSystem, from: i32, axis: usize): v128 {
  let sum = splat(0);
  for (let slot = from; slot < s.planets; slot++) {
    const at = slotOffset(slot, PAIR);
    let acceleration = loadSplat(s.acceleration + at + axis);
    if (slot == 0) {
      // The first planet's own kick may have done without the centre's pull.
      const inverse = loadSplat(s.orbits + INVERSE_RADIUS);
      const omitted = splat(s.centralGm) - loadSplat(s.chain + CENTRAL_GM);
      acceleration -= omitted * inverse * inverse * inverse * loadSplat(s.phase + axis);
    }
    sum += loadSplat(s.sources + at + SOURCE_GM) * acceleration;
  }
  return sum;
}

/** Kicks the tracers among the pairs from `from` to below `to`. */
function kickTracers(s: JacobiSystem, from: i32, to: i32, h: f64): void {
  for (let group = 0, next = (s.planets + 1) >> 1; group < s.groupCount; group++) {
    let i = max(next, from);
    next += getInt(s.groups, 2 * group + 1);
    const last = min(next, to);
    if (i >= last) continue;
    const first = next - getInt(s.groups, 2 * group + 1);
    const before = getInt(s.groups, 2 * group);
    const ox = interiorPosition(s, before, 0);
    const oy = interiorPosition(s, before, 16);
    const oz = interiorPosition(s, before, 32);
    const recoil = loadSplat(s.chain + usize(first) * CHAIN + INVERSE_INTERIOR);
    const fx = recoil * exteriorForce(s, before, 0);
    const fy = recoil * exteriorForce(s, before, 16);
    const fz = recoil * exteriorForce(s, before, 32);
    for (; i < last; i++) {
      const phase = s.phase + usize(i) * PHASE;
      const chain = s.chain + usize(i) * CHAIN;
      const at = usize(i) * PAIR;
      const x = loadX(phase) + ox;
      const y = loadY(phase) + oy;
      const z = loadZ(phase) + oz;
      const softening = v128.load(s.sources + at, SOURCE_SOFTENING);
      const r2 = dot3(x, y, z, x, y, z) + softening;
      const central = v128.load(chain, CENTRAL_GM) / (r2 * sqrt2(r2));
      const kepler = keplerPull(chain, s.orbits + usize(i) * ORBIT);
      const to = s.acceleration + at;
      storeXyz(s.relative + at, x, y, z);
      storeXyz(
        to,
        kepler * loadX(phase) - central * x + fx,
        kepler * loadY(phase) - central * y + fy,
        kepler * loadZ(phase) - central * z + fz,
      );
      addPullsOnTracers(s.relative + at, to, softening, s.relative, s.sources, s.planets);
      const step = splat(h) * v128.load(chain, REAL);
      addXyz(phase + PAIR, step * loadX(to), step * loadY(to), step * loadZ(to));
    }
  }
}

export function kickTile(tile: Tile): Status {
  const s = changetype<JacobiSystem>(tile.argument);
  kickTracers(s, tile.index * TILE_PAIRS, (tile.index + 1) * TILE_PAIRS, s.tileTime);
  return Status.Ok;
}

/** Changes the Jacobi velocities by h times the interaction. The radii must be up to date. @inline */
export function kickInteraction(s: JacobiSystem, h: f64): void {
  const pairs = (s.planets + 1) >> 1;
  const end = usize(pairs) * PAIR;
  locatePlanets(s, end);
  pullByCentreAndPartner(s, end);
  for (let own: usize = 0; own + PAIR < end; own += PAIR) {
    addCrossPulls(s.relative, s.acceleration, s.sources, own, end);
  }
  kickPlanets(s, pairs, h);
  if (!s.groupCount) return;
  if (changetype<usize>(s.kicks)) runTiles(s, s.kicks, h);
  else kickTracers(s, pairs, s.pairs, h);
}
