// The long runs of Duncan (1997), and of Marsland, McLachlan and Wilkins.
import { simulate } from "phaseflow";
import { diamond, orbitDistance } from "phaseflow/waves";
import { expect, test } from "vitest";
import { expectRelative } from "../support/index.js";
import { errorAfter, sample } from "../waves/diamond-problems.js";
import { breather, PERIOD } from "../waves/klein-gordon-setups.js";

test.each([
  ["PS", 2.15e-3, 1900],
  ["AKL", 1.55e-2, 490],
  ["SV", 9.67e-3, 900],
  ["FD4", 4.26e-6, undefined, 4.3e-6],
  ["C", 1.09e-5, undefined, 1.1e-5],
  ["DP", 7.97e-5, 6700, 7.7e-4],
])(
  "the breather under %s: its distance from the orbit, and its first peak of error",
  (name, early, peak, late?) => {
    const { at } = breather(name);
    const [errors, distances] = [[], []];
    for (let periods = 10; periods <= (late ? 10_000 : 2500); periods += 10) {
      const [problem, state, options] = at(periods * PERIOD);
      errors.push(orbitDistance(problem, state, options).distance);
      distances.push(
        orbitDistance(problem, state, { ...options, within: [0, PERIOD], samples: 20 }).distance,
      );
    }
    expectRelative(Math.max(...distances.slice(0, 100)), early, 0.1);
    if (late) expectRelative(Math.max(...distances), late, 0.1);
    const first = errors.findIndex((error, i) => error > 1.9 && errors[i + 1] < error);
    if (peak) expectRelative([10 * (first + 1), errors[first]], [peak, 2], 0.05);
    else expect(first).toBe(-1);
  },
);

test.each(["Esin DD", "Sincos DD", "Sincos DN", "Coscos DD", "Coscos DN"])(
  "%s stays accurate for a million steps of the diamond scheme",
  (name) => expect(errorAfter(name, 8, 1e6, { stages: 3 })).toBeLessThan(1e-4),
);

test("the breather between Dirichlet ends leaves the exact solution, and stays bounded", () => {
  expect(errorAfter("Breather DD", 8, 2000, { stages: 3 })).toBeGreaterThan(1);
  const { problem, dt } = sample("Breather DD", 8);
  expect(
    Math.max(
      ...simulate(problem, diamond({ dt, stages: 3 }))
        .step(2000)
        .state.u.map(Math.abs),
    ),
  ).toBeLessThan(30);
});
