// Kosmas, Boom and Jivkov (2021). The numbers are from an independent computation, which
// test/reference/exponential-variational.ts repeats.
import { simulate } from "phaseflow";
import { invariantDrift, reversibilityDefect } from "phaseflow/diagnostics";
import { composition } from "phaseflow/ode";
import {
  leapfrog,
  sineGordonBreather,
  variationalCells,
  wave,
  orbitDistance,
  waveNodes,
} from "phaseflow/waves";
import { describe, expect, test } from "vitest";
import { expectClose, expectError, expectRelative, gap } from "../support/index.js";

const pulse = (dx, options?) =>
  wave({ domain: [-10, 10], points: Math.round(20 / dx), u: "sech(x)", ...options });
const medium = { speed: "sqrt(1 + 0.1 * exp(-x^2))" };
const start = (problem, options) => simulate(problem, variationalCells(options));
const sech = (x) => 1 / Math.cosh(x - 20 * Math.round(x / 20));

function dAlembertError(dx, options) {
  const problem = pulse(dx);
  const exact = waveNodes(problem)[0].map((x) => (sech(x - 4) + sech(x + 4)) / 2);
  return gap(start(problem, options).advanceTo(4).state.u, exact);
}

describe("constant speed", () => {
  test.each([
    ["triangle", "standard", 2, [3.927e-3, 9.623e-4, 2.386e-4]],
    ["triangle", "sine", 2, [2.784e-3, 7.055e-4, 1.754e-4]],
    ["triangle", "exponential", 1, [5.305e-2, 2.577e-2, 1.27e-2]],
    ["square", "standard", 2, [8.297e-3, 1.951e-3, 4.79e-4]],
    ["square", "exponential", 1, [4.599e-2, 2.39e-2, 1.222e-2]],
  ])("%s, %s has order %d", (cell, denominators, order, expected) => {
    const errors = [0.2, 0.1, 0.05].map((dx) =>
      dAlembertError(dx, { dt: dx / 2, cell, denominators }),
    );
    expectRelative(errors, expected, 0.02);
    expect(variationalCells({ dt: 0.1, cell, denominators }).order).toBe(order);
  });

  test.each(["standard", "sine", "exponential"])("%s is exact at dt = dx", (denominators) => {
    expect(dAlembertError(0.2, { dt: 0.2, denominators })).toBeLessThan(1e-13);
  });

  test.each([
    ["triangle", 0.044495737711, 0.269896901648],
    ["square", 0.045144339109, 0.269876122837],
  ])("the exponential %s keeps its energy", (cell, u, energy) => {
    const sim = start(pulse(0.2), { dt: 0.1, cell, denominators: "exponential" });
    const first = sim.invariants().energy;
    expectClose([sim.advanceTo(4).state.u[50], first], [u, energy], 1e-10);
    expectRelative(sim.advanceTo(400).invariants().energy, first, 1e-11);
  });

  test.each([
    ["triangle", Math.sin, Math.asin],
    ["square", Math.tan, Math.atan],
  ])("the dispersion of the %s", (cell, f, inverse) => {
    const k = 0.3 * Math.PI;
    const sim = start(pulse(0.2, { u: `cos(${k} * x)` }), {
      dt: 0.1,
      cell,
      denominators: "exponential",
    });
    const omega = 20 * inverse((Math.expm1(0.1) / Math.expm1(0.2)) * f(k / 10));
    const expected = sim.state.u.map((x) => x * Math.cos(10 * omega));
    expectClose(sim.advanceTo(10).state.u, expected, 1e-12);
  });

  test.each([2, 3])("the dispersion of a Dirichlet mode in %d dimensions", (count) => {
    const points = [9, 12, 6].slice(0, count);
    const problem = wave({
      domain: points.map(() => [0, Math.PI]),
      points,
      boundary: "dirichlet",
      speed: 1.5,
      u: ["sin(x)", "sin(2 * y)", "sin(3 * z)"].slice(0, count).join(" * "),
    });
    const sim = start(problem, { dt: 0.1, denominators: "exponential" });
    const terms = points.map(
      (n, a) => Math.sin(((a + 1) * Math.PI) / (n - 1) / 2) / Math.expm1(Math.PI / (n - 1)),
    );
    const omega = 20 * Math.asin(1.5 * Math.expm1(0.1) * Math.hypot(...terms));
    const expected = sim.state.u.map((x) => x * Math.cos(10 * omega));
    expectClose(sim.advanceTo(10).state.u, expected, 1e-12);
  });

  test("standard triangles are leapfrog, and denominators may be the user's", () => {
    const problem = pulse(0.2, { ut: "x * sech(x)" });
    const run = (denominators) => start(problem, { dt: 0.1, denominators }).step(40).state.u;
    expectClose(run("standard"), simulate(problem, leapfrog({ dt: 0.1 })).step(40).state.u, 1e-13);
    expect(run((h) => Math.expm1(h))).toEqual(run("exponential"));
    expect(run({ time: "2 * sin(h / 2)", space: "sine" })).toEqual(run("sine"));
  });
});

