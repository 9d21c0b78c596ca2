import { simulate } from "phaseflow";
import {
  invariantDrift,
  observedOrder,
  reversibilityDefect,
  symplecticDefect,
} from "phaseflow/diagnostics";
import { composition, hamiltonian, symplecticEuler, verlet } from "phaseflow/ode";
import { describe, expect, test } from "vitest";
import { expectClose, expectError, expectRelative, randomArray } from "../support/index.js";

const pendulum = { q: { x: 1 }, p: { px: 0.2 }, parameters: { m: 2 } };
const run = (options, scheme = verlet({ dt: 0.01 })) =>
  simulate(hamiltonian(options), scheme).step(100);

describe("ways to write H", () => {
  const text = run({ ...pendulum, H: "px^2/(2*m) - cos(x)" });

  test("a function is compiled like text", () => {
    for (const H of [
      ({ x, px, m }) => px ** 2 / (2 * m) - Math.cos(x),
      (x, px, t, { m }) => px ** 2 / (2 * m) - Math.cos(x),
      (x, px, { m }) => px ** 2 / (2 * m) - Math.cos(x),
      (q, p, given) => p.px ** 2 / (2 * given.m) - Math.cos(q.x),
    ]) {
      const sim = run({ ...pendulum, H });
      expect([sim.backend, sim.state]).toEqual(["wasm", text.state]);
    }
  });

  test("one degree of freedom needs no names, and may separate past an overflow", () => {
    const { state } = run({ H: "log(exp(p^2/2) * exp(q^2/2))", q: 1, p: 0 });
    expectClose(state.q, Math.cos(1), 1e-5);
  });

  test("a gradient may be plain JavaScript, with or without H", () => {
    const outer = { sine: Math.sin, cosine: Math.cos };
    const gradient = { q: ({ x }) => [outer.sine(x)], p: ["px/m"] };
    const H = ({ x, px, m }) => px ** 2 / (2 * m) - outer.cosine(x);
    const [full, bare] = [run({ ...pendulum, H, gradient }), run({ ...pendulum, gradient })];
    expect(full.backend).not.toBe("wasm");
    expectClose(full.state.q, text.state.q, 1e-14);
    expectClose(full.invariants().energy, text.invariants().energy, 1e-14);
    expect([bare.state, bare.invariants()]).toEqual([full.state, {}]);
    expectError(() => hamiltonian({ ...pendulum, H }), "BAD_FORMULA", /outer/);
  });

  test("problems of one form keep their own numbers, and their own closures", () => {
    const ends = (make) => [2, 3].map((k) => run({ ...pendulum, ...make(k) }).state.q[0]);
    const written = ends((k) => ({ H: `px^2/2 + ${k}*x` }));
    expectClose(written, [0.2, -0.3], 1e-14);
    expectClose(
      ends((k) => ({ H: "px^2/2 + k*x", parameters: { k } })),
      written,
      1e-14,
    );
    expectClose(
      ends((k) => ({ gradient: { q: () => [k], p: ["px"] } })),
      written,
      1e-14,
    );
  });

  test.each([1, 2, 3, 7, 32])("a chain of %i masses has its normal mode", (n) => {
    const k = Math.PI / (n + 1);
    const q = Array.from({ length: n }, (_, i) => Math.sin(k * (i + 1)));
    const H = `sum(i, 0, ${n - 1}, p[i]^2/2) + (q[0]^2 + q[${n - 1}]^2 + sum(i, 1, ${n - 1}, (q[i] - q[i-1])^2))/2`;
    const sim = run({ H, q, p: q.map(() => 0) }, composition({ order: 8, dt: 0.05 }));
    expectClose(
      sim.state.q,
      q.map((x) => x * Math.cos(2 * Math.sin(k / 2) * 5)),
      1e-12,
    );
  });

  test("numbers and arrays mix, and parameters change between steps", () => {
    const sim = run({
      H: "(ps^2 + v[0]^2 + v[1]^2)/2 - f[0]*s - f[1]*u[1]",
      q: { s: 0, u: [1, 2] },
      p: { ps: 0, v: [1, 0] },
      parameters: { f: [2, 4] },
    });
    expectClose(sim.state.q, [1, 2, 4], 1e-14);
    expectClose(sim.set({ parameters: { f: [0, -4] } }).step(100).state.p, [2, 1, 0], 1e-14);
  });
});

