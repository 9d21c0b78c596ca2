// Ozbenli and Vedula (2020). Expected errors are those of an independent implementation,
// test/reference/invariant-compact.ts. Stoker's plateau is from
// test/reference/shallow-water-mhd.ts.
import fc from "fast-check";
import { simulate } from "phaseflow";
import { invariantDrift, observedOrder, solutionError } from "phaseflow/diagnostics";
import { compactDerivative } from "phaseflow/kernels";
import {
  advectionDiffusion,
  burgers,
  centralEuler,
  compactEuler,
  invariantCompact,
  laxFriedrichs,
  laxWendroff,
  macCormack,
  shallowWater,
  symmetryDefect,
  upwind,
} from "phaseflow/transport";
import { describe, expect, test } from "vitest";
import {
  expectClose,
  expectError,
  expectRelative,
  gap,
  randomArray,
  seeded,
} from "../support/index.js";

const UNIT_SQUARE = [
  [0, 1],
  [0, 1],
];

/** A problem whose initial and boundary values come from an exact solution. */
const posed = (make, exact, options) =>
  make({ ...options, ...exact, boundary: "dirichlet", boundaryValues: exact });

function errors(problem, scheme, until, exact, t0 = 0) {
  const { max, rms } = solutionError(simulate(problem, scheme, { t0 }).advanceTo(until), exact);
  return [max, rms];
}

describe("inviscid Burgers", () => {
  // u = u0(x - u t), by Newton's method.
  const u = ({ x, t }) => {
    let value = 0.4;
    for (let i = 0; i < 12; i++) {
      const foot = x - value * t;
      const start = Math.exp(-2 * foot * foot) / Math.sqrt(Math.PI / 2);
      value -= (value - start) / (1 - 4 * foot * t * start);
    }
    return value;
  };
  const hump = (points) => posed(burgers, { u }, { domain: [-3, 3], points });
  const dt = 1 / 48;

  test.each([
    ["SYM", invariantCompact({ dt }), 0.25, [7.378e-4, 1.639e-4]],
    ["SYM, later", invariantCompact({ dt }), 0.5, [4.719e-3, 1.064e-3]],
    ["COMP", compactEuler({ dt }), 0.25, [6.253e-3, 1.506e-3]],
    ["COMP, corrected", compactEuler({ dt, defectCorrection: true }), 0.25, [8.019e-4, 1.768e-4]],
    ["upwind", upwind({ dt }), 0.25, [5.053e-2]],
    ["FTCS", centralEuler({ dt }), 0.25, [1.381e-2]],
    ["Lax-Wendroff", laxWendroff({ dt }), 0.25, [1.907e-2]],
    ["MacCormack", macCormack({ dt }), 0.25, [1.951e-2]],
  ])("Table I: %s", (_, scheme, until, expected) => {
    expectRelative(
      errors(hump(31), scheme, until, { u }).slice(0, expected.length),
      expected,
      0.01,
    );
  });

  test("has order 4 in space and 2 in time", () => {
    const error = (points, steps) =>
      errors(hump(points), invariantCompact({ dt: 0.25 / steps }), 0.25, { u })[0];
    expectRelative(
      [31, 61, 121, 241].map((n) => error(n, 500)),
      [8.653e-4, 5.144e-5, 3.496e-6, 1.824e-7],
      0.01,
    );
    expectRelative(
      [50, 100, 200].map((n) => error(601, n)),
      [3.85e-6, 9.596e-7, 2.373e-7],
      0.01,
    );
  });

  test("a breaking wave gives an error with its node and time", () => {
    const problem = burgers({ domain: [0, 2 * Math.PI], points: 64, u: "sin(x)" });
    const sim = simulate(problem, invariantCompact({ dt: 0.03, mesh: "lagrangian" }));
    expect(sim.warnings.join()).toMatch(/breaks near t = 1\.00/);
    const { details } = expectError(() => sim.advanceTo(2), "OUT_OF_DOMAIN", /t = 0\.99.*node 30/);
    expect(details.t).toBe(sim.t);
    const shell = burgers({ spherical: true, domain: [0, 2 * Math.PI], points: 64, u: "sin(x)" });
    const crossed = simulate(shell, invariantCompact({ dt: 0.01 }), { t0: 1 });
    expectError(() => crossed.advanceTo(3), "COLLISION", /t = 2\.7.*node 31 crosses/);
    const steep = burgers({ domain: [-1, 1], points: 21, boundary: "neumann", u: "-tanh(50 * x)" });
    expectError(
      () => simulate(steep, invariantCompact({ dt: 0.08 })).step(5),
      "OUT_OF_DOMAIN",
      /gradient at node 10/,
    );
  });
});

