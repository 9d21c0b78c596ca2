// Follows one group through a step by Gauss-Radau collocation, under the star's pull and the pulls
// along its links.
import { fail, Status } from "../../core/status";
import { fill } from "../../math/arrays";
import { getInt, put, putInt, splat, sqrt2, swap } from "../../math/lanes";
import { PHASE } from "../kepler";
import { addXyz, loadX, loadY, loadZ, PAIR, slotOffset, storeXyz } from "../pairs";
import { accelerateAtStart, finish, NODES, predict, solve } from "../radau/collocation";
import { GROWTH, REJECT_BELOW, timeScale, weigh } from "../radau/stepping";
import { isInner, rootOf } from "./links";
import {
  BODY_RADIUS,
  END,
  gmOf,
  Group,
  Hybrid,
  linkAt,
  phaseOf,
  starSlot,
  traitsOf,
} from "./system";

/** A straight path is taken to touch if it comes within this many times the two radii. */
const MARGIN: f64 = 1.2;
/** A pair that is bound so tightly is not what the scheme is for. */
const MAX_SUBSTEPS: i32 = 1000000;

/** The force routine of a group's collocation. Its positions are in a frame that has left the star. */
export function pullInGroup(g: Group): Status {
  const method = g.radau.method;
  const position = method.stagePosition;
  const acceleration = method.stageAcceleration;
  const origin = method.frame.origin;
  const end = method.stride;
  let fx = splat(0);
  let fy = splat(0);
  let fz = splat(0);
  for (let at: usize = 0; at < end; at += PAIR) {
    const x = loadX(position + at) + loadX(origin);
    const y = loadY(position + at) + loadY(origin);
    const z = loadZ(position + at) + loadZ(origin);
    const r2 = x * x + y * y + z * z;
    const cube = sqrt2(r2) / (r2 * r2);
    const pull = splat(-g.starGm) * cube;
    storeXyz(acceleration + at, pull * x, pull * y, pull * z);
    if (!g.inner) continue;
    const push = v128.load(g.sources + at) * cube;
    fx -= push * x;
    fy -= push * y;
    fz -= push * z;
  }
  if (g.inner) {
    for (let at: usize = 0; at < end; at += PAIR)
      addXyz(acceleration + at, fx + swap(fx), fy + swap(fy), fz + swap(fz));
  }
  for (let link = g.links, last = link + 8 * usize(g.linkCount); link < last; link += 8) {
    const a = load<usize>(link);
    const b = load<usize>(link, 4);
    const x = load<f64>(position + b) - load<f64>(position + a);
    const y = load<f64>(position + b, 16) - load<f64>(position + a, 16);
    const z = load<f64>(position + b, 32) - load<f64>(position + a, 32);
    const r2 = x * x + y * y + z * z;
    const cube = sqrt(r2) / (r2 * r2);
    const pull = load<f64>(g.sources + b) * cube;
    const push = -load<f64>(g.sources + a) * cube;
    addToBody(acceleration + a, pull * x, pull * y, pull * z);
    addToBody(acceleration + b, push * x, push * y, push * z);
  }
  if (g.count & 1) for (let at = end - 40; at < end; at += 16) store<f64>(acceleration + at, 0);
  return Status.Ok;
}

/** Adds to one body's vector by whole vectors, so that the next load of its pair need not wait. @inline */
export function addToBody(at: usize, x: f64, y: f64, z: f64): void {
  const lane = i64x2.eq(i64x2.splat(i64(at & 8)), i64x2(0, 8));
  addXyz(at & ~15, splat(x) & lane, splat(y) & lane, splat(z) & lane);
}

