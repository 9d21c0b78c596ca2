// Between the charges and the nodes of a mesh, by cardinal B-splines.
//
// Lanes: two neighbouring nodes along c; in the weights, two charges.
import { Tile } from "../../core/parallel";
import { Status } from "../../core/status";
import { fill } from "../../math/arrays";
import {
  accumulate,
  bytes,
  first,
  get,
  load2,
  loadSplat,
  pair,
  put,
  second,
  splat,
  store2,
  sumLanes,
} from "../../math/lanes";
import { fraction } from "../list/bins";
import { Mesh, SPLINE_HEAD } from "./grid";

/** It is followed by `order` pairs [weight, slope] along a, the same along b, and c's weights and slopes. */
@unmanaged
class Spline {
  /** The first node along each axis. */
  a: i32;
  b: i32;
  c: i32;
  charge: f64;
  /** What the mesh adds to the slope of the site. */
  slopeX: f64;
  slopeY: f64;
  slopeZ: f64;
}

/** @inline */
function splineAt(m: Mesh, index: i32): Spline {
  return changetype<Spline>(m.splines + usize(index) * bytes(SPLINE_HEAD + 6 * m.order));
}

/** @inline */
function weightsOf(m: Mesh, spline: Spline, axis: i32): usize {
  return changetype<usize>(spline) + bytes(SPLINE_HEAD + 2 * axis * m.order);
}

/**
 * Fills `work` with the weights of `order` nodes for the fractions `t` of an interval, and then
 * with their slopes. Each order is made from the one below, by the recurrence of Cox and de Boor.
 * @inline
 */
function findWeights(work: usize, order: i32, t: v128): void {
  store2(work, splat(1));
  for (let n = 1; n < order; n++) {
    const inverse = splat(1 / f64(n));
    let carried = splat(0);
    let before = splat(0);
    let rest = splat(1) - t;
    for (let j = 0; j < n; j++, rest += splat(1)) {
      const value = load2(work + 16 * j);
      const share = value * rest * inverse;
      store2(work + 16 * j, carried + share);
      if (n + 1 == order) store2(work + 16 * (order + j), before - value);
      carried = value - share;
      before = value;
    }
    store2(work + 16 * n, carried);
    store2(work + 16 * (order + n), before);
  }
}

/** The place of a site along an axis, in nodes from 0 to below `count`. @inline */
function nodePlace(m: Mesh, index: i32, axis: i32, count: i32): f64 {
  const list = m.reciprocal.field.list;
  const turns =
    fraction(list.dual, axis, changetype<usize>(list.site(index))) / m.reciprocal.stretch;
  const place = (turns - floor(turns)) * f64(count);
  return place < f64(count) ? place : 0;
}

export function weighPart(tile: Tile): Status {
  const m = changetype<Mesh>(tile.argument);
  const field = m.reciprocal.field;
  const order = m.order;
  const work = m.ofThread(tile.thread, 3);
  const end = field.list.partStart(field.list.count, tile.index + 1);
  for (let index = field.list.partStart(field.list.count, tile.index); index < end; index += 2) {
    const next = min(index + 1, end - 1);
    const one = splineAt(m, index);
    const other = splineAt(m, next);
    one.charge = get(field.charges, field.list.site(index).atom);
    other.charge = get(field.charges, field.list.site(next).atom);
    for (let axis = 0; axis < 3; axis++) {
      const count = axis == 0 ? m.countA : axis == 1 ? m.countB : m.countC;
      const place = pair(nodePlace(m, index, axis, count), nodePlace(m, next, axis, count));
      const node = f64x2.floor(place);
      store<i32>(changetype<usize>(one) + 4 * axis, i32(first(node)));
      store<i32>(changetype<usize>(other) + 4 * axis, i32(second(node)));
      findWeights(work, order, place - node);
      const step: usize = axis < 2 ? 16 : 8;
      const toSlope: usize = axis < 2 ? 8 : bytes(order);
      let a = weightsOf(m, one, axis);
      let b = weightsOf(m, other, axis);
      for (let j = 0; j < order; j++, a += step, b += step) {
        store<f64>(a, get(work, 2 * j));
        store<f64>(b, get(work, 2 * j + 1));
        store<f64>(a + toSlope, get(work, 2 * (order + j)));
        store<f64>(b + toSlope, get(work, 2 * (order + j) + 1));
      }
    }
  }
  return Status.Ok;
}

/** @inline */
function nextNode(node: i32, count: i32): i32 {
  return node + 1 < count ? node + 1 : 0;
}

/**
 * Spreads the charges on one slab of planes along a. Each node takes them in the order of the
 * sites, however many slabs there are.
 */
