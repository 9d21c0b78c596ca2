// The flows of the democratic heliocentric splitting (Duncan, Levison and Lee 1998), applied to
// inertial coordinates: positions from body 0, velocities from the barycentre.
import { Routine } from "../../core/routine";
import {
  accumulateCompensated,
  choose,
  load2,
  loadSplat,
  splat,
  store2,
  swap,
} from "../../math/lanes";
import { PHASE } from "../kepler";
import { PAIR } from "../pairs";
import { KeplerDrift } from "../wisdom-holman";
import { SIZE_GM, SIZE_ORBITS, SpinSystem } from "./system";

@unmanaged
export class Heliocentric {
  /** The offset of body 0. */
  centre: usize;
  /** One over G times the whole mass, and over G times that of body 0. */
  inverseTotal: f64;
  inverseCentral: f64;
  /** The routine of a `KeplerDrift`. Body 0 and the padding bodies go round a unit circle, at `idleSpeed`. */
  kepler: Routine;
  idleSpeed: f64;
  /** Scratch: the barycentre's position and velocity, each in both lanes. */
  barycentre: usize;
}

/** Along one axis, the sum of G m times an array's entries, in both lanes. @inline */
function weighted(s: SpinSystem, array: usize): v128 {
  let sum = splat(0);
  for (let at: usize = 0; at < s.massiveBytes; at += PAIR)
    sum += v128.load(s.sizes + at, SIZE_GM) * load2(array + at);
  return sum + swap(sum);
}

/** @inline */
function orbiting(s: SpinSystem, at: usize): v128 {
  return v128.load(s.sizes + at, SIZE_ORBITS) > splat(0);
}

/** Each body follows its orbit about body 0's mass, and the barycentre its straight line. */
export function driftOrbits(s: SpinSystem, k: Heliocentric, h: f64): void {
  const end = s.stride;
  const drift = changetype<KeplerDrift>(k.kepler.argument);
  const inverseTotal = splat(k.inverseTotal);
  for (let axis: usize = 0; axis < PAIR; axis += 16) {
    const origin = loadSplat(s.position + k.centre + axis);
    const motion = weighted(s, s.velocity + axis) * inverseTotal;
    const idlePosition = splat(axis == 0 ? 1 : 0);
    const idleVelocity = splat(axis == 16 ? k.idleSpeed : 0);
    store2(k.barycentre + axis, weighted(s, s.position + axis) * inverseTotal + splat(h) * motion);
    store2(k.barycentre + PAIR + axis, motion);
    for (let at: usize = 0, to = drift.phase + axis; at < end; at += PAIR, to += PHASE) {
      const orbits = orbiting(s, at);
      store2(to, choose(orbits, load2(s.position + at + axis) - origin, idlePosition));
      store2(to + PAIR, choose(orbits, load2(s.velocity + at + axis) - motion, idleVelocity));
    }
  }
  drift.time = h;
  k.kepler.run();
  for (let axis: usize = 0; axis < PAIR; axis += 16) {
    let offset = splat(0);
    let momentum = splat(0);
    for (
      let at: usize = 0, from = drift.phase + axis;
      at < s.massiveBytes;
      at += PAIR, from += PHASE
    ) {
      const gm = v128.load(s.sizes + at, SIZE_GM) & orbiting(s, at);
      offset += gm * load2(from);
      momentum += gm * load2(from + PAIR);
    }
    const origin = load2(k.barycentre + axis) - (offset + swap(offset)) * inverseTotal;
    const motion = load2(k.barycentre + PAIR + axis);
    const recoil = -(momentum + swap(momentum)) * splat(k.inverseCentral);
    for (let at: usize = 0, from = drift.phase + axis; at < end; at += PAIR, from += PHASE) {
      const orbits = orbiting(s, at);
      store2(s.position + at + axis, origin + (load2(from) & orbits));
      store2(s.velocity + at + axis, motion + choose(orbits, load2(from + PAIR), recoil));
    }
  }
}

/** The flow of body 0's kinetic energy: it moves against all the others, about the barycentre. */
export function jump(s: SpinSystem, k: Heliocentric, h: f64): void {
  const share = splat(k.inverseTotal / k.inverseCentral);
  for (let axis: usize = 0; axis < PAIR; axis += 16) {
    const motion = weighted(s, s.velocity + axis) * splat(k.inverseTotal);
    const move = splat(h) * (motion - loadSplat(s.velocity + k.centre + axis));
    for (let at: usize = 0; at < s.stride; at += PAIR) {
      const gain = choose(orbiting(s, at), share * move, share * move - move);
      accumulateCompensated(s.position + at + axis, s.positionCarry + at + axis, gain);
    }
  }
}
