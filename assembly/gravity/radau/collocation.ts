// One step of collocation at Radau's eight nodes, for x'' = a(x, x', t).
//
// The unknowns are the differences D_j = a(c_j h) - a(0) at the seven inner nodes. Vectors lie
// in pairs, lanes across bodies, and the seven differences of each vector lie together.
import { Routine } from "../../core/routine";
import { fail, Status } from "../../core/status";
import { NEWTON_NOISE } from "../../linalg/convergence";
import { sumError } from "../../math/exact";
import { dot3, first, load2, loadSplat, max2, second, splat, store2 } from "../../math/lanes";
import { PAIR } from "../pairs";
import { Frame, leaveFrame, recentre } from "./frame";

export const NODES: usize = 7;
/** Bytes in a row of `tables`. */
export const ROW: usize = 56;

/** Where each table starts, in rows. A row holds a weight for each of the seven differences. */
export enum Table {
  Nodes = 0,
  /** Seven rows each: the integrals, twice and once, up to each node. */
  StagePosition = 1,
  StageVelocity = 8,
  /** Two rows each: the same over the whole step, and what rounding dropped from them. */
  EndPosition = 15,
  EndVelocity = 17,
  /** Seven rows: Taylor's coefficients of the acceleration at the end of the step. */
  Taylor = 19,
  /** Seven rows: the powers of each node. */
  Powers = 26,
}

const MAX_SWEEPS = 16;

@unmanaged
export class Collocation {
  /** Bytes in an array of vectors. */
  stride: usize;
  /** And in its part that holds bodies. The rest, such as spins, follows the steps that they set. */
  bodyBytes: usize;
  /** State. The acceleration is that at the start of the step. */
  position: usize;
  velocity: usize;
  positionCarry: usize;
  velocityCarry: usize;
  acceleration: usize;
  /** State, seven arrays interleaved: Taylor's coefficients, in units of the last step. */
  series: usize;
  differences: usize;
  frame: Frame;
  /** The arguments and the result of the two routines. */
  stagePosition: usize;
  stageVelocity: usize;
  stageAcceleration: usize;
  time: usize;
  /** In the x of each pair: one over the square of the size of its acceleration. */
  weights: usize;
  tables: usize;
  /** The square of the relative error that the sweeps may leave. */
  settled: f64;
  gravity: Routine;
  /** Adds the forces that are not Newtonian; null if there are none. */
  perturbation: Routine;
}

/** @inline */
export function row(s: Collocation, table: Table, k: usize): usize {
  return s.tables + (usize(table) + k) * ROW;
}

/** The sum of seven vectors under the weights of a row. @inline */
export function combine(weights: usize, d: usize): v128 {
  return (
    v128.load64_splat(weights) * load2(d) +
    v128.load64_splat(weights, 8) * v128.load(d, 16) +
    (v128.load64_splat(weights, 16) * v128.load(d, 32) +
      v128.load64_splat(weights, 24) * v128.load(d, 48)) +
    (v128.load64_splat(weights, 32) * v128.load(d, 64) +
      v128.load64_splat(weights, 40) * v128.load(d, 80) +
      v128.load64_splat(weights, 48) * v128.load(d, 96))
  );
}

/** Fills `stageAcceleration` from stage positions that are in the frame. @inline */
function evaluate(s: Collocation, time: f64): Status {
  const status = s.gravity.run();
  if (status || !changetype<usize>(s.perturbation)) return status;
  store<f64>(s.time, time);
  leaveFrame(s.frame, s.stagePosition, s.bodyBytes);
  return s.perturbation.run();
}

/** Extrapolates the last step's polynomial over a step `ratio` times as long. */
export function predict(s: Collocation, ratio: f64): void {
  const q = splat(ratio);
  const q2 = q * q;
  const q4 = q2 * q2;
  const powers = row(s, Table.Powers, 0);
  for (let at: usize = 0, end = NODES * s.stride; at < end; at += 16 * NODES) {
    const from = s.series + at;
    const t1 = q * load2(from);
    const t2 = q2 * v128.load(from, 16);
    const t3 = q2 * q * v128.load(from, 32);
    const t4 = q4 * v128.load(from, 48);
    const t5 = q4 * q * v128.load(from, 64);
    const t6 = q4 * q2 * v128.load(from, 80);
    const t7 = q4 * q2 * q * v128.load(from, 96);
    for (let to = s.differences + at, c = powers; c < powers + NODES * ROW; c += ROW, to += 16) {
      const low = loadSplat(c) * t1 + loadSplat(c + 8) * t2 + loadSplat(c + 16) * t3;
      const high = loadSplat(c + 24) * t4 + loadSplat(c + 32) * t5;
      store2(to, low + (high + (loadSplat(c + 40) * t6 + loadSplat(c + 48) * t7)));
    }
  }
}