describe("advection-diffusion", () => {
  const spread = "(0.16 + diffusivity * t)";
  const line = { u: `exp(-(x - t)^2 / (4 * ${spread})) / sqrt(4 * pi * ${spread})` };
  const plane = { u: `exp(-((x - t)^2 + (y - t)^2) / (4 * ${spread})) / (4 * pi * ${spread})` };

  test.each([
    ["FTCS", centralEuler, [2.903e-2, 1.18e-2]],
    ["COMP", compactEuler, [1.154e-3, 3.87e-4]],
    ["SYM", invariantCompact, [4.649e-4, 2.171e-4]],
  ])("Table II: %s", (_, scheme, expected) => {
    const problem = posed(advectionDiffusion, line, {
      velocity: 1,
      diffusivity: 1 / 60,
      domain: [-2, 4],
      points: 31,
    });
    expectRelative(errors(problem, scheme({ dt: 1e-3 }), 1, line), expected, 0.01);
  });

  test.each([
    ["FTCS", centralEuler({ dt: 1e-4 }), [2.434e-3, 2.696e-4]],
    ["COMP", compactEuler({ dt: 1e-4 }), [3.747e-5, 3.372e-6]],
    ["SYM-1", invariantCompact({ dt: 1e-4, frame: "x" }), [3.37e-5, 3.308e-6]],
    ["SYM-2", invariantCompact({ dt: 1e-4 }), [3.342e-5, 3.165e-6]],
  ])("Table VI: %s", (_, scheme, expected) => {
    const options = {
      velocity: [1, 1],
      diffusivity: 1 / 60,
      domain: [
        [-4, 4],
        [-4, 4],
      ],
      points: 51,
    };
    expectRelative(
      errors(posed(advectionDiffusion, plane, options), scheme, 0.1, plane),
      expected,
      0.01,
    );
  });

  test("falls back to forward Euler where u is near 0, and counts it", () => {
    const options = { velocity: 1, diffusivity: 0.05, domain: [0, 2 * Math.PI], points: 32 };
    const sim = simulate(
      advectionDiffusion({ ...options, u: "max(0, sin(x))^4" }),
      invariantCompact({ dt: 1e-3 }),
    );
    const plain = simulate(
      advectionDiffusion({ ...options, u: "max(0, sin(x))^4" }),
      compactEuler({ dt: 1e-3 }),
    );
    expectClose(sim.advanceTo(1).state.u, plain.advanceTo(1).state.u, 3e-3);
    expect(sim.diagnostics().fallbacks).toBeGreaterThan(0);
  });

  test("without diffusion the frame is still defined", () => {
    const u = "2 + sin(x - t)";
    const problem = advectionDiffusion({
      velocity: 1,
      diffusivity: 0,
      domain: [0, 2 * Math.PI],
      points: 64,
      u,
    });
    expect(errors(problem, invariantCompact({ dt: 0.01 }), 1, { u })[0]).toBeLessThan(5e-5);
  });
});

