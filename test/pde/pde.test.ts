import { simulate } from "phaseflow";
import { invariantDrift, solutionError } from "phaseflow/diagnostics";
import { event } from "phaseflow/events";
import { dormandPrince, radauIIA, rungeKutta } from "phaseflow/ode";
import { exponentialRungeKutta, gridNodes, pde } from "phaseflow/pde";
import { describe, expect, test } from "vitest";
import { expectClose, expectError, gap } from "../support/index.js";
import { errorOf, orderOf, ring } from "./support.js";

const tight = radauIIA({ tolerance: 1e-11 });

/** The order in space at which u approaches `exact`, between two grids. */
const spaceOrderOf = (options, exact, sizes, until = 0.1, scheme = tight) =>
  orderOf(sizes, (n) => {
    const points = options.boundary ? n + 1 : n;
    const sim = simulate(pde({ fields: { u: exact }, ...options, points }), scheme);
    return errorOf(sim.advanceTo(until), exact);
  });

describe.each([2, 4, 6])("at spaceOrder %i", (spaceOrder) => {
  const line = { domain: [0, 1], spaceOrder };
  const expectOrder = (order, wanted = spaceOrder) => expect(order).toBeGreaterThan(wanted - 0.3);

  test("all four derivatives on a ring", () => {
    const rates = { u: "u_x + u_xx + 3*u_xxx - u_xxxx" };
    expectOrder(spaceOrderOf({ ...ring, spaceOrder, rates }, "exp(-2*t)*sin(x - 2*t)", [16, 32]));
  });

  test("driven Dirichlet ends, where the solution is not odd", () => {
    const exact = "exp(5*x + t)";
    const options = {
      ...line,
      boundary: "dirichlet",
      boundaryValues: exact,
      rates: { u: "u_xx - 4.8*u_x" },
    };
    expectOrder(spaceOrderOf(options, exact, [40, 80]));
  });

  test("a Neumann end, where the solution is not even", () => {
    const exact = "exp(-t)*(exp(2*x) - 2*x)";
    const options = { ...line, boundary: ["neumann", "dirichlet"], boundaryValues: exact };
    const rates = { u: "u_xx - u - 4*exp(2*x - t)" };
    expectOrder(spaceOrderOf({ ...options, rates }, exact, [20, 40]));
  });

  test.each([
    ["dirichlet", "exp(3*x) - 4.5*x^2 - 1.5*(exp(3) - 1)*x^3", "81*exp(3*x)"],
    ["neumann", "cos(pi*x)", "pi^4*cos(pi*x)"],
    ["clamped", "exp(3*x) - 3*x - 1.5*(exp(3) - 1)*x^2", "81*exp(3*x)"],
  ])("a fourth derivative between %s ends", (boundary, shape, fourth) => {
    const exact = `exp(-t)*(${shape})`;
    const boundaryValues = boundary === "neumann" ? undefined : exact;
    const rates = { u: `(exp(-t)*${fourth} - u_xxxx)/20 - u` };
    const scheme = radauIIA({ tolerance: 1e-9 });
    expectOrder(
      spaceOrderOf(
        { ...line, boundary, boundaryValues, rates },
        exact,
        spaceOrder === 2 ? [64, 128] : [16, 32],
        0.1,
        scheme,
      ),
    );
  });

  test("advection from an inflow to an open end", () => {
    const exact = "sin(3*(x - t))";
    const options = {
      ...line,
      boundary: ["dirichlet", "open"],
      boundaryValues: exact,
      rates: { u: "-u_x" },
    };
    expectOrder(
      spaceOrderOf(options, exact, [32, 64], 3, rungeKutta({ dt: 5e-4 })),
      Math.min(5, spaceOrder),
    );
  });

  test("a mixed derivative on a rectangle", () => {
    const exact = "exp(x + 2*y + 0.7*t)";
    const domain = [
      [0, 1],
      [0, 1.5],
    ];
    const options = { domain, spaceOrder, boundary: "dirichlet", boundaryValues: exact };
    const rates = { u: "(u_xx + u_yy + u_xy)/10" };
    expectOrder(
      spaceOrderOf({ ...options, rates }, exact, [16, 32], 0.1, rungeKutta({ dt: 2e-4 })),
    );
  });
});

