// Which bodies are close, to each other or to the star, and the groups that they form. Both tests
// read one state alone, and give the same answer when time is reversed.
import { abs2, dot3, getInt, loadSplat, max2, putInt, some, splat, sqrt2 } from "../../math/lanes";
import { PHASE } from "../kepler";
import { loadX, loadY, loadZ, PAIR, squareOf } from "../pairs";
import {
  END,
  gmOf,
  HILL,
  Hybrid,
  IDLE,
  IS_BODY,
  IS_OUTER,
  Link,
  linkAt,
  Links,
  phaseOf,
  REACH,
  starSlot,
  TRAITS,
  traitsOf,
} from "./system";

/**
 * A body is close to the star if a step would turn it by about `AT_PERICENTRE` radians or more at its
 * pericentre, and by `AT_PRESENT` where it is.
 */
const AT_PERICENTRE: f64 = 1.2;
const AT_PRESENT: f64 = 0.05;

/** Past the capacity it only counts. @inline */
function append(s: Hybrid, links: Links, first: i32, second: i32): void {
  if (links.count < s.capacity) {
    linkAt(links, links.count).first = first;
    linkAt(links, links.count).second = second;
  }
  links.count++;
}

function appendLanes(s: Hybrid, links: Links, first: i32, after: i32, pair: i32, mask: v128): void {
  const lanes = i64x2.bitmask(mask & (v128.load(traitsOf(s, 2 * pair), IS_BODY) > splat(0)));
  for (let lane = 0; lane < 2; lane++)
    if ((lanes >> lane) & 1 && 2 * pair + lane > after) append(s, links, first, 2 * pair + lane);
}

/** The bodies whose straight paths, half a step either way, come within reach of a big one. @inline */
function findNear(s: Hybrid, links: Links, slot: i32, h: v128): void {
  const own = phaseOf(s, slot);
  const ownReach = loadSplat(traitsOf(s, slot) + REACH);
  for (let i = (slot + 1) >> 1, pairs = s.pairs; i < pairs; i++) {
    const other = s.phase + usize(i) * PHASE;
    const x = loadX(other) - loadSplat(own);
    const y = loadY(other) - loadSplat(own + 16);
    const z = loadZ(other) - loadSplat(own + 32);
    const vx = loadX(other + PAIR) - loadSplat(own + PAIR);
    const vy = loadY(other + PAIR) - loadSplat(own + PAIR + 16);
    const vz = loadZ(other + PAIR) - loadSplat(own + PAIR + 32);
    const reach = max2(ownReach, v128.load(s.traits + usize(i) * TRAITS, REACH));
    const gap = dot3(x, y, z, x, y, z) - reach;
    const approach = abs2(dot3(x, y, z, vx, vy, vz));
    if (!some(gap < h * approach)) continue;
    const speed2 = dot3(vx, vy, vz, vx, vy, vz);
    const time = f64x2.pmin(splat(0.5) * h, approach / speed2);
    appendLanes(s, links, slot, slot, i, gap < time * (approach + approach - time * speed2));
  }
}

/** Lists all that is close now, for a step of the size `size`. */
export function findLinks(s: Hybrid, links: Links, size: f64): void {
  const h = splat(abs(size));
  const mu = splat(s.starGm);
  links.count = 0;
  let any = splat(0);
  for (let i: usize = 0; i < usize(s.pairs); i++) {
    const phase = s.phase + i * PHASE;
    const traits = s.traits + i * TRAITS;
    const r2 = squareOf(phase);
    const v2 = squareOf(phase + PAIR);
    const radial = dot3(
      loadX(phase),
      loadY(phase),
      loadZ(phase),
      loadX(phase + PAIR),
      loadY(phase + PAIR),
      loadZ(phase + PAIR),
    );
    const depth = mu / sqrt2(r2);
    // At the pericentre the rate is mu² (1 + e)² / L³, and (1 + e)² is at most 2 + 2 e².
    const l2 = r2 * v2 - radial * radial;
    const turn = h * (splat(4) * mu * mu + splat(2) * (v2 - depth - depth) * l2);
    const close =
      (turn * turn > splat(AT_PERICENTRE * AT_PERICENTRE) * l2 * l2 * l2) &
      (h * h * max2(v2, depth) > splat(AT_PRESENT * AT_PRESENT) * r2);
    v128.store(traits, v128.load(traits, HILL) * r2, REACH);
    v128.store(s.undrifted + 16 * i, close);
    any |= close;
  }
  for (let slot = 0; slot < s.big; slot++) findNear(s, links, slot, h);
  if (!some(any)) return;
  for (let i = 0; i < s.pairs; i++) {
    const close = v128.load(s.undrifted + 16 * usize(i));
    if (some(close)) appendLanes(s, links, starSlot(s), -1, i, close);
  }
}

