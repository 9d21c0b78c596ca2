import fc from "fast-check";
import { nbody, wisdomHolman } from "phaseflow/gravity";
import { composition, hamiltonian, symplecticEuler, verlet } from "phaseflow/ode";
import { describe, expect, test } from "vitest";
import { random, seeded } from "../support/index.js";
import { expectOwnBits, stepTogether } from "../support/together.js";

const schemes = [
  verlet({ dt: 0.01 }),
  composition({ order: 6, dt: 0.03 }),
  symplecticEuler({ dt: 0.01 }),
];
const several = (count, make) => Array.from({ length: count }, (_, k) => make(k));

describe("a user's Hamiltonian", () => {
  test.each([2, 3, 16])("%i members keep their own bits", (count) => {
    for (const H of [
      "(v[0]^2 + v[1]^2 + v[2]^2)/2 - m/sqrt(1 + u[0]^2 + u[1]^2) + f[1]*u[2]^4",
      "exp(-t)*sqrt(m + v[0]^2 + v[1]^2) + v[2]^2 - cos(u[0] - u[2]) + f[0]*u[1]*sin(t)",
      ({ u, v, m }) => (v[0] ** 2 + v[1] ** 2 + v[2] ** 2) / m + Math.abs(u[0] * u[1]),
    ]) {
      const problems = several(count, (k) =>
        hamiltonian({
          H,
          q: { u: [k / 7, 0, -1] },
          p: { v: [0.2, k / 9, 0] },
          parameters: { m: 1 + k, f: [k, 0.3] },
        }),
      );
      for (const scheme of schemes) expectOwnBits(problems, scheme);
    }
  });

  test("members that differ in more than their numbers stay apart", () => {
    const base = { H: "(a^2 + b^2)/2 + x^2 + y^4", q: { x: 1, y: 2 }, p: { a: 0, b: 0 } };
    const outer = (x) => x;
    const scripted = { ...base, gradient: { q: ({ x }) => [outer(x), 0], p: ["a", "b"] } };
    for (const members of [
      [base, { ...base, H: "(a^2 + b^2)/2 + x^4 + y^2" }],
      [base, { ...base, q: { y: 1, x: 2 } }],
      [base, { ...base, gradient: { q: ["x", "y"], p: ["a", "b"] } }],
      [scripted, scripted],
    ])
      expect(
        stepTogether(
          members.map((options) => hamiltonian(options)),
          schemes[0],
        ),
      ).toBeUndefined();
  });
});

describe("point masses", () => {
  const cluster = (masses, next, softening = 0) =>
    nbody({
      G: 1 + next() / 2,
      softening,
      bodies: masses.map((mass) => ({
        mass: mass * (1.5 + next()),
        position: several(3, () => 5 * next()),
        velocity: several(3, next),
      })),
    });

  test.each([1, 2, 3, 4, 5, 6, 7, 8])("systems of %i bodies keep their own bits", (bodies) => {
    const next = random(bodies);
    const problems = several(5, (k) => cluster(Array(bodies).fill(1), next, k % 3 ? 0 : 0.1));
    for (const scheme of schemes) expectOwnBits(problems, scheme);
  });

  test("so do those with massless bodies anywhere", () => {
    const masses = fc.array(fc.constantFrom(0, 1, 1e-3), { minLength: 1, maxLength: 8 });
    const property = fc.property(masses, fc.integer({ min: 2, max: 5 }), (pattern, count) => {
      const next = random(count);
      expectOwnBits(
        several(count, () => cluster(pattern, next)),
        schemes[1],
      );
    });
    fc.assert(property, seeded(30));
  });

  test.each([[[1]], [[1, 0]], [[1, 1e-3]], [[1, 1e-3, 0.1]], [[1, 0, 1e-3, 0, 1e-2]]])(
    "so do planets of masses %j under wisdomHolman",
    (masses) => {
      const next = random(masses.length);
      const problems = several(3, () => cluster(masses, next));
      for (const corrector of [0, 5]) expectOwnBits(problems, wisdomHolman({ dt: 0.2, corrector }));
    },
  );

  test("a member with a further force stays apart", () => {
    const bodies = [0, 1].map((x) => ({ mass: 2 - x, position: [x, 0, 0], velocity: [0, x, 0] }));
    const problems = [false, { speedOfLight: 100 }].map((relativity) =>
      nbody({ G: 1, bodies, relativity }),
    );
    for (const scheme of [schemes[0], wisdomHolman({ dt: 0.1 })])
      expect(stepTogether(problems, scheme)).toBeUndefined();
  });

  test("unlike systems stay apart", () => {
    for (const other of [
      [1, 0, 1],
      [1, 1],
    ]) {
      const problems = [[1, 1, 0], other].map((masses) => cluster(masses, random()));
      expect(stepTogether(problems, schemes[0])).toBeUndefined();
    }
  });
});
