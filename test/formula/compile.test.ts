import { transformSync } from "esbuild";
import { compile } from "phaseflow/formula";
import { minify_sync } from "terser";
import { describe, expect, test } from "vitest";
import { expectClose, expectError, randomArray } from "../support/index.js";

const at = (formula, points) => compile(formula).evaluate(points)[0];
const load = (source) => new Function(`${source}; return f;`)();

describe("text", () => {
  test.each([
    ["-x^2", -9],
    ["x^2/2", 4.5],
    ["2^x^2", 512],
    ["x**2", 9],
    ["2^-x", 0.125],
    ["-2^2 + x", -1],
    ["x - 1 - 1", 1],
    ["12 / x / 2", 2],
    ["x^-2 * 18", 2],
    ["x > 2 && x <= 3 ? 1e1 : .5", 10],
    ["!(x == 3) + (x != 2)", 1],
    ["min(x, 1, 2) + max(x, 4)", 5],
    ["sum(i, 1, 4, i * x)", 30],
    ["[1, x][1] + x % 2", 4],
    ["Math.cos(pi) * x", -3],
    ["round(0.49999999999999994 * x / 3) + round(-2.5) + cot(x) * tan(x)", -1],
    ["ln(e) + round(x / 2) + sign(-x)", 2],
  ])("%s at 3 is %s", (formula, value) => expectClose(at(formula, { x: 3 }), value, 1e-14));

  test("finds its variables, in any script", () => {
    expect(compile("ω^2 * sin(θ) / pi").variables).toEqual(["ω", "θ"]);
  });

  test.each([
    ["x +* 2", /character 4: expected a value.*\n {2}x \+\* 2\n {5}\^/],
    ["2x", /Write products with \*/],
    ["(x", /expected "\)"/],
    ["", /formula ends/],
    ["sinn(x)", /Did you mean "sin"/],
    ["atan2(x)", /takes 2 arguments/],
    ["sin(x, x)", /takes 1 argument/],
    ["0 < x < 1", /do not chain/],
    ["x; process.exit()", /expected an operator, but found ";"/],
    ["x.constructor(x)", /"constructor" of a number/],
    ["constructor(x)", /not known/],
  ])("refuses %j", (formula, message) =>
    expectError(() => compile(formula), "BAD_FORMULA", message),
  );

  test("an unknown name suggests the nearest", () => {
    expectError(
      () => compile("mas * x", { variables: ["x"], parameters: { mass: 1 } }),
      "BAD_FORMULA",
      /Did you mean "mass"/,
    );
  });

  test("has limits, and a long flat sum is within them", () => {
    for (const formula of [
      "x+".repeat(60_000) + "x",
      "(".repeat(5000) + "x",
      "-".repeat(5000) + "x",
      "x^".repeat(5000) + "x",
      "sum(i, 0, 1e15, x)",
      "x" + "[0]".repeat(9000),
    ]) {
      expectError(() => compile(formula), "LIMIT_EXCEEDED");
    }
    const terms = Array.from({ length: 5000 }, (_, k) => `${k}*x`);
    expect(compile(terms.join("+")).gradient([2]).x[0]).toBe((4999 * 5000) / 2);
  });
});