describe("kicks and drifts", () => {
  // Caldirola and Kanai's damped oscillator: both parts of H depend on t.
  const damped = hamiltonian({
    H: "exp(-t/2)*px^2/2 + exp(t/2)*x^2/2",
    q: { x: 1 },
    p: { px: 0.3 },
  });
  const relativistic = hamiltonian({
    H: "sqrt(1 + px^2 + py^2) - 1/sqrt(x^2 + y^2)",
    q: { x: 2, y: 0 },
    p: { px: 0.1, py: 0.8 },
  });

  test.each([
    [1, 0.01, (dt) => symplecticEuler({ dt })],
    [2, 0.1, (dt) => verlet({ dt })],
    [4, 0.25, (dt) => composition({ order: 4, dt })],
    [6, 1, (dt) => composition({ order: 6, dt })],
    [8, 1, (dt) => composition({ order: 8, dt })],
  ])("order %i holds with time in H and with any kinetic energy", (order, dt, scheme) => {
    for (const problem of [damped, relativistic]) {
      const observed = observedOrder(problem, scheme, { dt, t0: 1, until: 5, levels: 2 });
      expectClose(observed.order, order, 0.3);
      expect(symplecticDefect(problem, scheme(dt), { steps: 3 })).toBeLessThan(1e-8);
      if (order > 1)
        expect(reversibilityDefect(problem, scheme(dt), { steps: 5 })).toBeLessThan(1e-13);
    }
  });

  test.each([
    [6, 0.5, "blanesMoanNystrom6", "blanesMoan6"],
    [8, 0.5, "blanesNystrom8", "kahanLi8"],
  ])("order %i takes a Nyström set only where T is quadratic", (order, dt, nystrom, general) => {
    const driven = hamiltonian({
      H: "(px^2 + px*py + 2*py^2)/m + py + x^4 + (x - y)^2 + y*sin(3*t)",
      q: { x: 1, y: 0 },
      p: { px: 0, py: 0.3 },
      parameters: { m: 3 },
    });
    const end = (problem, options) => simulate(problem, composition({ dt, ...options })).step(5);
    expect(end(driven, { order }).state).toEqual(end(driven, { coefficients: nystrom }).state);
    const scheme = (dt) => composition({ order, dt });
    expect(observedOrder(driven, scheme, { dt, until: 4 }).order).toBeGreaterThan(order - 0.3);
    expect(reversibilityDefect(driven, scheme(dt), { steps: 5 })).toBeLessThan(1e-13);
    expect(symplecticDefect(driven, scheme(dt), { steps: 2 })).toBeLessThan(1e-8);
    const kinked = hamiltonian({ H: "abs(px) + x^2", q: { x: 1 }, p: { px: 0.3 } });
    for (const problem of [damped, relativistic, kinked]) {
      expect(end(problem, { order }).state).toEqual(end(problem, { coefficients: general }).state);
      expect(end(problem, { coefficients: nystrom }).warnings[0]).toMatch(/quadratic/);
    }
  });

  test.each([
    "-m/sqrt(x^2 + y^2)",
    "(x^2 + y^2)^(-1.5)/m + x*y^3",
    "(x^2 + y^2)^1.5 - sqrt(m + x)*sqrt(2 + y)/(3 + x)",
    "m*(x^2 + y^2)^(-6) - (x^2 + y^2)^(-3)",
    "x/(m*sqrt(1 + y^2))*exp(-x)*cos(t) + log(2 + x^2)/(1 + y^2)^2",
  ])("V = %s moves alike in a small system and in a large one", (V) => {
    const [small, large] = [1, 9].map((idle) =>
      run({
        H: `(px^2 + py^2 + v[0]^2)/(2*m) + ${V}`,
        q: { x: 1.1, y: 0.2, u: Array(idle).fill(0) },
        p: { px: 0.1, py: 0.9, v: Array(idle).fill(1) },
        parameters: { m: 1.5 },
      }),
    );
    expectClose(small.state.q, large.state.q.slice(0, 3), 1e-14);
    expectClose(small.state.p, large.state.p.slice(0, 3), 1e-14);
  });

  test("the energy error stays bounded", () => {
    const [short, long] = [200, 5000].map(
      (until) => invariantDrift(relativistic, verlet({ dt: 0.05 }), { until }).energy.absolute,
    );
    expect(long).toBeLessThan(1.2 * short);
  });

  test.each([1e-15, 1e15])("units of %d change nothing", (unit) => {
    const sim = run(
      {
        H: "px^2/(2*m) + m*(w*x)^2/2",
        q: { x: unit },
        p: { px: 0 },
        parameters: { m: unit, w: 1 / unit },
      },
      composition({ order: 8, dt: 0.01 * unit }),
    );
    expectRelative(sim.state.q, unit * Math.cos(1), 1e-13);
  });
});

