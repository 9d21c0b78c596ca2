// Four points of a plane curve, under the Lagrangian of Bihlo, Jackaman and Valiquette (26, 37).
// At a corner that turns by p between chords l and l', with r = sqrt(l l'),
//
//   W = sin^2 p / (2 r) is the Lagrangian,   M = sin p cos p / r is its derivative by p.
//
// The derivative of the action by an edge of tangent t and normal n, between corners 0 and 1, is
//
//   F = (lambda - (W0 + W1) / (2 l)) t + ((M0 - M1) / l) n,
//
// and the Euler-Lagrange equations say that every edge has the same F.
//
// The shape is held as tangents, chords and turns. Positions are only summed, never differenced.
// Lanes: a plane vector is [x, u], or [along, across] an edge.
import { first, get, pair, put, second, splat, sumLanes, swap } from "../../math/lanes";

/** State. Edges are 0, 1 and 2; corner 0 lies between the first two. */
@unmanaged
export class Strand {
  x0: f64;
  u0: f64;
  x1: f64;
  u1: f64;
  x2: f64;
  u2: f64;
  chord0: f64;
  chord1: f64;
  chord2: f64;
  sin0: f64;
  cos0: f64;
  sin1: f64;
  cos1: f64;
  /** F at the start, for the schemes that keep it. */
  forceX: f64;
  forceU: f64;

  @inline tangent(edge: usize): v128 {
    return v128.load(changetype<usize>(this) + (edge << 4));
  }

  @inline setTangent(edge: usize, value: v128): void {
    v128.store(changetype<usize>(this) + (edge << 4), value);
  }
}

@unmanaged
export class Curve {
  /** State: four doubles each. */
  x: usize;
  u: usize;
  /** State: lambda on the middle edge. */
  multiplier: usize;
  strand: Strand;
  /** Result: F, and the charge of rotations. */
  charges: usize;
}

/** A quarter turn to the left. @inline */
export function normal(t: v128): v128 {
  return swap(t) ^ pair(-0.0, 0);
}

/** The vector with these components along and across t. @inline */
export function fromFrame(t: v128, along: f64, across: f64): v128 {
  return splat(along) * t + splat(across) * normal(t);
}

/** The components of v along and across t. @inline */
export function toFrame(t: v128, v: v128): v128 {
  return pair(sumLanes(t * v), sumLanes(normal(t) * v));
}

/** [W, M] of a corner. @inline */
export function bend(sin: f64, cos: f64, r: f64): v128 {
  return pair(0.5 * sin, cos) * splat(sin / r);
}

/** [W, M] of the last corner. @inline */
export function lastBend(s: Strand): v128 {
  return bend(s.sin1, s.cos1, sqrt(s.chord1 * s.chord2));
}

/** F, along and across its edge. @inline */
export function edgeForce(before: v128, after: v128, chord: f64, multiplier: f64): v128 {
  return pair(multiplier, 0) + (pair(-0.5, 1) * before - pair(0.5, 1) * after) / splat(chord);
}

export function middleForce(c: Curve): v128 {
  const s = c.strand;
  const before = bend(s.sin0, s.cos0, sqrt(s.chord0 * s.chord1));
  const force = edgeForce(before, lastBend(s), s.chord1, load<f64>(c.multiplier));
  return fromFrame(s.tangent(1), first(force), second(force));
}

/** Fills the strand from the points. */
export function readCurve(c: Curve): void {
  const s = c.strand;
  for (let i = 0; i < 3; i++) {
    const edge = pair(get(c.x, i + 1) - get(c.x, i), get(c.u, i + 1) - get(c.u, i));
    const chord = sqrt(sumLanes(edge * edge));
    s.setTangent(i, edge / splat(chord));
    put(changetype<usize>(s) + offsetof<Strand>("chord0"), i, chord);
  }
  const earlier = toFrame(s.tangent(0), s.tangent(1));
  const later = toFrame(s.tangent(1), s.tangent(2));
  s.cos0 = first(earlier);
  s.sin0 = second(earlier);
  s.cos1 = first(later);
  s.sin1 = second(later);
}

/** Noether's charges. */
export function measureCurve(c: Curve): void {
  const force = middleForce(c);
  const lever = get(c.x, 2) * second(force) - get(c.u, 2) * first(force);
  v128.store(c.charges, force);
  put(c.charges, 2, lever + second(lastBend(c.strand)));
}

/** @inline */
function push(four: usize, change: f64): void {
  const last = get(four, 3);
  put(four, 0, get(four, 1));
  put(four, 1, get(four, 2));
  put(four, 2, last);
  put(four, 3, last + change);
}

/** Adds an edge after a turn, and drops the first. @inline */
export function extend(c: Curve, sin: f64, cos: f64, chord: f64): void {
  const s = c.strand;
  let tangent = fromFrame(s.tangent(2), cos, sin);
  // One Newton step on the length, so that rounding does not build up in it.
  tangent *= splat(1.5 - 0.5 * sumLanes(tangent * tangent));
  s.setTangent(0, s.tangent(1));
  s.setTangent(1, s.tangent(2));
  s.setTangent(2, tangent);
  s.chord0 = s.chord1;
  s.chord1 = s.chord2;
  s.chord2 = chord;
  s.sin0 = s.sin1;
  s.cos0 = s.cos1;
  s.sin1 = sin;
  s.cos1 = cos;
  push(c.x, chord * first(tangent));
  push(c.u, chord * second(tangent));
}

/** @inline */
function mirror(four: usize): void {
  const front = v128.load(four);
  v128.store(four, swap(v128.load(four + 16)));
  v128.store(four + 16, swap(front));
}

/** The same points from the other end, without rounding. */
export function reverse(c: Curve): void {
  const s = c.strand;
  const tangent = s.tangent(0);
  const chord = s.chord0;
  const sin = s.sin0;
  const cos = s.cos0;
  s.setTangent(0, f64x2.neg(s.tangent(2)));
  s.setTangent(1, f64x2.neg(s.tangent(1)));
  s.setTangent(2, f64x2.neg(tangent));
  s.chord0 = s.chord2;
  s.chord2 = chord;
  s.sin0 = -s.sin1;
  s.cos0 = s.cos1;
  s.sin1 = -sin;
  s.cos1 = cos;
  s.forceX = -s.forceX;
  s.forceU = -s.forceU;
  mirror(c.x);
  mirror(c.u);
}
