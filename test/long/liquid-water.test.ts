// van Zon and Schofield (2007): 512 molecules of water at 297 K.
import { expect, test } from "vitest";
import { fluctuations, liquid, sier2, sier4 } from "../atoms/water.js";
import { expectRelative } from "../support/index.js";

test("the energy errors of SIER2 and SIER4 over 0.5 ps, and where they cross", () => {
  const water = liquid(8, { onset: 9, cutoff: 11 }, 2500);
  const [one, two, early, late] = [1, 2, 1.5, 2.5].map((cost) => {
    const samples = Math.round(125 / cost);
    return [
      fluctuations(water, sier2(cost), samples, 4),
      fluctuations(water, sier4(4 * cost), samples),
    ];
  });
  const expected = [2.5e-3, 1.9e-4, 1.0e-2, 8.4e-3];
  [...one, ...two].forEach(({ ratio }, k) => {
    expect(Math.abs(Math.log2(ratio / expected[k])), `ratio ${ratio}`).toBeLessThan(1);
  });
  expectRelative(one[0].potential / 512, -9.8, 0.03);
  expect(early[1].ratio).toBeLessThan(early[0].ratio);
  expect(late[1].ratio).toBeGreaterThan(late[0].ratio);
});
