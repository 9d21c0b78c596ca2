// The conservative Lagrangian step for shallow-water MHD. With w = x_s in the cells,
//   u[n] - u[n-1] + dt (T[i] - T[i-1]) / h = dt B,   T = G / (w[n+1] w[n-1]) - A w[n] + viscosity,
// is solved for the inner velocities by Newton's method.
//
// Lanes: [i, i + 1], over cells or nodes. An odd loop runs one double into the padding of its
// blocks.
import { clock } from "../../core/clock";
import { Routine } from "../../core/routine";
import { fail, Status } from "../../core/status";
import { BandSolver, factorBand, solveBand } from "../../linalg/band-solver";
import { NOISE } from "../../linalg/convergence";
import { addScaled, copy, maxNorm, scale } from "../../math/arrays";
import {
  all,
  bytes,
  first,
  get,
  load2,
  max2,
  min2,
  put,
  second,
  splat,
  store2,
  swap,
} from "../../math/lanes";

export { observeLevel } from "./level";

@unmanaged
export class Column {
  cells: i32;
  /** The mass of a cell. */
  h: f64;
  halfGravity: f64;
  tension: f64;
  linearViscosity: f64;
  quadraticViscosity: f64;
  /** The largest w at which the step is stable. */
  widest: f64;
  tolerance: f64;
  maxIterations: i32;
  /** State: x[n], u[n], u[n-1], w[n] and w[n+1]. */
  x: usize;
  u: usize;
  uBefore: usize;
  w: usize;
  wAfter: usize;
  /** State: the multipliers of the two linear laws, what the ends have added to each, and the last count of iterations. */
  ledger: usize;
  /** Pairs: the diagonal and the cross terms of the multipliers' step, its damping, and the bottom's pull. */
  laws: usize;
  /** Fills `force` and `stiffness`, its derivative by x[n+1]. Null on a flat bottom. */
  bottom: Routine;
  force: usize;
  stiffness: usize;
  /** The velocities of an even stretch between the ends. */
  stretch: usize;
  /** Scratch. */
  wBefore: usize;
  stress: usize;
  coupling: usize;
  update: usize;
  solver: BandSolver;
}

const MAX_HALVINGS = 60;

/** Fills w[n+1], T and dt / h times its slope. Returns the size of T's terms, or -1 if a cell is not open. */
function assembleCells(c: Column, dt: f64): f64 {
  const u = c.u;
  const widths = c.w;
  const wBefore = c.wBefore;
  const wAfter = c.wAfter;
  const stress = c.stress;
  const coupling = c.coupling;
  const ratio = splat(dt / c.h);
  const perMass = splat(1 / c.h);
  const gravity = splat(c.halfGravity);
  const tension = splat(c.tension);
  const linear = splat(c.linearViscosity);
  const quadratic = splat(c.quadraticViscosity);
  const viscous = c.linearViscosity + c.quadraticViscosity > 0;
  let open = splat(1) > splat(0);
  let size = splat(0);
  // The lane past an odd end is a cell that does not stretch, as wide as the last.
  put(u, c.cells + 1, get(u, c.cells));
  put(widths, c.cells, get(widths, c.cells - 1));
  put(wBefore, c.cells, get(wBefore, c.cells - 1));
  const end = bytes(c.cells);
  let at: usize = 0;
  do {
    const jump = v128.load(u + at, 8) - load2(u + at);
    const w = load2(widths + at);
    const before = load2(wBefore + at);
    const after = w + ratio * jump;
    const inverse = splat(1) / (after * before);
    const pressure = gravity * inverse;
    let total = pressure - tension * w;
    let slope = pressure * (inverse * before) * ratio;
    if (viscous) {
      const depth = splat(2) / (w + after);
      const z = min2(jump * perMass, splat(0));
      const friction = depth * z * (quadratic * z - linear);
      total += friction;
      slope += (depth * perMass * (linear - (quadratic + quadratic) * z)) & (z < splat(0));
      slope += splat(0.5) * friction * depth * ratio;
    }
    open &= after > splat(0);
    size = max2(size, pressure + tension * w);
    store2(wAfter + at, after);
    store2(stress + at, total);
    store2(coupling + at, -(ratio * slope));
  } while ((at += 16) < end);
  return all(open) ? max(first(size), second(size)) : -1;
}

