// The pairs of bodies that may touch within a step. Many bodies are sorted into a tree of boxes,
// which is kept for some steps; it decides only how soon the pairs are found.
import { Status } from "../../core/status";
import { copy, fill } from "../../math/arrays";
import { get, getInt, put } from "../../math/lanes";
import { bisect, POINT, POINT_TAG } from "../bisect";
import { BOX, boxPath, joinBoxes, mayMeet } from "./boxes";
import {
  addPath,
  entryOf,
  extremeOf,
  Past,
  Paths,
  product,
  remember,
  report,
  squareAt,
} from "./paths";

/** The fewest bodies in a leaf, which has up to twice as many. */
export const LEAF: i32 = 4;
/** Up to this many active bodies meet all the others without a tree. */
export const FEW_ACTIVE: i32 = 24;
const STEPS_PER_TREE: i32 = 4;
/** The cubic's error is taken to be at most this much of its distance from its chord. */
const CUBIC_ERROR: f64 = 0.05;

/** A box, and then this record. */
@unmanaged
class Node {
  begin: i32;
  end: i32;
  /** The address of the second child, the first being the next node; 0 in a leaf. */
  right: usize;
  active: i32;
}
export const NODE: usize = 112;

@unmanaged
export class Contacts {
  /** As `found` of the paths. */
  found: i32;
  paths: Paths;
  radius: usize;
  gm: usize;
  /** Every pair that can touch has one of the first `active` of the watched bodies. */
  active: i32;
  /** The body whose pull may bend a path too sharply for a cubic, or -1. */
  star: i32;
  /** Null, or the count of the touches that the scheme has noted. */
  noted: usize;
  /** Scratch. A point's tag is its place among the watched bodies, and the boxes go as the points do. */
  points: usize;
  boxes: usize;
  nodes: usize;
  nodesEnd: usize;
  age: i32;
}

/** @inline */
function reachOf(c: Contacts, a: i32, b: i32): f64 {
  return get(c.gm, a) + get(c.gm, b) > 0 ? get(c.radius, a) + get(c.radius, b) : 0;
}

function examine(c: Contacts, a: i32, b: i32): void {
  const p = c.paths;
  const curve = p.curve;
  const reach = reachOf(c, a, b);
  if (reach == 0) return;
  fill(curve, 0, 12);
  addPath(p, curve, a, 1);
  addPath(p, curve, b, -1);
  const start = product(curve, 0, 0);
  for (let k = 0; k < 4; k += 3)
    if (abs(product(curve, k, k) - reach * reach) < p.slack * reach * reach) p.doubt = 1;
  if (start <= reach * reach) {
    const approaching = product(curve, 0, 1) < start * (1 - 1e-12);
    if (p.past == Past.All || (p.past == Past.Approaching && approaching))
      report(p, a, b, 0, 0, true);
    return;
  }
  let bend: f64 = 0;
  let chord: f64 = 0;
  for (let k = 0; k < 3; k++) {
    const early = get(curve, k) - 2 * get(curve, k + 3) + get(curve, k + 6);
    const late = get(curve, k + 3) - 2 * get(curve, k + 6) + get(curve, k + 9);
    bend += max(early * early, late * late);
    chord += (get(curve, k + 9) - get(curve, k)) * (get(curve, k + 9) - get(curve, k));
  }
  bend = sqrt(bend);
  const ahead = start - product(curve, 0, 3);
  const along = ahead > 0 ? min(1, ahead / chord) : 0;
  const nearest = start - along * (2 * ahead - along * chord) - 1e-15 * start;
  if (nearest > (reach + bend) * (reach + bend)) return;
  const extreme = extremeOf(curve, -1);
  const least = sqrt(squareAt(curve, extreme));
  if (least > reach + CUBIC_ERROR * bend) return;
  const entry = entryOf(curve, -1, reach * reach, extreme);
  report(p, a, b, entry, extreme, least < reach - CUBIC_ERROR * bend);
}

/** Reports a body that passes, within the step, a pericentre which lies within reach of the star. */
function examineOrbit(c: Contacts, body: i32): void {
  const p = c.paths;
  let r2: f64 = 0;
  let v2: f64 = 0;
  let before: f64 = 0;
  let after: f64 = 0;
  for (let own = 3 * body, star = 3 * c.star; own < 3 * body + 3; own++, star++) {
    const x = get(p.earlierPosition, own) - get(p.earlierPosition, star);
    const v = get(p.earlierVelocity, own) - get(p.earlierVelocity, star);
    r2 += x * x;
    v2 += v * v;
    before += x * v;
    after +=
      (get(p.position, own) - get(p.position, star)) *
      (get(p.velocity, own) - get(p.velocity, star));
  }
  const span = load<f64>(p.time) - p.earlierTime;
  const reach = reachOf(c, body, c.star);
  if (!(before * span < 0 && after * span > 0 && reach > 0 && r2 > reach * reach)) return;
  const mu = get(c.gm, body) + get(c.gm, c.star);
  const l2 = r2 * v2 - before * before;
  const pericentre = l2 / (mu + sqrt(max(0, mu * mu + (v2 - (2 * mu) / sqrt(r2)) * l2)));
  if (pericentre < 1.2 * reach) report(p, body, c.star, 0, before / (before - after), false);
}

