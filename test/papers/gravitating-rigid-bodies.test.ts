// Chen, Li and Tao (2021): GRIT.
import fc from "fast-check";
import { simulate } from "phaseflow";
import { reversibilityDefect, symplecticDefect } from "phaseflow/diagnostics";
import {
  gaussRadau,
  longAxisAngle,
  nbody,
  obliquity,
  orbitalElements,
  solarSystem,
  spinOrbit,
  trappist1,
  wisdomHolman,
} from "phaseflow/gravity";
import { composition, dormandPrince } from "phaseflow/ode";
import { describe, expect, test } from "vitest";
import { multiply, transform, transpose } from "../../src/numerics/matrices.js";
import { expectClose, expectError, expectRelative, gap, seeded } from "../support/index.js";
import { meanError, obliquities, sunEarthMoon, tidalMoon, YEAR } from "../support/spin-orbit.js";

const { cos, sin, PI } = Math;
const aboutX = (a) => [1, 0, 0, 0, cos(a), -sin(a), 0, sin(a), cos(a)];
const aboutY = (a) => [cos(a), 0, sin(a), 0, 1, 0, -sin(a), 0, cos(a)];
const aboutZ = (a) => [cos(a), -sin(a), 0, sin(a), cos(a), 0, 0, 0, 1];
const METHODS = ["T1", "T2", "T4", "T6", "M42", "M42Halves", "M642", "K2"];

const first = {
  mass: 1,
  position: [0, 0, 0],
  velocity: [0, 0, 0],
  rigid: { semiAxes: [1, 0.8, 0.6], attitude: aboutX(0.3), angularVelocity: [0.1, 0.2, 1] },
};
const second = {
  mass: 0.3,
  position: [4, 0, 0],
  velocity: [0, 0.55, 0.1],
  rigid: {
    semiAxes: [0.5, 0.4, 0.25],
    attitude: multiply(aboutZ(0.5), aboutY(0.4)),
    angularVelocity: [0.3, -0.1, 0.7],
  },
};
const system = (bodies, more = {}) => nbody({ G: 1, bodies, potentialOrder: 4, ...more });
const pair = system([first, second]);
const run = (problem, method, dt, until = 20) =>
  simulate(problem, spinOrbit({ method, dt })).advanceTo(until);
const distance = (a, b) => Math.max(...Object.keys(a).map((name) => gap(a[name], b[name])));

describe("two ellipsoids", () => {
  const exact = run(pair, "T6", 0.01).state;
  const error = (method, dt) => distance(run(pair, method, dt).state, exact);

  test.each([
    [2, -0.075538943421],
    [4, -0.075548146012],
  ])("the potential to order %i", (potentialOrder, expected) => {
    const parts = run(system([first, second], { potentialOrder }), "T2", 1, 0).diagnostics();
    expectClose(parts.orbitalEnergy + parts.figureEnergy - 0.15 * 0.3125, expected, 1e-11);
  });

  test("the position at t = 20", () => {
    expectClose(exact.position.slice(3), [-1.87268424, 2.78682873, 0.49761345], 1e-8);
    expect(error("T6", 0.1)).toBeLessThan(1e-10);
  });

  test.each([
    ["T2", 1.71e-4],
    ["T4", 2.14e-8],
    ["M42", 8.3e-5],
    ["M642", 1.89e-5],
    ["K2", 7.6e-5],
  ])("the error of %s", (method, expected) => expectRelative(error(method, 0.05), expected, 0.2));

  test.each(METHODS)("%s has its order and keeps the structure", (method) => {
    const scheme = spinOrbit({ method, dt: 0.05 });
    const dt = { T1: 0.002, T6: 0.2 }[method] ?? 0.05;
    expectClose(Math.log2(error(method, dt) / error(method, dt / 2)), scheme.order, 0.1);
    const [before, after] = [run(pair, method, 0.05, 0), run(pair, method, 0.05)];
    for (const name of ["momentum", "angularMomentum"])
      expectClose(after.invariants()[name], before.invariants()[name], 1e-13);
    const attitude = after.state.attitude.slice(9);
    expectClose(multiply(attitude, transpose(attitude)), aboutX(0), 1e-14);
    expect(symplecticDefect(pair, scheme, { steps: 10 })).toBeLessThan(1e-7);
    if (method !== "T1")
      expect(reversibilityDefect(pair, scheme, { steps: 400 })).toBeLessThan(1e-11);
  });
});

