import { expect, test } from "vitest";
import { gaussRule, lagrange, lagrangeSlopes } from "../../src/numerics/quadrature.js";

const weighted = (weights, nodes, f) => weights.reduce((sum, w, i) => sum + w * f(nodes[i]), 0);

test("Gauss's rule of n points integrates every power below 2 n", () => {
  for (let n = 1; n <= 32; n++) {
    const { nodes, weights } = gaussRule(n);
    expect([...nodes]).toEqual([...nodes].sort((a, b) => a - b));
    for (let power = 0; power < 2 * n; power++) {
      const error = weighted(weights, nodes, (x) => x ** power) - 1 / (power + 1);
      expect(Math.abs(error), `n = ${n}, power ${power}`).toBeLessThan(1e-15);
    }
  }
});

test("Lagrange's basis reproduces a cubic and its slope, at and between nodes", () => {
  const nodes = [-1, 0.25, 0.5, 2];
  for (const x of [0.25, 0.3, 3]) {
    expect(weighted(lagrange(nodes, x), nodes, (c) => c ** 3)).toBeCloseTo(x ** 3, 12);
    expect(weighted(lagrangeSlopes(nodes, x), nodes, (c) => c ** 3)).toBeCloseTo(3 * x * x, 12);
  }
});
