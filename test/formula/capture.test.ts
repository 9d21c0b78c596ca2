import { buildSync } from "esbuild";
import { capture, simulate } from "phaseflow";
import { event } from "phaseflow/events";
import { compile } from "phaseflow/formula";
import { stencil1d, stencil2d } from "phaseflow/kernels";
import { dormandPrince, hamiltonian, ode, rungeKutta, verlet } from "phaseflow/ode";
import { afterAll, afterEach, describe, expect, it, vi } from "vitest";

const printed = vi.spyOn(console, "warn").mockImplementation(() => {});
afterEach(() => printed.mockClear());
afterAll(() => printed.mockRestore());
const warnings = () => printed.mock.calls.join("\n");

/** Runs source text as it is, since the test runner rewrites the functions of this file. */
const run = (source, names = {}) =>
  new Function("capture", ...Object.keys(names), source)(capture, ...Object.values(names));
const solve = (f, rest = {}) =>
  simulate(ode({ f, y: [1, 0.5, 0.25], ...rest }), rungeKutta({ dt: 0.1 })).step(10);

describe("capture", () => {
  it("compiles and differentiates numbers, tables, objects, methods and helpers", () => {
    const [k, table, { sin, max }] = [3, Float64Array.of(1, 2, 4), Math];
    class Spring {
      stiffness = 5;
      get half() {
        return this.stiffness / 2;
      }
      energy(x) {
        return this.half * x * x;
      }
    }
    const [spring, settings] = [new Spring(), { mode: "on", self: null }];
    settings.self = settings;
    const series = (x) => table.reduce((sum, c, i) => sum + k * c * x ** i, 0);
    const plain = ({ x }) =>
      series(x) +
      spring.energy(x) +
      (settings.self.mode === "on" && !settings.off ? sin(x) : 0) +
      max(x, 0, -1);
    const f = compile(capture(plain, () => [series, table, k, spring, settings, sin, max]));
    expect(f.backend).toBe("wasm");
    expect(f.evaluate(0.5)[0]).toBeCloseTo(plain({ x: 0.5 }), 13);
    expect(f.gradient(0.5).x[0]).toBeCloseTo(3 * (2 + 4) + 2.5 + Math.cos(0.5) + 1, 13);
  });

  it("reads the values when the problem is made, and tells checkpoints apart by them", () => {
    let k = 1;
    const H = capture(
      ({ x, p }) => (p * p + k * x * x) / 2,
      () => [k],
    );
    const make = () => hamiltonian({ H, q: { x: 1 }, p: { p: 0 } });
    const [soft, same] = [make(), make()];
    k = 4;
    const scheme = verlet({ dt: 1e-3 });
    const sim = simulate(soft, scheme).advanceTo(1);
    expect(sim.state.q[0]).toBeCloseTo(Math.cos(1), 6);
    expect(simulate(make(), scheme).advanceTo(1).state.q[0]).toBeCloseTo(Math.cos(2), 5);
    const resume = sim.checkpoint();
    expect(simulate(same, scheme, { resume }).t).toBe(1);
    expect(() => simulate(make(), scheme, { resume })).toThrow(/different H/);
  });

  it("gives a kernel the values of each call, captured or not", () => {
    for (const k of [2, 3, 2]) {
      const formula = ({ u }) => k * u;
      for (const f of [formula, capture(formula, () => [k])])
        expect([...stencil1d([1, 2], { formula: f, boundary: "periodic" })]).toEqual([k, 2 * k]);
    }
  });

  it("survives minifying, and the forms that module transforms give to imports", () => {
    const contents = `
      const stiffness = Number(globalThis.missing ?? 4), exponent = 2;
      function spring(stretch) { const power = (x) => x ** exponent; return stiffness * power(stretch); }
      export const f = capture(({ x }) => spring(x) + stiffness, () => [spring, stiffness, exponent]);`;
    for (const keepNames of [false, true]) {
      const options = { bundle: true, minify: true, write: false, globalName: "made" };
      const { text } = buildSync({ ...options, keepNames, stdin: { contents } }).outputFiles[0];
      const f = compile(run(`${text}; return made.f`));
      expect([f.backend, f.gradient(3).x[0]]).toEqual(["wasm", 24]);
    }
    const lib = { k: 2, helper: (x) => x * x };
    const body = `(0, lib.helper)(x) * lib["k"] + Object(lib["helper"])(x) + fallback().k`;
    const source = `return capture((x) => ${body}, () => [lib.k, lib.helper, fallback()])`;
    const f = compile(run(source, { lib, fallback: () => lib }));
    expect([f.backend, f.evaluate(3)[0]]).toEqual(["wasm", 29]);
  });

  it("finds an imported helper's value under the importer's name for it", () => {
    const lib = run("const k = 3; return { k, helper: (x) => k * x }");
    const f = compile(
      run("return capture((x) => lib.helper(x), () => [lib.helper, lib.k])", { lib }),
    );
    expect([f.backend, f.evaluate(2)[0]]).toEqual(["wasm", 6]);
  });

  it("does not take a helper's value from another scope's name", () => {
    const helper = run("const k = 10; return (x) => k * x");
    const f = compile(
      run("return capture((x) => helper(x) + k, () => [helper, k])", { helper, k: 1 }),
    );
    expect(f.backend).toMatch(/Capture that helper/);
    expect(f.evaluate(2)[0]).toBe(21);
    const own = run("const k = 10; return capture((x) => k * x, () => [k])");
    const g = compile(run("return capture((x) => own(x) + k, () => [own, k])", { own, k: 1 }));
    expect([g.backend, g.evaluate(2)[0]]).toEqual(["wasm", 21]);
  });

  it("leaves a function that changes an outside value as JavaScript", () => {
    const seen = { calls: 0 };
    const f = compile(
      capture(
        (x) => x + seen.calls++,
        () => [seen],
      ),
    );
    expect([...f.evaluate([0, 0, 0])]).toEqual([0, 1, 2]);
  });

  it("warns once of a callback, with the line to paste", () => {
    const f = run("return (t, y) => [rho * y[1], twist(y[0]), 0]", { rho: 2, twist: (x) => -x });
    solve(f);
    solve(f);
    expect(printed).toHaveBeenCalledTimes(1);
    expect(warnings()).toContain(`capture(${f}, () => [rho, twist])`);
    expect(solve(f).warnings.join()).toContain("capture(");
  });

  it("refuses a list that cannot be matched", () => {
    const values = [1];
    expect(() => capture((x) => x, { k: 1 })).toThrow(/\(\) => \[k, helper\]/);
    expect(() =>
      compile(
        capture(
          (x) => x,
          () => values,
        ),
      ),
    ).toThrow(/name each one/);
    expect(() =>
      compile(
        capture(
          (x) => x,
          () => [...values],
        ),
      ),
    ).toThrow(/no spread/);
  });
});

