import { simulate } from "phaseflow";
import { event } from "phaseflow/events";
import {
  gaussRadau,
  hybrid,
  nbody,
  orbitalElements,
  solarSystem,
  spinOrbit,
  wisdomHolman,
} from "phaseflow/gravity";
import { composition } from "phaseflow/ode";
import { describe, expect, test } from "vitest";
import { formerBodies } from "../../src/gravity/systems/former.js";
import { largestGap } from "./support.js";

const TURN = 2 * Math.PI;
const star = { mass: 1 };
const planet = (mass, semiMajorAxis, more, own) => ({
  mass,
  orbit: { semiMajorAxis, ...more },
  ...own,
});
const quiet = { onWarning() {} };
const run = (options, scheme, t = 0) =>
  simulate(nbody({ G: 1, ...options }), scheme, quiet).advanceTo(t);

describe.each([gaussRadau(), wisdomHolman({ dt: 0.05 }), hybrid({ dt: 0.05 })])(
  "under $type",
  (scheme) => {
    test("oblateness turns the node, and keeps the energy and the momentum", () => {
      const bodies = [star, planet(1e-3, 1, { inclination: 0.5, longitudeOfNode: 3 })];
      const forces = [{ type: "oblateness", body: 0, radius: 0.2, j2: 0.01, j4: 0.02 }];
      const sim = run({ bodies, forces }, scheme);
      const before = sim.invariants();
      const after = sim.advanceTo(50 * TURN).invariants();
      const j4 = (15 / 16) * 0.02 * 0.2 ** 4 * (4 - 7 * Math.sin(0.5) ** 2);
      const rate = (j4 - 1.5 * 0.01 * 0.04) * Math.cos(0.5);
      expect((orbitalElements(sim)[1].longitudeOfNode - 3) / sim.t / rate).toBeCloseTo(1, 2);
      expect(Math.abs(after.energy / before.energy - 1)).toBeLessThan(
        scheme.order > 2 ? 1e-14 : 1e-6,
      );
      expect(largestGap(after.momentum, before.momentum)).toBeLessThan(1e-16);
      expect(sim.preserves).not.toContain("angular momentum");
    });

    test("migration damps each element in its time", () => {
      const bodies = [
        star,
        planet(1e-3, 1, { eccentricity: 0.02, inclination: 0.02 }, { name: "b" }),
      ];
      const times = { semiMajorAxisTime: 3000, eccentricityTime: 300, inclinationTime: 600 };
      const sim = run(
        { bodies, forces: [{ type: "migration", body: "b", ...times }] },
        scheme,
        300,
      );
      const { semiMajorAxis, eccentricity, inclination } = orbitalElements(sim).b;
      // The other two kinds of damping take e² and i² from it.
      expect(Math.log(semiMajorAxis)).toBeCloseTo(-0.1006, 4);
      expect(Math.log(eccentricity / 0.02)).toBeCloseTo(-1, 1);
      expect(Math.log(inclination / 0.02)).toBeCloseTo(-0.5, 2);
      expect(sim.warnings).toEqual([]);
    });

    test("radiation shrinks a grain's orbit at the rate of Wyatt and Whipple, and spares a planet", () => {
      const [beta, speedOfLight] = [0.1, 1000];
      const grain = { mass: 0, position: [1, 0, 0], velocity: [0, Math.sqrt(1 - beta), 0] };
      const forces = [{ type: "radiation", beta, speedOfLight }];
      const sim = run({ bodies: [star, grain, planet(1e-9, 3)], forces }, scheme, 300);
      expect(Math.hypot(...sim.state.position.slice(3, 6)) ** 2).toBeCloseTo(
        1 - (4 * beta * 300) / speedOfLight,
        2,
      );
      expect(orbitalElements(sim)[2].semiMajorAxis).toBeCloseTo(3, 6);
    });
  },
);

test("composition keeps order 6 and 8 under a force that depends on the velocity", () => {
  const bodies = [
    { mass: 1, position: [0, 50, 0], velocity: [0, 0, 0] },
    { mass: 0, position: [1, 0, 0], velocity: [0, 0, 0] },
  ];
  const w = Math.sqrt(0.99);
  const exact = Math.exp(-0.4) * (Math.cos(4 * w) + (0.1 / w) * Math.sin(4 * w));
  for (const order of [6, 8]) {
    const options = { G: 1e-30, bodies, acceleration: ["-x - 0.2*vx", "0", "0"] };
    const [coarse, fine] = [0.5, 0.25].map(
      (dt) => run(options, composition({ order, dt }), 4).state.position[3] - exact,
    );
    expect(Math.log2(Math.abs(coarse / fine))).toBeGreaterThan(order - 0.5);
  }
});

