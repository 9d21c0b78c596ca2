import Decimal from "decimal.js";
import fc from "fast-check";
import { simulate } from "phaseflow";
import { nbody, wisdomHolman } from "phaseflow/gravity";
import { expect, test } from "vitest";
import { expectClose, seeded } from "../support/index.js";

const D = Decimal.clone({ precision: 45 });
const star = { mass: 1, position: [0, 0, 0], velocity: [0, 0, 0] };
const drift = (particles, h) => {
  const bodies = [
    star,
    ...particles.map(([x, y, vx, vy]) => ({ mass: 0, position: [x, y, 0], velocity: [vx, vy, 0] })),
  ];
  const { position, velocity } = simulate(
    nbody({ G: 1, bodies }),
    wisdomHolman({ dt: Math.abs(h) }),
  ).step(Math.sign(h)).state;
  return particles.map((_, i) => [
    position[3 * i + 3],
    position[3 * i + 4],
    velocity[3 * i + 3],
    velocity[3 * i + 4],
  ]);
};

/** Kepler's problem in 45 digits, by bisection and Newton's method on the universal anomaly. */
function truth(state, h) {
  const [x, y, vx, vy, t] = [...state, h].map((value) => new D(value.toPrecision(45)));
  const r = D.hypot(x, y);
  const eta = x.times(vx).plus(y.times(vy));
  const beta = D.div(2, r).minus(vx.pow(2)).minus(vy.pow(2));
  const functions = (anomaly) => {
    let halvings = 0;
    let z = beta.times(anomaly.pow(2));
    for (; z.abs().gt(1e-3); halvings++) z = z.div(4);
    let [c2, c3] = [2, 3].map((n) =>
      [7, 6, 5, 4, 3, 2, 1]
        .reduce((sum, k) => D.sub(1, z.times(sum).div((n + 2 * k) * (n + 2 * k - 1))), new D(1))
        .div(n === 2 ? 2 : 6),
    );
    for (; halvings > 0; halvings--, z = z.times(4)) {
      const c1 = D.sub(1, z.times(c3));
      [c2, c3] = [c1.pow(2).div(2), c3.plus(c1.times(c2)).div(4)];
    }
    const [g2, g3] = [anomaly.pow(2).times(c2), anomaly.pow(3).times(c3)];
    const g1 = anomaly.minus(beta.times(g3));
    return {
      g1,
      g2,
      g3,
      time: r.times(g1).plus(eta.times(g2)).plus(g3),
      radius: r.plus(eta.times(g1)).plus(D.sub(1, beta.times(r)).times(g2)),
    };
  };
  let [low, high] = [new D(0), new D(Math.sign(h) * 1e-9)];
  const short = (anomaly) => functions(anomaly).time.abs().lt(t.abs());
  while (short(high)) [low, high] = [high, high.times(4)];
  for (let i = 0; i < 30; i++)
    [low, high] = short(low.plus(high).div(2))
      ? [low.plus(high).div(2), high]
      : [low, low.plus(high).div(2)];
  for (let i = 0; i < 4; i++)
    low = low.minus(functions(low).time.minus(t).div(functions(low).radius));
  const { g1, g2, g3, radius } = functions(low);
  const combine = (f, g) =>
    [f.times(x).plus(g.times(vx)), f.times(y).plus(g.times(vy))].map(Number);
  return [
    ...combine(D.sub(1, g2.div(r)), t.minus(g3)),
    ...combine(g1.div(r).div(radius).neg(), D.sub(1, g2.div(radius))),
  ];
}

const pericentre = (e) => [1 - e, 0, 0, Math.sqrt((1 + e) / (1 - e))];
const apocentre = (e) => [-1 - e, 0, 0, -Math.sqrt((1 - e) / (1 + e))];

// The tolerance is what a rounding of the input does to the true solution, with a margin.
test.each([
  ["a circle", [1, 0, 0, 1], [1e-9, 0.1, 0.7, 3, 100.5], 1e-13],
  ["e = 0.2", pericentre(0.2), [0.01, 0.3, 1, 7], 1e-13],
  ["e = 0.9", pericentre(0.9), [0.001, 0.05, 1, 6], 1e-12],
  ["e = 0.9999 from pericentre", pericentre(0.9999), [1e-7, 0.01, 3, 20], 1e-8],
  ["e = 0.9999 through pericentre", apocentre(0.9999), [3, 3.3, 50], 1e-11],
  ["a parabola", [1, 0, 1, 1], [0.1, 10, 1e4], 1e-12],
  ["a hyperbola", [1, 0, -0.5, 1.5], [0.1, 10, 1e8], 1e-12],
  ["a very fast hyperbola", [-1e4, 1, 1e3, 0], [1, 30, 1e6], 1e-11],
  ["a fall along a line", [1, 0, -0.1, 0], [0.5], 1e-13],
])("%s, forwards and backwards", (_, state, steps, tolerance) => {
  for (const h of steps.flatMap((step) => [step, -step])) {
    const [actual, expected] = [drift([state], h)[0], truth(state, h)];
    for (const k of [0, 2])
      expectClose(
        actual.slice(k, k + 2),
        expected.slice(k, k + 2),
        tolerance * Math.hypot(expected[k], expected[k + 1]),
      );
  }
});

test("any orbit keeps its energy, and does not depend on its neighbour", () => {
  const orbit = fc
    .tuple(fc.integer({ min: -20, max: 20 }), fc.integer({ min: 1, max: 30 }))
    .map(([a, b]) => [1, 0, a / 10, b / 10]);
  const energy = ([x, y, vx, vy]) => (vx * vx + vy * vy) / 2 - 1 / Math.hypot(x, y);
  fc.assert(
    fc.property(orbit, orbit, fc.integer({ min: -30, max: 30 }), (a, b, power) => {
      const h = 10 ** (power / 10);
      const [alone] = drift([a], h);
      expect(drift([b, a, b], h)[1]).toEqual(alone);
      expectClose(energy(alone), energy(a), 1e-11);
    }),
    seeded(400),
  );
});
