// Step control: a fixed fraction of the shortest time in which a body's acceleration changes.
import { clock } from "../../core/clock";
import { Routine } from "../../core/routine";
import { fail, Status } from "../../core/status";
import { maxNorm } from "../../math/arrays";
import { dot3, first, get, load2, max2, min2, put, second, splat, sqrt2 } from "../../math/lanes";
import { PAIR, squareOf } from "../pairs";
import {
  accelerateAtStart,
  Collocation,
  combine,
  finish,
  NODES,
  predict,
  row,
  solve,
  Table,
} from "./collocation";

/** The doubles of the state block `control`. */
export enum Control {
  Elapsed,
  /** The size of the next step; 0 before the first. */
  Step,
  /** The signed step that the series belongs to. */
  LastStep,
  Rejected,
  Length,
}

export const GROWTH: f64 = 4;
/** A step is taken again if it proves more than twice as long as it should have been. */
export const REJECT_BELOW: f64 = 0.5;
const LEAST_STEP: f64 = 1e-150;
/**
 * Pulls that cancel leave rounding noise, whose time scale means nothing. So an acceleration
 * counts as at least this much of the largest, and of the body's speed over the step.
 */
const FLOOR_OF_LARGEST: f64 = 1e-7;
const FLOOR_OF_SPEED: f64 = 1e-12;

@unmanaged
export class GaussRadau {
  method: Collocation;
  control: usize;
  /** The step over the time scale. */
  fraction: f64;
  /** 0 to guess it. */
  firstStep: f64;
  maxStep: f64;
  /** Null, or what is to be called after each step. */
  afterStep: Routine;
}

/** The squared length of Taylor's k-th coefficient at the end of the step. @inline */
function squareOfTerm(s: Collocation, k: usize, d: usize): v128 {
  const weights = row(s, Table.Taylor, k - 1);
  const x = combine(weights, d);
  const y = combine(weights, d + 16 * NODES);
  const z = combine(weights, d + 32 * NODES);
  return dot3(x, y, z, x, y, z);
}

/** Fills `weights`, with the floor's square in the y of each pair. */
export function weigh(s: Collocation, h: f64): void {
  const floor = FLOOR_OF_LARGEST * maxNorm(s.acceleration, i32(s.bodyBytes >> 3));
  const ofSpeed = splat(FLOOR_OF_SPEED / h);
  for (let at: usize = 0; at < s.bodyBytes; at += PAIR) {
    const least = splat(floor * floor + 1e-280) + ofSpeed * ofSpeed * squareOf(s.velocity + at);
    // The jerk gives a size to an acceleration that is passing through zero.
    const d = s.differences + NODES * at + 16 * (NODES - 1);
    const x = load2(d);
    const y = load2(d + 16 * NODES);
    const z = load2(d + 32 * NODES);
    const size = squareOf(s.acceleration + at) + dot3(x, y, z, x, y, z);
    v128.store(s.weights + at, splat(1) / (size + least));
    v128.store(s.weights + at, least, 16);
  }
}

/**
 * The shortest time scale, in steps. From the acceleration and its derivatives j, s and c it is
 * the root of 2 a² / (j² + a s) (Pham, Rein and Spiegel 2024). That vanishes with a, where
 * Aarseth's (a s + j²) / (j c + s²), which is otherwise the shorter, takes over.
 */
export function timeScale(s: Collocation): f64 {
  let least = splat(Infinity);
  for (let at: usize = 0; at < s.bodyBytes; at += PAIR) {
    const d = s.differences + NODES * at;
    const weight = load2(s.weights + at);
    const a2 = weight * (squareOf(s.stageAcceleration + at) + v128.load(s.weights + at, 16));
    const j2 = weight * squareOfTerm(s, 1, d);
    const s2 = splat(4) * weight * squareOfTerm(s, 2, d);
    const c2 = splat(36) * weight * squareOfTerm(s, 3, d);
    const middle = j2 + sqrt2(a2 * s2);
    least = min2(least, max2((a2 + a2) / middle, middle / (s2 + sqrt2(j2 * c2))));
  }
  return sqrt(min(first(least), second(least)));
}

function begin(p: GaussRadau): Status {
  const s = p.method;
  const status = accelerateAtStart(s, clock().origin);
  if (status) return status;
  const size = i32(s.bodyBytes >> 3);
  const pull = maxNorm(s.acceleration, size);
  if (isNaN(pull)) return fail(Status.NonFinite);
  const extent = maxNorm(s.position, size);
  const time = min(sqrt(extent / pull), extent / maxNorm(s.velocity, size));
  const guess = 1e-3 * (time > 0 && time < Infinity ? time : 1e-3);
  put(p.control, Control.Step, min(p.firstStep > 0 ? p.firstStep : guess, p.maxStep));
  put(p.control, Control.LastStep, get(p.control, Control.Step));
  return Status.Ok;
}

/** A step is sized before it is compared with the clock's limit, so the grid ignores the limit. */
export function advanceGaussRadau(p: GaussRadau): Status {
  const c = clock();
  const s = p.method;
  const control = p.control;
  let status = get(control, Control.Step) == 0 ? begin(p) : Status.Ok;
  if (status) return status;
  for (let step = 0, count = c.count; step < count; step++) {
    const elapsed = get(control, Control.Elapsed);
    const least = max(LEAST_STEP, 4 * f64.EPSILON * abs(elapsed));
    let size = get(control, Control.Step);
    let h: f64;
    let rejected: f64 = 0;
    for (; ; rejected++) {
      h = c.adaptiveStep(elapsed, max(size, least));
      const ratio = h / get(control, Control.LastStep);
      predict(s, abs(ratio) <= 2 * GROWTH ? ratio : 0);
      weigh(s, max(abs(h), LEAST_STEP));
      status = solve(s, c.origin + elapsed, h);
      if (status && status != Status.NoConvergence) return status;
      if (c.side) break;
      const factor = status ? 1 / GROWTH : min(GROWTH, p.fraction * timeScale(s));
      const shortest = size <= least;
      size = abs(h) * (factor > 1e-3 ? factor : 1e-3);
      if (factor >= REJECT_BELOW) break;
      if (shortest) return fail(Status.StepTooSmall);
    }
    if (c.passesLimit(elapsed + h)) {
      c.taken = step;
      break;
    }
    status = finish(s, c.origin + (elapsed + h), h);
    if (status) return status;
    put(control, Control.Elapsed, elapsed + h);
    put(control, Control.Step, min(size, p.maxStep));
    put(control, Control.LastStep, h);
    put(control, Control.Rejected, get(control, Control.Rejected) + rejected);
    if (changetype<usize>(p.afterStep)) p.afterStep.run();
  }
  return Status.Ok;
}