describe("spins and tides", () => {
  const tidal = (timeLag, orbit, rate = [0, 0, 1.5], own = {}) => ({
    bodies: [
      star,
      planet(1e-3, 1, orbit, {
        rigid: {
          radius: 0.015,
          angularVelocity: rate,
          tides: { loveNumber: 0.3, timeLag },
          ...own,
        },
      }),
    ],
  });
  const rateOf = ({ state }, radius = 0.015) =>
    Math.hypot(...state.spin.slice(3)) / (0.4e-3 * radius ** 2);

  test.each(["M42", "T4"])(
    "%s locks the spin to the orbit at a twentieth of a period",
    (method) => {
      const sim = run(tidal(0.01, {}, [0, 0, 1]), spinOrbit({ dt: TURN / 20, method }), 2e4);
      // What is left is the error of order 4 in the orbit itself.
      expect(Math.abs(rateOf(sim) / (TURN / orbitalElements(sim)[1].period) - 1)).toBeLessThan(
        0.01,
      );
    },
  );

  test("gaussRadau damps a tilted spin as spinOrbit does, and keeps the angular momentum", () => {
    const options = tidal(0.1, { eccentricity: 0.3 }, [0.5, 0, 3]);
    const [sim, other] = [gaussRadau(), spinOrbit({ dt: 0.02 })].map((scheme) =>
      run(options, scheme),
    );
    const { angularMomentum } = sim.invariants();
    expect(rateOf(sim.advanceTo(300))).toBeLessThan(2.5);
    expect(rateOf(sim) / rateOf(other.advanceTo(300))).toBeCloseTo(1, 2);
    expect(largestGap(sim.invariants().angularMomentum, angularMomentum)).toBeLessThan(1e-17);
  });

  test("the bulges turn the pericentre at Sterne's rate, and keep the energy", () => {
    const e = 0.3;
    const sim = run(tidal(0, { eccentricity: e }, [0, 0, 4], { radius: 0.03 }), gaussRadau());
    const { energy } = sim.invariants();
    const size = 0.3 * 0.03 ** 5 * 1000;
    const rate =
      size * ((7.5 * (1 + 1.5 * e * e + e ** 4 / 8)) / (1 - e * e) ** 5 + 8 / (1 - e * e) ** 2);
    expect(
      orbitalElements(sim.advanceTo(100 * TURN))[1].argumentOfPericentre / sim.t / rate,
    ).toBeCloseTo(1, 1);
    expect(sim.invariants().energy / energy).toBeCloseTo(1, 13);
  });

  test("a spheroid precesses alike under gaussRadau and spinOrbit", () => {
    const rigid = {
      radius: 0.01,
      flattening: 0.05,
      attitude: [0.2, 0, 0, 1],
      angularVelocity: [0, 0, 100],
    };
    const poles = [gaussRadau(), spinOrbit({ dt: 0.01 })].map((scheme) => {
      const { attitude } = run(
        { bodies: [star, planet(1e-3, 1, {}, { rigid })] },
        scheme,
        300,
      ).state;
      return [11, 14, 17].map((i) => attitude[i]);
    });
    expect(Math.abs(poles[0][0])).toBeGreaterThan(0.05);
    expect(largestGap(...poles)).toBeLessThan(1e-4);
  });

  test("rigid spheres do not pass through each other", () => {
    const bodies = [-2, 2].map((x) => ({
      mass: 1,
      position: [x, 0, 0],
      velocity: [0, 0, 0],
      rigid: { radius: 1 },
    }));
    expect(() => run({ bodies }, spinOrbit({ dt: 0.01 }), 10)).toThrow(/overlap/);
  });

  test.each([[[1, 2, 2]], [[2, 1, 2]], [[2, 2, 1]]])(
    "a free top of inertia %j is exact at any step",
    (inertia) => {
      const bodies = [
        {
          mass: 1,
          position: [0, 0, 0],
          velocity: [0, 0, 0],
          rigid: { inertia, angularVelocity: [1, 2, 3] },
        },
      ];
      const [long, short] = [1, 0.01].map((dt) => run({ bodies }, spinOrbit({ dt }), 5));
      expect(largestGap(long.state.attitude, short.state.attitude)).toBeLessThan(1e-12);
      expect(long.warnings).toEqual([]);
    },
  );
});

