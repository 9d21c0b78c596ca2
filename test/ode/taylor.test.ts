import { simulate } from "phaseflow";
import { event } from "phaseflow/events";
import { collision, gaussRadau, nbody, outerSolarSystem } from "phaseflow/gravity";
import { dormandPrince, hamiltonian, ode, taylor } from "phaseflow/ode";
import { describe, expect, test } from "vitest";
import { textFunctions } from "../../src/formula/graph/builtins.js";
import { expectClose, expectError, expectRelative, random } from "../support/index.js";

const solve = (options, until, scheme = taylor()) =>
  simulate(ode(options), scheme).advanceTo(until).state.y;
const reference = dormandPrince({ tolerance: 1e-14 });
const kepler = (eccentricity, length = 1, time = 1) =>
  hamiltonian({
    H: "(px^2 + py^2)/2 - mu/sqrt(x^2 + y^2)",
    q: { x: length * (1 - eccentricity), y: 0 },
    p: { px: 0, py: (length / time) * Math.sqrt((1 + eccentricity) / (1 - eccentricity)) },
    parameters: { mu: length ** 3 / time ** 2 },
  });

describe("series", () => {
  const BINARY = {
    atan2: "atan2(u, v)",
    pow: "pow(u, v)",
    hypot: "hypot(u, v)",
    min: "min(u, v)",
    max: "max(u, v)",
  };
  const calls = [...textFunctions.keys()].map(
    (name) => BINARY[name] ?? `${name}(${name === "acosh" ? "1 + " : ""}u)`,
  );

  test.each([
    ...calls,
    "u^2.3",
    "u^k",
    "2^u",
    "u^-3",
    "u^-2.5*v/u",
    "(u*v)^1.5",
    "sqrt(u)^3/v^2",
    "cbrt(-u)",
    "(3*u) % v",
  ])("of %s", (call) => {
    const f = { u: "0.2*cos(t)*v", v: "-0.3*u*v", w: call };
    const problem = { y: { u: 0.45, v: 0.8, w: 0 }, f, parameters: { k: 1.7 } };
    expectClose(solve(problem, 4), solve(problem, 4, reference), 2e-11);
  });

  test("of random formulas, unrolled and looped, of odd and even sizes", () => {
    const next = random(5);
    const pick = (items) => items[Math.floor(((next() + 1) / 2) * items.length)];
    for (const size of [1, 2, 3, 4, 5, 7, 12, 1, 2, 3]) {
      const leaves = [
        "t",
        "k",
        "0.7",
        ...Array.from({ length: 2 * size }, (_, i) => `y[${i % size}]`),
      ];
      const build = (depth) => {
        if (depth === 0) return pick(leaves);
        const [a, b] = [build(depth - 1), build(depth - 1)];
        return pick([
          `(${a} + ${b})`,
          `(${a} - 2*${b})`,
          `${a}*${b}`,
          `(${a}/(2 + (${b})^2))`,
          `sin(${a})*${b}`,
          `(${a}/sqrt(1 + (${b})^2))`,
          `(-${a})`,
        ]);
      };
      const y = Array.from({ length: size }, next);
      const problem = { y, f: y.map(() => build(pick([1, 2, 3]))), parameters: { k: 0.3 } };
      expectClose(solve(problem, 0.5), solve(problem, 0.5, reference), 1e-12);
    }
  });

  test("whose last terms vanish at the start", () => {
    expectRelative(solve({ y: 1, f: "t^2*y" }, 2), Math.exp(8 / 3), 2e-15);
    expectRelative(solve({ y: 1, f: "t^7*y" }, 1.5), Math.exp(1.5 ** 8 / 8), 2e-15);
    expectRelative(solve({ y: 0, f: "26*t^25" }, 2), 2 ** 26, 1e-14);
    expectClose(solve({ y: [5, 0], f: ["y[1]", "-2"] }, 100), [5 - 1e4, -200], 1e-11);
    expect(solve({ y: 0, f: "y" }, 1e9)[0]).toBe(0);
  });
});

