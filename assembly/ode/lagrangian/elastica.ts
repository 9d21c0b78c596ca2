// The elastica schemes: each finds the next turn and chord from F. See `strand.ts` for the symbols.
import { clock } from "../../core/clock";
import { fail, Status } from "../../core/status";
import { first, pair, second, splat, sumLanes } from "../../math/lanes";
import { baselineTurn, chosenAxis } from "./baselines";
import {
  bend,
  Curve,
  edgeForce,
  extend,
  lastBend,
  middleForce,
  normal,
  reverse,
  toFrame,
} from "./strand";

export enum Rule {
  PerEdge,
  Bisector,
  Axis,
  InvariantOnly,
  VariationalOnly,
  Free,
  Regularised,
}

@unmanaged
export class Elastica {
  curve: Curve;
  rule: i32;
  /** The fixed chord, or 0. */
  chord: f64;
  /** For the regularised rule. */
  shift: f64;
  iterations: i32;
  /** State: the largest jump in F that the regularised rule has left. */
  residual: usize;
}

/** Call after `readCurve`. */
export function prepareElastica(e: Elastica): void {
  const s = e.curve.strand;
  if (e.chord > 0) s.chord0 = s.chord1 = s.chord2 = e.chord;
  const force = middleForce(e.curve);
  s.forceX = first(force);
  s.forceU = second(force);
}

/** F across the edge gives the turn, and F along it the edge's multiplier. @inline */
function perEdge(c: Curve): Status {
  const s = c.strand;
  const square = s.chord2 * s.chord2;
  const force = toFrame(s.tangent(2), pair(s.forceX, s.forceU));
  const product = s.sin1 * s.cos1 - square * second(force);
  if (!(abs(product) <= 0.5)) return fail(Status.UnstableStep);
  const cos = sqrt(0.5 + sqrt(0.25 - product * product));
  const sin = product / cos;
  store<f64>(c.multiplier, first(force) + (s.sin1 * s.sin1 + sin * sin) / (4 * square));
  extend(c, sin, cos, s.chord2);
  return Status.Ok;
}

/** The one equation of (38) along `direction`. It is a quadratic in the tangent of the turn. */
function projected(c: Curve, direction: v128): Status {
  const s = c.strand;
  const t = s.tangent(2);
  const a = toFrame(t, direction);
  const straight = edgeForce(lastBend(s), splat(0), s.chord2, load<f64>(c.multiplier));
  const rest = s.chord2 * s.chord2 * sumLanes(a * (straight - toFrame(t, middleForce(c))));
  const discriminant = second(a) * second(a) + rest * (first(a) - 4 * rest);
  if (!(discriminant >= 0)) return fail(Status.UnstableStep);
  const tan = (2 * rest) / (second(a) + copysign(sqrt(discriminant), second(a)));
  const cos = 1 / sqrt(1 + tan * tan);
  extend(c, tan * cos, cos, s.chord2);
  return Status.Ok;
}

function baseline(c: Curve, invariant: bool): Status {
  const sin = baselineTurn(c, invariant);
  if (!(abs(sin) < 1)) return fail(Status.NoConvergence);
  extend(c, sin, sqrt(1 - sin * sin), c.strand.chord2);
  return Status.Ok;
}

/** Both equations of (27): F gives the next W and M, and they give the turn and the chord. */
function free(c: Curve): Status {
  const s = c.strand;
  const force = toFrame(s.tangent(2), pair(s.forceX, s.forceU));
  const before = lastBend(s);
  const twiceW = 4 * s.chord2 * (load<f64>(c.multiplier) - first(force)) - 2 * first(before);
  const m = second(before) - s.chord2 * second(force);
  const square = twiceW * twiceW + m * m;
  const r = twiceW / square;
  const chord = (r * r) / s.chord2;
  if (!(twiceW > 0 && chord > 0)) return fail(Status.OutOfDomain);
  const inverse = 1 / sqrt(square);
  extend(c, copysign(twiceW * inverse, m), abs(m) * inverse, chord);
  return Status.Ok;
}

/** Updates the next edge, in the frame of the last, with the shifted Jacobian of (35) at the guess. */
function regularised(e: Elastica): Status {
  const c = e.curve;
  const s = c.strand;
  const l = s.chord2;
  const multiplier = load<f64>(c.multiplier);
  const known = toFrame(s.tangent(2), middleForce(c));
  const before = lastBend(s);
  const t = pair(s.cos1, s.sin1);
  const guess = bend(s.sin1, s.cos1, l);
  const product = s.chord1 * l;
  const shift = e.shift / (product * product * sqrt(product));
  const byW = splat(second(guess)) * normal(t) - splat(0.5 * first(guess)) * t;
  const byM = splat((1 - 2 * s.sin1 * s.sin1) / l) * normal(t) - splat(0.5 * second(guess)) * t;
  const top = byW / splat(2 * l * l) + pair(shift, 0);
  const bottom = byM / splat(l * l) + pair(0, shift);
  const determinant = splat(first(top) * second(bottom) - second(top) * first(bottom));
  const left = pair(second(bottom), -first(bottom)) / determinant;
  const right = pair(-second(top), first(top)) / determinant;
  for (let edge = splat(l) * t, i = 0; ; i++) {
    const chord = sqrt(sumLanes(edge * edge));
    const turn = edge / splat(chord);
    const after = bend(second(turn), first(turn), sqrt(l * chord));
    const jump = known - edgeForce(before, after, l, multiplier);
    if (i == e.iterations) {
      if (!(first(turn) > 0)) break;
      store<f64>(e.residual, max(load<f64>(e.residual), sqrt(sumLanes(jump * jump))));
      extend(c, second(turn), first(turn), chord);
      return Status.Ok;
    }
    edge -= left * splat(first(jump)) + right * splat(second(jump));
  }
  return fail(Status.NoConvergence);
}

/** @inline */
function step(e: Elastica, c: Curve): Status {
  switch (e.rule) {
    case Rule.PerEdge:
      return perEdge(c);
    case Rule.Bisector:
      return projected(c, normal(c.strand.tangent(1) + c.strand.tangent(2)));
    case Rule.Axis:
      return projected(c, chosenAxis(c.strand.tangent(2)));
    case Rule.Free:
      return free(c);
    case Rule.Regularised:
      return regularised(e);
    default:
      return baseline(c, e.rule == Rule.InvariantOnly);
  }
}

export function advanceElastica(e: Elastica): Status {
  const c = e.curve;
  const backwards = clock().h < 0;
  if (backwards) reverse(c);
  for (let left = clock().count; left > 0; left--) {
    const status = step(e, c);
    if (status) return status;
  }
  if (backwards) reverse(c);
  return Status.Ok;
}
