import fc from "fast-check";
import { PhaseflowError } from "phaseflow";
import { compile } from "phaseflow/formula";
import { expect, test } from "vitest";
import { withWorkspace } from "../../bindings/workspace.js";
import { gradient, tangent } from "../../src/formula/graph/derivatives.js";
import { Program } from "../../src/formula/program.js";
import { expectClose, seeded } from "../support/index.js";

// Smooth, well-conditioned templates, each valid both as a formula and as JavaScript.
const TEMPLATES = [
  "(A + B)",
  "(A - B)",
  "(A * B)",
  "(-A)",
  "(A / (2 + B * B))",
  "((A) ** 2)",
  "((1 + A * A) ** -1.5)",
  "((2 + Math.sin(A)) ** Math.cos(B))",
  "Math.sin(A)",
  "Math.cos(A)",
  "Math.tanh(A)",
  "Math.atan(A)",
  "Math.asinh(A)",
  "Math.exp(Math.sin(A))",
  "Math.expm1(Math.cos(A))",
  "Math.log(1 + A * A)",
  "Math.log1p(A * A)",
  "Math.cbrt(2 + A * A)",
  "Math.hypot(A, B, 1)",
  "Math.atan2(A, 1 + B * B)",
  "Math.tan(Math.sin(A))",
  "Math.sinh(Math.sin(A))",
  "Math.cosh(Math.sin(A))",
  "Math.asin(Math.sin(A) / 2)",
  "Math.acos(Math.sin(A) / 2)",
  "Math.atanh(Math.sin(A) / 2)",
  "Math.acosh(2 + A * A)",
  "(x < 0.05 ? A : B)",
  "(Math.abs(y) * A)",
  "(Math.max(x, y) + A)",
  "(Math.min(x, y) * A)",
];
const { formula } = fc.letrec((tie) => ({
  formula: fc.oneof(
    { maxDepth: 4 },
    fc.constantFrom("x", "y", "x", "y", "0", "1", "2", "0.5", "0.3"),
    {
      weight: 6,
      arbitrary: fc
        .tuple(fc.constantFrom(...TEMPLATES), tie("formula"), tie("formula"))
        .map(([form, a, b]) => form.replace(/\b[AB]\b/g, (hole) => (hole === "A" ? a : b))),
    },
  ),
}));
const point = fc
  .tuple(fc.integer({ min: -9, max: 9 }), fc.integer({ min: -9, max: 9 }))
  .map(([i, j]) => [i / 10 + 0.013, j / 10 + 0.037]);

test("values and derivatives match a plain evaluator and finite differences", () => {
  fc.assert(
    fc.property(formula, point, (text, [x, y]) => {
      const plain = new Function("x", "y", `return ${text}`);
      const f = compile(text, { variables: ["x", "y"] });
      const slopes = (a, b) =>
        Object.values(f.gradient({ x: [a], y: [b] })).map(([value]) => value);
      const h = 1e-6;
      const near = (actual, expected, tolerance) =>
        expectClose(
          actual,
          expected,
          tolerance * (1 + Math.max(...[expected].flat().map(Math.abs))),
        );
      near(f.evaluate({ x: [x], y }), plain(x, y), 1e-12);
      near(
        slopes(x, y),
        [
          (plain(x + h, y) - plain(x - h, y)) / (2 * h),
          (plain(x, y + h) - plain(x, y - h)) / (2 * h),
        ],
        1e-6,
      );
      const curvature = [
        [h, 0],
        [0, h],
      ].flatMap(([a, b]) =>
        slopes(x + a, y + b).map((up, k) => (up - slopes(x - a, y - b)[k]) / (2 * h)),
      );
      near(f.hessian({ x: [x], y: [y] }), curvature, 1e-5);
    }),
    seeded(200),
  );
});

test("the three layouts give the same bits, and forward mode agrees with reverse", () => {
  fc.assert(
    fc.property(formula, formula, point, (first, second, [a, b]) => {
      const run = (layout) => {
        const program = new Program();
        const [x, y] = program.inputs(2);
        const values = [
          program.maths(first, { x, y }),
          program.maths(first, { x: y, y: x }),
          program.maths(second, { x, y }),
        ];
        const nodes = [
          ...values,
          ...gradient(program, values[2], [x, y]),
          ...tangent(program, [values[2]], [y], [program.one]),
        ];
        for (const group of layout === "rows" ? nodes.map((node) => [node]) : [nodes])
          program.output(group);
        return withWorkspace((memory) => {
          const out = memory.block(2 * nodes.length);
          const input = memory.block(layout === "lanes" ? [0.1, a, 0.2, b] : [a, b]);
          program.link(memory, layout, [input, ...nodes.map((_, k) => out.part(k))]).call(1);
          return nodes.map((_, k) => out.get(layout === "lanes" ? 2 * k + 1 : k));
        });
      };
      const values = run("point");
      expect(run("lanes")).toEqual(values);
      expect(run("rows")).toEqual(values);
      expectClose(values[5], values[4], 1e-11 * (1 + Math.abs(values[4])));
    }),
    seeded(200),
  );
});

test("any text gives a formula or a PhaseflowError", () => {
  const piece = fc.constantFrom(
    ..."x y 1 2.5e3 . ( ) [ ] , + - * / ^ ** % ? : < == && ! sin sum Math max length map __proto__ fill push from".split(
      " ",
    ),
    " ",
    "\0",
    "😀",
  );
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 9 }), (pieces) => {
      try {
        expect(
          compile(pieces.join(""), { variables: ["x", "y"], lengths: { y: 2 } }).evaluate({
            x: 1,
            y: [1, 2],
          }),
        ).toHaveLength(1);
      } catch (error) {
        expect(error, error.stack).toBeInstanceOf(PhaseflowError);
      }
    }),
    seeded(4000),
  );
});
