// The kick and the drift of the hybrid scheme.
//
// The bodies that are close to the star form an inner system with it, whose own motion is followed
// whole. The outer bodies drift and jump about that system's barycentre B, and the kick has the
// difference between the star's pull from there and from where it is.
import { Tile } from "../../core/parallel";
import { Status } from "../../core/status";
import { getInt, load2, splat, sqrt2, store2, sumLanes, swap } from "../../math/lanes";
import { TILE_PAIRS } from "../jacobi";
import { driftKepler, measureRadii, MU, ORBIT, PHASE } from "../kepler";
import {
  addXyz,
  copyPairs,
  loadX,
  loadY,
  loadZ,
  PAIR,
  slotOffset,
  SOURCE_GM,
  squareOf,
} from "../pairs";
import { addToBody, followGroup } from "./encounter";
import { groupOf, isInner } from "./links";
import { gmOf, Hybrid, IDLE, IS_OUTER, linkAt, phaseOf, TRAITS } from "./system";

/** The sum over the inner bodies of G m times the coordinate at `offset` of the phase. */
function innerSum(s: Hybrid, offset: usize): f64 {
  let sum: f64 = 0;
  for (let i = 0; i < s.innerCount; i++)
    sum += gmOf(s, getInt(s.inner, i)) * load<f64>(phaseOf(s, getInt(s.inner, i)) + offset);
  return sum;
}

/** G times the mass of the star and the inner bodies. @inline */
function innerGm(s: Hybrid): f64 {
  let sum = s.starGm;
  for (let i = 0; i < s.innerCount; i++) sum += gmOf(s, getInt(s.inner, i));
  return sum;
}

/** @inline */
function outerShare(s: Hybrid, i: usize): v128 {
  return v128.load(s.traits + i * TRAITS, IS_OUTER);
}

function kickAboutInner(s: Hybrid, h: f64): void {
  const inverse = 1 / innerGm(s);
  const bx = splat(inverse * innerSum(s, 0));
  const by = splat(inverse * innerSum(s, 16));
  const bz = splat(inverse * innerSum(s, 32));
  let fx = splat(0);
  let fy = splat(0);
  let fz = splat(0);
  for (let i: usize = 0; i < usize(s.pairs); i++) {
    const phase = s.phase + i * PHASE;
    const x = loadX(phase) - bx;
    const y = loadY(phase) - by;
    const z = loadZ(phase) - bz;
    const d2 = x * x + y * y + z * z;
    const strength = splat(h * s.starGm) * outerShare(s, i);
    const moved = strength / (d2 * sqrt2(d2));
    const gm = v128.load(s.sources + i * PAIR, SOURCE_GM) * moved;
    fx += gm * x;
    fy += gm * y;
    fz += gm * z;
    if (!s.innerMassive) continue;
    const r2 = squareOf(phase);
    const own = strength / (r2 * sqrt2(r2));
    const ax = moved * x - own * loadX(phase);
    addXyz(phase + PAIR, ax, moved * y - own * loadY(phase), moved * z - own * loadZ(phase));
  }
  for (let i = 0; i < s.innerCount; i++) {
    const velocity = phaseOf(s, getInt(s.inner, i)) + PAIR;
    addToBody(velocity, -inverse * sumLanes(fx), -inverse * sumLanes(fy), -inverse * sumLanes(fz));
  }
}

function unkickPair(s: Hybrid, first: i32, second: i32, h: f64): void {
  const a = phaseOf(s, first);
  const b = phaseOf(s, second);
  const x = load<f64>(b) - load<f64>(a);
  const y = load<f64>(b, 16) - load<f64>(a, 16);
  const z = load<f64>(b, 32) - load<f64>(a, 32);
  const r2 = x * x + y * y + z * z;
  const cube = h / (r2 * sqrt(r2));
  const pull = -gmOf(s, second) * cube;
  const push = gmOf(s, first) * cube;
  addToBody(a + PAIR, pull * x, pull * y, pull * z);
  addToBody(b + PAIR, push * x, push * y, push * z);
}

/** Takes the pulls that the drift has back out of a kick: along links, and among the inner bodies. */
function unkickLinks(s: Hybrid, h: f64): void {
  for (let i = 0; i < s.used.count; i++) {
    const link = linkAt(s.used, i);
    if (link.next != IDLE && !isInner(s, link.second)) unkickPair(s, link.first, link.second, h);
  }
  for (let i = 0; i < s.innerCount; i++) {
    const first = getInt(s.inner, i);
    for (let j = 0; j < s.innerCount && first < s.big; j++)
      if (getInt(s.inner, j) > first) unkickPair(s, first, getInt(s.inner, j), h);
  }
}