describe("varying speed", () => {
  test.each([
    ["exponential", [0.488615457622, 0.902184712631, 0.402962701066], 0.9556],
    ["standard", [0.493300584767, 0.985198387374, 0.492163362914], 1],
  ])("%s, with c at midpoints", (denominators, expected, speedFactor) => {
    const sim = start(pulse(0.1, medium), { dt: 0.01, denominators, speedAt: "midpoint" });
    const at = (x, t) => sim.advanceTo(t).state.u[10 * (x + 10)];
    expectClose([at(4, 4), at(-10, 10), at(5, 15)], expected, 1e-9);
    expectClose(sim.diagnostics().speedFactor, speedFactor, 1e-4);
  });

  test("the errors against a spectral solution", () => {
    const spectral = pulse(0.05, { ...medium, laplacian: "spectral" });
    const { u } = simulate(spectral, composition({ order: 4, dt: 0.02 })).advanceTo(4).state;
    expectClose(u[280], 0.49271806, 1e-7);
    for (const [options, expected] of [
      [{ speedAt: "midpoint" }, [7.181e-3, 2.128e-3, 7.068e-4]],
      [{}, [5.705e-3, 1.402e-3, 3.466e-4]],
      [{ speedAt: "midpoint", denominators: "exponential" }, [9.521e-2, 4.714e-2, 2.349e-2]],
    ]) {
      const errors = [4, 2, 1].map((n) => {
        const sim = start(pulse(0.05 * n, medium), { ...options, dt: 0.005 * n });
        return gap(
          sim.advanceTo(4).state.u,
          u.filter((_, i) => i % n === 0),
        );
      });
      expectRelative(errors, expected, 0.02);
    }
  });

  test.each(["triangle", "square"])("%ss keep their energy between any ends", (cell) => {
    for (const boundary of ["periodic", "dirichlet", "neumann", ["neumann", "dirichlet"]]) {
      for (const points of [3, 4, 9]) {
        const problem = wave({
          domain: [0, 3],
          points,
          boundary,
          speed: "1 + x / 5",
          u: "cos(x)",
          ut: "x",
        });
        const { energy } = invariantDrift(problem, variationalCells({ dt: 0.1, cell }), {
          until: 9,
          every: 1.3,
        });
        expect(energy.relative).toBeLessThan(1e-12);
      }
    }
  });
});

describe("the paper's energies", () => {
  test.each([
    [0.2, 0.1, {}, "standard", 5.0e-2],
    [0.2, 0.1, {}, "exponential", 4.7e-2],
    [0.1, 0.01, medium, "standard", 5.05e-3],
    [0.1, 0.01, medium, "exponential", 4.83e-3],
  ])(
    "by level it is not kept: dx = %d, dt = %d, %j, %s",
    (dx, dt, options, denominators, expected) => {
      const sim = start(pulse(dx, options), { dt, denominators, speedAt: "midpoint" });
      const first = sim.diagnostics().levelEnergy;
      const changes = Array.from(sim.sample({ until: 400, every: 0.1 }), () =>
        Math.abs(sim.diagnostics().levelEnergy / first - 1),
      );
      expectRelative(Math.max(...changes), expected, 0.02);
    },
  );

  test("by node it sums the same density over time", () => {
    const sim = start(pulse(0.2), { dt: 0.1, nodeEnergy: true });
    let overTime = 0;
    for (let k = 0; k < 25; k++, sim.step(1)) overTime += 0.1 * sim.diagnostics().levelEnergy;
    const { nodeEnergy } = sim.diagnostics();
    expectRelative(0.2 * nodeEnergy.reduce((sum, x) => sum + x), overTime, 1e-13);
    expectClose(sim.step(7).step(-7).diagnostics().nodeEnergy, nodeEnergy, 1e-14);
  });
});