describe("a function, compiled and as a callback", () => {
  const expected = [...solve("[y[1], y[2], -2 * y[0]]").state.y];
  const fill = (y, out) => void ((out[0] = y[1]), (out[1] = y[2]), (out[2] = -2 * y[0]));
  const shift = (y) => y.slice(1).concat(-2 * y[0]);
  const tail = (y) => y.subarray(1);
  const k = 2;

  it.each([
    ["concat", (t, y) => y.slice(1).concat(-k * y[0])],
    ["nested maps", (t, y) => [...y.map((x, i) => (i ? [x] : [])).flat(), -k * y[0]]],
    ["concat in a helper", (t, y) => shift(y)],
    ["subarray in a helper", (t, y) => [...tail(y), -k * y[0]]],
    ["in place", (t, y, dydt) => void ((dydt[0] = y[1]), (dydt[1] = y[2]), (dydt[2] -= k * y[0]))],
    ["in place by a helper", (t, y, dydt) => fill(y, dydt)],
    ["in place with set", (t, y, dydt) => (dydt.set(y.subarray(1)), (dydt[2] = -k * y[0]))],
  ])("gives the same with %s", (_, f) => {
    const [called, compiled] = [f, capture(f, () => [k, fill, shift, tail])].map((g) => solve(g));
    expect([called.backend.slice(0, 8), compiled.backend]).toEqual(["callback", "wasm"]);
    expect([[...called.state.y], [...compiled.state.y]]).toEqual([expected, expected]);
  });

  it("tells the array of results from the parameters", () => {
    const rates = (y, p) => [y[1], y[2], -p.c * y[0]];
    const forms = [
      (t, y, dydt, { c }) => void ((dydt[0] = y[1]), (dydt[1] = y[2]), (dydt[2] = -c * y[0])),
      (t, y, { c }, dydt) => void ((dydt[0] = y[1]), (dydt[1] = y[2]), (dydt[2] = -c * y[0])),
      (t, y, p) => rates(y, p),
      (t, y, dydt) => {
        fill(y, dydt);
      },
    ];
    for (const f of forms)
      expect([...solve(f, { parameters: { c: 2 } }).state.y]).toEqual(expected);
    expect([...solve(((t, y, dydt) => fill(y, dydt)).bind(null)).state.y]).toEqual(expected);
  });

  it("may keep the arrays that it is handed", () => {
    const kept = [];
    solve((t, y) => (kept.push(y), [1, 0, 0]));
    expect(kept[0][0]).toBe(1);
    expect(kept.at(-1)[0]).toBeCloseTo(2, 12);
  });
});

