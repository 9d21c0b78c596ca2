import { simulate } from "phaseflow";
import { event } from "phaseflow/events";
import { analyseTableau, dormandPrince, hamiltonian, ode, radauIIA } from "phaseflow/ode";
import { describe, expect, test } from "vitest";
import { PAIRS } from "../../src/ode/adaptive/pairs.js";
import { expectClose, expectError, expectRelative, gap } from "../support/index.js";

const circle = ode({ y: [1, 0], f: "[y[1], -y[0]]" });
const robertson = {
  y: { a: 1, b: 0, c: 0 },
  f: ["1e4*b*c - 0.04*a", "0.04*a - 1e4*b*c - 3e7*b^2", "3e7*b^2"],
};
/** From the Bari test set for initial value problems, at t = 1e11. */
const robertsonEnd = [2.083340149701255e-8, 8.333360770334713e-14, 0.999999979166505];
/** A function that cannot be compiled. */
const opaque = (f) => f.bind(null);
const run = (options, scheme, until) => simulate(ode(options), scheme).advanceTo(until);

describe.each([
  ["dormandPrince", (options?) => dormandPrince(options)],
  ["dormandPrince of order 8", (options?) => dormandPrince({ order: 8, ...options })],
  ["radauIIA", (options?) => radauIIA(options)],
])("%s", (_, scheme) => {
  test("reaches the end of f's domain", () => {
    expectClose(run({ y: 0, f: "sqrt(1 - t)" }, scheme(), 1).state.y, 2 / 3, 1e-7);
    expectClose(
      run({ y: 1, f: "sqrt(0.3 + t)" }, scheme(), -0.3).state.y,
      1 - 0.2 * 0.3 ** 0.5,
      1e-7,
    );
  });

  test("calls no function past the time asked for, and sampling changes no bits", () => {
    let latest = 0;
    const f = opaque(
      (t, y) => ((latest = Math.max(latest, t)), [y[1], 5 * (1 - y[0] ** 2) * y[1] - y[0]]),
    );
    const [sampled, stepped] = [0, 1].map(() =>
      simulate(ode({ y: [2, 0], f }), scheme({ tolerance: 1e-5 })),
    );
    for (const { t } of sampled.sample({ until: 12, every: 0.05 }))
      expect(latest).toBeLessThanOrEqual(t * (1 + 1e-15));
    expect(sampled.state).toEqual(run({ y: [2, 0], f }, scheme({ tolerance: 1e-5 }), 12).state);
    for (let t = 0.5; t < 12; t = stepped.t + 0.3)
      expect(stepped.advanceTo(t).step().t).toBeGreaterThan(t);
  });

  test("finds every event of a function", () => {
    const problem = ode({ y: [1, 0], f: opaque((t, y) => [y[1], -y[0]]) });
    const sim = simulate(problem, scheme(), { events: [event({ when: "y[0]" })] });
    for (let t = 1; t <= 30; t++) sim.advanceTo(t);
    expectClose(
      sim.events.map(({ t }) => t),
      Array.from({ length: 10 }, (__, k) => (k + 0.5) * Math.PI),
      1e-6,
    );
  });

  test("names dry friction that sticks, and passes a jump that is crossed", () => {
    const friction = { y: { x: 1, v: 0 }, f: { x: "v", v: "-x - 0.3*sign(v)" } };
    const sim = simulate(ode(friction), scheme());
    const { message, details } = expectError(() => sim.advanceTo(20), "STEP_TOO_SMALL");
    expect(message).toMatch(/jump of f/);
    expectClose([details.t, sim.state.y[0]], [2 * Math.PI, -0.2], 1e-3);
    const bouncing = run({ y: [0.5, 0], f: "[y[1], -sign(y[0])]" }, scheme(), 400);
    expectClose(bouncing.state.y, [0.5, 0], 1e-2);
  });

  test("noise, rest, a sudden force and unlike sizes", () => {
    const noisy = run(
      { y: [1, 0, 0], f: "[y[1], -y[0], (y[0] + 0.1) - y[0] - 0.1]" },
      scheme(),
      10,
    );
    expect(noisy.steps).toBeLessThan(600);
    expectClose(run({ y: 0, f: "t > 1 ? 1 : 0" }, scheme(), 3).state.y, 2, 1e-7);
    expectClose(run({ y: 0, f: "t^6" }, scheme(), 1).state.y, 1 / 7, 1e-8);
    const small = run({ y: [1e15, 1e-15], f: "[1, -y[1]]" }, scheme(), 30).state.y[1];
    expectRelative(small, 1e-15 * Math.exp(-30), 1e-6);
    expectError(() => run({ y: 1, f: "y^2" }, scheme(), 2), "STEP_TOO_SMALL");
  });
});