/** The offset of a slot's body in the group, which it joins if it has not yet. */
function enrol(s: Hybrid, slot: i32): usize {
  const g = s.group;
  if (getInt(g.places, slot) >= 0) return slotOffset(getInt(g.places, slot), PAIR);
  const at = slotOffset(g.count, PAIR);
  const from = s.undrifted + slotOffset(slot, PHASE);
  const method = g.radau.method;
  // A padding body rests where the last member starts.
  const spare = g.count & 1 ? at : at + 8;
  for (let axis: usize = 0; axis < PAIR; axis += 16) {
    store<f64>(method.position + spare + axis, load<f64>(from + axis));
    store<f64>(method.velocity + spare + axis, 0);
    store<f64>(method.position + at + axis, load<f64>(from + axis));
    store<f64>(method.velocity + at + axis, load<f64>(from + PAIR + axis));
  }
  store<f64>(g.sources + spare, 0);
  store<f64>(g.sources + at, gmOf(s, slot));
  putInt(g.places, slot, g.count);
  putInt(g.members, g.count++, slot);
  return at;
}

/** Past the capacity it only counts. @inline */
function join(s: Hybrid, a: usize, b: usize): void {
  const g = s.group;
  if (g.linkCount++ >= s.capacity) return;
  store<usize>(g.links + 8 * usize(g.linkCount - 1), a);
  store<usize>(g.links + 8 * usize(g.linkCount - 1), b, 4);
}

/** Takes in the links of a group, and for a massless body the groups of those that it meets. */
function collect(s: Hybrid, group: i32): void {
  const g = s.group;
  const star = starSlot(s);
  const massless = group != star && gmOf(s, group) == 0;
  if (massless && g.inner) collect(s, star);
  for (let i = getInt(s.heads, group); i != END; i = linkAt(s.used, i).next) {
    const first = linkAt(s.used, i).first;
    if (massless && !g.inner && getInt(g.places, first) < 0) collect(s, rootOf(s, first));
    const second = enrol(s, linkAt(s.used, i).second);
    if (first == star) continue;
    const own = enrol(s, first);
    if (!g.inner) join(s, own, second);
  }
}

/** Close to the star, each big body pulls all the others within the drift. */
function joinAll(s: Hybrid): void {
  const g = s.group;
  for (let i = 0; i < g.count; i++) {
    const first = getInt(g.members, i);
    for (let j = 0; j < g.count && first < s.big; j++)
      if (getInt(g.members, j) > first) join(s, slotOffset(i, PAIR), slotOffset(j, PAIR));
  }
}

/** @inline */
function memberAt(g: Group, at: usize): i32 {
  return getInt(g.members, 2 * i32(at / PAIR) + i32((at >> 3) & 1));
}

/**
 * Of the members at `a` and `b`, or of the star and `b` if the two are the same: the square of their
 * time scale. It also notes whether they touch within the time `h`, which begins at `elapsed`.
 */
function survey(s: Hybrid, a: usize, b: usize, elapsed: f64, h: f64, whole: f64): f64 {
  const g = s.group;
  const method = g.radau.method;
  const share: f64 = a == b ? 0 : 1;
  let r2: f64 = 0;
  let v2: f64 = 0;
  let radial: f64 = 0;
  for (let axis: usize = 0; axis < PAIR; axis += 16) {
    const x = load<f64>(method.position + b + axis) - share * load<f64>(method.position + a + axis);
    const v = load<f64>(method.velocity + b + axis) - share * load<f64>(method.velocity + a + axis);
    r2 += x * x;
    v2 += v * v;
    radial += x * v;
  }
  const touches = s.touches;
  if (h != 0 && touches.count < touches.capacity) {
    const first = a == b ? starSlot(s) : memberAt(g, a);
    const second = memberAt(g, b);
    const own = a == b ? touches.starRadius : load<f64>(traitsOf(s, first), BODY_RADIUS);
    const reach = MARGIN * (own + load<f64>(traitsOf(s, second), BODY_RADIUS));
    const time = v2 > 0 ? h * max(0, min(1, -radial / (v2 * h))) : 0;
    const least = r2 + time * (2 * radial + time * v2);
    // From well inside, a note would only repeat an earlier one.
    if (radial * h < 0 && least < reach * reach && r2 > 0.25 * reach * reach) {
      put(touches.items, 4 * touches.count, f64(getInt(s.owners, first)));
      put(touches.items, 4 * touches.count + 1, f64(getInt(s.owners, second)));
      put(touches.items, 4 * touches.count + 2, (elapsed + time) / whole);
      put(touches.items, 4 * touches.count++ + 3, f64(least < 0.5 * reach * reach));
    }
  }
  const gm = load<f64>(g.sources + b) + (a == b ? g.starGm : load<f64>(g.sources + a));
  return r2 / max(v2, gm / sqrt(r2));
}

