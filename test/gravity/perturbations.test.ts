import { simulate } from "phaseflow";
import { gaussRadau, nbody, spinOrbit, wisdomHolman } from "phaseflow/gravity";
import { composition, gaussLegendre, sqq, verlet } from "phaseflow/ode";
import { expect, test } from "vitest";
import { expectClose, expectError, gap } from "../support/index.js";

const bodies = [
  { mass: 1, position: [0.1, 0, 0], velocity: [0, 0.02, 0] },
  { mass: 0, orbit: { semiMajorAxis: 1, eccentricity: 0.2 } },
  { mass: 1e-3, orbit: { semiMajorAxis: 2, inclination: 0.3, meanAnomaly: 2 } },
  { mass: 2e-3, orbit: { semiMajorAxis: 4, meanAnomaly: 4 } },
];
const forced = nbody({
  G: 1,
  bodies,
  relativity: { speedOfLight: 50 },
  acceleration: [
    "-drag * (vx - vx0)",
    "-drag * (vy - vy0) + push * x",
    "push * cos(t) * (1 + body + mass)",
  ],
  parameters: { drag: [0, 0.01, 0.02, 0], push: 1e-3 },
});
const end = (problem, scheme) => simulate(problem, scheme, { t0: 3 }).advanceTo(13).state.position;

test.each([
  ["wisdomHolman", 2, (dt) => wisdomHolman({ dt })],
  ["verlet", 2, (dt) => verlet({ dt })],
  ["composition", 4, (dt) => composition({ order: 4, dt })],
  ["gaussLegendre", 4, (dt) => gaussLegendre({ stages: 2, dt })],
  ["K2", 2, (dt) => spinOrbit({ method: "K2", dt })],
  ["M642", 2, (dt) => spinOrbit({ method: "M642", dt })],
])("%s meets gaussRadau at order %i under drag, forcing and relativity", (_, order, scheme) => {
  const exact = end(forced, gaussRadau());
  const [coarse, fine] = [0.02, 0.01].map((dt) => gap(end(forced, scheme(dt)), exact));
  expectClose(Math.log2(coarse / fine), order, 0.2);
});

test("a lone body under drag and a rising force follows the exact solution", () => {
  const problem = nbody({
    G: 1,
    bodies: [{ mass: 2, position: [0, 0, 0], velocity: [1, 0, 0] }],
    acceleration: ({ vx, t, mass, k }) => [-k * vx, t / mass, 0],
    parameters: { k: 0.5 },
  });
  const sim = simulate(problem, gaussRadau()).advanceTo(3);
  expectClose(sim.state.position, [2 * (1 - Math.exp(-1.5)), 27 / 12, 0], 1e-13);
  sim.set({ parameters: { k: 0 } }).advanceTo(4);
  expectClose(sim.state.velocity[0], Math.exp(-1.5), 1e-14);
});

test("a function that cannot be compiled runs as a callback", () => {
  const table = { drag: 0.01 };
  const make = (acceleration) => nbody({ G: 1, bodies, acceleration });
  const called = make(({ vx }) => [-table.drag * vx, 0, 0]);
  for (const scheme of [gaussRadau(), wisdomHolman({ dt: 0.1, corrector: 3 })]) {
    expect(simulate(called, scheme).backend).toMatch(/^callback/);
    expectClose(end(called, scheme), end(make(["-0.01 * vx", 0, 0]), scheme), 1e-13);
  }
});

test("the invariants count the relativistic terms", () => {
  const planet = { mass: 1e-9, orbit: { semiMajorAxis: 1, eccentricity: 0.5 } };
  const relativity = { speedOfLight: 1000 };
  const sim = simulate(nbody({ G: 1, bodies: [{ mass: 1 }, planet], relativity }), gaussRadau());
  const [before, after] = [sim.invariants(), sim.advanceTo(3).invariants()];
  expectClose(after.energy / before.energy, 1, 1e-9);
  expectClose(after.angularMomentum[2] / before.angularMomentum[2], 1, 1e-9);
});

test("nothing ignores a force, and bad forces are named", () => {
  expectError(() => simulate(forced, sqq({ dt: 0.1 })), "INCOMPATIBLE_SCHEME", /gaussRadau/);
  expectError(() => simulate(forced, wisdomHolman({ dt: 1, megno: true })), "INVALID_INPUT");
  const make = (more) => () => nbody({ G: 1, bodies, ...more });
  expectError(make({ relativity: true }), "INVALID_INPUT", /speedOfLight/);
  expectError(make({ parameters: { k: [1, 2] } }), "INVALID_INPUT", /each of the 4 bodies/);
  expectError(make({ parameters: { G: 2 } }), "INVALID_INPUT", /parameters.G/);
  expectError(make({ acceleration: ["vw", 0, 0] }), "BAD_FORMULA", /vw/);
  const singular = make({ acceleration: ["1 / (x - x0)", 0, 0] })();
  for (const scheme of [gaussRadau(), verlet({ dt: 0.1 })])
    expectError(() => simulate(singular, scheme).step(), "NON_FINITE", /acceleration/);
});