describe("viscous Burgers on a line", () => {
  const sawtooth = {
    u: "4 + (x - 4 * t - 2 * pi / (1 + exp(-pi * (x - 4 * t - pi) / (viscosity * (t + 1))))) / (t + 1)",
  };

  test.each([
    ["COMP", compactEuler({ dt: 1e-6 }), [5.496e-3, 5.961e-4]],
    ["SYM", invariantCompact({ dt: 1e-6 }), [5.753e-3, 5.942e-4]],
    ["FTCS", centralEuler({ dt: 1e-5 }), [2.169e-1, 2.54e-2]],
  ])(
    "Table III: %s",
    (_, scheme, expected) => {
      const problem = posed(burgers, sawtooth, {
        viscosity: 1 / 12,
        domain: [0, 2 * Math.PI],
        points: 201,
      });
      expectRelative(errors(problem, scheme, 0.25, sawtooth), expected, 0.01);
    },
    30_000,
  );

  test("is exact on x / (1 + t)", () => {
    const exact = { u: "x / (1 + t)" };
    const problem = posed(burgers, exact, { viscosity: 0.01, domain: [0, 1], points: 11 });
    expect(errors(problem, invariantCompact({ dt: 0.01 }), 1, exact)[0]).toBeLessThan(1e-13);
    expectRelative(errors(problem, compactEuler({ dt: 0.01 }), 1, exact)[0], 1.619e-3, 0.01);
  });

  test("on a moving mesh its error does not depend on the observer", () => {
    const error = (c, mesh) => {
      const exact = { u: "c - sinh(5 * (x - c * t)) / (cosh(5 * (x - c * t)) + exp(-2.5 * t))" };
      const problem = posed(burgers, exact, {
        viscosity: 0.1,
        domain: [-2, 2],
        points: 41,
        parameters: { c },
      });
      return errors(problem, invariantCompact({ dt: 1e-3, mesh }), 0.5, exact)[0];
    };
    const translating = [0, 0.5, 1].map((velocity) =>
      error(velocity, { type: "translating", velocity }),
    );
    expectClose(translating[0], 4.258819e-4, 1e-10);
    expectClose(translating.slice(1), [translating[0], translating[0]], 1e-12);
    expectClose(
      [error(0, "lagrangian"), error(1, "lagrangian")],
      [4.501585e-4, 4.501585e-4],
      1e-10,
    );
    expectRelative(error(1, "fixed"), 5.024e-3, 0.01);
  });

  test("a step past the diffusion limit is refused", () => {
    const problem = burgers({
      viscosity: 1,
      domain: [0, 1],
      points: 10,
      u: "sin(2 * pi * x) / 100",
    });
    expect(
      simulate(problem, invariantCompact({ dt: 0.01 / 3 }))
        .step(500)
        .state.u.every((u) => Math.abs(u) < 1e-9),
    ).toBe(true);
    expectError(
      () => simulate(problem, invariantCompact({ dt: 0.0034 })),
      "UNSTABLE_STEP",
      /node \d+, t = 0.*0\.00333/,
    );
    expectError(() => burgers({ domain: [0, 1], points: 4, u: 1 }), "INVALID_INPUT", /points/);
  });
});