describe("accuracy", () => {
  test("is round-off by default, in any units and both directions", () => {
    for (const [length, time] of [
      [1, 1],
      [1.5e11, 5e6],
      [3e20, 1e16],
      [5e-11, 2e-17],
    ]) {
      for (const turns of [10, -10]) {
        const { q } = simulate(kepler(0.6, length, time), taylor()).advanceTo(
          turns * 2 * Math.PI * time,
        ).state;
        expectClose(q, [0.4 * length, 0], 5e-13 * length);
      }
    }
  });

  test("holds for each entry, whatever the size of the others", () => {
    const y = solve({ y: [1e12, 1e-12, 0], f: ["-1e-3*y[0]", "50*y[2]", "-50*y[1]"] }, 2);
    expectRelative(
      y,
      [1e12 * Math.exp(-2e-3), 1e-12 * Math.cos(100), -1e-12 * Math.sin(100)],
      1e-14,
    );
    expectRelative(solve({ y: 1, f: "-y" }, 600), Math.exp(-600), 1e-13);
    expectClose(solve({ y: 1, f: "-y" }, 5000), 0, 1e-280);
  });

  test.each([1e-3, 1e-6, 1e-9, 1e-12])("follows a tolerance of %d", (tolerance) => {
    const { q } = simulate(kepler(0.6), taylor({ tolerance })).advanceTo(2 * Math.PI).state;
    expectClose(q, [0.4, 0], 10 * tolerance);
  });

  test("the energy's error grows as the root of time", () => {
    const errors = [0.11, 0.23, 0.35, 0.47, 0.59, 0.71].map((eccentricity) => {
      const sim = simulate(kepler(eccentricity), taylor());
      const before = sim.invariants().energy;
      return Math.abs(sim.step(1e5).invariants().energy / before - 1);
    });
    expect(Math.hypot(...errors) / Math.sqrt(errors.length)).toBeLessThan(2e-16 * Math.sqrt(1e5));
  });

  test("a step does not jump over a pulse or a steep switch", () => {
    expectRelative(
      solve({ y: 1, f: "exp(-100*(t - 50)^2)" }, 100),
      1 + Math.sqrt(Math.PI) / 10,
      1e-13,
    );
    expectClose(solve({ y: 0, f: "tanh(1000*(t - 3))" }, 10), 4, 1e-13);
    expectClose(solve({ y: 0, f: "1/(1 + exp(-200*(t - 5)))" }, 10), 5, 1e-13);
    expectClose(solve({ y: 0, f: "sech(t - 1000)^2" }, 2000), 2, 1e-12);
    const step = hamiltonian({ H: "p^2/2 + 0.3/(1 + exp(-20*q))", q: -100, p: 1 });
    expectClose(simulate(step, taylor()).advanceTo(200).state.p, Math.sqrt(0.4), 1e-14);
  });
});

describe("kinks", () => {
  test.each([
    ["abs(sin(t))", 10 * Math.PI, 20],
    ["sign(sin(t))", 3 * Math.PI, Math.PI],
    ["max(0, sin(t))", 4 * Math.PI, 4],
    ["floor(t)", 4.5, 8],
    ["ceil(-t)", 4.5, -8],
    ["t < 1 ? 1 : t < 1.000001 ? 1e6 : 0", 3, 1 + 1e6 * (1.000001 - 1)],
    ["t > 1 ? (t - 1)^1.5 : 0", 2, 0.4],
    ["max(t - 1, 0)^2.5", 2, 1 / 3.5],
    ["max(1 - t, 0)^1.5", 2, 0.4],
    ["t < 1 ? sqrt(1 - t) : 0", 2, 2 / 3],
    ["cbrt(t - 1)", 9, 11.25],
    ["sqrt((t - 1)^2)", 3, 2.5],
    ["atan2(sin(t), cos(t))", 2 * Math.PI, 0],
  ])("the integral of %s", (f, until, value) => {
    expectClose(solve({ y: 0, f }, until), value, f.includes("1e6") ? 1e-9 : 1e-13);
  });

  test("a ball in a V keeps its energy and its period, from a start on the kink", () => {
    const sim = simulate(hamiltonian({ H: "p^2/2 + abs(q)", q: 0, p: -1 }), taylor()).advanceTo(
      400,
    );
    expectClose([sim.state.q[0], sim.state.p[0]], [0, -1], 1e-9);
    expectClose(sim.invariants().energy, 0.5, 1e-11);
    expectClose(sim.advanceTo(1).state.q, -0.5, 1e-9);
  });

  test("a fall from rest under quadratic drag, whose speed has no series at the start", () => {
    const f = { u: "-u*hypot(u, v)", v: "-1 - v*hypot(u, v)" };
    expectClose(solve({ y: { u: 0, v: 0 }, f }, 2), [0, -Math.tanh(2)], 1e-14);
    expectClose(solve({ y: { u: 0, v: 1 }, f }, 2), [0, -Math.tanh(2 - Math.PI / 4)], 1e-14);
  });

  test("sticking to a kink is an error that says so", () => {
    const sim = simulate(ode({ y: 1, f: "-sign(y) + 0.3" }), taylor());
    expectError(() => sim.advanceTo(5), "STEP_TOO_SMALL", /back and forth at a kink/);
    expectClose(sim.t, 1 / 0.7, 1e-3);
  });
});

