import { simulate } from "phaseflow";
import { nbody, outerSolarSystem, wisdomHolman } from "phaseflow/gravity";
import { expect, test } from "vitest";
import { expectClose, expectRelative, gap } from "../support/index.js";

const planets = (outer, mass = 1e-3, unit = 1) =>
  nbody({
    G: unit,
    bodies: [
      { mass: 1 },
      { mass: 1e-3, orbit: { semiMajorAxis: unit } },
      { mass, orbit: { semiMajorAxis: outer * unit, eccentricity: 0.1, meanAnomaly: 2 } },
    ],
  });
const scheme = (dt = 0.1) => wisdomHolman({ dt, megno: true });

test("regular orbits have a MEGNO of 2, forwards and backwards", () => {
  for (const until of [2e4, -2e4]) {
    const { megno, lyapunov } = simulate(planets(3.3), scheme()).advanceTo(until).diagnostics();
    expectClose(megno, 2, 0.05);
    expectClose(lyapunov, 5e-4, 2e-4);
  }
});

test.each([
  [0.9, 0.3],
  [0.3, 20],
])("so has a Kepler orbit of e = %f under steps of %f", (eccentricity, dt) => {
  const bodies = [{ mass: 1 }, { mass: 1e-3, orbit: { semiMajorAxis: 1, eccentricity } }];
  expectClose(
    simulate(nbody({ G: 1, bodies }), scheme(dt))
      .step(5e4)
      .diagnostics().megno,
    2,
    0.05,
  );
});

test.each([0, 1e-3])("the exponent is the rate at which neighbours of mass %s part", (mass) => {
  const problem = planets(1.36, mass);
  const [one, other] = [0, 1].map(() => simulate(problem, scheme(0.02)));
  const nudged = other.state.position.map((x, i) => x + (i === 6 ? 1e-12 : 0));
  other.set({ position: nudged });
  const apart = () => gap(one.state.position, other.advanceTo(one.t).state.position);
  const logs = () => [Math.log(apart()), one.diagnostics().lyapunov * one.t];
  while (apart() < 1e-9 && one.t < 2e4) one.step(100);
  const early = logs();
  while (apart() < 1e-3 && one.t < 2e4) one.step(100);
  const late = logs();
  expectRelative(late[1] - early[1], late[0] - early[0], 0.15);
  expect(one.diagnostics().megno).toBeGreaterThan(3);
});

test("the indicators ignore units, the starting time and checkpoints, and leave the orbits alone", () => {
  const plain = simulate(planets(2), scheme()).step(2000);
  const scaled = simulate(planets(2, 1e-3, 1024), scheme(102.4)).step(2000);
  expectClose(scaled.diagnostics().megno, plain.diagnostics().megno, 1e-8);
  const resume = simulate(planets(2), scheme(), { t0: 1e6 }).step(700).checkpoint();
  const resumed = simulate(planets(2), scheme(), { resume }).step(1300);
  expect(resumed.diagnostics()).toEqual(plain.diagnostics());
  const outer = (megno) =>
    simulate(nbody(outerSolarSystem()), wisdomHolman({ dt: 100, corrector: 5, megno })).step(500);
  expect(outer(true).state).toEqual(outer(false).state);
});
