import { clock } from "../../core/clock";
import { Routine } from "../../core/routine";
import { Status } from "../../core/status";
import { copy } from "../../math/arrays";
import { get, put } from "../../math/lanes";
import { Newton, solve } from "./newton";

/** What a stage is told. */
export enum Order {
  /** Its signed length, and the times of its ends. */
  Step,
  From,
  To,
  /** The weight of L at its start; the rest is at its end. */
  Bias,
  /** The part of the constraints' present error that it leaves. */
  Slack,
  Length,
}

/** Steps made of stages, each of which makes a discrete action stationary under the constraints. */
@unmanaged
export class Rattle {
  q: usize;
  /** Fills p from q and v at the time `From`. */
  open: Routine;
  /** Turns v into the mean velocity of a stage. */
  leap: Newton;
  /** Moves q and p to the end of the stage. */
  move: Routine;
  /** Turns v into the velocity that belongs to p and keeps the constraints, at the time `To`. */
  close: Newton;
  orders: usize;
  constrained: i32;
  dt: f64;
  stages: i32;
  /** For each stage, its fraction of the step and its bias. */
  fractions: usize;
  biases: usize;
}

/** The momenta are projected only at the end of a step: between stages, the next multiplier does it. */
export function advanceRattle(r: Rattle): Status {
  const c = clock();
  const h = c.h;
  const orders = r.orders;
  // A side step may be far too short to mend a rounding error without a jolt.
  put(orders, Order.Slack, max(0, 1 - abs(h) / r.dt));
  for (let step = 0, count = c.count; step < count; step++) {
    const start = c.timeAfter(step);
    put(orders, Order.From, start);
    r.open.run();
    let reached: f64 = 0;
    for (let stage = 0, stages = r.stages; stage < stages; stage++) {
      const length = h * get(r.fractions, stage);
      reached += get(r.fractions, stage);
      const end = stage + 1 < stages ? start + reached * h : c.timeAfter(step + 1);
      put(orders, Order.Step, length);
      put(orders, Order.To, end);
      put(orders, Order.Bias, get(r.biases, stage));
      const status = solve(r.leap, r.q, r.constrained ? 1 / abs(length) : 0);
      if (status) return status;
      r.move.run();
      put(orders, Order.From, end);
    }
    const status = solve(r.close, r.q, 0);
    if (status) return status;
  }
  return Status.Ok;
}

/** Hamilton's equations for an L whose momenta are not linear in the velocities. It stands in for a formula. */
@unmanaged
export class Legendre {
  count: i32;
  y: usize;
  time: usize;
  rates: usize;
  /** Finds the velocities. Its first port is y. */
  velocity: Newton;
  /** Where each search begins. It is fixed, so that the rates depend on y alone. */
  guess: usize;
  /** Ports: y, the time and the rates. Null where only the velocities are wanted. */
  evaluate: Routine;
}

export function evaluateLegendre(l: Legendre): Status {
  const newton = l.velocity;
  copy(newton.x, l.guess, newton.size);
  newton.correct.bind(0, l.y);
  const status = solve(newton, newton.x, 0);
  const evaluate = l.evaluate;
  if (status || !changetype<usize>(evaluate)) return status;
  evaluate.bind(0, l.y);
  evaluate.bind(1, l.time);
  evaluate.bind(2, l.rates);
  return evaluate.run();
}