describe("Burgers on a rectangle", () => {
  const front = "1 / (4 * (1 + exp((4 * y - 4 * x - t) / (32 * viscosity))))";
  const exact = { u: `0.75 - ${front}`, v: `0.75 + ${front}` };

  test.each([
    ["FTCS", centralEuler, [1.065e-5, 5.458e-6]],
    ["COMP", compactEuler, [6.957e-7, 2.326e-7]],
    ["SYM", invariantCompact, [6.928e-7, 2.321e-7]],
  ])("Table VII: %s", (_, scheme, expected) => {
    const problem = posed(burgers, exact, { viscosity: 1 / 12, domain: UNIT_SQUARE, points: 11 });
    expectRelative(errors(problem, scheme({ dt: 5e-5 }), 0.25, { u: exact.u }), expected, 0.001);
  });

  test("takes the printed step, at every size and boundary", () => {
    const [dt, viscosity] = [0.1, 0.2];
    const open = fc.constantFrom("dirichlet", "neumann");
    const ends = fc.oneof(fc.constant(["periodic", "periodic"]), fc.tuple(open, open));
    const size = fc.oneof(fc.integer({ min: 5, max: 9 }), fc.constant(37));
    const property = fc.property(fc.tuple(size, size), fc.tuple(ends, ends), (points, sides) => {
      const [columns, rows] = points;
      const [u, v] = [1, 2].map((seed) => randomArray(columns * rows, seed));
      const domain = points.map((n, k) => [0, (k + 1) * (sides[k][0] === "periodic" ? n : n - 1)]);
      const along = (w, k, derivative) =>
        compactDerivative(w, {
          spacing: k + 1,
          derivative,
          boundary: sides[k],
          columns,
          axis: "xy"[k],
        });
      const held = (i) =>
        [i % columns, Math.floor(i / columns)].some(
          (j, k) =>
            (j === 0 && sides[k][0] === "dirichlet") ||
            (j === points[k] - 1 && sides[k][1] === "dirichlet"),
        );
      const fallbacks = new Set();
      const expected = [u, v].map((w) => {
        const [wx, wy, wxx, wyy] = [along(w, 0, 1), along(w, 1, 1), along(w, 0, 2), along(w, 1, 2)];
        return w.map((value, i) => {
          if (held(i)) return value;
          const [carried, spread] = [
            dt * (u[i] * wx[i] + v[i] * wy[i]),
            dt * viscosity * (wxx[i] + wyy[i]),
          ];
          const L = 1 + carried / value;
          if (Math.abs(L - 1) < 0.5) return (value + spread / L) / L;
          fallbacks.add(i);
          return value + spread - carried;
        });
      });
      const sim = simulate(
        burgers({ viscosity, domain, points, boundary: sides.flat(), u, v }),
        invariantCompact({ dt }),
      ).step();
      expectClose(sim.state.u, expected[0], 1e-12);
      expectClose(sim.state.v, expected[1], 1e-12);
      expect(sim.diagnostics().fallbacks).toBe(fallbacks.size);
    });
    fc.assert(property, seeded(60));
  });

  test("is exact on a uniform expansion, as is shallow water", () => {
    const flow = { u: "x / (1 + t)", v: "y / (1 + t)" };
    const water = { ...flow, depth: "1 / (1 + t)^2" };
    const box = {
      domain: [
        [1, 2],
        [1, 2],
      ],
      points: [8, 7],
    };
    const scheme = invariantCompact({ dt: 0.01 });
    expect(
      errors(posed(burgers, flow, { ...box, viscosity: 0.1 }), scheme, 0.01, flow)[0],
    ).toBeLessThan(1e-12);
    expect(
      errors(posed(shallowWater, water, { ...box, gravity: 1 }), scheme, 0.01, water)[0],
    ).toBeLessThan(1e-12);
  });
});

describe("spherical Burgers", () => {
  const exact = { u: "x / (t * (1 + log(t)))" };
  const options = { spherical: true, viscosity: -1, domain: [0, 5.7], points: 11 };

  test("Table VIII", () => {
    const problem = posed(burgers, exact, { ...options, illPosed: true });
    const error = (scheme) => errors(problem, scheme({ dt: 6e-4 }), 1.3, exact, 1)[0];
    expectRelative([error(centralEuler), error(compactEuler)], [4.509e-3, 2.969e-3], 0.01);
    expect(error(invariantCompact)).toBeLessThan(1e-11);
  });

  test("needs t > 0, and consent to a negative viscosity", () => {
    expectError(() => posed(burgers, exact, options), "INVALID_INPUT", /illPosed/);
    const problem = burgers({ ...options, viscosity: 0.1, u: 1 });
    expectError(() => simulate(problem, invariantCompact({ dt: 1e-3 })), "INVALID_INPUT", /t0/);
  });
});