describe("separability", () => {
  const start = { q: { x: 0.7, y: 0 }, p: { px: 0, py: 0.4 } };

  test.each([
    "((px + x)^2 + (px - x)^2)/4 + py^2/2",
    "(px^2 + x^2*px^2 + x^2 + x^4)/(2 + 2*x^2) + py^2/2",
    "log(exp(px^2/2) * exp(x^2/2)) + py^2/2",
    "(px^2 + py^2)*(sin(x)^2 + cos(x)^2)/2 + x^2/2",
  ])("%s separates", (H) => {
    const { state } = run({ ...start, H: "(px^2 + py^2 + x^2)/2" });
    expectClose(run({ ...start, H }).state.q, state.q, 1e-13);
  });

  test.each([
    "(px^2 + py^2)/2 + x*py - y*px",
    "(1 + x^2)*px^2/2 + py^2",
    "px^2 + py^2 + 1e-20*y^3*px^3",
    "px^2 + py^2 + (x > 5 ? x*px : 0)",
    "px^2 + py^2 + t*x*px",
    "px^2 + py^2 + x*(px - py)",
  ])("%s does not", (H) => {
    expectError(
      () => run({ ...start, H }),
      "INCOMPATIBLE_SCHEME",
      /separable.*dH\/d[xy].*gaussLegendre/,
    );
  });

  test("it is judged at the present parameters", () => {
    const sim = run({ ...start, H: "((px - B*y)^2 + py^2)/2", parameters: { B: 0 } });
    expectError(() => sim.set({ parameters: { B: 1 } }), "INCOMPATIBLE_SCHEME");
    expectClose(sim.step(100).state.q, [0.7, 0.8], 1e-14);
  });

  test("a JavaScript gradient is probed", () => {
    const outer = (x) => x;
    const gradient = { q: ({ py }) => [outer(py), 0], p: ["px", "py + x"] };
    expectError(() => run({ ...start, gradient }), "INCOMPATIBLE_SCHEME");
  });
});

describe("bad input", () => {
  test.each([
    [{ q: { x: 1 }, p: { px: 0 } }, "INVALID_INPUT", /H is missing/],
    [{ H: "x", q: { x: 1, y: 2 }, p: { px: 0 } }, "INVALID_INPUT", /2 entries and p has 1/],
    [{ H: "x", q: { x: 1 }, p: { x: 0 } }, "INVALID_INPUT", /both q and p/],
    [{ H: "t", q: { t: 1 }, p: { pt: 0 } }, "INVALID_INPUT", /is the time/],
    [{ H: "1", q: {}, p: {} }, "INVALID_INPUT", /at least one/],
    [{ H: "x", q: { x: NaN }, p: { px: 0 } }, "INVALID_INPUT", /q\.x/],
    [{ H: "pz^2", q: { x: 1 }, p: { px: 0 } }, "BAD_FORMULA", /"pz" is not known/],
    [{ H: "1", q: randomArray(5000), p: randomArray(5000) }, "LIMIT_EXCEEDED", /4096/],
    [{ H: "p[0]^2 - 1/u[1]", q: { u: [1, 0] }, p: [0, 0] }, "INVALID_INPUT", /dH\/du\[1\]/],
  ])("%# is refused", (options, code, message) => {
    expectError(() => run(options), code, message);
  });

  test("a step out of the domain of H fails itself, not the next", () => {
    const sim = run({ H: "px^2/2 + x^1.5", q: { x: 1 }, p: { px: 0 } });
    expectError(() => Array.from({ length: 100 }, () => sim.step().state), "NON_FINITE");
    expect(sim.state.q[0]).toBeGreaterThan(0);
  });

  test("a blow-up gives the time and keeps a good state", () => {
    const sim = run({ H: "px^2/2 - x^4/2", q: { x: 0.5 }, p: { px: 0.25 } });
    expectError(() => sim.advanceTo(5), "NON_FINITE", /t = 2\.0/);
    expect(sim.state.q.every(Number.isFinite)).toBe(true);
  });
});
