// The exact flows of the rotational energy, split into a symmetric top with the moments J1, J1,
// J3 and the rest, (1 / J2 - 1 / J1) m2² / 2. Lanes: two rigid bodies.
import { accumulateCompensated, all, choose, dot3, load2, splat, store2 } from "../../math/lanes";
import { weighRodrigues, weightA, weightB } from "../../math/rotation";
import { SMALL_SQUARE, smallCosine, smallSinc } from "../../math/small-angle";
import { addXyz, loadX, loadY, loadZ, storeXyz } from "../pairs";
import {
  FIGURE,
  FIRST_EXCESS,
  INVERSE_MOMENTS,
  OWN_TURN,
  POLE,
  RATE,
  RIGID,
  SPIN,
  SPIN_CARRY,
  SPIN_MOMENTUM,
  SpinSystem,
  TENSOR,
  TORQUE,
  TURN,
} from "./system";

/** Entry (i, j) of the rotation matrix of the quaternion at `spin`. @inline */
export function attitude(spin: usize, i: usize, j: usize): v128 {
  if (i == j) {
    const b = load2(spin + 16 * ((i + 1) % 3));
    const c = load2(spin + 16 * ((i + 2) % 3));
    return splat(1) - splat(2) * (b * b + c * c);
  }
  const even = load2(spin + 16 * i) * load2(spin + 16 * j);
  const odd = load2(spin + 16 * (3 - i - j)) * v128.load(spin, 48);
  return splat(2) * (j == (i + 1) % 3 ? even - odd : even + odd);
}

/** The angular momentum along the body's axis j. @inline */
export function momentumAlong(spin: usize, j: usize): v128 {
  const m = spin + SPIN_MOMENTUM;
  const x = attitude(spin, 0, j);
  const y = attitude(spin, 1, j);
  const z = attitude(spin, 2, j);
  return dot3(x, y, z, loadX(m), loadY(m), loadZ(m));
}

/** Stores a quaternion whose length is 1 but for rounding, and takes that rounding out. @inline */
function storeUnit(spin: usize, x: v128, y: v128, z: v128, w: v128): void {
  const mend = splat(0.5) * (splat(1) - (dot3(x, y, z, x, y, z) + w * w));
  storeXyz(spin, x + mend * x, y + mend * y, z + mend * z);
  v128.store(spin, w + mend * w, 48);
}

/** @inline */
export function spinsEnd(s: SpinSystem): usize {
  return s.spins + usize((s.rigid + 1) >> 1) * SPIN;
}

function weighLargeTurn(shape: usize, half: v128): void {
  const square = half * half;
  const small = square <= splat(SMALL_SQUARE);
  weighRodrigues(square);
  const to = shape + OWN_TURN;
  store2(to, choose(small, loadX(to), weightA * half));
  v128.store(to, choose(small, loadY(to), splat(1) - weightB * square), 16);
}

/**
 * Fills `OWN_TURN`. Each body turns about one of its own axes, by its momentum along that
 * axis times the excess of that inverse moment over the first.
 * @inline
 */
function weighOwnTurns(s: SpinSystem, axis: usize, h: f64): void {
  const end = spinsEnd(s);
  for (let spin = s.spins, shape = s.shapes; spin < end; spin += SPIN, shape += RIGID) {
    const excess = load2(shape + (axis ? INVERSE_MOMENTS + 16 * axis : FIRST_EXCESS));
    const half = excess * splat(0.5 * h) * momentumAlong(spin, axis);
    const square = half * half;
    v128.store(shape, half * smallSinc(square), OWN_TURN);
    v128.store(shape, smallCosine(square), OWN_TURN + 16);
    if (!all(square <= splat(SMALL_SQUARE))) weighLargeTurn(shape, half);
  }
}

/** For a body that is symmetric about its first axis, this commutes with the rest of its rotation. */
function turnAboutFirstAxes(s: SpinSystem, h: f64): void {
  weighOwnTurns(s, 0, h);
  const end = spinsEnd(s);
  for (let spin = s.spins, shape = s.shapes; spin < end; spin += SPIN, shape += RIGID) {
    const sine = v128.load(shape, OWN_TURN);
    const c = v128.load(shape, OWN_TURN + 16);
    const x = loadX(spin);
    const y = loadY(spin);
    const z = loadZ(spin);
    const w = v128.load(spin, 48);
    storeUnit(spin, c * x + sine * w, c * y + sine * z, c * z - sine * y, c * w - sine * x);
  }
}