/** @inline */
export function kick(s: Hybrid, h: f64): void {
  const step = splat(h);
  let from = s.acceleration;
  for (let to = s.phase + PAIR, end = to + usize(s.pairs) * PHASE; to < end; to += PHASE) {
    addXyz(to, step * loadX(from), step * loadY(from), step * loadZ(from));
    from += PAIR;
  }
  if (!s.used.count) return;
  unkickLinks(s, h);
  if (s.innerCount) kickAboutInner(s, h);
}

/**
 * The jump of the outer bodies by h. With `side` -1 they are also moved to B, and the inner bodies'
 * velocities are taken from the star; 1 undoes both.
 */
function jumpAboutInner(s: Hybrid, h: f64, side: f64): void {
  const pairs = usize(s.pairs);
  const inverse = 1 / innerGm(s);
  for (let axis: usize = 0; axis < PAIR; axis += 16) {
    let momentum = splat(0);
    for (let i: usize = 0; i < pairs; i++) {
      const gm = v128.load(s.sources + i * PAIR, SOURCE_GM) * outerShare(s, i);
      momentum += gm * v128.load(s.phase + i * PHASE + axis, PAIR);
    }
    const outer = sumLanes(momentum);
    const shift = h * outer + side * innerSum(s, axis);
    const whole = outer + innerSum(s, PAIR + axis);
    const gain = side < 0 ? whole / s.starGm : -whole * inverse;
    for (let i = 0; i < s.innerCount; i++) {
      const velocity = phaseOf(s, getInt(s.inner, i)) + PAIR + axis;
      store<f64>(velocity, load<f64>(velocity) + gain);
    }
    for (let i: usize = 0, at = s.phase + axis; i < pairs; i++, at += PHASE)
      store2(at, load2(at) + splat(inverse * shift) * outerShare(s, i));
  }
}

/** @inline */
function jump(s: Hybrid, h: f64, side: f64): void {
  if (s.innerCount) {
    jumpAboutInner(s, h, side);
    return;
  }
  const end = s.phase + usize(s.pairs) * PHASE;
  let x = splat(0);
  let y = splat(0);
  let z = splat(0);
  for (let at = s.phase + PAIR, source = s.sources; at < end; at += PHASE, source += PAIR) {
    const gm = v128.load(source, SOURCE_GM);
    x += gm * loadX(at);
    y += gm * loadY(at);
    z += gm * loadZ(at);
  }
  const time = splat(h / s.starGm);
  x += swap(x);
  y += swap(y);
  z += swap(z);
  for (let at = s.phase, traits = s.traits; at < end; at += PHASE, traits += TRAITS) {
    const step = time * v128.load(traits, IS_OUTER);
    addXyz(at, step * x, step * y, step * z);
  }
}

/** Gives each inner body the mass under which it would orbit the star by itself, or takes it away. */
function weighInner(s: Hybrid, share: f64): void {
  for (let i = 0; i < s.innerCount; i++) {
    const slot = getInt(s.inner, i);
    store<f64>(s.orbits + slotOffset(slot, ORBIT), s.starGm + share * gmOf(s, slot), MU);
  }
}

function driftAboutStar(s: Hybrid, first: i32, pairs: i32): void {
  const phase = s.phase + usize(first) * PHASE;
  const orbits = s.orbits + usize(first) * ORBIT;
  measureRadii(phase, orbits, pairs);
  driftKepler(phase, orbits, pairs, s.tileTime);
}

export function driftTile(tile: Tile): Status {
  const s = changetype<Hybrid>(tile.argument);
  const first = tile.index * TILE_PAIRS;
  driftAboutStar(s, first, min(TILE_PAIRS, s.pairs - first));
  return Status.Ok;
}

/** Half a jump, the drift with its encounters, and half a jump. @inline */
export function drift(s: Hybrid, h: f64): Status {
  const links = s.used;
  let status = Status.Ok;
  jump(s, 0.5 * h, -1);
  if (links.count) {
    copyPairs(s.undrifted, s.phase, 2 * s.pairs);
    weighInner(s, 1);
  }
  s.tileTime = h;
  if (changetype<usize>(s.drifts))
    s.drifts.run(changetype<usize>(s), (s.pairs + TILE_PAIRS - 1) / TILE_PAIRS);
  else driftAboutStar(s, 0, s.pairs);
  if (links.count) weighInner(s, 0);
  for (let i = 0; i < links.count && !status; i++) {
    const group = groupOf(s, linkAt(links, i));
    if (getInt(s.heads, group) == i) status = followGroup(s, group, h);
  }
  jump(s, 0.5 * h, 1);
  return status;
}
