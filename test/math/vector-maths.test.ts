import Decimal from "decimal.js";
import { compile } from "phaseflow/formula";
import { describe, expect, test } from "vitest";
import { random } from "../support/index.js";

const Precise = Decimal.clone({ precision: 40 });
const Wide = Decimal.clone({ precision: 400 });
const TURN = Wide.acos(-1).times(2);

/** The exact value of a double. */
function exact(x) {
  const exponent = Math.max(-1022, Math.floor(Math.log2(Math.abs(x) || 1))) - 53;
  return new Wide(BigInt((x / 2 ** (exponent + 53)) * 2 ** 53).toString()).times(
    Wide.pow(2, exponent),
  );
}
const cut = (x) => new Precise(x).toSignificantDigits(40);
const circular = (name) => (x) => cut(x.mod(TURN))[name]();

function ulps(value, truth) {
  const size = Math.max(Math.abs(truth.toNumber()), 2 ** -1022);
  return exact(value)
    .minus(truth)
    .abs()
    .div(Wide.pow(2, Math.floor(Math.log2(size)) - 52))
    .toNumber();
}

const next = random(7);
const spread = (reach) => () => reach * next();
const decades = (reach) => () => 10 ** (reach * next());
const angles = [
  spread(1),
  spread(7),
  spread(1e6),
  () => (Math.PI / 2) * Math.round(1e5 * next()),
  () => 10 ** (150 + 150 * next()),
];

// Each function, its true value, where to try it, and its bound in ulp.
const cases = [
  ["sin(x)", circular("sin"), angles, 2],
  ["cos(x)", circular("cos"), angles, 2],
  ["tan(x)", (x) => circular("sin")(x).div(circular("cos")(x)), angles, 2],
  ["exp(x)", (x) => cut(x).exp(), [spread(1), spread(700)], 2],
  ["expm1(x)", (x) => cut(x).exp().minus(1), [spread(1e-8), spread(2), spread(700)], 2],
  ["log(x)", (x) => cut(x).ln(), [() => 1 + 0.5 * next(), decades(300)], 2],
  ["log1p(x)", (x) => cut(x).plus(1).ln(), [spread(1e-8), spread(1), decades(15)], 2],
  ["sinh(x)", (x) => cut(x).exp().minus(cut(x).neg().exp()).div(2), [spread(2), spread(710)], 2],
  ["cosh(x)", (x) => cut(x).exp().plus(cut(x).neg().exp()).div(2), [spread(2), spread(710)], 2],
  ["tanh(x)", (x) => cut(x).tanh(), [spread(1), spread(20)], 2],
  ["asin(x)", (x) => cut(x).asin(), [spread(1)], 2],
  ["acos(x)", (x) => cut(x).acos(), [spread(1), () => 1 - 10 ** (7 * next() - 7)], 2],
  ["atan2(x, 0.7)", (x) => Precise.atan2(cut(x), cut(exact(0.7))), [spread(2), decades(20)], 2],
  ["atan2(0.7, x)", (x) => Precise.atan2(cut(exact(0.7)), cut(x)), [spread(2)], 2],
  ["x^7.3", (x) => cut(x).pow(cut(exact(7.3))), [decades(1), decades(40)], 2],
  ["1.37^x", (x) => cut(exact(1.37)).pow(cut(x)), [spread(2200)], 2],
  ["cbrt(x)", (x) => cut(x).cbrt(), [spread(10), decades(300)], 2],
  ["asinh(x)", (x) => cut(x).asinh(), [spread(3), decades(15)], 3],
  ["acosh(x)", (x) => cut(x).acosh(), [() => 1 + 10 ** (12 * next())], 3],
  ["atanh(x)", (x) => cut(x).atanh(), [spread(1)], 3],
];

const EDGES = [
  0,
  -0,
  5e-324,
  -5e-324,
  1e-300,
  1e-20,
  0.5,
  -0.5,
  1,
  -1,
  2,
  -2,
  3,
  -3,
  709.7,
  710.4,
  -745,
  1e22,
  -1e308,
  1.7e308,
  Infinity,
  -Infinity,
  NaN,
];
const agrees = (ours, theirs) =>
  Object.is(ours, theirs) ||
  (theirs !== 0 && Math.abs(ours - theirs) <= 1e-15 * Math.abs(theirs) + 5e-324);

describe("vector maths", () => {
  test.each(cases)("%s is accurate", (formula, truth, ranges, bound) => {
    const xs = ranges.flatMap((draw) => Array.from({ length: 41 }, draw));
    const values = compile(formula).evaluate(xs);
    xs.forEach((x, i) =>
      expect(ulps(values[i], truth(exact(x))), `at ${x}`).toBeLessThanOrEqual(bound),
    );
  });

  test.each(
    "sin cos tan exp expm1 log log1p sinh cosh tanh asin acos atan asinh acosh atanh cbrt".split(
      " ",
    ),
  )("%s is right at the edges, whatever its neighbour", (name) => {
    const f = compile(`${name}(x)`);
    const alone = EDGES.map((x) => f.evaluate([x])[0]);
    expect(EDGES.filter((x, i) => !agrees(alone[i], Math[name](x)))).toEqual([]);
    for (const neighbour of EDGES) {
      expect([...f.evaluate(EDGES.flatMap((x) => [neighbour, x]))].filter((_, i) => i % 2)).toEqual(
        alone,
      );
    }
  });

  test.each(["pow", "atan2"])("%s is right at the edges", (name) => {
    const points = EDGES.flatMap((x) => EDGES.map((y) => [x, y]));
    const values = compile(`${name}(x, y)`).evaluate({
      x: points.map(([x]) => x),
      y: points.map(([, y]) => y),
    });
    // V8's own pow is looser than 1 ulp for large results.
    const loosely = (ours, theirs) =>
      name === "pow" && theirs !== 0 && Math.abs(ours / theirs - 1) < 1e-13;
    expect(
      points.filter(
        ([x, y], i) =>
          !agrees(values[i], Math[name](x, y)) && !loosely(values[i], Math[name](x, y)),
      ),
    ).toEqual([]);
  });
});