describe("shallow water", () => {
  const basin = shallowWater({
    gravity: 1,
    domain: [
      [-0.5, 0.5],
      [-0.5, 0.5],
    ],
    points: 51,
    boundary: "wall",
    depth: "1 + 0.2 * exp(-((x + 0.1)^2 + (y + 0.1)^2) / 0.01)",
  });

  test.each([
    ["SYM", invariantCompact, 0.9579000754, 9.97e-6],
    ["COMP", compactEuler, 0.9580033566, 0],
  ])("a hump between walls: %s", (_, scheme, expected, drift) => {
    const sim = simulate(basin, scheme({ dt: 1e-3 }));
    const { mass } = sim.invariants();
    const { depth } = sim.advanceTo(0.2).state;
    expectClose(depth[20 * 51 + 20], expected, 1e-9);
    expectClose(
      depth,
      depth.map((_, i) => depth[(i % 51) * 51 + Math.floor(i / 51)]),
      1e-13,
    );
    expectClose(Math.abs(sim.invariants().mass / mass - 1), drift, 0.01 * drift + 1e-13);
    expect(sim.warnings.join()).toMatch(/for every dt/);
  });

  test("Lax-Friedrichs keeps the mass of a long run, which the centred schemes cannot finish", () => {
    const drift = invariantDrift(basin, laxFriedrichs({ dt: 5e-3 }), { until: 5 });
    expect(drift.mass.relative).toBeLessThan(1e-12);
    const sim = simulate(basin, compactEuler({ dt: 0.01 }));
    expectError(() => sim.advanceTo(50), "OUT_OF_DOMAIN", /t = .*depth at node \(\d+, \d+\)/);
    expect(Math.min(...sim.state.depth)).toBeGreaterThan(0);
  });

  test("Lax-Friedrichs finds Stoker's plateau behind a bore", () => {
    const dam = shallowWater({
      gravity: 2,
      domain: [-2, 2],
      points: 2001,
      boundary: "wall",
      depth: "x < 0 ? 1 : 0.5",
    });
    const { depth, u } = simulate(dam, laxFriedrichs({ dt: 1e-3 })).advanceTo(1).state;
    expectClose([depth[1100], u[1100]], [0.72692, 0.416921], 1e-3);
  });

  test("refuses a dry bed", () => {
    expectError(
      () => shallowWater({ gravity: 1, domain: [0, 1], points: 8, depth: "x" }),
      "INVALID_INPUT",
      /node 0/,
    );
  });
});

describe("symmetries", () => {
  const line = { domain: [0, 2 * Math.PI], points: 32, u: "2 + sin(x)" };
  const box = {
    domain: [
      [0, 2],
      [0, 3],
    ],
    points: [12, 15],
    boundary: "dirichlet",
    u: "2 + sin(x + y)",
  };
  const viscous = burgers({ ...line, viscosity: 0.1 });
  const plane = burgers({ ...box, viscosity: 0.1, v: "2 + cos(x * y)" });
  const water = shallowWater({ ...box, gravity: 1, v: "cos(x * y)", depth: "2 + cos(x - y)" });

  test.each([
    ["viscous Burgers", "boost", viscous, { mesh: "lagrangian" }],
    ["inviscid Burgers", "boost", burgers(line), { mesh: "lagrangian" }],
    ["spherical Burgers", "boost", burgers({ ...line, viscosity: 0.1, spherical: true }), {}],
    ["viscous Burgers", "projective", viscous, {}],
    ["inviscid Burgers", "projective", burgers(line), {}],
    ["Burgers on a rectangle", "projective", plane, {}],
    ["shallow water", "projective", water, {}],
  ])(
    "%s: the %s defect is round-off, and not for the baseline",
    (_, symmetry, problem, choices) => {
      const options = { symmetry, amount: 0.7, dt: 5e-3, t0: 1 };
      expect(
        symmetryDefect(problem, (dt) => invariantCompact({ dt, ...choices }), options),
      ).toBeLessThan(1e-13);
      expect(symmetryDefect(problem, (dt) => compactEuler({ dt }), options)).toBeGreaterThan(1e-6);
    },
  );

  test("every scheme commutes with scalings", () => {
    for (const problem of [viscous, plane, water])
      for (const scheme of [invariantCompact, compactEuler, centralEuler])
        expect(
          symmetryDefect(problem, (dt) => scheme({ dt }), {
            symmetry: "scaling",
            amount: 0.4,
            dt: 5e-3,
          }),
        ).toBeLessThan(1e-13);
  });

  test("for advection-diffusion the projective defect is that of the compact derivatives", () => {
    const defect = (scheme, points) => {
      const problem = advectionDiffusion({ ...line, points, velocity: 1, diffusivity: 0.5 });
      return symmetryDefect(problem, (dt) => scheme({ dt }), {
        symmetry: "projective",
        amount: 0.7,
        dt: 2e-4,
      });
    };
    expect(defect(invariantCompact, 128) / defect(invariantCompact, 256)).toBeGreaterThan(14);
    expect(defect(invariantCompact, 256)).toBeLessThan(defect(compactEuler, 256) / 100);
  });

  test("a fixed mesh breaks the boost, and a missing symmetry is refused", () => {
    const options = { symmetry: "boost", amount: 0.7, dt: 5e-3 };
    expect(symmetryDefect(viscous, (dt) => invariantCompact({ dt }), options)).toBeGreaterThan(
      1e-5,
    );
    const drifting = advectionDiffusion({ ...line, velocity: 1, diffusivity: 0.1 });
    expectError(
      () => symmetryDefect(drifting, (dt) => invariantCompact({ dt }), options),
      "INVALID_INPUT",
      /It has: projective/,
    );
  });
});