describe("in time", () => {
  const burgers = { ...ring, points: 48, spaceOrder: "spectral", rates: { u: "u_xx/2 - u*u_x" } };
  const front = "exp(-t/2)*sin(x)/(3 + exp(-t/2)*cos(x))";

  test.each([
    ["euler", 1],
    ["heun", 2],
    ["explicitMidpoint", 2],
    ["classical", 4],
    [{ a: [[], [1 / 3], [-1 / 3, 1], [1, -1, 1]], b: [1 / 8, 3 / 8, 3 / 8, 1 / 8] }, 4],
  ])("the tableau %j has order %i, with a source and a driven end", (tableau, order) => {
    const exact = "cos(3*t)*(1 + x^2)";
    const rates = { u: "(u_xx - 2*cos(3*t))/100 - 3*sin(3*t)*(1 + x^2) + u - cos(3*t)*(1 + x^2)" };
    const problem = pde({
      domain: [0, 1],
      points: 6,
      boundary: ["neumann", "dirichlet"],
      boundaryValues: exact,
      fields: { u: exact },
      rates,
    });
    const observed = orderOf([41, 82], (n) =>
      errorOf(simulate(problem, rungeKutta({ tableau, dt: 1 / n })).step(n), exact),
    );
    expectClose(observed, order, 0.15);
  });

  test("exponentialRungeKutta has order 4, far past the explicit limit", () => {
    const problem = pde({ ...burgers, fields: { u: front } });
    const order = orderOf([16, 32], (n) =>
      errorOf(simulate(problem, exponentialRungeKutta({ dt: 1 / n })).step(n), front),
    );
    expectClose(order, 4, 0.2);
    expectError(() => simulate(problem, rungeKutta({ dt: 1 / 32 })), "UNSTABLE_STEP");
  });

  test("it is exact on coupled linear fields, between steps too", () => {
    const exact = "cos(5*t)*sin(3*x + 4*y + t)";
    const problem = pde({
      domain: [ring.domain, ring.domain],
      points: [9, 37],
      spaceOrder: "spectral",
      fields: { u: exact, v: 0 },
      rates: { u: "v + u_x/3", v: "c*(u_xx + u_yy) + v_x/3" },
      parameters: { c: 1 },
    });
    expect(
      errorOf(simulate(problem, exponentialRungeKutta({ dt: 2 })).advanceTo(7.3), exact),
    ).toBeLessThan(1e-12);
  });

  test("a KdV soliton goes round, and keeps its mass", () => {
    const exact = "2/cosh(x - 4*t + 2)^2";
    const problem = pde({
      domain: [-20, 20],
      points: 256,
      spaceOrder: "spectral",
      fields: { u: exact },
      rates: { u: "-6*u*u_x - u_xxx" },
      invariants: { mass: "u" },
    });
    const sim = simulate(problem, exponentialRungeKutta({ dt: 1e-3 })).advanceTo(1);
    expect(errorOf(sim, exact)).toBeLessThan(1e-6);
    expectClose(sim.invariants().mass, 4, 1e-12);
    expect(sim.warnings).toEqual([]);
  });

  test.each([2, 6, "spectral"])(
    "all schemes agree in three dimensions at spaceOrder %s",
    (spaceOrder) => {
      const problem = pde({
        domain: [
          [0, 6],
          [0, 5],
          [0, 4],
        ],
        points: [5, 4, 3],
        spaceOrder,
        fields: { u: "sin(x + y*z)", v: "cos(x*y - z)" },
        rates: { u: "(u_xx + u_yy + u_zz)/4 - u*v_z + v_xy/5", v: "u*u_y - v*cos(t + x)" },
      });
      const [first, ...others] = [
        rungeKutta({ dt: 0.005 }),
        exponentialRungeKutta({ dt: 0.005 }),
        dormandPrince(),
        radauIIA(),
      ].map((scheme) => simulate(problem, scheme).advanceTo(0.3).state.u);
      for (const u of others) expectClose(u, first, 1e-8);
    },
  );

  test("radauIIA follows a beam whose rates are mostly rounding", () => {
    const exact = "sin(pi*x)*cos(pi^2*t)";
    const beam = pde({
      domain: [0, 1],
      points: 801,
      boundary: "dirichlet",
      fields: { u: exact, v: 0 },
      rates: { u: "v", v: "-u_xxxx" },
    });
    const sim = simulate(beam, radauIIA()).advanceTo(0.5);
    expect(errorOf(sim, exact)).toBeLessThan(1e-5);
    expect(sim.steps).toBeLessThan(500);
  });

  test("radauIIA takes 10,000 points in few steps", () => {
    const exact = "exp(-pi^2*t)*sin(pi*x)";
    const problem = pde({
      domain: [0, 1],
      points: 10_000,
      boundary: "dirichlet",
      fields: { u: exact },
      rates: { u: "u_xx" },
    });
    const sim = simulate(problem, radauIIA()).advanceTo(0.1);
    expect(solutionError(sim, { u: exact }).max).toBeLessThan(1e-8);
    expect(sim.steps).toBeLessThan(60);
  });
});

