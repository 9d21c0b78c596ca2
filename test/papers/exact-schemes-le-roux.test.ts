// Le Roux's scheme, from Meyer-Spasche (2004). Expected values are those of an independent
// implementation, test/reference/exact-schemes-le-roux.ts.
import fc from "fast-check";
import { simulate } from "phaseflow";
import { solveTridiagonal } from "phaseflow/kernels";
import { leRoux, nonlinearDiffusion } from "phaseflow/transport";
import { describe, expect, test } from "vitest";
import { expectClose, expectError, expectRelative, gap, seeded } from "../support/index.js";

const rod = (options = {}) =>
  nonlinearDiffusion({
    exponent: 2,
    source: 15,
    domain: [0, 1],
    points: 51,
    u: "sin(pi * x)",
    ...options,
  });
const after = (problem, until, steps) =>
  simulate(problem, leRoux({ dt: until / steps })).advanceTo(until).state.u;

/** Errors for 10, 20 and 40 steps, against an extrapolation of fine runs. */
function errors(problem, until) {
  const [coarse, fine] = [2000, 4000].map((steps) => after(problem, until, steps));
  const reference = fine.map((u, i) => 2 * u - coarse[i]);
  return {
    reference,
    errors: [10, 20, 40].map((steps) => gap(after(problem, until, steps), reference)),
  };
}

describe("slow diffusion", () => {
  test("matches the reference values, at order 1", () => {
    expectClose(
      [0, 15].map((source) => after(rod({ source }), 0.1, 10)[25]),
      [0.4929227642016, 1.5306577230586],
      1e-10,
    );
    const found = errors(rod(), 0.1);
    expectClose(found.reference[25], 1.54896938, 1e-6);
    expectRelative(found.errors, [1.831e-2, 1.095e-2, 6.109e-3], 0.02);
  });

  test.each([
    [0.01, 24],
    [0.001, 240],
  ])("reports blow-up as a result at dt = %f", (dt, steps) => {
    const sim = simulate(rod(), leRoux({ dt }));
    expectClose(sim.diagnostics().earliestBlowUp, 1 / 15, 1e-15);
    sim.advanceTo(1);
    expect([sim.steps, sim.stopped]).toEqual([steps, { reason: "blow-up", t: steps * dt }]);
    expect(sim.state.u.every(Number.isFinite)).toBe(true);
    expect(sim.diagnostics().iterations).toBeLessThanOrEqual(6);
  });

  test("keeps a separable solution exactly", () => {
    // Newton's method on L w² + 15 w² = w, for y = w².
    let y = Array.from({ length: 49 }, (_, i) => 0.047 * Math.sin((Math.PI * (i + 1)) / 50));
    const sides = new Array(48).fill(2500);
    for (let i = 0; i < 20; i++)
      y = solveTridiagonal(
        sides,
        y.map((z) => 15 - 5000 - 0.5 / Math.sqrt(z)),
        sides,
        y.map((z) => Math.sqrt(z) / 2),
      );
    const w = [0, ...y.map(Math.sqrt), 0];
    expectClose(w[25], 0.217516921028, 1e-11);
    expectRelative(
      after(rod({ u: w }), 0.9, 9),
      w.map((value) => 10 * value),
      1e-10,
    );
  });

  test("fills in from a steep tail, on a line and on a square", () => {
    for (const options of [
      { domain: [-1, 1], u: "exp(-100 * x^2)" },
      {
        domain: [
          [-1, 1],
          [-1, 1],
        ],
        u: "exp(-100 * (x^2 + y^2))",
      },
    ]) {
      const sim = simulate(rod({ source: 0, points: 41, ...options }), leRoux({ dt: 1e-4 }));
      const { mass } = sim.invariants();
      expect(Math.min(...sim.step(30).state.u)).toBe(0);
      expectRelative(sim.invariants().mass, mass, 0.1);
    }
  });
});