describe("with a potential", () => {
  const exact = sineGordonBreather({ frequency: 0.6 });

  test.each([
    ["triangle", [9.258e-3, 2.349e-3]],
    ["square", [1.452e-2, 3.696e-3]],
  ])("the breather on %ss", (cell, expected) => {
    const errors = [200, 400].map((points) => {
      const [grid, dt] = [{ ...exact, domain: [-20, 20], points }, 20 / points];
      const sim = start(wave({ ...grid, ut: undefined, next: { dt, u: exact.u } }), { dt, cell });
      return gap(
        sim.advanceTo(4).state.u,
        simulate(wave(grid), leapfrog({ dt }), { t0: 4 }).state.u,
      );
    });
    expectRelative(errors, expected, 0.02);
  });

  test.each(["triangle", "square"])("%ss have order 2 from a velocity, and reverse", (cell) => {
    const moving = sineGordonBreather({ frequency: 0.6, velocity: 0.3, phase: 1 });
    const [coarse, fine] = [200, 400].map((points) => {
      const problem = wave({ ...moving, domain: [-20, 20], points });
      const scheme = variationalCells({ dt: 20 / points, cell });
      expect(reversibilityDefect(problem, scheme, { steps: 15 })).toBeLessThan(1e-11);
      return orbitDistance(problem, simulate(problem, scheme).advanceTo(2.03).state, {
        exact: moving,
        t: 2.03,
      }).distance;
    });
    expectClose(Math.log2(coarse / fine), 2, 0.1);
  });

  // The multisymplectic law, summed over a periodic line, keeps the form that the mixed second
  // derivatives of the discrete Lagrangian give between two levels.
  test.each([
    [
      "triangle",
      (i, j) => [
        [0, i],
        [1, i],
        [1, j],
      ],
      [-1, 1, 0],
      [0, -1, 1],
    ],
    [
      "square",
      (i, j) => [
        [0, i],
        [0, j],
        [1, i],
        [1, j],
      ],
      [-0.5, -0.5, 0.5, 0.5],
      [-0.5, 0.5, -0.5, 0.5],
    ],
  ])("%ss keep the two-form of their Lagrangian", (cell, cornersOf, inTime, inSpace) => {
    const [N, dt] = [5, 0.4];
    const levels = (y, steps) => {
      const given = { potential: "1 - cos(u)", domain: [0, N], points: N };
      const sim = start(wave({ ...given, u: y.slice(0, N), next: { dt, u: y.slice(N) } }), {
        dt,
        cell,
      });
      return [...sim.step(steps).state.u, ...sim.step(1).state.u];
    };
    const y = Array.from({ length: 2 * N }, (_, i) => 2 * Math.sin(1 + (i % N)) + (i >= N) * 0.3);
    const [before, after] = [0, 6].map((steps) => {
      const base = levels(y, steps);
      const [p, q] = [Math.sin, Math.cos].map((f) => {
        const [up, down] = [1e-5, -1e-5].map((e) =>
          levels(
            y.map((x, i) => x + e * f(i * i)),
            steps,
          ),
        );
        return up.map((x, i) => (x - down[i]) / 2e-5);
      });
      let form = 0;
      for (let i = 0; i < N; i++) {
        const at = cornersOf(i, (i + 1) % N).map(([level, node]) => level * N + node);
        const curvature =
          Math.cos(at.reduce((sum, k) => sum + base[k], 0) / at.length) / at.length ** 2;
        for (const [a, k] of at.entries())
          for (const [b, l] of at.entries())
            if (k < N && l >= N)
              form +=
                ((inTime[a] * inTime[b]) / dt ** 2 - inSpace[a] * inSpace[b] - curvature) *
                (p[k] * q[l] - q[k] * p[l]);
      }
      return form;
    });
    expectRelative(after, before, 1e-8);
  });
});

describe("edges", () => {
  test("the limit of triangles is on the denominators", () => {
    const refused = () => start(pulse(0.2), { dt: 0.21, denominators: "exponential" });
    expectClose(expectError(refused, "UNSTABLE_STEP").details.largestDt, 0.2, 1e-14);
    const mixed = { dt: 0.21, denominators: { time: "standard", space: "exponential" } };
    expect(Math.max(...start(pulse(0.2), mixed).step(200).state.u)).toBeLessThan(1.1);
  });

  test("squares have no limit", () => {
    const { u } = start(pulse(0.2), { dt: 1, cell: "square" }).step(2000).state;
    expect(Math.max(...u.map(Math.abs))).toBeLessThan(1.1);
  });

  test("bad input is refused", () => {
    expectError(() => pulse(0.2, { speed: "x" }), "INVALID_INPUT", /speed/);
    expectError(
      () => variationalCells({ dt: 7, denominators: "sine" }),
      "INVALID_INPUT",
      /above 0/,
    );
    expectError(
      () => variationalCells({ dt: 1e3, denominators: "exponential" }),
      "INVALID_INPUT",
      /finite/,
    );
    const walled = pulse(0.2, { potential: "u^4", boundary: "neumann" });
    expectError(() => start(walled, { dt: 0.1 }), "INVALID_INPUT", /square/);
  });
});