test.each([
  ["invariantCompact", invariantCompact, 0.1, 1],
  ["compactEuler", compactEuler, 0.1, 1],
  ["centralEuler", centralEuler, 0.1, 1],
  ["upwind", upwind, 0, 1],
  [
    "compactEuler, corrected",
    (options) => compactEuler({ ...options, defectCorrection: true }),
    0,
    2,
  ],
])("%s has its order in time", (_, scheme, viscosity, order) => {
  const problem = burgers({ viscosity, domain: [0, 2 * Math.PI], points: 127, u: "sin(x)" });
  expectClose(
    observedOrder(problem, (dt) => scheme({ dt }), { dt: 0.005, until: 0.2, levels: 2 }).order,
    order,
    0.05,
  );
});

test("the conservative baselines keep mass through a shock", () => {
  const problem = burgers({ domain: [0, 2 * Math.PI], points: 101, u: "1 + sin(x)" });
  for (const scheme of [laxWendroff, macCormack, laxFriedrichs])
    expect(invariantDrift(problem, scheme({ dt: 0.01 }), { until: 4 }).mass.relative).toBeLessThan(
      1e-13,
    );
});

test("a Neumann end is a mirror, and uneven nodes keep order 4", () => {
  const error = (points, options) => {
    const u = "exp(-t) * cos(x)";
    const problem = advectionDiffusion({ velocity: 0, diffusivity: 1, points, u, ...options });
    return errors(problem, compactEuler({ dt: 1e-6 }), 0.01, { u })[0];
  };
  const walls = { domain: [0, Math.PI], boundary: "neumann" };
  const uneven = { domain: [0, 2 * Math.PI], nodes: "x + 0.3 * sin(x)" };
  expectClose(Math.log2(error(6, walls) / error(11, walls)), 4, 0.2);
  expectClose(Math.log2(error(16, uneven) / error(32, uneven)), 4, 0.2);
});

test("boundary values may be JavaScript, and give the same run", () => {
  const table = [0.5];
  const run = (u) => {
    const problem = burgers({
      viscosity: 0.1,
      domain: [0, 1],
      points: 11,
      boundary: "dirichlet",
      u: "x",
      boundaryValues: { u },
    });
    return simulate(problem, invariantCompact({ dt: 0.01 })).step(20);
  };
  const sim = run(({ x, t }) => x + table[0] * t);
  expect(sim.backend).toMatch(/^callback/);
  expect(gap(sim.state.u, run("x + 0.5 * t").state.u)).toBe(0);
});
