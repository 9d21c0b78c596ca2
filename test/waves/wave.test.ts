import fc from "fast-check";
import { simulate } from "phaseflow";
import { observedOrder, solutionError, symplecticDefect } from "phaseflow/diagnostics";
import { gaussLegendre, implicitMidpoint, rungeKutta, verlet } from "phaseflow/ode";
import {
  compactLeapfrog,
  diamond,
  leapfrog,
  multisymplectic,
  straussVazquez,
  variationalCells,
  wave,
} from "phaseflow/waves";
import { expect, test } from "vitest";
import { expectClose, expectError, randomArray, seeded } from "../support/index.js";

const ends = fc.constantFrom(
  ["periodic", "periodic"],
  ["dirichlet", "dirichlet"],
  ["dirichlet", "neumann"],
  ["neumann", "dirichlet"],
  ["neumann", "neumann"],
);
const axis = fc.record({ points: fc.integer({ min: 3, max: 11 }), ends });

test("leapfrog is Verlet's method on the plain stencil, on any grid", () => {
  const property = fc.property(fc.array(axis, { minLength: 1, maxLength: 3 }), (axes) => {
    const size = axes.reduce((product, { points }) => product * points, 1);
    const [u, ut, speed] = [1, 2, 3].map((seed) => randomArray(size, seed).map((x) => x + 1.1));
    const problem = wave({
      potential: "1 - cos(u)",
      domain: axes.map(({ points, ends: [low] }) => [0, points - Number(low !== "periodic")]),
      points: axes.map(({ points }) => points),
      boundary: axes.flatMap((each) => each.ends),
      ...{ u, ut, speed },
    });
    /** Nothing at a node that is held. */
    const acceleration = (node) => {
      let [sum, stride] = [-Math.sin(u[node]), 1];
      for (const { points, ends: kinds } of axes) {
        const i = Math.floor(node / stride) % points;
        for (const side of [-1, 1]) {
          const end = (i + side < 0 || i + side === points) && kinds[(side + 1) / 2];
          if (end === "dirichlet") return undefined;
          const j = end === "neumann" ? i - side : (i + side + points) % points;
          sum += u[node + (j - i) * stride] - u[node];
        }
        stride *= points;
      }
      return speed[node] ** 2 * sum;
    };
    const kick = () =>
      ut.forEach(
        (v, i) => (ut[i] = acceleration(i) === undefined ? 0 : v + 0.05 * acceleration(i)),
      );
    for (let step = 0; step < 3; step++) {
      kick();
      u.forEach((_, i) => (u[i] += 0.1 * ut[i]));
      kick();
    }
    for (const scheme of [leapfrog, verlet]) {
      const { state } = simulate(problem, scheme({ dt: 0.1 })).step(3);
      expectClose([...state.u, ...state.ut], [...u, ...ut], 1e-13);
    }
  });
  fc.assert(property, seeded(25));
});

test("moving the data round a periodic line moves the result, bit for bit", () => {
  const schemes = fc.constantFrom(leapfrog, straussVazquez, variationalCells);
  const property = fc.property(fc.integer({ min: 3, max: 600 }), schemes, (points, scheme) => {
    const turn = (values) => values.map((_, i) => values[(i + 1) % points]);
    const run = (u) =>
      simulate(
        wave({ potential: "1 - cos(u)", domain: [0, points], points, u }),
        scheme({ dt: 0.5 }),
      ).step(5).state.u;
    const u = randomArray(points, points);
    expect(run(turn(u))).toEqual(turn(run(u)));
  });
  fc.assert(property, seeded(15));
});

test("a diamond's result does not depend on its place in a batch", () => {
  const property = fc.property(
    fc.integer({ min: 3, max: 70 }),
    fc.integer({ min: 1, max: 5 }),
    (points, stages) => {
      const turn = (values) => values.map((_, i) => values[(i + 1) % points]);
      const run = (u) =>
        simulate(
          wave({ potential: "1 - cos(u)", domain: [0, points], points, u }),
          diamond({ dt: 0.5, stages }),
        ).step(3).state.u;
      const u = randomArray(points, points);
      expectClose(run(turn(u)), turn(run(u)), 1e-12);
    },
  );
  fc.assert(property, seeded(15));
});

const given = {
  domain: [0, 6],
  points: 7,
  u: "sin(x)",
  ut: "x / 5",
  boundary: ["dirichlet", "neumann"],
};

test.each([leapfrog, straussVazquez, compactLeapfrog, variationalCells, diamond])(
  "%o takes a force that runs as JavaScript, and a change of parameters",
  (scheme) => {
    const cube = [(u) => u * u * u];
    const [compiled, called] = [
      { potential: "m * u^4 / 4" },
      { force: (u, { m }) => -m * cube[0](u) },
    ].map((physics) =>
      simulate(
        wave({ ...given, boundary: "dirichlet", ...physics, parameters: { m: 1 } }),
        scheme({ dt: 0.1 }),
      )
        .step(5)
        .set({ parameters: { m: 2 } })
        .step(5),
    );
    expect([compiled.backend, called.backend.slice(0, 8)]).toEqual(["wasm", "callback"]);
    expectClose(called.state.u, compiled.state.u, 1e-12);
    expectClose(called.invariants().energy, compiled.invariants().energy, 1e-12);
  },
);