/** The same for every link, and for every member with the star: the shortest time scale. */
function surveyAll(s: Hybrid, elapsed: f64, h: f64, whole: f64): f64 {
  const g = s.group;
  let least: f64 = Infinity;
  for (let i = 0; i < g.count; i++)
    least = min(least, survey(s, slotOffset(i, PAIR), slotOffset(i, PAIR), elapsed, h, whole));
  for (let link = g.links, last = link + 8 * usize(g.linkCount); link < last; link += 8)
    least = min(least, survey(s, load<usize>(link), load<usize>(link, 4), elapsed, h, whole));
  return sqrt(least);
}

/** Fails with `StepTooSmall` and one of the group's bodies. */
function integrate(s: Hybrid, whole: f64): Status {
  const g = s.group;
  if (g.linkCount > s.capacity) return fail(Status.LimitExceeded);
  const method = g.radau.method;
  const doubles = 6 * ((g.count + 1) >> 1);
  method.stride = method.bodyBytes = usize(doubles) << 3;
  fill(method.positionCarry, 0, doubles);
  fill(method.velocityCarry, 0, doubles);
  fill(method.acceleration, 0, doubles);
  fill(method.series, 0, i32(NODES) * doubles);
  accelerateAtStart(method, 0);
  const noted = s.touches.count;
  let size = g.radau.fraction * surveyAll(s, 0, 0, whole);
  let last = whole;
  let left = whole;
  for (let attempt = 0; left != 0; attempt++) {
    if (!(size > 1e-30 * abs(whole)) || attempt == MAX_SUBSTEPS) {
      if (s.touches.final && s.touches.count > noted) break;
      return fail(Status.StepTooSmall, getInt(s.owners, getInt(g.members, 0)));
    }
    const h = left / max(1, ceil(abs(left) / size - 0.2));
    predict(method, abs(h / last) <= 2 * GROWTH ? h / last : 0);
    weigh(method, abs(h));
    const status = solve(method, 0, h);
    const factor = status ? 1 / GROWTH : min(GROWTH, g.radau.fraction * timeScale(method));
    size = abs(h) * (factor > 1e-3 ? factor : 1e-3);
    if (!(factor >= REJECT_BELOW)) continue;
    if (s.touches.watched) surveyAll(s, whole - left, h, whole);
    finish(method, 0, h);
    last = h;
    left -= h;
  }
  return Status.Ok;
}

/** Moves a group on by h from `undrifted`, in place of its bodies' Kepler drifts. */
export function followGroup(s: Hybrid, group: i32, h: f64): Status {
  const g = s.group;
  const method = g.radau.method;
  const massless = group != starSlot(s) && gmOf(s, group) == 0;
  g.inner = i32(group == starSlot(s) || isInner(s, group));
  g.count = g.linkCount = 0;
  collect(s, group);
  if (g.inner) joinAll(s);
  // By itself, a body that is close to the star has had its exact orbit already.
  const status = g.count > 1 ? integrate(s, h) : Status.Ok;
  for (let i = 0; i < g.count; i++) {
    const slot = getInt(g.members, i);
    putInt(g.places, slot, -1);
    if (g.count == 1 || (massless && slot != group)) continue;
    for (let axis: usize = 0, at = slotOffset(i, PAIR); axis < PAIR; axis += 16) {
      store<f64>(phaseOf(s, slot) + axis, load<f64>(method.position + at + axis));
      store<f64>(phaseOf(s, slot) + PAIR + axis, load<f64>(method.velocity + at + axis));
    }
  }
  return status;
}