describe("the Solar System", () => {
  test("the error of the Earth's obliquity over 100 years", () => {
    const reference = obliquities("T6", 2.5e-4, 100);
    for (const [method, expected] of [
      ["T4", 2.53e-6],
      ["M42", 2.56e-6],
      ["T6", 1.74e-9],
    ])
      expectRelative(meanError(obliquities(method, 1e-3, 100), reference), expected, 0.1);
  });

  test.each(["T4", "M42"])("%s keeps the invariants of Sun, Earth and Moon", (method) => {
    const sim = run(sunEarthMoon(), method, 1e-4 * YEAR, 0);
    const before = sim.invariants();
    const after = sim.advanceTo(100 * YEAR).invariants();
    expectRelative(after.energy, before.energy, 1e-13);
    const size = Math.hypot(...before.angularMomentum);
    expectClose(after.angularMomentum, before.angularMomentum, 1e-11 * size);
  });

  test("the equinoxes precess", () => {
    const sim = run(sunEarthMoon(), "M642", 1e-3 * YEAR, 0);
    const longitude = ({ attitude, spin }) => {
      const [x, y] = transform(attitude.slice(9, 18), spin.slice(3, 6));
      return Math.atan2(y, x);
    };
    const start = longitude(sim.state);
    const turned = longitude(sim.advanceTo(186 * YEAR).state) - start;
    expectClose((turned * 648000) / PI / 186, -51.5, 0.05);
  });

  test.each([
    spinOrbit({ method: "K2", dt: 0.5 }),
    spinOrbit({ method: "M642", dt: 0.5 }),
    wisdomHolman({ dt: 0.5 }),
    wisdomHolman({ dt: 2, corrector: 5 }),
    gaussRadau(),
    composition({ order: 8, dt: 0.5 }),
    dormandPrince({ tolerance: 1e-13 }),
  ])("Mercury's perihelion advances by 42.98 arcsec a century under $type", (scheme) => {
    const orbit = { semiMajorAxis: 0.387098, eccentricity: 0.20563, argumentOfPericentre: 1 };
    const bodies = [{ mass: 1 }, { mass: 0, orbit }];
    const sim = simulate(nbody({ units: solarSystem().units, bodies, relativity: true }), scheme);
    const until = 100 * orbitalElements(sim)[1].period;
    const advance = orbitalElements(sim.advanceTo(until))[1].argumentOfPericentre - 1;
    expectClose(((advance * 648000) / PI / until) * 100 * YEAR, 42.981, 0.01);
  });

  test("tides spin up an eccentric Moon", () => {
    const { problem, rate } = tidalMoon();
    const sim = run(problem, "M42", 1e-4 * YEAR, 0);
    const before = sim.invariants();
    expectClose(rate(sim.state), 0.4488, 1e-4);
    expectClose(rate(sim.advanceTo(100 * YEAR).state), 0.45385, 1e-4);
    expectRelative(sim.invariants().angularMomentum[2], before.angularMomentum[2], 1e-13);
    expect(sim.invariants().energy).toBeLessThan(before.energy);
  });
});

test("a planet that two stars pass between them", () => {
  const { G, bodies } = solarSystem();
  const body = (mass, x, v) => ({ mass, position: [x, 0, 0], velocity: [0, v, 0] });
  const stars = [body(0.5, -0.5, -0.0086012119), body(0.5, 0.5, 0.0086012119)];
  const problem = nbody({ G, bodies: [...stars, body(bodies[3].mass, 1.16, 0.0164271047)] });
  const place = (method) => run(problem, method, 1e-4 * YEAR, YEAR).state.position.slice(6, 8);
  expectClose(place("M42"), [-1.15403817, 0.03209305], 1e-7);
  const [x, y] = place("K2");
  expectRelative(Math.hypot(x + 1.15403817, y - 0.03209305), 4.2e-5, 0.05);
});

test("TRAPPIST-1's planets start locked, and stay so", () => {
  const sim = simulate(nbody(trappist1({ tides: true })), spinOrbit({ dt: 0.01 }));
  for (const { state } of sim.sample({ until: 50, every: 1 })) {
    expect(Math.abs(longAxisAngle(state, 1))).toBeLessThan(0.2);
    expect(obliquity(state, 1)).toBeLessThan(1e-12);
  }
});

