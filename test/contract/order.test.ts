// Every pair has the order that its scheme states, and comes back when it is run backwards.
import { describe, expect, test } from "vitest";
import { internals } from "../../src/core/types.js";
import { gap } from "../support/index.js";
import {
  cases,
  flat,
  isAdaptive,
  made,
  sizeOf,
  start,
  titleOf,
  withProblem,
  withScheme,
} from "./cases.js";

const STEPS = 8;
/** Differences below this part of the state are round-off, and say nothing of the order. */
const FLOOR = 2e-13;
const SLACK = 0.25;

const inTime = (pair, k) => withScheme(pair, { dt: pair.scheme.dt / k });
const stateAt = (pair, t) => flat(start(pair).advanceTo(t).state);

/** The first field at the nodes of the coarsest grid, with dx refined as dt is. */
function inSpaceAndTime(pair, k, t) {
  const { points, boundary = "periodic" } = pair.problem;
  const counts = [points].flat();
  const periodic = (axis) => ([boundary].flat()[2 * axis] ?? [boundary].flat()[0]) === "periodic";
  const fine = counts.map((n, axis) => (periodic(axis) ? k * n : k * (n - 1) + 1));
  const { state } = start(
    withProblem(inTime(pair, k), { points: fine.length > 1 ? fine : fine[0] }),
  ).advanceTo(t);
  const field = state.depth ?? state.u;
  return [...field].filter((_, i) => (i % fine[0]) % k === 0 && Math.floor(i / fine[0]) % k === 0);
}

/** Four points at equal chords h on a curve whose curvature is 1 + s / 2. */
function arc(h) {
  const [before, after] = [-h * (1 - h / 4), h * (1 + h / 4)];
  return {
    x: [-h / 2 - h * Math.cos(before), -h / 2, h / 2, h / 2 + h * Math.cos(after)],
    u: [-h * Math.sin(before), 0, 0, h * Math.sin(after)],
  };
}

function curveAt(pair, k) {
  const { x, u } = start(withProblem(pair, arc(0.1 / k))).step(STEPS * k).state;
  return [(x[1] + x[2]) / 2, (u[1] + u[2]) / 2];
}

/** For a scheme whose step is not just its option `dt`: what a run refined `k` times ends with. */
const REFINED = {
  ...Object.fromEntries(
    [
      "compactLeapfrog",
      "ablowitzKruskalLadik",
      "diamond",
      "laxWendroff",
      "macCormack",
      "laxFriedrichs",
    ].map((type) => [type, inSpaceAndTime]),
  ),
  eulerBox: (pair, k, t) =>
    /ward/.test(pair.scheme.form) ? inSpaceAndTime(pair, k, t) : stateAt(inTime(pair, k), t),
  fixedChordElastica: curveAt,
  freeChordElastica: curveAt,
  // The order is that of the path that the noise disturbs.
  langevin: (pair, k, t) => stateAt(withScheme(inTime(pair, k), { temperature: 1e-30 }), t),
  eulerLagrange(pair, k) {
    const dt = 0.1 / k;
    const problem = {
      type: "discreteLagrangian",
      L: "(x1 - x0)^2/(2*dt) - dt*(x0 + x1)^2/8",
      start: { x: [1, Math.cos(dt)] },
      dt,
    };
    return [start({ problem, scheme: pair.scheme }).step(STEPS * k).state.x[0]];
  },
  staggeredRheology(pair, k, t) {
    const fine = withProblem(pair.scheme.dt ? inTime(pair, k * k) : pair, {
      points: k * (pair.problem.points - 1) + 1,
    });
    return [start(fine).advanceTo(t).invariants().energy];
  },
};

/** Data that meet their boundary conditions smoothly, for the samples whose own do not. */
function smooth(pair) {
  const { type, boundary, boundaryValues, right } = pair.problem;
  if (type === "rod" && right === "fixed") return { ...pair, t0: 0 };
  if (type !== "wave" || !Array.isArray(boundary)) return pair;
  if (boundaryValues)
    return withProblem(pair, { potential: "0", boundaryValues: ["sin(t)", "cos(6 + t)"] });
  return withProblem(pair, { u: "sin(pi * x / 4) * cos(2 * pi * y / 3)" });
}

/** The order that the manual states where it is below the scheme's `order`. */
function statedOrder(pair, { order }) {
  if (pair.problem.type === "multisymplectic") return pair.scheme.stages;
  return /alpha/.test(start(pair).warnings.join()) ? 1 : order;
}

/** The order between the finest runs whose differences are above round-off; `Infinity` if none are. */
function observedOrder(pair) {
  const { t } = start(pair).step(STEPS);
  const run = REFINED[pair.scheme.type] ?? ((_, k) => stateAt(inTime(pair, k), t));
  const levels = REFINED[pair.scheme.type] ? [1, 2, 4, 8, 16] : [1, 2, 4, 8];
  const ends = levels.map((k) => run(pair, k, t));
  const errors = ends.slice(1).map((end, i) => gap(end, ends[i]) / sizeOf(end));
  const orders = errors
    .slice(1)
    .flatMap((error, i) => (error > FLOOR ? Math.log2(errors[i] / error) : []));
  // A coarse run may be short of the asymptotic range, and a fine one near the floor.
  return orders.length > 0
    ? Math.max(...orders.slice(-2))
    : errors[0] > FLOOR
      ? Math.log2(errors[0] / errors[1])
      : Infinity;
}

describe.each(cases.map((pair) => [titleOf(pair), pair]))("%s", (_, pair) => {
  const { scheme } = made(pair);
  const t0 = pair.t0 ?? 0;

  if (isAdaptive(pair)) {
    test("its error follows its tolerance", () => {
      const { t } = start(pair).step(STEPS);
      const [loose, tight, exact] = [1e-5, 1e-8, 1e-12].map((tolerance) =>
        stateAt(withScheme(pair, { tolerance }), t),
      );
      expect(gap(loose, exact)).toBeLessThan(1e-3 * sizeOf(exact));
      expect(gap(tight, exact)).toBeLessThan(1e-6 * sizeOf(exact));
    });
  } else {
    test(`has order ${scheme.order}`, () => {
      const order = observedOrder(smooth(pair));
      if (scheme.order === Infinity) expect(order).toBe(Infinity);
      else expect(order).toBeGreaterThan(statedOrder(pair, scheme) - SLACK);
    });
  }

  if (!scheme[internals].method.backwards) return;
  test("comes back to where it began, to within its error", () => {
    // From the first step on, the state is the scheme's own output.
    const sim = start(pair).step(1);
    const { t, state } = sim;
    const travelled = gap(flat(sim.step(STEPS).state), flat(state));
    const back = gap(flat(sim.advanceTo(t).state), flat(state));
    expect(sim.t).toBeGreaterThan(t0);
    expect(back).toBeLessThanOrEqual(
      (isAdaptive(pair) ? 1e-6 : scheme.order === 1 ? 0.3 : 0.05) * travelled +
        FLOOR * sizeOf(flat(state)),
    );
  });
});