describe("nbody", () => {
  test.each([
    ["the outer planets", outerSolarSystem(), 2e4],
    [
      "softened bodies with a test particle",
      {
        G: 1,
        softening: 0.05,
        bodies: [
          { mass: 1, position: [0, 0, 0], velocity: [0, 0, 0] },
          { mass: 0, orbit: { semiMajorAxis: 1 } },
          { mass: 0.01, orbit: { semiMajorAxis: 2, inclination: 1 } },
        ],
      },
      20,
    ],
    [
      "relativity",
      {
        G: 1,
        relativity: { speedOfLight: 30 },
        bodies: [
          { mass: 1, position: [0, 0, 0], velocity: [0, 0, 0] },
          { mass: 1e-3, orbit: { semiMajorAxis: 1, eccentricity: 0.3 } },
        ],
      },
      20,
    ],
    ...[
      {
        forces: [
          { type: "oblateness", body: 0, radius: 0.3, j2: 0.1, j4: -0.05, axis: [0.2, 0.1, 1] },
        ],
      },
      {
        forces: [
          {
            type: "migration",
            body: [1, 2],
            semiMajorAxisTime: 300,
            eccentricityTime: 50,
            inclinationTime: 70,
          },
        ],
      },
      { forces: [{ type: "radiation", beta: [0, 0.1, 0.2], speedOfLight: 100 }] },
      {
        acceleration: "[-drag*(vx - vx0), k*mass*sin(t), 1e-3*body]",
        parameters: { drag: [0, 0.01, 0.02], k: 0.1 },
      },
    ].map((extra) => {
      const orbit = (semiMajorAxis) => ({ semiMajorAxis, eccentricity: 0.1, inclination: 0.3 });
      const bodies = [
        { mass: 1, position: [0, 0, 0], velocity: [0, 0, 0] },
        { mass: 0.01, orbit: orbit(1) },
        { mass: 0, orbit: orbit(2.5) },
      ];
      return [extra.forces?.[0].type ?? "a user's force", { G: 1, bodies, ...extra }, 10];
    }),
  ])("agrees with gaussRadau on %s", (_, options, until) => {
    const [ours, theirs] = [taylor(), gaussRadau()].map(
      (scheme) => simulate(nbody(options), scheme).advanceTo(until).state.position,
    );
    expectClose(ours, theirs, 1e-11);
  });

  test("finds a merger where gaussRadau does, and events among the bodies that are left", () => {
    const bodies = [
      [1, 0, 0],
      [0.01, 1, 0.1],
      [0.01, -2, 0.7],
    ].map(([mass, x, v]) => ({ mass, radius: 0.1, position: [x, 0, 0], velocity: [0, v, 0] }));
    const events = [collision({ action: "merge" }), event({ when: "position[6]" })];
    const [ours, theirs] = [taylor(), gaussRadau()].map((scheme) =>
      simulate(nbody({ G: 1, bodies }), scheme, { events }).advanceTo(10),
    );
    expect(ours.events).toHaveLength(2);
    expectClose(
      ours.events.map(({ t }) => t),
      theirs.events.map(({ t }) => t),
      1e-11,
    );
    expectClose(ours.state.position, theirs.state.position, 1e-11);
  });

  test("a mass that `set` raises from 0 pulls", () => {
    const bodies = [1, 0].map((mass, i) => ({ mass, position: [i, 0, 0], velocity: [0, i, 0] }));
    const sim = simulate(nbody({ G: 1, bodies }), taylor()).set({ parameters: { mass: [1, 1] } });
    expect(sim.advanceTo(0.1).state.velocity[0]).toBeGreaterThan(0.09);
  });
});

test.each([1e-4, 1e-9, 2e-16])(
  "at a tolerance of %d, stiffness is told from an oscillation or a decay",
  (tolerance) => {
    const warningsOf = (problem) =>
      simulate(problem, taylor({ tolerance }), { onWarning() {} })
        .step(4000)
        .warnings.filter((text) => /stiff/.test(text));
    expect(warningsOf(ode({ y: 1, f: "1e5*(cos(t) - y)" }))).toHaveLength(1);
    for (const problem of [
      kepler(0.9),
      ode({ y: [1, 0], f: ["y[1]", "-y[0]"] }),
      ode({ y: 1, f: "cos(t) - y" }),
    ])
      expect(warningsOf(problem)).toEqual([]);
    const f = { a: "1e4*b*c - 0.04*a", b: "0.04*a - 1e4*b*c - 3e7*b^2", c: "3e7*b^2" };
    const robertson = simulate(ode({ y: { a: 1, b: 0, c: 0 }, f }), taylor({ tolerance }), {
      onWarning() {},
    });
    expectError(() => robertson.advanceTo(1e11), "STEP_TOO_SMALL", /stiff.*radauIIA/);
  },
);

