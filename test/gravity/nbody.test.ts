import { simulate } from "phaseflow";
import {
  invariantDrift,
  observedOrder,
  reversibilityDefect,
  symplecticDefect,
} from "phaseflow/diagnostics";
import { nbody, outerSolarSystem, wisdomHolman } from "phaseflow/gravity";
import { composition, verlet } from "phaseflow/ode";
import { describe, expect, test } from "vitest";
import { splittingNames } from "../../src/ode/coefficients.js";
import { expectClose, expectError, expectRelative } from "../support/index.js";

const outer = nbody(outerSolarSystem());
const star = { mass: 1, position: [0, 0, 0], velocity: [0, 0, 0] };
const planet = (mass, r, angle = r * r) => ({
  mass,
  position: [r * Math.cos(angle), r * Math.sin(angle), 0.05 * r],
  velocity: [-1.1 * Math.sin(angle), 1.1 * Math.cos(angle), 0.02].map((v) => v / Math.sqrt(r)),
});
const three = nbody({ G: 1, bodies: [star, planet(0.03, 1), planet(0.02, 2.5)] });
const schemes = [
  verlet({ dt: 0.05 }),
  composition({ order: 6, dt: 0.1 }),
  wisdomHolman({ dt: 0.1 }),
  wisdomHolman({ dt: 0.1, corrector: 7 }),
];

describe("the outer Solar System, 5e5 steps of 100 days", () => {
  const error = (corrector, until = 5e7) =>
    invariantDrift(outer, wisdomHolman({ dt: 100, corrector }), { until, every: 1e4 }).energy
      .relative;

  test("has the energy error of the drift-first map", () => expectRelative(error(0), 5.8e-7, 0.05));
  test.each([5, 7, 11, 17])("has 100 times less with a corrector of order %i", (order) =>
    expect(error(order)).toBeLessThan(5.8e-9),
  );
  test("gains less from the corrector of order 3", () => expect(error(3)).toBeLessThan(1e-8));
});

test.each(splittingNames)("the composition %s shows its order", (coefficients) => {
  const scheme = (dt) => composition({ coefficients, dt });
  const { order } = scheme(1);
  const kepler = nbody({
    G: 1,
    bodies: [star, { mass: 0.1, position: [1, 0, 0], velocity: [0.2, 1, 0.1] }],
  });
  const { state: exact } = simulate(kepler, wisdomHolman({ dt: 6 })).step();
  expectClose(
    observedOrder(kepler, scheme, {
      dt: { 2: 0.05, 4: 0.1, 6: 0.15, 8: 0.25, 10: 0.5 }[order],
      until: 6,
      levels: 2,
      exact,
    }).order,
    order,
    0.3,
  );
});

test.each(schemes)(
  "$type of order $order is symplectic and reversible, and keeps the momenta",
  (scheme) => {
    expect(symplecticDefect(three, scheme, { steps: 3 })).toBeLessThan(1e-6);
    expect(reversibilityDefect(three, scheme, { steps: 100 })).toBeLessThan(1e-12);
    const { momentum, angularMomentum } = invariantDrift(three, scheme, { until: 50 });
    expect(Math.max(momentum.relative, angularMomentum.relative)).toBeLessThan(1e-13);
  },
);

