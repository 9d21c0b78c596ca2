// Point masses as the variational step sees them: velocities stand in for momenta, and every
// derivative by a position is per unit mass, so that a mass may be 0.
//
// Layout: that of assembly/ode/sqq, x, y, z by body. Lanes: two Gauss points.
import { Routine } from "../../core/routine";
import { Status } from "../../core/status";
import {
  accumulate,
  bytes,
  dot3,
  getInt,
  load2,
  loadSplat,
  splat,
  sqrt2,
  store2,
} from "../../math/lanes";

@unmanaged
export class GaussPair {
  bodies: i32;
  /** The four ports. `energy` is H0, and `forceWeight` the factor on the squared force in W. */
  point: usize;
  energy: usize;
  forceWeight: usize;
  slopes: usize;
  /** Bytes from the vectors of one field to those of the next. */
  field: i32;
  /** The bodies with mass come first in `order`, which holds byte offsets into a field. */
  massive: i32;
  order: usize;
  /** In that order: m, and G m. */
  mass: usize;
  attraction: usize;
  softeningSquared: f64;
  /** What W leaves out of the kinetic energy. */
  bulkEnergy: f64;
  /** Another W than the arc length's, or null. Ports: the positions, dW/dq, and W. */
  law: Routine;
}

/** @inline */
function accumulate3(at: usize, x: v128, y: v128, z: v128): void {
  accumulate(at, x);
  accumulate(at + 16, y);
  accumulate(at + 32, z);
}

/** Fills dH/dq = -a and dH/dp = v, and returns -U. */
function pull(g: GaussPair): v128 {
  const q = g.point;
  const out = g.slopes;
  const field = usize(g.field);
  const order = g.order;
  const attraction = g.attraction;
  const softening = splat(g.softeningSquared);
  for (let at: usize = 0; at < field; at += 16) {
    store2(out + at, splat(0));
    store2(out + field + at, load2(q + field + at));
  }
  let binding = splat(0);
  for (let i = 0, bodies = g.bodies; i < g.massive; i++) {
    const own = usize(getInt(order, i));
    const x = load2(q + own);
    const y = load2(q + own + 16);
    const z = load2(q + own + 32);
    const source = loadSplat(attraction + bytes(i));
    let sumX = splat(0);
    let sumY = splat(0);
    let sumZ = splat(0);
    let depth = splat(0);
    for (let j = i + 1; j < bodies; j++) {
      const other = usize(getInt(order, j));
      const dx = x - load2(q + other);
      const dy = y - load2(q + other + 16);
      const dz = z - load2(q + other + 32);
      const square = dot3(dx, dy, dz, dx, dy, dz) + softening;
      const cube = splat(1) / (square * sqrt2(square));
      const toward = cube * loadSplat(attraction + bytes(j));
      const back = -(cube * source);
      depth += toward * square;
      sumX += toward * dx;
      sumY += toward * dy;
      sumZ += toward * dz;
      accumulate3(out + other, back * dx, back * dy, back * dz);
    }
    accumulate3(out + own, sumX, sumY, sumZ);
    binding += loadSplat(g.mass + bytes(i)) * depth;
  }
  return binding;
}

/** Adds `factor` times the Hessian of U, applied to dH/dq, to the field at `out`. */
function addTides(g: GaussPair, out: usize, factor: v128): void {
  const q = g.point;
  const f = g.slopes;
  const order = g.order;
  const attraction = g.attraction;
  const softening = splat(g.softeningSquared);
  for (let i = 0, bodies = g.bodies; i < g.massive; i++) {
    const own = usize(getInt(order, i));
    const source = loadSplat(attraction + bytes(i));
    let sumX = splat(0);
    let sumY = splat(0);
    let sumZ = splat(0);
    for (let j = i + 1; j < bodies; j++) {
      const other = usize(getInt(order, j));
      const dx = load2(q + own) - load2(q + other);
      const dy = load2(q + own + 16) - load2(q + other + 16);
      const dz = load2(q + own + 32) - load2(q + other + 32);
      const fx = load2(f + own) - load2(f + other);
      const fy = load2(f + own + 16) - load2(f + other + 16);
      const fz = load2(f + own + 32) - load2(f + other + 32);
      const square = dot3(dx, dy, dz, dx, dy, dz) + softening;
      const inverse = splat(1) / square;
      const cube = factor * (inverse * inverse * sqrt2(square));
      const along = splat(3) * dot3(dx, dy, dz, fx, fy, fz) * inverse;
      const tx = fx - along * dx;
      const ty = fy - along * dy;
      const tz = fz - along * dz;
      const toward = cube * loadSplat(attraction + bytes(j));
      const back = -(cube * source);
      sumX += toward * tx;
      sumY += toward * ty;
      sumZ += toward * tz;
      accumulate3(out + other, back * tx, back * ty, back * tz);
    }
    accumulate3(out + own, sumX, sumY, sumZ);
  }
}

/** The sum of m |vector|² over the bodies. */
function massSquares(g: GaussPair, vectors: usize): v128 {
  let sum = splat(0);
  for (let i = 0; i < g.massive; i++) {
    const at = vectors + usize(getInt(g.order, i));
    const x = load2(at);
    const y = load2(at + 16);
    const z = load2(at + 32);
    sum += loadSplat(g.mass + bytes(i)) * dot3(x, y, z, x, y, z);
  }
  return sum;
}

export function gravitySlopes(g: GaussPair): Status {
  pull(g);
  return Status.Ok;
}

/** Also H - H0, W = H0 - U + weight gradU.M⁻¹gradU, and dW/dq. dW/dp stays 0. */
export function controlledGravitySlopes(g: GaussPair): Status {
  const field = usize(g.field);
  const slopes = g.slopes;
  const allowed = loadSplat(g.energy) + pull(g);
  store2(slopes + 4 * field, splat(0.5) * massSquares(g, g.point + field) - allowed);
  if (changetype<usize>(g.law)) {
    g.law.bind(0, g.point);
    g.law.bind(1, slopes + 2 * field);
    g.law.bind(2, slopes + 4 * field + 16);
    return g.law.run();
  }
  const weight = loadSplat(g.forceWeight);
  for (let at: usize = 0; at < field; at += 16)
    store2(slopes + 2 * field + at, -load2(slopes + at));
  addTides(g, slopes + 2 * field, weight + weight);
  store2(slopes + 4 * field + 16, allowed - splat(g.bulkEnergy) + weight * massSquares(g, slopes));
  return Status.Ok;
}
