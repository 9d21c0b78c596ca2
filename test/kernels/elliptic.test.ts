import Decimal from "decimal.js";
import {
  ellipam,
  ellipe,
  ellipeinc,
  ellipj,
  ellipk,
  ellipkinc,
  ellippi,
  ellippiinc,
} from "phaseflow/kernels";
import { expect, test } from "vitest";
import { expectClose, expectError, expectRelative, randomArray } from "../support/index.js";

const D = Decimal.clone({ precision: 70 });

/** sn, cn, dn in 70 digits: a short series at u / 2^40, then forty doublings. */
function truth(u, complement) {
  const m = D.sub(1, complement.toExponential(40));
  const x = new D(u.toPrecision(60)).div(D.pow(2, 40));
  let s = x.minus(x.pow(3).times(m.plus(1)).div(6));
  let [c, d] = [D.sub(1, s.times(s)).sqrt(), D.sub(1, m.times(s).times(s)).sqrt()];
  for (let i = 0; i < 40; i++) {
    const below = D.sub(1, m.times(s.pow(4)));
    [s, c, d] = [
      s.times(c).times(d).times(2),
      c.pow(2).minus(s.times(d).pow(2)),
      d.pow(2).minus(m.times(s.times(c).pow(2))),
    ].map((top) => top.div(below));
  }
  return [s, c, d].map(Number);
}

/** Gauss's three-point rule on many panels. */
function integrate(f, end) {
  const h = end / 2000;
  let sum = 0;
  for (let i = 0.5; i < 2000; i++)
    sum += 8 * f(i * h) + 5 * (f((i - Math.sqrt(0.15)) * h) + f((i + Math.sqrt(0.15)) * h));
  return (sum * h) / 18;
}

test("matches the published value", () => {
  expectClose(
    Object.values(ellipj(2, 0.7)),
    [0.99914705171773, 0.04129369254209, 0.54881109530569],
    1e-13,
  );
});

test.each([1, 0.5, 0.01, 2 ** -30, 2 ** -52, 1e-20, 0, -(2 ** -40), -0.5, -3, 1.5, 5])(
  "is within 1e-14 max(1, |u|) for 1 - m = %s",
  (complement) => {
    const us = [0, 1e-9, 0.3, -1, 2.5, 9, 19.4, -24.4, 40];
    const { sn, cn, dn } = ellipj(us, { complement });
    us.forEach((u, i) => {
      expectClose([sn[i], cn[i], dn[i]], truth(u, complement), 1e-14 * Math.max(1, Math.abs(u)));
      expect(ellipj(u, { complement })).toEqual({ sn: sn[i], cn: cn[i], dn: dn[i] });
    });
  },
);

test.each([0, 1, 2, 3, 9])("takes %i arguments, with out aliased", (n) => {
  const u = randomArray(n);
  const expected = ellipj(u, 0.3);
  const out = { sn: u, cn: new Float64Array(n), dn: new Float64Array(n) };
  expect(ellipj(u, 0.3, out)).toBe(out);
  expect(out).toEqual(expected);
  for (const f of [ellipam, ellipkinc, ellipeinc]) {
    const values = randomArray(n);
    const singly = values.map((x) => f(x, 0.4));
    expect(f(values, 0.4, values)).toEqual(singly);
  }
  expect(ellipk(randomArray(n))).toEqual(randomArray(n).map((m) => ellipk(m)));
});

test.each([-4, 0, 0.3, 0.9])(
  "integrals equal their definitions, and am inverts F, for m = %s",
  (m) => {
    const delta = (t) => Math.sqrt(1 - m * Math.sin(t) ** 2);
    const kinds = [
      (t) => 1 / delta(t),
      delta,
      (t) => 1 / (delta(t) * (1 - 0.4 * Math.sin(t) ** 2)),
    ];
    for (const phi of [0.4, -1.5, Math.PI / 2, 2, Math.PI, 7.9]) {
      expectRelative(
        [ellipkinc(phi, m), ellipeinc(phi, m), ellippiinc(0.4, phi, m)],
        kinds.map((f) => integrate(f, phi)),
        1e-13,
      );
      expectClose(ellipam(ellipkinc(phi, m), m), phi, 2e-14);
    }
    expectRelative(
      [ellipk(m), ellipe(m), ellippi(0.4, m)],
      kinds.map((f) => integrate(f, Math.PI / 2)),
      1e-13,
    );
  },
);

test("the integrals near and past m = 1", () => {
  expectRelative(ellipk({ complement: 1e-40 }), Math.log(4e20), 1e-15);
  expectClose(
    [ellipe({ complement: 1e-40 }), ellipe(1), ellipeinc(2, 1)],
    [1, 1, 2 - Math.sin(2)],
    1e-15,
  );
  expect([ellipk(1), ellipkinc(2, 1)]).toEqual([Infinity, Infinity]);
  expectRelative(
    ellipkinc(0.5, 3),
    integrate((t) => (1 - 3 * Math.sin(t) ** 2) ** -0.5, 0.5),
    1e-13,
  );
  for (const act of [
    () => ellipk(1.1),
    () => ellipkinc(1, 3),
    () => ellipkinc(3, 3),
    () => ellippi(2, 0.5),
  ])
    expectError(act, "OUT_OF_DOMAIN");
});

test("refuses bad input", () => {
  expectError(() => ellipj(NaN, 0.5), "INVALID_INPUT", /u must/);
  expectError(() => ellipj([1, Infinity], 0.5), "INVALID_INPUT", /u\[1\]/);
  expectError(() => ellipj(1, "0.5"), "INVALID_INPUT", /m must/);
  expectError(
    () => ellipj([1, 2], 0.5, { sn: [0], cn: [0, 0], dn: [0, 0] }),
    "INVALID_INPUT",
    /out.sn/,
  );
  expectError(() => ellipam([1, 2], 0.5, [0]), "INVALID_INPUT", /out/);
});
