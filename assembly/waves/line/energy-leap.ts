// The Euler box scheme for the Camassa–Holm equation in u and the energy density a. With Q twice
// the pressure and D the central difference,
//   u -= k D(u² + Q) / 2,   a += k D(u (u² - Q - a)).
//
// Lanes: [i, i + 1], so the fluxes ahead of one pair are those behind the next. An odd end runs on
// into a ghost.
import { Status } from "../../core/status";
import { accumulate, bytes, load2, splat } from "../../math/lanes";
import { wrap } from "./operations";

@unmanaged
export class EnergyLeap {
  size: i32;
  /** Fields: the level that gives the fluxes, and the one that they change. */
  u: usize;
  density: usize;
  twicePressure: usize;
  toU: usize;
  toDensity: usize;
  k: f64;
}

export function leapEnergy(s: EnergyLeap): Status {
  const u = s.u;
  const density = s.density;
  const twicePressure = s.twicePressure;
  const toU = s.toU;
  const toDensity = s.toDensity;
  const k = splat(s.k);
  const half = splat(0.5 * s.k);
  const end = bytes(s.size);
  let speed = load2(u - 8);
  let q = load2(twicePressure - 8);
  let momentumFlux = speed * speed + q;
  let energyFlux = speed * (speed * speed - q - load2(density - 8));
  let at: usize = 0;
  do {
    speed = v128.load(u + at, 8);
    q = v128.load(twicePressure + at, 8);
    const momentumAhead = speed * speed + q;
    const energyAhead = speed * (speed * speed - q - v128.load(density + at, 8));
    accumulate(toU + at, half * (momentumFlux - momentumAhead));
    accumulate(toDensity + at, k * (energyAhead - energyFlux));
    momentumFlux = momentumAhead;
    energyFlux = energyAhead;
    at += 16;
  } while (at < end);
  wrap(toU, s.size);
  wrap(toDensity, s.size);
  return Status.Ok;
}