describe("wisdomHolman", () => {
  test.each(["", "m", "0", "mm", "0m", "m0", "m0m", "mmm", "00m000mm0", "mmmmmmm"])(
    "converges for the masses %j, softened or not",
    (pattern) => {
      for (const softening of [0, 0.2]) {
        const problem = nbody({
          G: 1,
          softening,
          bodies: [
            star,
            ...[...pattern].map((kind, i) => planet(kind === "m" ? 1e-3 : 0, 1.5 ** i)),
          ],
        });
        const { state } = simulate(problem, composition({ order: 8, dt: 0.05 })).advanceTo(3.01);
        const ours = simulate(
          problem,
          wisdomHolman({ dt: softening ? 0.001 : 0.02, corrector: 5 }),
        ).advanceTo(3.01).state;
        for (const name in state) expectClose(ours[name], state[name], 1e-8);
      }
    },
  );

  test("gives the same motion in SI units and in a moving frame", () => {
    const [metre, second, kilogram] = [1.495978707e11, 86400, 1.989e30];
    const { G, bodies } = outerSolarSystem();
    const si = nbody({
      G: (G * metre ** 3) / second ** 2 / kilogram,
      bodies: bodies.map(({ mass, position, velocity }) => ({
        mass: mass * kilogram,
        position: position.map((x) => (x + 100) * metre),
        velocity: velocity.map((v) => ((v + 0.01) * metre) / second),
      })),
    });
    const { position } = simulate(si, wisdomHolman({ dt: 100 * second })).advanceTo(
      1e5 * second,
    ).state;
    expectClose(
      position.map((x) => x / metre - 1100),
      simulate(outer, wisdomHolman({ dt: 100 })).advanceTo(1e5).state.position,
      1e-9,
    );
  });

  test("needs a massive centre, and warns of a heavier planet", () => {
    const start = (mass) =>
      simulate(
        nbody({ G: 1, bodies: [{ ...star, mass }, planet(1, 1), planet(0, 3)] }),
        wisdomHolman({ dt: 1 }),
      );
    expectError(() => start(0), "INVALID_INPUT", /central body/);
    expect(start(0.1).warnings[0]).toMatch(/heavier/);
  });

  test("wisdomHolman refuses a body at the barycentre of those before it", () => {
    const bodies = [-1, 1, 0].map((x) => ({ ...star, position: [x, 0, 0] }));
    const start = () => simulate(nbody({ G: 1, bodies }), wisdomHolman({ dt: 0.1 }));
    expectError(start, "INVALID_INPUT", /bodies\[2\] is at the barycentre/);
  });
});

test("100,000 massless bodies leave the others' bits alone", () => {
  const massive = [star, planet(1e-3, 1), planet(1e-3, 2)];
  const crowd = nbody({
    G: 1,
    bodies: [...massive, ...Array.from({ length: 100_001 }, (_, i) => planet(0, 3 + i / 1e4))],
  });
  for (const scheme of [schemes[0], schemes[2]]) {
    expect(simulate(crowd, scheme).step(5).state.position.slice(0, 9)).toEqual(
      simulate(nbody({ G: 1, bodies: massive }), scheme).step(5).state.position,
    );
  }
});

test("bad input gets a clear error", () => {
  const withBody = (changes) => () =>
    nbody({ G: 1, bodies: [star, { ...planet(1, 1), name: "b", colour: "red", ...changes }] });
  expect(withBody({})().type).toBe("nbody");
  expectError(
    withBody({ position: [0, -0, 0] }),
    "COLLISION",
    /bodies\[0\] and bodies\[1\] \(b\) are coincident/,
  );
  expectError(withBody({ velocity: [0, NaN, 0] }), "INVALID_INPUT", /bodies\[1\].velocity .* NaN/);
  expectError(withBody({ mass: -1 }), "INVALID_INPUT", /bodies\[1\].mass .* -1/);
  expectError(withBody({ position: [1, 2] }), "INVALID_INPUT", /3 numbers/);
  expectError(() => nbody({ G: 1, bodies: new Array(1e7) }), "LIMIT_EXCEEDED", /bodies/);
  expectError(() => wisdomHolman({ dt: 0 }), "INVALID_INPUT", /dt must be .* above 0/);
  expectError(
    () => wisdomHolman({ dt: 1, corector: 3 }),
    "UNKNOWN_OPTION",
    /Did you mean "corrector"/,
  );
  expectError(() => composition({ dt: 1, order: 3 }), "INVALID_INPUT", /2, 4, 6, 8, 10/);
  expectError(
    () => composition({ dt: 1, order: 6, coefficients: "suzuki" }),
    "INVALID_INPUT",
    /order 4/,
  );
});

test("bodies that land on each other are named, and the state stays good", () => {
  const bodies = [-1, 1].map((side) => ({
    mass: 1e-300,
    position: [side, 0, 0],
    velocity: [-side, 0, 0],
  }));
  const sim = simulate(nbody({ G: 1, bodies }), verlet({ dt: 0.125 }));
  expect(
    expectError(() => sim.step(100), "NON_FINITE", /bodies\[0\] and bodies\[1\]/).details.t,
  ).toBe(0.875);
  expect([sim.t, sim.state.position[0]]).toEqual([0.875, -0.125]);
});