test("failures name their causes", () => {
  const outside = { k: 2 };
  expectError(
    () => simulate(ode({ y: 1, f: (t, y) => -outside.k * y }), taylor()),
    "BAD_FORMULA",
    /outside/,
  );
  const blowUp = simulate(ode({ y: 1, f: "y^2" }), taylor());
  expectError(() => blowUp.advanceTo(2), "STEP_TOO_SMALL", /singular/);
  expectClose(blowUp.t, 1, 1e-12);
  expectError(() => solve({ y: -1, f: "log(y)" }, 1), "NON_FINITE", /domain/);
  const bodies = Array.from({ length: 100 }, (_, i) => ({
    mass: 1,
    position: [i, 0, 0],
    velocity: [0, 0, 0],
  }));
  expectError(() => simulate(nbody({ G: 1, bodies }), taylor()), "LIMIT_EXCEEDED", /gaussRadau/);
});

describe("events", () => {
  const oscillator = ode({ y: { x: 0, v: 1 }, f: ["v", "-x"] });
  const timesOf = (problem, options, until) =>
    simulate(problem, taylor(), { events: [event(options)] })
      .advanceTo(until)
      .events.map(({ t }) => t);

  test.each([1e-2, 1e-4, 1e-6])(
    "two crossings %d from a peak are both found, either way in time",
    (gap) => {
      const when = `x - cos(${gap})`;
      const peaks = [0, 1, 2].map((k) => Math.PI / 2 + 2 * Math.PI * k);
      const tolerance = 1e-14 + 2e-15 / gap;
      expectClose(
        timesOf(oscillator, { when }, 15),
        peaks.flatMap((t) => [t - gap, t + gap]),
        tolerance,
      );
      expectClose(
        timesOf(oscillator, { when, direction: "falling" }, 15),
        peaks.map((t) => t + gap),
        tolerance,
      );
      expectClose(
        timesOf(oscillator, { when, direction: "rising" }, -6),
        [-1.5 * Math.PI - gap],
        tolerance,
      );
      expect(timesOf(oscillator, { when: `x - 1 - ${gap}^2` }, 15)).toEqual([]);
    },
  );

  test("a condition may be faster than the solution, have kinks, or cross thrice at once", () => {
    expect(timesOf(oscillator, { when: "sin(200*t) - 0.9999" }, 2 * Math.PI)).toHaveLength(400);
    expect(timesOf(ode({ y: 0.1, f: "1" }), { when: "sin(y)" }, 100)).toHaveLength(31);
    expectClose(timesOf(oscillator, { when: "abs(t - 2) - 1e-9" }, 3), [2 - 1e-9, 2 + 1e-9], 1e-15);
    const when = "(t - 1)*(t - 1.00000001)*(t - 1.00000002)";
    expectClose(timesOf(oscillator, { when }, 3), [1, 1.00000001, 1.00000002], 1e-15);
  });

  test("watching changes nothing, and a stop leaves the next crossing to be found", () => {
    const events = [event({ when: "x - 0.9999", stop: true })];
    const sim = simulate(oscillator, taylor(), { events });
    const stops = [1, 2].map(() => sim.advanceTo(5).t);
    expectClose(stops, [Math.asin(0.9999), Math.PI - Math.asin(0.9999)], 1e-13);
    expect(sim.advanceTo(5).state).toEqual(simulate(oscillator, taylor()).advanceTo(5).state);
  });

  test("a ball bounces to rest", () => {
    const events = [event({ when: "x", direction: "falling", action: { v: "-0.8*v" } })];
    const sim = simulate(ode({ y: { x: 1, v: 0 }, f: ["v", "-2"] }), taylor(), {
      events,
    }).advanceTo(20);
    expectClose(
      sim.events.slice(0, 3).map(({ t }) => t),
      [1, 2.6, 3.88],
      1e-14,
    );
    expect(sim.stopped).toBeDefined();
    // The run stops once the intervals have shrunk by 1e5.
    expectClose(sim.t, 9, 1e-4);
  });
});