describe("edges", () => {
  test("any mix of bodies, in any order, keeps its energy and momenta", () => {
    const kinds = fc.array(fc.constantFrom("rigid", "point", "massless"), {
      minLength: 1,
      maxLength: 7,
    });
    fc.assert(
      fc.property(
        kinds,
        fc.constantFrom(2, 4),
        fc.constantFrom("T6", "K2"),
        (list, potentialOrder, method) => {
          const bodies = list.map((kind, i) => ({
            mass: kind === "massless" ? 0 : 0.02,
            orbit: { semiMajorAxis: 3 + 2 * i, inclination: i / 5, meanAnomaly: 2 * i },
            rigid: kind === "rigid" ? second.rigid : undefined,
          }));
          const problem = system([first, ...bodies], { potentialOrder });
          const sim = run(problem, method, method === "K2" ? 0.002 : 0.05, 0);
          const before = sim.invariants();
          const after = sim.advanceTo(4).invariants();
          expectClose(after.energy, before.energy, method === "K2" ? 1e-8 : 1e-12);
          expectClose(after.angularMomentum, before.angularMomentum, 1e-12);
          const { position, velocity } = sim.state;
          expect(
            distance({ position, velocity }, run(problem, "M42", 0.005, 4).state),
          ).toBeLessThan(1e-5);
        },
      ),
      seeded(25),
    );
  });

  test("massless bodies, even inside a rigid one, upset neither spins nor tides", () => {
    const tidal = { ...first, rigid: { ...first.rigid, tides: { loveNumber: 0.3, timeLag: 0.1 } } };
    const dust = [0.5, 7, 9].map((x) => ({ mass: 0, position: [-x, 0, 0], velocity: [0, 1, 0] }));
    const alone = run(system([tidal, second]), "M42", 0.05).state;
    const { spin, position } = run(system([tidal, second, ...dust]), "M42", 0.05).state;
    expect([spin.slice(0, 6), position.slice(0, 6)]).toEqual([alone.spin, alone.position]);
  });

  test("a sphere pulls as a point, and a body at rest stays so", () => {
    const spheres = [first, second].map((body) => ({ ...body, rigid: { radius: 0.5 } }));
    const points = [first, second].map((body) => ({ ...body, rigid: undefined }));
    const { position, attitude } = run(system(spheres), "M42", 0.05).state;
    expectClose(position, run(system(points), "M42", 0.05).state.position, 1e-14);
    expectClose(attitude.slice(9), aboutX(0), 0);
  });

  test("a symmetric top is exact at any step", () => {
    const rigid = { radius: 1, flattening: 0.3, angularVelocity: [1, 2, 30] };
    const top = system([{ ...first, rigid }]);
    expect(distance(run(top, "T2", 10).state, run(top, "T2", 0.01).state)).toBeLessThan(1e-11);
  });

  test.each([
    [{ inertia: [1, 1, 0] }, /above 0/],
    [{ inertia: [3, 1, 1] }, /other two/],
    [{ semiAxes: [1, 1, -1] }, /above 0/],
    [{ flattening: 0.1 }, /needs inertia, semiAxes or a radius/],
    [{ inertia: [1, 1, 1], semiAxes: [1, 1, 1] }, /both/],
    [{ inertia: [1, 1, 1], tides: { loveNumber: 1, timeLag: 1 } }, /radius for its tides/],
    [{ radius: 1, attitude: [1, 0, 0, 0, 2, 0, 0, 0, 1] }, /not a rotation/],
  ])("%j is refused", (rigid, message) => {
    expectError(() => system([{ ...first, rigid }]), "INVALID_INPUT", message);
  });

  test("what would be ignored or wrong is refused", () => {
    expectError(() => system([{ ...first, mass: 0 }]), "INVALID_INPUT", /without mass/);
    expectError(() => system([first], { softening: 1 }), "INVALID_INPUT", /softening/);
    expectError(() => simulate(pair, gaussRadau()), "INCOMPATIBLE_SCHEME", /spinOrbit/);
    const sim = run(system([first, { ...second, rigid: undefined }]), "T2", 1, 0);
    expectError(() => sim.set({ spin: [0, 0, 1, 0, 0, 1] }), "INVALID_INPUT", /point mass/);
    expect(sim.warnings[0]).toMatch(/triaxial/);
  });

  test("overlap and stiff tides are reported", () => {
    const falling = system([{ ...second, rigid: undefined, velocity: [0, 0, 0] }, first]);
    expectError(
      () => run(falling, "M42", 0.01),
      "COLLISION",
      /t = 7.*bodies\[1\] and bodies\[0\] overlap/,
    );
    const stiff = { ...first, rigid: { ...first.rigid, tides: { loveNumber: 1, timeLag: 1e5 } } };
    expectError(() => run(system([stiff, second]), "M42", 0.1), "UNSTABLE_STEP", /bodies\[0\]/);
  });
});