/** @inline */
function nodeAt(box: usize): Node {
  return changetype<Node>(box + BOX);
}

/** @inline */
function placeOf(c: Contacts, point: i32): i32 {
  return load<i32>(c.points + usize(point) * POINT, POINT_TAG);
}

/** Makes the nodes from `box` on, and returns their end. */
function build(c: Contacts, box: usize, begin: i32, end: i32): usize {
  const node = nodeAt(box);
  node.begin = begin;
  node.end = end;
  node.right = 0;
  if (end - begin <= 2 * LEAF) return box + NODE;
  const cut = bisect(c.points + usize(begin) * POINT, c.points + usize(end) * POINT, LEAF);
  const middle = i32((cut - c.points) / POINT);
  node.right = build(c, box + NODE, begin, middle);
  return build(c, node.right, middle, end);
}

function fit(c: Contacts, box: usize): void {
  const node = nodeAt(box);
  if (node.right) {
    joinBoxes(box, box + NODE, node.right);
    node.active = nodeAt(box + NODE).active | nodeAt(node.right).active;
    return;
  }
  node.active = 0;
  for (let i = node.begin; i < node.end; i++) {
    const own = c.boxes + usize(i) * BOX;
    joinBoxes(box, i == node.begin ? own : box, own);
    node.active |= i32(placeOf(c, i) < c.active);
  }
}

/** Examines the pairs of one point with those from `begin` to `end`. @inline */
function meetPoints(c: Contacts, point: i32, begin: i32, end: i32): void {
  const bodies = c.paths.bodies;
  const own = c.boxes + usize(point) * BOX;
  for (let j = begin; j < end; j++) {
    if (mayMeet(own, c.boxes + usize(j) * BOX))
      examine(c, getInt(bodies, placeOf(c, point)), getInt(bodies, placeOf(c, j)));
  }
}

function meet(c: Contacts, a: usize, b: usize): void {
  const ours = nodeAt(a);
  const theirs = nodeAt(b);
  if (!(ours.active | theirs.active) || !mayMeet(a, b)) return;
  if (!(ours.right | theirs.right)) {
    for (let i = ours.begin; i < ours.end; i++) {
      if (a == b) meetPoints(c, i, i + 1, ours.end);
      else if (mayMeet(c.boxes + usize(i) * BOX, b)) meetPoints(c, i, theirs.begin, theirs.end);
    }
  } else if (a == b) {
    meet(c, a + NODE, a + NODE);
    meet(c, ours.right, ours.right);
    meet(c, a + NODE, ours.right);
  } else if (ours.end - ours.begin > theirs.end - theirs.begin) {
    meet(c, a + NODE, b);
    meet(c, ours.right, b);
  } else {
    meet(c, a, b + NODE);
    meet(c, a, theirs.right);
  }
}

function search(c: Contacts): void {
  const p = c.paths;
  const count = p.count;
  const few = c.active <= FEW_ACTIVE;
  if (c.age == 0) {
    for (let i = 0; i < count; i++) {
      const point = c.points + usize(i) * POINT;
      for (let k = 0; k < 3; k++)
        put(point, k, get(p.earlierPosition, 3 * getInt(p.bodies, i) + k));
      store<i32>(point, i, POINT_TAG);
    }
    if (!few) c.nodesEnd = build(c, c.nodes, 0, count);
  }
  c.age = few ? 1 : (c.age + 1) % STEPS_PER_TREE;
  copy(p.origin, p.position + 24 * usize(getInt(p.bodies, 0)), 3);
  const third = (load<f64>(p.time) - p.earlierTime) / 3;
  for (let i = 0; i < count; i++) {
    const body = getInt(p.bodies, placeOf(c, i));
    boxPath(p, c.boxes + usize(i) * BOX, body, get(c.radius, body), third);
    if (c.star >= 0 && body != c.star) examineOrbit(c, body);
  }
  if (few) {
    for (let i = 0; i < c.active; i++) meetPoints(c, i, i + 1, count);
    return;
  }
  for (let box = c.nodesEnd; box > c.nodes; box -= NODE) fit(c, box - NODE);
  meet(c, c.nodes, c.nodes);
}

export function searchContacts(c: Contacts): Status {
  const p = c.paths;
  p.found = p.doubt = 0;
  if (c.found && p.count > 1) search(c);
  remember(p);
  c.found = p.found + p.doubt + (c.noted ? load<i32>(c.noted) : 0);
  return Status.Ok;
}