/** @inline */
function keyOf(links: Links, i: i32): i64 {
  if (i >= links.count) return i64.MAX_VALUE;
  return (i64(linkAt(links, i).first) << 32) | i64(linkAt(links, i).second);
}

/** Adds the links that were found to those in use, and tells whether any was new. */
export function joinLinks(s: Hybrid): bool {
  const used = s.used;
  const both = s.spare;
  both.count = 0;
  for (let i = 0, j = 0; i < used.count || j < s.found.count;) {
    const ours = keyOf(used, i);
    const theirs = keyOf(s.found, j);
    const key = min(ours, theirs);
    append(s, both, i32(key >> 32), i32(key));
    i += i32(ours == key);
    j += i32(theirs == key);
  }
  s.used = both;
  s.spare = used;
  return both.count > used.count;
}

/** The last slot of the group that a body with mass is in: the star's, if it is close to the star. */
export function rootOf(s: Hybrid, slot: i32): i32 {
  for (let parent = getInt(s.parents, slot); parent != slot; parent = getInt(s.parents, slot)) {
    putInt(s.parents, slot, getInt(s.parents, parent));
    slot = parent;
  }
  return slot;
}

/** The group that follows a link. A massless body has its own, with copies of all that it meets. @inline */
export function groupOf(s: Hybrid, link: Link): i32 {
  return gmOf(s, link.second) > 0 ? rootOf(s, link.second) : link.second;
}

/** @inline */
export function isInner(s: Hybrid, slot: i32): bool {
  return load<f64>(traitsOf(s, slot), IS_OUTER) == 0;
}

function makeInner(s: Hybrid, slot: i32): void {
  if (slot == starSlot(s) || isInner(s, slot)) return;
  store<f64>(traitsOf(s, slot), 0, IS_OUTER);
  putInt(s.inner, s.innerCount++, slot);
  s.innerMassive += i32(gmOf(s, slot) > 0);
}

export function clearInner(s: Hybrid): void {
  for (let i = 0; i < s.innerCount; i++) store<f64>(traitsOf(s, getInt(s.inner, i)), 1, IS_OUTER);
  s.innerCount = s.innerMassive = 0;
}

/** Threads the links in use into groups, and lists the bodies that go with the star. */
export function formGroups(s: Hybrid): void {
  const links = s.used;
  const star = starSlot(s);
  putInt(s.heads, star, END);
  for (let i = 0; i < 2 * links.count; i++) {
    const slot = i & 1 ? linkAt(links, i >> 1).first : linkAt(links, i >> 1).second;
    putInt(s.parents, slot, slot);
    putInt(s.heads, slot, END);
  }
  for (let i = 0; i < links.count; i++) {
    const link = linkAt(links, i);
    if (gmOf(s, link.second) == 0) continue;
    const a = rootOf(s, link.first);
    const b = rootOf(s, link.second);
    putInt(s.parents, min(a, b), max(a, b));
  }
  // A massless body goes with the first body that it meets, and the links of the star come last.
  for (let i = 0; i < links.count; i++) {
    const link = linkAt(links, i);
    const group = groupOf(s, link);
    const head = getInt(s.heads, group);
    const inner = rootOf(s, link.first) == star;
    link.next = IDLE;
    if (head != END && inner != isInner(s, linkAt(links, head).second)) continue;
    link.next = head;
    putInt(s.heads, group, i);
    if (!inner) continue;
    makeInner(s, link.first);
    makeInner(s, link.second);
  }
}