test("Runge-Kutta schemes take a wave", () => {
  const problem = wave({ ...given, potential: "u^4" });
  const gauss = (dt) => gaussLegendre({ dt, stages: 2 });
  const { state: exact } = simulate(problem, gaussLegendre({ dt: 0.05, stages: 5 })).advanceTo(1);
  for (const [scheme, order] of [
    [gauss, 4],
    [(dt) => rungeKutta({ dt }), 4],
    [(dt) => leapfrog({ dt }), 2],
  ])
    expectClose(observedOrder(problem, scheme, { dt: 0.05, until: 1, exact }).order, order, 0.1);
  const ring = wave({ ...given, boundary: "periodic", potential: "u^4" });
  expect(symplecticDefect(ring, gauss(0.2))).toBeLessThan(1e-8);
  const stiff = simulate(wave(given), implicitMidpoint({ dt: 10 }));
  expectClose(stiff.invariants().energy, stiff.step(20).invariants().energy, 1e-12);
});

test("what a scheme cannot honour is refused, with a scheme that can", () => {
  const start = (changes, scheme) => () =>
    simulate(wave({ ...given, ...changes }), scheme({ dt: 0.1 }));
  expectError(start({ boundaryValues: ["t", 0] }, leapfrog), "INVALID_INPUT", /diamond/);
  expectError(start({ speed: "1 + x / 9" }, diamond), "INVALID_INPUT", /constant speed/);
  expectError(start({ laplacian: 4 }, compactLeapfrog), "INVALID_INPUT", /laplacian/);
  expectError(
    start({ ut: undefined, next: { dt: 0.2, u: 0 } }, leapfrog),
    "INVALID_INPUT",
    /next.dt/,
  );
  expectError(start({ points: 1e9 }, leapfrog), "LIMIT_EXCEEDED");
});

test("leapfrog keeps the digits of ut at a tiny step", () => {
  const problem = wave({ domain: [0, 2 * Math.PI], points: 16, u: "sin(x)", ut: "-cos(x)" });
  const sim = simulate(problem, leapfrog({ dt: 1e-15 })).step(100);
  expect(solutionError(sim, { u: "sin(x - t)", ut: "-cos(x - t)" }).max).toBeLessThan(1e-13);
});

test("a step that is stable only on a hilltop of the potential gets a warning", () => {
  const problem = wave({ potential: "1 + cos(u)", domain: [0, 8], points: 32, u: 0.1 });
  expect(simulate(problem, leapfrog({ dt: 0.25 })).warnings[0]).toMatch(/dt ≤ 0\.248/);
  expect(simulate(problem, leapfrog({ dt: 0.248 })).warnings).toEqual([]);
});

test("diamonds give the same wave in any units", () => {
  const [plain, ...others] = [
    [1, 1],
    [1e-9, 3e8],
    [1e30, 1e15],
  ].map(([L, speed]) => {
    const boundary = ["dirichlet", "neumann"];
    const data = { parameters: { L }, potential: "(1 - cos(u)) / L^2", u: "sin(2 * pi * x / L)" };
    const problem = wave({ ...data, domain: [0, L], points: 17, speed, boundary });
    return simulate(problem, diamond({ dt: L / speed / 40, stages: 3 })).step(30).state.u;
  });
  for (const u of others) expectClose(u, plain, 1e-11);
});

test("a multisymplectic system finds its own step limit", () => {
  const K = [
    [0, -1, 0],
    [1, 0, 0],
    [0, 0, 0],
  ];
  const L = [
    [0, 0, 1],
    [0, 0, 0],
    [-1, 0, 0],
  ];
  const z = { u: "sin(x) / 4", v: 0, w: "cos(x) / 4" };
  const dx = (2 * Math.PI) / 32;
  const start = (S, dt) =>
    simulate(
      multisymplectic({ K, L, S, z, domain: [0, 2 * Math.PI], points: 32 }),
      diamond({ dt }),
    );
  const twiceAsFast = "2 * v^2 - w^2 / 2 - cos(u)";
  const { largestDt } = expectError(() => start(twiceAsFast, dx), "UNSTABLE_STEP").details;
  expectClose(largestDt / dx, 0.495, 0.004);
  expect(start(twiceAsFast, largestDt).step(5).steps).toBe(5);
  expectError(() => start("v^2 / 2 + w^2 / 2", dx / 4), "UNSTABLE_STEP", /any dt/);
});