describe("as any problem", () => {
  const heat = { ...ring, points: 17, fields: { u: "sin(x)" }, rates: { u: "u_xx" } };
  const end = (options, scheme = rungeKutta({ dt: 0.01 })) =>
    simulate(pde({ ...heat, ...options }), scheme).step(21);

  test("text, functions, callbacks and arrays over the grid agree", () => {
    const [x] = gridNodes(pde(heat));
    const { u } = end({ rates: { u: "(1 + x/9)*u_xx" } }).state;
    const outside = { nine: 9 };
    const forms = [
      { rates: { u: ({ x, u_xx }) => (1 + x / 9) * u_xx }, fields: { u: (x) => Math.sin(x) } },
      { rates: { u: (at) => (1 + at.x / outside.nine) * at.u_xx } },
      { rates: { u: "k*u_xx" }, parameters: { k: x.map((x) => 1 + x / 9) } },
    ];
    for (const form of forms) expectClose(end(form).state.u, u, 1e-15);
    expect(forms.map((form) => end(form).backend.slice(0, 4))).toEqual(["wasm", "call", "wasm"]);
    const changed = end(forms[2]).set({ parameters: { k: x.map(() => 0) } });
    expect(gap(changed.state.u, changed.step(5).state.u)).toBe(0);
  });

  test("only what the grid conserves counts as conserved", () => {
    const conserved = (u) => {
      const problem = pde({ ...heat, rates: { u }, invariants: { mass: "u", square: "u^2" } });
      const drift = invariantDrift(problem, rungeKutta({ dt: 0.01 }), { until: 0.1 });
      return Object.keys(drift);
    };
    expect(["u_x", "u_xx - u*u_x", "u_xx - u/1e6"].map(conserved)).toEqual([
      ["mass", "square"],
      ["mass"],
      [],
    ]);
  });

  test("events, and ends by field", () => {
    const sound = pde({
      domain: [0, 1],
      points: 101,
      boundary: { u: "dirichlet", p: "neumann" },
      fields: { u: 0, p: "cos(pi*x)" },
      rates: { u: "-p_x", p: "-u_x" },
    });
    const sim = simulate(sound, rungeKutta({ dt: 0.01 }), {
      events: [event({ when: "p[0]" })],
    }).advanceTo(2);
    expectClose(
      sim.events.map(({ t }) => t),
      [0.5, 1.5],
      1e-3,
    );
  });

  test("two threads give the bits of one", () => {
    const problem = pde({
      domain: [ring.domain, ring.domain],
      points: [256, 130],
      fields: { u: "sin(x)*cos(y)" },
      rates: { u: "(u_xx + u_yy)/1e3 - u^3" },
    });
    for (const scheme of [
      rungeKutta({ dt: 0.01, tableau: "heun" }),
      exponentialRungeKutta({ dt: 0.01 }),
    ]) {
      const [one, two] = [1, 2].map(
        (threads) => simulate(problem, scheme, { threads }).step(2).state.u,
      );
      expect(gap(one, two)).toBe(0);
    }
  });

  test.each([
    [{}, "euler"],
    [{ spaceOrder: 6, boundary: "neumann" }, "classical"],
    [{ spaceOrder: "spectral", rates: { u: "-u_xxx" } }, "classical"],
    [
      {
        fields: { u: "sin(x)", v: 0 },
        rates: { u: "v", v: "-u_xxxx" },
        boundary: "clamped",
        spaceOrder: 4,
      },
      "classical",
    ],
  ])("a step past the limit of %j is refused, with one that works", (options, tableau) => {
    const fine = { points: 40, ...options };
    const { details, message } = expectError(
      () => end(fine, rungeKutta({ tableau, dt: 0.1 })),
      "UNSTABLE_STEP",
    );
    expect(message).toContain(`dt = ${details.suggested}`);
    const sim = end(fine, rungeKutta({ tableau, dt: details.suggested })).step(3000);
    expect(Math.max(...sim.state.u)).toBeLessThan(2);
    expect(sim.warnings.join()).not.toMatch(/stability/);
  });

  test("a limit that depends on the fields is a warning, and explains the blow-up", () => {
    const sim = simulate(
      pde({ ...heat, rates: { u: "(1 + 9*u^2)*u_xx" } }),
      rungeKutta({ dt: 0.1 }),
      { onWarning() {} },
    );
    expect(sim.warnings[0]).toMatch(/stability limit/);
    expectError(() => sim.step(100), "NON_FINITE", /Use dt = 0\.0/);
  });

  test.each([
    [{ rates: { u: "u_yy" } }, "BAD_FORMULA", /u_yy.*no axis y/],
    [{ rates: { u: "u_xxxxx" } }, "BAD_FORMULA", /fourth/],
    [{ rates: { u: ({ u_t }) => u_t } }, "BAD_FORMULA", /derivative in time/],
    [{ rates: { u: "w_x" } }, "BAD_FORMULA", /w_x/],
    [{ rates: { u: "0", v: "0" } }, "UNKNOWN_OPTION", /rates\.v/],
    [{ rates: {} }, "INVALID_INPUT", /rates\.u is missing/],
    [{ rates: { u: "u_xxx" }, boundary: "dirichlet" }, "INVALID_INPUT", /u_xxx.*periodic/],
    [{ rates: { u: "u_x" }, boundary: "dirichlet" }, "INVALID_INPUT", /"open"/],
    [{ boundary: "open" }, "INVALID_INPUT", /u_xx/],
    [{ boundary: "neumann", spaceOrder: "spectral" }, "INVALID_INPUT", /periodic/],
    [{ boundary: "neumann", spaceOrder: 6, points: 4 }, "INVALID_INPUT", /at least 8 points/],
    [{ boundaryValues: "1" }, "INVALID_INPUT", /dirichlet/],
    [{ fields: { u: "1/x" } }, "INVALID_INPUT", /fields\.u is Infinity at node 0/],
    [
      { rates: { u: "u_xx + u_x/x" }, boundary: "neumann" },
      "NON_FINITE",
      /rate of u is NaN at node 0/,
    ],
    [{ fields: { u: [1, 2] } }, "INVALID_INPUT", /17 values/],
    [{ points: 2 ** 24, fields: { u: 0, v: 0 } }, "LIMIT_EXCEEDED", /limit/],
  ])(
    "%j is refused",
    (options, code, pattern) => void expectError(() => end(options), code, pattern),
  );
});