describe("wisdomHolman", () => {
  const pair = (mass) => ({
    bodies: [star, planet(mass, 1, { eccentricity: 0.05 }), planet(mass, 2.5, { meanAnomaly: 2 })],
  });

  test.each([
    ["SABA2", 4, 1e-9],
    ["SABA3", 6, 1e-9],
    ["SABA4", 8, 1e-10],
    ["ABA104", 4, 0.03],
    ["ABA864", 4, 0.03],
    ["ABA1064", 4, 0.03],
  ])("the splitting %s has order %i with planets of %f", (splitting, order, mass) => {
    const exact = run(pair(mass), gaussRadau(), 8).state.position;
    const steps = mass < 1e-6 ? [1, 0.5] : [0.4, 0.2];
    const [coarse, fine] = steps.map((dt) =>
      largestGap(run(pair(mass), wisdomHolman({ dt, splitting }), 8).state.position, exact),
    );
    expect(fine).toBeLessThan(Math.max(coarse / 2 ** (order - 0.7), 2e-14));
  });

  test("ABA1064 is at round-off where the plain map is not", () => {
    const exact = run(pair(1e-4), gaussRadau(), 40).state.position;
    const error = (splitting) =>
      largestGap(run(pair(1e-4), wisdomHolman({ dt: 0.2, splitting }), 40).state.position, exact);
    expect(error(undefined)).toBeGreaterThan(1e-7);
    expect(Math.max(error("ABA1064"), error("ABA864"), error("ABA104"))).toBeLessThan(1e-11);
  });

  test("it warns of a moon, of a long step and of an encounter, and K2 of equal stars", () => {
    const moon = { bodies: [star, planet(1e-3, 1), planet(0, 0.01, { primary: 1 })] };
    expect(run(moon, wisdomHolman({ dt: 0.1 })).warnings.join()).toMatch(
      /bodies\[2\] is a moon of bodies\[1\]/,
    );
    expect(run(pair(1e-3), wisdomHolman({ dt: 12 })).warnings.join()).toMatch(
      /too long for the period of bodies\[1\]/,
    );
    expect(run(pair(1e-3), wisdomHolman({ dt: 0.3 }), 100).warnings).toEqual([]);
    expect(run(pair(1), spinOrbit({ dt: 0.01, method: "K2" })).warnings.join()).toMatch(
      /dominates/,
    );
    const close = { bodies: [star, planet(2e-3, 1), planet(2e-3, 1.15, { meanAnomaly: 0.5 })] };
    expect(run(close, wisdomHolman({ dt: 0.3 }), 2e4).warnings.join()).toMatch(
      /bodies\[1\] and bodies\[2\].*use hybrid/,
    );
  });

  test("with a corrector it finds the events that it finds without one", () => {
    const count = (corrector) =>
      simulate(nbody({ G: 1, ...pair(1e-3) }), wisdomHolman({ dt: 0.1, corrector }), {
        events: [event({ when: "position[4] - position[1] - 0.3" })],
      }).advanceTo(1000).events.length;
    expect(count(11)).toBe(count(0));
  });
});

test.each([wisdomHolman({ dt: 0.1, megno: true }), gaussRadau({ megno: true })])(
  "$type gives MEGNO with relativity",
  (scheme) => {
    const megno = (outer) => {
      const bodies = [
        star,
        planet(1e-3, 1, { eccentricity: 0.2 }),
        planet(1e-3, outer, { meanAnomaly: 2 }),
      ];
      return run({ bodies, relativity: { speedOfLight: 100 } }, scheme, 3000).diagnostics().megno;
    };
    expect(megno(2.9)).toBeCloseTo(2, 0);
    expect(megno(1.45)).toBeGreaterThan(5);
  },
);

test("Jupiter of solarSystem is where Horizons has it after 20 years", () => {
  const sim = simulate(
    nbody({ ...solarSystem(), relativity: true }),
    gaussRadau({ tolerance: 1e-6 }),
  ).advanceTo(7326);
  const offset = [0.68179383, -5.17519365, 0.00624074].map(
    (x, k) => sim.get(`Jupiter_${"xyz"[k]}`) - sim.get(`Sun_${"xyz"[k]}`) - x,
  );
  expect(149597870.7 * Math.hypot(...offset)).toBeLessThan(1000);
});

test("a force of an unknown type is named", () => {
  const forces = [{ type: "migraton", body: 1, semiMajorAxisTime: 3 }];
  expect(() => run({ bodies: [star, planet(0, 1)], forces }, gaussRadau())).toThrow(
    /type must be one of .*"migration"/,
  );
});

test("a checkpoint of the first solarSystem resumes with its own states", () => {
  const system = solarSystem({ moon: false });
  const [, bodies] = formerBodies(system.bodies);
  const scheme = wisdomHolman({ dt: 2 });
  const first = simulate(nbody({ ...system, bodies }), scheme).step(3);
  const resumed = simulate(nbody(system), scheme, { resume: first.checkpoint() });
  expect(bodies[0].position[0]).toBe(-0.00713921915234415);
  expect(resumed.step(3).state).toEqual(first.step(3).state);
});

test("elements follow the problem's coordinates, go by name, and come from a sample", () => {
  const bodies = [
    { ...star, name: "sun" },
    planet(0.01, 1),
    planet(0, 2, { eccentricity: 0.5, timeOfPericentre: 3 }, { name: "c" }),
  ];
  const sim = run({ bodies, coordinates: "heliocentric" }, gaussRadau());
  const [sample] = sim.sample({ until: 1, every: 1 });
  expect(orbitalElements(sample).c.semiMajorAxis).toBeCloseTo(2, 12);
  expect(orbitalElements(sample, { primary: "sun" })[2].meanAnomaly).toBeCloseTo(
    TURN - 3 / 8 ** 0.5,
    12,
  );
});

test("a body's misplaced keys get a warning, and the user's own do not", () => {
  const warnings = (own) =>
    run({ bodies: [star, planet(0, 1, {}, own)] }, gaussRadau()).warnings.join();
  expect(warnings({ eccentricity: 0.1 })).toMatch(
    /bodies\[1\].eccentricity is ignored. Put it inside orbit/,
  );
  expect(warnings({ rigd: {} })).toMatch(/Did you mean "rigid"/);
  expect(warnings({ colour: "red", id: 7 })).toBe("");
});
