// What the two forms of the reciprocal sum share. It is the sum over wave vectors k of
// G(k) |S(k)|^2 / 2, with G = 4 pi C exp(-k^2 / 4 alpha^2) / (V k^2) and S the sum of q exp(i k . x).
//
// The screening stretches with the cell, so the sum keeps its accuracy under a barostat, and each
// energy is that at stretch 1 over the stretch. The fields and the waves here are those of stretch 1.
import { exp } from "../../math/exp";
import { get, put, splat } from "../../math/lanes";
import { Field } from "../forces/field";

@unmanaged
export class Reciprocal {
  field: Field;
  /** 1 / (4 alpha^2) */
  width: f64;
  /** 4 pi C / V. */
  strength: f64;
  /** The energy of a charge q with itself is this times q^2. */
  own: f64;
  /** The energy of a charge q in the background that cancels a net charge, over q. */
  background: f64;

  @inline get stretch(): f64 {
    return get(this.field.list.stretch, 0);
  }

  /** Component `axis` of the wave vector with these indices. */
  @inline wave(axis: i32, a: f64, b: f64, c: f64): f64 {
    const dual = this.field.list.dual;
    const turns = a * get(dual, axis) + b * get(dual, 3 + axis) + c * get(dual, 6 + axis);
    return 2 * Math.PI * turns;
  }

  /** G, of two squares of wave vectors. */
  @inline influence(square: v128): v128 {
    return (splat(this.strength) * exp(-splat(this.width) * square)) / square;
  }
}

/** Adds the derivative by a strain of the `energy` of one wave. @inline */
export function addWaveVirial(r: Reciprocal, to: usize, x: f64, y: f64, z: f64, energy: f64): void {
  const factor = 2 * energy * (r.width + 1 / (x * x + y * y + z * z));
  put(to, 0, get(to, 0) + factor * x * x - energy);
  put(to, 1, get(to, 1) + factor * x * y);
  put(to, 2, get(to, 2) + factor * x * z);
  put(to, 4, get(to, 4) + factor * y * y - energy);
  put(to, 5, get(to, 5) + factor * y * z);
  put(to, 8, get(to, 8) + factor * z * z - energy);
}

/**
 * Adds the energies that do not depend on the positions, and `count` upper triangles of the virial,
 * nine doubles apart, to that of the field.
 */
export function finishSum(r: Reciprocal, triangles: usize, count: i32): void {
  const field = r.field;
  const list = field.list;
  const background = r.background / r.stretch;
  const own = r.own / r.stretch;
  let net: f64 = 0;
  for (let index = 0; index < list.count; index++) {
    const site = list.site(index);
    const charge = get(field.charges, site.atom);
    site.energy += charge * (own * charge + background);
    net += charge;
  }
  for (let k = 0; field.virial && k < 9; k++) {
    const upper = min(k, 3 * (k % 3) + k / 3);
    let total = k % 4 == 0 ? -net * background : 0;
    for (let part = 0; part < count; part++) total += get(triangles, 9 * part + upper);
    put(field.virial, k, get(field.virial, k) + total);
  }
}