describe("arguments in order", () => {
  const boundary = "periodic";

  it("gives a stencil's one argument the node itself, under any name", () => {
    for (const formula of [(u) => 2 * u, (e) => 2 * e, (u, { k }) => k * u]) {
      const options = { formula, boundary, parameters: { k: 2 } };
      expect([...stencil1d([1, 2, 3], options)]).toEqual([2, 4, 6]);
      expect([...stencil2d([1, 2, 3], { ...options, columns: 3 })]).toEqual([2, 4, 6]);
    }
    expect([...stencil1d([1, 2, 3], { formula: (a, b, c) => a + 0 * b - c, boundary })]).toEqual([
      1, -2, 1,
    ]);
    expect(warnings()).toBe("");
  });

  it("refuses arguments that cannot be what they get, with the right form", () => {
    const swapped = (u, left, right) => left - 2 * u + right;
    expect(() => stencil1d([1], { formula: swapped, boundary })).toThrow(
      /\(\{ u, left, right \}\) =>/,
    );
    const watch = (when) =>
      simulate(ode({ f: "1", y: 0 }), dormandPrince(), { events: [event({ when })] }).advanceTo(2);
    expect(() => watch((t) => t - 1)).toThrow(/\(\{ t \}\) =>/);
    expect(() => watch((t, y) => y[0] - 1)).toThrow(/by name/);
    expect(watch(({ t }) => t - 1).events).toHaveLength(1);
    expect(() => solve((t, y, c) => [c * y[0], 0, 0], { parameters: { c: 1 } })).toThrow(
      /"c" gets/,
    );
  });

  it("warns where only a short name suggests a mistake", () => {
    ode({ f: (y) => -y, y: 1 });
    expect(warnings()).toMatch(/"y" gets t.*\(\{ y \}\) =>/);
    expect(compile((t, e) => t - 2 * e).evaluate({ t: 1, e: 2 })[0]).toBe(-3);
    expect(warnings()).toMatch(/minifier/);
    printed.mockClear();
    const minified = compile((e, t) => e - 2 * t, { variables: ["t", "e"] });
    expect(minified.evaluate({ t: 1, e: 2 })[0]).toBe(-3);
    ode({ f: (e, t) => -t * e, y: 1 });
    expect(warnings()).toBe("");
  });
});

describe("definitions in text", () => {
  it("names values and functions", () => {
    const f = compile(
      "r = hypot(x, y); well(s, depth) = depth / s; r2 = r^2; well(r2, 50) + (r == 5)",
    );
    expect(f.variables).toEqual(["x", "y"]);
    expect(f.evaluate({ x: 3, y: 4 })[0]).toBe(3);
    expect(f.gradient({ x: 3, y: 4 }).x[0]).toBeCloseTo(-0.48, 14);
    expect([...solve("a = 2*y[0]; [y[1], y[2], -a]").state.y]).toEqual([
      ...solve(["y[1]", "b = y[2]; b", "-2*y[0]"]).state.y,
    ]);
  });

  it("explains a lone equals sign, and stops a definition that calls itself", () => {
    expect(() => compile("x = 1")).toThrow(/To compare, write ==/);
    expect(() => compile("x + 1 = 2")).toThrow(/To compare, write ==/);
    expect(() => compile("f(a) = f(a) + 1; f(x)")).toThrow(/nested too deeply/);
  });
});