/** @inline */
function placeAtNode(s: Collocation, node: usize, h: f64, part: f64): void {
  const end = s.stride;
  const position = s.frame.position;
  const carry = s.frame.carry;
  const velocity = s.velocity;
  const acceleration = s.acceleration;
  const to = s.stagePosition;
  const twice = row(s, Table.StagePosition, node);
  const time = splat(part);
  const half = splat(0.5 * part);
  const square = splat(h * h);
  const w1 = square * loadSplat(twice);
  const w2 = square * loadSplat(twice + 8);
  const w3 = square * loadSplat(twice + 16);
  const w4 = square * loadSplat(twice + 24);
  const w5 = square * loadSplat(twice + 32);
  const w6 = square * loadSplat(twice + 40);
  const w7 = square * loadSplat(twice + 48);
  for (let at: usize = 0, d = s.differences; at < end; at += 16, d += 16 * NODES) {
    const parabola = time * (load2(velocity + at) + half * load2(acceleration + at));
    const bend =
      w1 * load2(d) +
      w2 * v128.load(d, 16) +
      (w3 * v128.load(d, 32) + w4 * v128.load(d, 48)) +
      (w5 * v128.load(d, 64) + w6 * v128.load(d, 80) + w7 * v128.load(d, 96));
    store2(to + at, load2(position + at) + (load2(carry + at) + parabola + bend));
  }
  if (!changetype<usize>(s.perturbation)) return;
  const once = row(s, Table.StageVelocity, node);
  for (let at: usize = 0, d = s.differences; at < end; at += 16, d += 16 * NODES) {
    const gain = time * load2(acceleration + at) + splat(h) * combine(once, d);
    store2(s.stageVelocity + at, load2(velocity + at) + gain);
  }
}

/** Replaces a difference, and returns its change. @inline */
function renew(difference: usize, now: usize, before: usize): v128 {
  const next = load2(now) - load2(before);
  const change = next - load2(difference);
  store2(difference, next);
  return change;
}

/**
 * Solves for the differences, node after node, each using those before it. The error falls by
 * orders of magnitude a sweep, so the sweep that would only confirm round-off is left out.
 */
export function solve(s: Collocation, start: f64, h: f64): Status {
  const end = s.stride;
  const now = s.stageAcceleration;
  const before = s.acceleration;
  const weights = s.weights;
  let last: f64 = 0;
  for (let sweep = 0; sweep < MAX_SWEEPS; sweep++) {
    let worst = splat(0);
    let total = splat(0);
    for (let node: usize = 0; node < NODES; node++) {
      const part = h * load<f64>(s.tables + (node << 3));
      placeAtNode(s, node, h, part);
      const status = evaluate(s, start + part);
      if (status) return status;
      let d = s.differences + (node << 4);
      for (let at: usize = 0; at < end; at += PAIR, d += NODES * PAIR) {
        const x = renew(d, now + at, before + at);
        const y = renew(d + 16 * NODES, now + at + 16, before + at + 16);
        const z = renew(d + 32 * NODES, now + at + 32, before + at + 32);
        const square = dot3(x, y, z, x, y, z);
        worst = max2(worst, square * load2(weights + at));
        total += square;
      }
    }
    if (v128.any_true(total - total)) break;
    const change = max(first(worst), second(worst));
    if (change <= s.settled || change * change <= s.settled * last) return Status.Ok;
    if (sweep > 1 && change >= last) {
      if (change < NEWTON_NOISE * NEWTON_NOISE) return Status.Ok;
      break;
    }
    last = change;
  }
  return fail(Status.NoConvergence);
}

/** Adds three terms of falling size to a double and its carry. Kahan's sum would lose the last. @inline */
function addExactly(total: usize, carry: usize, large: v128, small: v128, tiny: v128): void {
  const gain = large + small;
  const sum = load2(total) + gain;
  const rest =
    sumError(load2(total), gain, sum) + sumError(large, small, gain) + (load2(carry) + tiny);
  const rounded = sum + rest;
  store2(total, rounded);
  store2(carry, sum - rounded + rest);
}

/** Moves to the end of the step, and keeps its polynomial. */
export function finish(s: Collocation, end: f64, h: f64): Status {
  const step = splat(h);
  const twice = row(s, Table.EndPosition, 0);
  const once = row(s, Table.EndVelocity, 0);
  const taylor = row(s, Table.Taylor, 0);
  for (let at: usize = 0, last = s.stride; at < last; at += 16) {
    const d = s.differences + NODES * at;
    const a = load2(s.acceleration + at);
    const v = load2(s.velocity + at);
    // Rounded weights would drift the energy in step with time, so their remainders count too.
    addExactly(
      s.position + at,
      s.positionCarry + at,
      step * v,
      step * (step * (splat(0.5) * a + combine(twice, d))),
      step * (load2(s.velocityCarry + at) + step * combine(twice + ROW, d)),
    );
    addExactly(
      s.velocity + at,
      s.velocityCarry + at,
      step * a,
      step * combine(once, d),
      step * combine(once + ROW, d),
    );
    for (let k: usize = 0; k < NODES; k++)
      store2(s.series + NODES * at + 16 * k, combine(taylor + k * ROW, d));
  }
  return accelerateAtStart(s, end);
}

export function accelerateAtStart(s: Collocation, time: f64): Status {
  const end = s.stride;
  const frame = s.frame;
  recentre(frame, s.position, s.positionCarry, s.acceleration, s.bodyBytes);
  for (let at = s.bodyBytes; at < end; at += 16) {
    store2(frame.position + at, load2(s.position + at));
    store2(frame.carry + at, load2(s.positionCarry + at));
  }
  for (let at: usize = 0; at < end; at += 16) {
    store2(s.stagePosition + at, load2(frame.position + at) + load2(frame.carry + at));
    store2(s.stageVelocity + at, load2(s.velocity + at));
  }
  const status = evaluate(s, time);
  for (let at: usize = 0; at < end; at += 16)
    store2(s.acceleration + at, load2(s.stageAcceleration + at));
  return status;
}