export function spreadSlab(tile: Tile): Status {
  const m = changetype<Mesh>(tile.argument);
  const order = m.order;
  const countB = m.countB;
  const lineBytes = bytes(m.countC + order);
  const from = (m.countA * tile.index) / m.slabs;
  const to = (m.countA * (tile.index + 1)) / m.slabs;
  fill(m.lineAt(from, 0), 0, (to - from) * countB * (m.countC + order));
  for (let index = 0, count = m.reciprocal.field.list.count; index < count; index++) {
    const spline = splineAt(m, index);
    if (spline.charge == 0) continue;
    const alongB = weightsOf(m, spline, 1);
    const alongC = weightsOf(m, spline, 2);
    const w0 = load2(alongC);
    const w1 = v128.load(alongC, 16);
    const w2 = v128.load(alongC, 32);
    const w3 = v128.load(alongC, 48);
    for (let i = 0, a = spline.a; i < order; i++, a = nextNode(a, m.countA)) {
      if (a < from || a >= to) continue;
      const outer = splat(spline.charge * get(weightsOf(m, spline, 0), 2 * i));
      const plane = m.lineAt(a, 0) + bytes(spline.c);
      for (let j = 0, b = spline.b; j < order; j++, b = nextNode(b, countB)) {
        const weight = outer * loadSplat(alongB + 16 * j);
        const line = plane + usize(b) * lineBytes;
        v128.store(line, load2(line) + weight * w0);
        v128.store(line, v128.load(line, 16) + weight * w1, 16);
        if (order == 4) continue;
        v128.store(line, v128.load(line, 32) + weight * w2, 32);
        if (order == 6) continue;
        v128.store(line, v128.load(line, 48) + weight * w3, 48);
        for (let at: usize = 64; at < bytes(order); at += 16) {
          accumulate(line + at, weight * load2(alongC + at));
        }
      }
    }
  }
  return Status.Ok;
}

/** Reads the potential and its gradient at the sites of one part, and adds their energies. */
export function interpolatePart(tile: Tile): Status {
  const m = changetype<Mesh>(tile.argument);
  const list = m.reciprocal.field.list;
  const order = m.order;
  const countB = m.countB;
  const lineBytes = bytes(m.countC + order);
  const end = list.partStart(list.count, tile.index + 1);
  for (let index = list.partStart(list.count, tile.index); index < end; index++) {
    const spline = splineAt(m, index);
    const alongA = weightsOf(m, spline, 0);
    const alongB = weightsOf(m, spline, 1);
    const alongC = weightsOf(m, spline, 2);
    let value = splat(0);
    let byA = splat(0);
    let byB = splat(0);
    let byC = splat(0);
    for (let i = 0, a = spline.a; i < order; i++, a = nextNode(a, m.countA)) {
      const plane = m.lineAt(a, 0) + bytes(spline.c);
      let inPlane = splat(0);
      let acrossB = splat(0);
      let acrossC = splat(0);
      for (let at: usize = 0; at < bytes(order); at += 16) {
        let sum = splat(0);
        let slope = splat(0);
        for (let j = 0, b = spline.b; j < order; j += 2) {
          const one = load2(plane + at + usize(b) * lineBytes);
          b = nextNode(b, countB);
          const other = load2(plane + at + usize(b) * lineBytes);
          b = nextNode(b, countB);
          const weights = alongB + 16 * j;
          sum += one * v128.load64_splat(weights) + other * v128.load64_splat(weights, 16);
          slope += one * v128.load64_splat(weights, 8) + other * v128.load64_splat(weights, 24);
        }
        inPlane += sum * load2(alongC + at);
        acrossB += slope * load2(alongC + at);
        acrossC += sum * load2(alongC + at + bytes(order));
      }
      const weight = loadSplat(alongA + 16 * i);
      value += weight * inPlane;
      byA += loadSplat(alongA + 16 * i + 8) * inPlane;
      byB += weight * acrossB;
      byC += weight * acrossC;
    }
    const factor = spline.charge / m.reciprocal.stretch;
    const a = factor * f64(m.countA) * sumLanes(byA);
    const b = factor * f64(countB) * sumLanes(byB);
    const c = factor * f64(m.countC) * sumLanes(byC);
    for (let k = 0; k < 3; k++) {
      const slope = a * get(list.dual, k) + b * get(list.dual, 3 + k) + c * get(list.dual, 6 + k);
      put(changetype<usize>(spline) + offsetof<Spline>("slopeX"), k, slope);
    }
    list.site(index).energy += 0.5 * spline.charge * sumLanes(value);
  }
  return Status.Ok;
}

/** Adds the slopes to the sites. A mesh leaves a small net force, which is taken from the charges alike. */
export function addSlopes(m: Mesh): void {
  const list = m.reciprocal.field.list;
  let x: f64 = 0;
  let y: f64 = 0;
  let z: f64 = 0;
  let charged: f64 = 0;
  for (let index = 0; index < list.count; index++) {
    const spline = splineAt(m, index);
    x += spline.slopeX;
    y += spline.slopeY;
    z += spline.slopeZ;
    charged += f64(spline.charge != 0);
  }
  for (let index = 0; index < list.count; index++) {
    const spline = splineAt(m, index);
    const site = list.site(index);
    if (spline.charge == 0) continue;
    site.slopeX += spline.slopeX - x / charged;
    site.slopeY += spline.slopeY - y / charged;
    site.slopeZ += spline.slopeZ - z / charged;
  }
}
