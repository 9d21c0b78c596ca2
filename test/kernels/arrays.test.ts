import {
  cayleyRotate,
  fft,
  gravityAccelerations,
  gravityPotential,
  inverseFft,
  rodriguesRotate,
} from "phaseflow/kernels";
import { describe, expect, test } from "vitest";
import { expectClose, expectError, expectRelative, randomArray } from "../support/index.js";

describe.each([
  ["cayleyRotate", cayleyRotate, (size) => 2 * Math.atan(size / 2)],
  ["rodriguesRotate", rodriguesRotate, (size) => size],
])("%s", (_, rotate, angleOf) => {
  test.each([0, 1, 2, 3, 101])("turns %i vectors about +f", (n) => {
    const v = randomArray(3 * n, 1);
    const f = randomArray(3 * n, 2).map((x, i) => x * [0.1, 1, 9][Math.floor(i / 3) % 3]);
    const expected = v.map((x, i) => {
      const o = i - (i % 3);
      const [j, k] = [o + ((i + 1) % 3), o + ((i + 2) % 3)];
      const size = Math.hypot(f[i], f[j], f[k]);
      const along = (f[i] * x + f[j] * v[j] + f[k] * v[k]) / size ** 2;
      const angle = angleOf(size);
      return (
        (x - along * f[i]) * Math.cos(angle) +
        ((f[j] * v[k] - f[k] * v[j]) / size) * Math.sin(angle) +
        along * f[i]
      );
    });
    expectClose(rotate(v, f), expected, 1e-14);
    expect(rotate(v, f, f)).toBe(f);
    expectClose(f, expected, 1e-14);
  });

  test("a zero generator changes nothing, and bad input is refused", () => {
    expect([...rotate([1, 2, 3], [0, 0, 0])]).toEqual([1, 2, 3]);
    expectError(() => rotate([1, 2], [1, 2]), "INVALID_INPUT", /x, y, z/);
    expectError(() => rotate([1, 2, 3], [1]), "INVALID_INPUT", /generators must have length 3/);
    for (const i of [0, 1, 2])
      expectError(() => rotate([1, 2, 3].with(i, NaN), [0, 0, 0]), "INVALID_INPUT", /vectors\[/);
  });
});

describe("gravity", () => {
  function direct(x, m, G, softening) {
    const a = new Float64Array(x.length);
    let energy = 0;
    m.forEach((mi, i) =>
      m.forEach((mj, j) => {
        const d = [0, 1, 2].map((k) => x[3 * j + k] - x[3 * i + k]);
        const r = Math.hypot(...d, softening);
        if (i === j) return;
        d.forEach((dk, k) => (a[3 * i + k] += (G * mj * dk) / r ** 3));
        energy -= (G * mi * mj) / (2 * r);
      }),
    );
    return { a, energy };
  }

  test.each([0, 1, 2, 3, 4, 5, 7, 33, 70, 101])(
    "matches the plain sum for %i bodies, at any scale",
    (n) => {
      for (const [scale, softening, tracers] of [
        [1, 0, false],
        [1e-12, 0, true],
        [1e23, 0, false],
        [1, 0.1, true],
      ]) {
        const x = randomArray(3 * n, n).map((value) => value * scale);
        const m = randomArray(n, 3).map((value) => (tracers ? Math.max(0, value) : 2 + value));
        const { a, energy } = direct(x, m, 2.5, softening);
        expectRelative(gravityPotential(x, m, { G: 2.5, softening }), energy, 1e-13);
        expect(gravityAccelerations(x, m, { G: 2.5, softening, out: x })).toBe(x);
        expectClose(x, a, 1e-14 * Math.max(0, ...a.map(Math.abs)));
      }
    },
  );

  test("refuses bad input", () => {
    expectError(
      () => gravityAccelerations([1, 2, 3, 1, 2, 3], [1, 1], { G: 1 }),
      "COLLISION",
      /body 0 and body 1/,
    );
    expectError(() => gravityPotential([1, 2, 3, 1, 2, 3], [1, 1], { G: 1 }), "COLLISION");
    expectError(
      () => gravityAccelerations([0, 0, 0], [1, 1], { G: 1 }),
      "INVALID_INPUT",
      /positions must have length 6/,
    );
    expectError(() => gravityAccelerations([0, 0, 0], [-1], { G: 1 }), "INVALID_INPUT", /negative/);
    expectError(() => gravityAccelerations([0, 0, 0], [1], { g: 1 }), "UNKNOWN_OPTION", /"G"/);
  });
});

describe("fft", () => {
  test.each([0, 1, 2, 3, 4, 5, 8, 12, 21, 31, 37, 74, 80, 128, 211, 360])(
    "of length %i is the plain sum, and inverts in place",
    (n) => {
      const [real, imaginary] = [randomArray(n, 1), randomArray(n, 2)];
      const sum = (a, b) =>
        a.map((_, k) =>
          a.reduce((total, x, j) => {
            const angle = (2 * Math.PI * ((j * k) % n)) / n;
            return total + x * Math.cos(angle) + b[j] * Math.sin(angle);
          }, 0),
        );
      const spectrum = fft(real, imaginary);
      expectClose(spectrum.real, sum(real, imaginary), 1e-13);
      expectClose(
        spectrum.imaginary,
        sum(
          imaginary,
          real.map((x) => -x),
        ),
        1e-13,
      );
      expect(inverseFft(spectrum.real, spectrum.imaginary, spectrum)).toBe(spectrum);
      expectClose([...spectrum.real, ...spectrum.imaginary], [...real, ...imaginary], 3e-15);
    },
  );

  test("refuses bad input", () => {
    expectError(() => fft([1, 2], [1]), "INVALID_INPUT", /imaginary must have length 2/);
    expectError(() => fft([1, NaN]), "INVALID_INPUT", /real\[1\]/);
  });
});