describe("fast diffusion", () => {
  const fast = (options) =>
    rod({ exponent: 0.5, sourceExponent: 1, source: 2, u: "sin(pi * x)^2", ...options });

  test("has order 1", () => {
    expectRelative(errors(fast(), 0.05).errors, [9.21e-4, 4.56e-4, 2.27e-4], 0.02);
  });

  test("reports extinction as a result", () => {
    const { stopped, state } = simulate(fast(), leRoux({ dt: 1e-3 })).advanceTo(1);
    expect(stopped.reason).toBe("extinction");
    expectClose(stopped.t, 0.189, 0.002);
    expect(state.u[25]).toBeGreaterThan(0);
    expect(state.u[25]).toBeLessThan(1e-4);
  });

  test("reports the blow-up of a strong source", () => {
    const { stopped } = simulate(
      fast({ sourceExponent: 2, source: 100 }),
      leRoux({ dt: 1e-5 }),
    ).advanceTo(1);
    expect(stopped.reason).toBe("blow-up");
    expectClose(stopped.t, 0.011, 0.001);
  });
});

describe("boxes", () => {
  test.each([1e-100, 1e100])("a field of size %f runs as one of size 1", (size) => {
    const run = (a) =>
      after(
        rod({
          domain: [
            [0, 1],
            [0, 1],
          ],
          points: 9,
          u: "a * sin(pi * x) * sin(pi * y)",
          parameters: { a },
        }),
        0.1 / a,
        5,
      );
    expectClose(
      run(size).map((u) => u / size),
      run(1),
      1e-12,
    );
  });

  const AXES = ["x", "y", "z"];

  test("the principal mode is steady when the source is its eigenvalue", () => {
    const steady = (points, exponent) => {
      const lengths = points.map((_, k) => k + 1);
      const source = points.reduce(
        (sum, n, k) => sum + ((2 * (n - 1) * Math.sin(Math.PI / 2 / (n - 1))) / lengths[k]) ** 2,
        0,
      );
      const u = `abs(${lengths.map((length, k) => `sin(pi * ${AXES[k]} / ${length})`).join(" * ")})^(1 / ${exponent})`;
      const shape =
        points.length > 1
          ? { domain: lengths.map((length) => [0, length]), points }
          : { points: points[0] };
      const problem = rod({ ...shape, exponent, source, u });
      expectClose(after(problem, 1, 100), simulate(problem, leRoux({ dt: 1 })).state.u, 1e-11);
    };
    steady([51], 2);
    const sizes = fc.array(fc.integer({ min: 3, max: 8 }), { minLength: 1, maxLength: 3 });
    fc.assert(fc.property(sizes, fc.constantFrom(0.5, 0.8, 1.5, 2, 3), steady), seeded(25));
  });

  test.each([
    [2, 15, "blow-up"],
    [0.5, 0, "extinction"],
  ])("a wide strip ends as a line does: m = %f", (exponent, source, reason) => {
    const strip = rod({
      exponent,
      source,
      domain: [
        [0, 1],
        [0, 1e6],
      ],
      points: [51, 5],
    });
    const [line, plane] = [rod({ exponent, source }), strip].map((problem) =>
      simulate(problem, leRoux({ dt: 0.01 })).advanceTo(1),
    );
    expect(plane.stopped).toEqual({ reason, t: line.t });
    expectRelative(plane.state.u.slice(102, 153), line.state.u, 1e-8);
  });
});

test("bad set-ups are refused", () => {
  expectError(() => rod({ exponent: 1 }), "INVALID_INPUT", /heat/);
  expectError(() => rod({ u: "abs(x - 0.5)" }), "INVALID_INPUT", /node 25.*never fill in/);
  expectError(() => rod({ sourceExponent: 1 }), "INVALID_INPUT", /sourceExponent/);
  expectError(
    () =>
      rod({
        domain: [
          [0, 1],
          [0, 1],
          [0, 1],
        ],
        points: 1000,
      }),
    "LIMIT_EXCEEDED",
  );
  expectError(
    () => simulate(rod(), leRoux({ dt: 0.01, maxIterations: 1 })).step(),
    "NO_CONVERGENCE",
  );
});