describe("dormandPrince", () => {
  test("the pair of order 8 meets its order conditions, and its steps follow the eighth root", () => {
    const { rows } = PAIRS[8];
    expect(analyseTableau({ a: rows.slice(0, 12), b: rows[12] }).order).toBe(8);
    const [loose, tight] = [1e-6, 1e-14].map((tolerance) => {
      const sim = simulate(circle, dormandPrince({ order: 8, tolerance })).advanceTo(200);
      expect(gap(sim.state.y, [Math.cos(200), -Math.sin(200)])).toBeLessThan(200 * tolerance);
      return sim.steps;
    });
    expectRelative(tight / loose, 10, 0.15);
  });

  test.each([5, 8])("at order %i, a stiff run that would not end names radauIIA", (order) => {
    const error = expectError(
      () => run(robertson, dormandPrince({ order }), 1e11),
      "STEP_TOO_SMALL",
    );
    expect(error.message).toMatch(/stiff.*radauIIA/);
    expect(run(robertson, dormandPrince({ order }), 40).warnings[0]).toMatch(/stiff.*radauIIA/);
    const fast = { y: [1, 0], f: "[y[1], -1e6*y[0]]" };
    expect(run(fast, dormandPrince({ order, tolerance: 1e-4 }), 20).warnings).toEqual([]);
  });
});

describe("radauIIA", () => {
  test("Robertson to 1e11, from a formula, a function and a given Jacobian", () => {
    const f = opaque((t, a, b, c) => [
      1e4 * b * c - 0.04 * a,
      0.04 * a - 1e4 * b * c - 3e7 * b * b,
      3e7 * b * b,
    ]);
    const jacobian = "[-0.04, 1e4*c, 1e4*b, 0.04, -1e4*c - 6e7*b, -1e4*b, 0, 6e7*b, 0]";
    for (const change of [{}, { f }, { f, jacobian }]) {
      const sim = run({ ...robertson, ...change }, radauIIA(), 1e11);
      sim.state.y.forEach((x, i) => expectRelative(x, robertsonEnd[i], 1e-7));
      expect(sim.steps).toBeLessThan(2500);
    }
  });

  test("Van der Pol at mu = 1000", () => {
    const sim = run({ y: [2, 0], f: "[y[1], 1000*(1 - y[0]^2)*y[1] - y[0]]" }, radauIIA(), 2000);
    expectRelative(sim.state.y[0], 1.706167732170469, 1e-8);
  });

  test("sampling changes no bits where Newton's method fails on the way", () => {
    const problem = ode({ y: [2, 0], f: "[y[1], 1000*(1 - y[0]^2)*y[1] - y[0]]" });
    const [direct, stepped, sampled] = [0, 1, 2].map(() =>
      simulate(problem, radauIIA({ tolerance: 1e-3 })),
    );
    while (stepped.t < 5000) sampled.advanceTo((stepped.t + stepped.step().t) / 2);
    expect(sampled.advanceTo(6000).checkpoint()).toEqual(direct.advanceTo(6000).checkpoint());
  });

  test("a fixed step shows order 5", () => {
    const [coarse, fine] = [0.2, 0.1].map((dt) => {
      const { y } = simulate(circle, radauIIA({ tolerance: 0.1, dt, maxStep: dt })).advanceTo(
        4,
      ).state;
      return gap(y, [Math.cos(4), -Math.sin(4)]);
    });
    expectClose(Math.log2(coarse / fine), 5, 0.1);
  });

  test.each([
    [7, 1],
    [1001, 1],
    [1, 31],
    [30, 30],
  ])("diffusion on a torus of %i by %i", (nx, ny) => {
    const at = (i, j) => `y[${((i + nx) % nx) + nx * ((j + ny) % ny)}]`;
    const places = Array.from({ length: nx * ny }, (_, k) => [k % nx, Math.floor(k / nx)]);
    const y = places.map(([i, j]) => Math.sin(2 * Math.PI * (i / nx + j / ny)));
    const f = places.map(
      ([i, j]) =>
        `${nx * nx}*(${at(i - 1, j)} - 2*${at(i, j)} + ${at(i + 1, j)}) + ${ny * ny}*(${at(i, j - 1)} - 2*${at(i, j)} + ${at(i, j + 1)})`,
    );
    const rate = (2 * nx * Math.sin(Math.PI / nx)) ** 2 + (2 * ny * Math.sin(Math.PI / ny)) ** 2;
    const sim = run({ y, f }, radauIIA(), 0.03);
    expectClose(
      sim.state.y,
      y.map((x) => x * Math.exp(-0.03 * rate)),
      1e-9,
    );
    expect(sim.steps).toBeLessThan(300);
  });

  test("a stiff spring as a Hamiltonian", () => {
    const H = "(px^2 + py^2)/2 + 1e8/2*(hypot(x, y) - 1)^2 + y";
    const pendulum = hamiltonian({ H, q: { x: 1, y: 0 }, p: { px: 0, py: 0 } });
    const sim = simulate(pendulum, radauIIA({ tolerance: 1e-6 })).advanceTo(1.8540746773);
    expectClose(sim.state.q, [0, -1], 1e-5);
  });
});