/** Leaves Newton's update for the inner nodes in `update`, to be subtracted. */
function solveNodes(c: Column, dt: f64): Status {
  const inner = c.cells - 1;
  const diagonal = c.solver.banded.diagonals + bytes(inner);
  const u = c.u + 8;
  const uBefore = c.uBefore + 8;
  const force = c.force + 8;
  const stiffness = c.stiffness + 8;
  const stress = c.stress;
  const coupling = c.coupling;
  const update = c.update;
  const ratio = splat(dt / c.h);
  const step = splat(dt);
  if (changetype<usize>(c.bottom)) c.bottom.run();
  let at: usize = 0;
  do {
    const push =
      ratio * (v128.load(stress + at, 8) - load2(stress + at)) - step * load2(force + at);
    store2(update + at, load2(u + at) - load2(uBefore + at) + push);
    const sides = load2(coupling + at) + v128.load(coupling + at, 8);
    store2(diagonal + at, splat(1) - sides - step * step * load2(stiffness + at));
  } while ((at += 16) < bytes(inner));
  copy(diagonal - bytes(inner), coupling, inner);
  copy(diagonal + bytes(inner), coupling + 8, inner);
  if (isNaN(maxNorm(update, inner))) {
    let i = 0;
    while (isFinite(get(update, i))) i++;
    return fail(Status.NonFinite, i + 1);
  }
  if (factorBand(c.solver)) return fail(Status.SingularMatrix);
  solveBand(c.solver, update, 1);
  return Status.Ok;
}

/** The index of the largest entry of `sign` times the values. */
function extreme(values: usize, count: i32, sign: f64): i32 {
  let best = 0;
  for (let i = 1; i < count; i++) if (sign * get(values, i) > sign * get(values, best)) best = i;
  return best;
}

function solveVelocities(c: Column, dt: f64): Status {
  const inner = c.cells - 1;
  const u = c.u + 8;
  const update = c.update;
  // A guess that closes a cell is drawn back like an update, towards the even stretch.
  addScaled(update, c.stretch + 8, -1, u, inner);
  let settled = false;
  let last: f64 = 0;
  for (let iteration = 0; iteration <= c.maxIterations; iteration++) {
    let size = assembleCells(c, dt);
    for (let halvings = 0; size < 0; halvings++) {
      if (halvings == MAX_HALVINGS) return fail(Status.OutOfDomain, extreme(c.wAfter, c.cells, -1));
      scale(update, 0.5, update, inner);
      addScaled(u, u, 1, update, inner);
      size = assembleCells(c, dt);
      settled = false;
      last = 0;
    }
    put(c.ledger, 4, f64(iteration));
    if (settled) return Status.Ok;
    const status = solveNodes(c, dt);
    if (status) return status;
    addScaled(u, u, -1, update, inner);
    const change = maxNorm(update, inner);
    const speed = maxNorm(u, inner) + (dt / c.h) * size;
    const allowed = c.tolerance * speed;
    // What is left is no more than change² / last. The energy needs that far below the tolerance.
    settled = change <= allowed || 1e3 * change * change <= allowed * last;
    // Far from x = 0, rounding in the bottom's force sets a floor of its own.
    if (last > 0 && 2 * change > last && change < NOISE * speed) settled = true;
    last = change;
  }
  return fail(Status.NoConvergence, extreme(c.wAfter, c.cells, -1));
}

/** Steps the multipliers, and adds the impulse of the ends and the bottom that each weighs. */
function keepLedger(c: Column, dt: f64): void {
  const old = load2(c.ledger);
  const damping = v128.load(c.laws, 32);
  const multipliers = damping * (load2(c.laws) * old + v128.load(c.laws, 16) * swap(old));
  const outflow = splat(get(c.stress, c.cells - 1) - get(c.stress, 0)) - v128.load(c.laws, 48);
  store2(c.ledger, multipliers);
  store2(c.ledger + 16, damping * v128.load(c.ledger, 16) + splat(dt) * multipliers * outflow);
}

export function advanceColumn(c: Column): Status {
  const dt = clock().h;
  const cells = c.cells;
  for (let step = clock().count; step > 0; step--) {
    addScaled(c.x, c.x, dt, c.u, cells + 1);
    copy(c.wBefore, c.w, cells);
    copy(c.w, c.wAfter, cells);
    if (c.widest < Infinity && maxNorm(c.w, cells) > c.widest)
      return fail(Status.UnstableStep, extreme(c.w, cells, 1));
    // The guess carries on at the last acceleration.
    addScaled(c.update, c.u, -1, c.uBefore, cells + 1);
    copy(c.uBefore, c.u, cells + 1);
    addScaled(c.u, c.u, 1, c.update, cells + 1);
    const status = solveVelocities(c, dt);
    if (status) return status;
    keepLedger(c, dt);
  }
  return Status.Ok;
}