/** The top turns about its own third axis, and about its momentum at |m| / J1. */
export function turnTops(s: SpinSystem, h: f64): void {
  if (s.sideways) turnAboutFirstAxes(s, h);
  const end = spinsEnd(s);
  for (let spin = s.spins, shape = s.shapes; spin < end; spin += SPIN, shape += RIGID) {
    const time = splat(0.5 * h) * v128.load(shape, INVERSE_MOMENTS);
    const x = time * loadX(spin + SPIN_MOMENTUM);
    const y = time * loadY(spin + SPIN_MOMENTUM);
    const z = time * loadZ(spin + SPIN_MOMENTUM);
    const square = dot3(x, y, z, x, y, z);
    weighRodrigues(square);
    storeXyz(shape + TURN, weightA * x, weightA * y, weightA * z);
    v128.store(shape, splat(1) - weightB * square, TURN + 48);
  }
  weighOwnTurns(s, 2, h);
  for (let spin = s.spins, shape = s.shapes; spin < end; spin += SPIN, shape += RIGID) {
    const sine = v128.load(shape, OWN_TURN);
    const cos = v128.load(shape, OWN_TURN + 16);
    const qx = loadX(spin);
    const qy = loadY(spin);
    const qz = loadZ(spin);
    const qw = v128.load(spin, 48);
    const x = cos * qx + sine * qy;
    const y = cos * qy - sine * qx;
    const z = cos * qz + sine * qw;
    const w = cos * qw - sine * qz;
    const a = v128.load(shape, TURN);
    const b = v128.load(shape, TURN + 16);
    const c = v128.load(shape, TURN + 32);
    const d = v128.load(shape, TURN + 48);
    storeUnit(
      spin,
      d * x + w * a + (b * z - c * y),
      d * y + w * b + (c * x - a * z),
      d * z + w * c + (a * y - b * x),
      d * w - dot3(a, b, c, x, y, z),
    );
  }
}

export function turnAsymmetry(s: SpinSystem, h: f64): void {
  weighOwnTurns(s, 1, h);
  const end = spinsEnd(s);
  for (let spin = s.spins, shape = s.shapes; spin < end; spin += SPIN, shape += RIGID) {
    const sine = v128.load(shape, OWN_TURN);
    const c = v128.load(shape, OWN_TURN + 16);
    const x = loadX(spin);
    const y = loadY(spin);
    const z = loadZ(spin);
    const w = v128.load(spin, 48);
    storeUnit(spin, c * x - sine * z, c * y + sine * w, c * z + sine * x, c * w - sine * y);
  }
}

/** Fills `POLE`. */
export function orientPoles(s: SpinSystem): void {
  const end = spinsEnd(s);
  for (let spin = s.spins, shape = s.shapes; spin < end; spin += SPIN, shape += RIGID)
    storeXyz(shape + POLE, attitude(spin, 0, 2), attitude(spin, 1, 2), attitude(spin, 2, 2));
}

/** Fills `TENSOR`. The three axes make up the identity, so two of them are enough. */
export function orientFigures(s: SpinSystem): void {
  const end = spinsEnd(s);
  for (let spin = s.spins, shape = s.shapes; spin < end; spin += SPIN, shape += RIGID) {
    const base = v128.load(shape, FIGURE);
    const second = v128.load(shape, FIGURE + 16) - base;
    const third = v128.load(shape, FIGURE + 32) - base;
    const bx = attitude(spin, 0, 1);
    const by = attitude(spin, 1, 1);
    const bz = attitude(spin, 2, 1);
    const cx = attitude(spin, 0, 2);
    const cy = attitude(spin, 1, 2);
    const cz = attitude(spin, 2, 2);
    storeXyz(
      shape + TENSOR,
      base + (second * bx * bx + third * cx * cx),
      second * bx * by + third * cx * cy,
      second * bx * bz + third * cx * cz,
    );
    storeXyz(
      shape + TENSOR + 48,
      base + (second * by * by + third * cy * cy),
      second * by * bz + third * cy * cz,
      base + (second * bz * bz + third * cz * cz),
    );
  }
}

/** Fills `RATE`. */
export function measureRates(s: SpinSystem): void {
  const end = spinsEnd(s);
  for (let spin = s.spins, shape = s.shapes; spin < end; spin += SPIN, shape += RIGID) {
    const m = spin + SPIN_MOMENTUM;
    const a = v128.load(shape, INVERSE_MOMENTS);
    const b = v128.load(shape, INVERSE_MOMENTS + 16) * momentumAlong(spin, 1);
    const c = v128.load(shape, INVERSE_MOMENTS + 32) * momentumAlong(spin, 2);
    storeXyz(
      shape + RATE,
      a * loadX(m) + b * attitude(spin, 0, 1) + c * attitude(spin, 0, 2),
      a * loadY(m) + b * attitude(spin, 1, 1) + c * attitude(spin, 1, 2),
      a * loadZ(m) + b * attitude(spin, 2, 1) + c * attitude(spin, 2, 2),
    );
    if (!s.sideways) continue;
    const d = v128.load(shape, FIRST_EXCESS) * momentumAlong(spin, 0);
    addXyz(
      shape + RATE,
      d * attitude(spin, 0, 0),
      d * attitude(spin, 1, 0),
      d * attitude(spin, 2, 0),
    );
  }
}

/** Applies `TORQUE` for the time h, and clears it. */
export function applyTorques(s: SpinSystem, h: f64): void {
  const step = splat(h * s.inverseG);
  const end = spinsEnd(s);
  for (let spin = s.spins, shape = s.shapes; spin < end; spin += SPIN, shape += RIGID) {
    for (let axis: usize = 0; axis < 48; axis += 16) {
      const gain = step * load2(shape + TORQUE + axis);
      accumulateCompensated(spin + SPIN_MOMENTUM + axis, spin + SPIN_CARRY + axis, gain);
      store2(shape + TORQUE + axis, splat(0));
    }
  }
}