describe("functions", () => {
  const sources = [
    "({ x, y }) => x ** 2 / (2 * y) - Math.cos(x)",
    "function (s) { const r = Math.hypot(s.x, s.y); return -1 / r; }",
    "(x, y) => { if (x < 0) return y * y; else if (y < 0) { x *= 2; } const { sin, PI } = Math; return sin(PI * x) + y; }",
    "(x, y) => { let s = 0; for (let i = 1; i <= 5; i++) { if (i % 2 === 0) continue; if (x > 0) s += x ** i / i; else s -= y; } return s; }",
    "(x, y) => { for (var k = 0; k < 4; k++) { if (x * k > 1) return k * y; } if (y > 0) { for (k = 0; k < 3; k++) y *= x; } return y; }",
    "(x, y) => { const square = (a) => a * a; return [x, y, 2].map(square).reduce((a, b) => a + b, 0); }",
    "(x, y) => { const a = new Float64Array(3); let n = 0; while (true) { a[n] = x + n * y; if (++n === 3) break; } let p = 1; for (const v of a) p *= v; return p; }",
    "(x, y) => { if (x > y) [x, y] = [y, x]; function half(v) { return v / 2; } return (x > 0 && half(x)) || y; }",
    "({ x, y }) => { const square = (v) => v * v; function cube(v) { return v * square(v); } return square(x) + cube(y); }",
    "(x, y) => { const powers = []; for (let i = 0; i < 3; i++) powers.push((u) => u ** i); return powers[1](x) + powers[2](y); }",
    "(x, y) => { let far, a; if (x > 0.2) far = true; if (y > 0) a = y; return far ? x : a ?? 2; }",
    "(x, y) => { let r; switch (Math.floor(3 * x)) { case 0: r = y; break; case 1: return x; case 2: y *= 2; default: r = x * y; } return r; }",
    "(x, y) => { const v = [x, y].concat(x); let s = 0; for (const [i, a] of v.entries()) s += (a - (v[i - 1] ?? 0)) ** 2; return s * v.at(-2); }",
    "({ x, ...rest }) => { const at = x > 0 ? { a: x } : { a: rest['y'] }; return [1, 2, 3].reduceRight((s, c) => s * at?.a + c, Number(x > 0)); }",
  ];
  const forms = (source) => {
    const code = `var f = ${source}`;
    return [
      code,
      transformSync(code, { minify: true }).code,
      minify_sync(code, { compress: { passes: 2 } }).code,
    ];
  };

  test.each(sources)("%s compiles, minified too", (source) => {
    const [x, y] = [randomArray(41, 1), randomArray(41, 2)];
    const plain = load(forms(source)[0]);
    const call = (a, b) => (plain.length === 1 ? plain({ x: a, y: b }) : plain(a, b));
    for (const code of forms(source)) {
      const f = compile(load(code), { variables: ["x", "y"] });
      expect(f.backend, code).toBe("wasm");
      expectClose(
        f.evaluate({ x, y }),
        x.map((a, i) => call(a, y[i])),
        1e-13,
      );
      expectClose(
        f.gradient({ x, y }).x,
        x.map((a, i) => (call(a + 1e-6, y[i]) - call(a - 1e-6, y[i])) / 2e-6),
        1e-6,
      );
    }
  });

  test("methods and the functions of Math compile", () => {
    const object = {
      f({ x }) {
        return 2 * x;
      },
    };
    expect([at(object.f, [2]), at(Math.sqrt, [4])]).toEqual([4, 2]);
  });

  test("array arguments take loops of fixed length", () => {
    const chain = (q, { k }) => {
      let energy = 0;
      for (let i = 0; i + 1 < q.length; i++) energy += k[i] * (q[i + 1] - q[i]) ** 2;
      return energy;
    };
    const f = compile(chain, { variables: ["q"], lengths: { q: 3 }, parameters: { k: [1, 2] } });
    expect([...f.evaluate([0, 1, 3, 1, 1, 0])]).toEqual([9, 2]);
    expect([...f.gradient([0, 1, 3]).q]).toEqual([-2, -6, 8]);
    expect([...f.hessian([0, 1, 3])]).toEqual([2, -2, 0, -2, 6, -4, 0, -4, 4].map((x) => x + 0));
  });

  test("a closure runs as a callback, and cannot be differentiated", () => {
    const outer = { stiffness: 3 };
    const f = compile((x) => outer.stiffness * x);
    expect(f.backend).toMatch(/^callback: .*"outer"/);
    const x = randomArray(601);
    expect(f.evaluate(x)).toEqual(x.map((value) => 3 * value));
    expectError(() => f.gradient(x), "BAD_FORMULA", /"outer".*`parameters`/);
  });

  test("a write to an array is seen through a choice that holds it", () => {
    const f = compile((x) => {
      const [a, b] = [[1], [2]];
      const either = x > 0 ? a : b;
      a[0] = 5;
      return either[0];
    });
    expectClose(f.evaluate([1, -1]), [5, 2], 0);
  });

  test("a callback may throw, or use the library", () => {
    const inner = compile("x^2");
    expect([...compile((x) => inner.evaluate([x])[0] + 1).evaluate([1, 2, 3])]).toEqual([2, 5, 10]);
    const failure = new RangeError("mine");
    const raise = () => {
      throw failure;
    };
    expect(() => compile((x) => raise(x)).evaluate([1])).toThrow(failure);
    expectError(
      () => compile((x) => String(x)).evaluate([1]),
      "BAD_FORMULA",
      /must return a number/,
    );
  });
});

describe("compile", () => {
  test.each([0, 1, 2, 3, 255, 256, 257, 1001])("runs over %i points, in place too", (n) => {
    const f = compile("a * sin(exp(x)) + x");
    const x = randomArray(n);
    const expected = x.map((value) => 2 * Math.sin(Math.exp(value)) + value);
    expect(f.evaluate({ x, a: 2 }, x)).toBe(x);
    expectClose(x, expected, 1e-14);
  });

  test.each(["hypot(x, 0)^3", "max(x, 0)^2.5", "sqrt(x^2) * sqrt(x^2)"])(
    "%s has slope 0 at 0",
    (formula) => expect(compile(formula).gradient([0]).x[0] + 0).toBe(0),
  );

  test("a branch that is not taken leaves no NaN in a derivative", () => {
    const f = compile("x > 0 ? sqrt(x) : x^2");
    expect([...f.gradient([-1, 4]).x]).toEqual([-2, 0.25]);
    expect([...f.hessian([-1, 4])]).toEqual([2, -1 / 32]);
  });

  test("refuses wrong lengths and names", () => {
    const f = compile("x * y");
    expectError(() => f.evaluate({ x: [1, 2], y: [1] }), "INVALID_INPUT", /y must have length 2/);
    expectError(() => f.evaluate({ x: [1] }), "INVALID_INPUT", /y must be an array/);
    expectError(() => f.evaluate({ x: [1], yy: [1] }), "UNKNOWN_OPTION", /"y"/);
    expectError(() => f.evaluate({ x: [1], y: 1 }, [0, 0]), "INVALID_INPUT", /out/);
  });
});
