import { simulate } from "phaseflow";
import {
  collision,
  escape,
  gaussRadau,
  nbody,
  orbitalElements,
  solarSystem,
  spinOrbit,
  toBarycentre,
  transit,
  trappist1,
  unitSystem,
  wisdomHolman,
} from "phaseflow/gravity";
import { describe, expect, test } from "vitest";
import { expectClose, expectError, expectRelative } from "../support/index.js";

const { PI } = Math;
const start = (options, events = []) => simulate(nbody(options), gaussRadau(), { events });
const star = { name: "star", mass: 1, position: [1, 2, 3], velocity: [0.1, 0, 0] };

describe("elements of a system", () => {
  const orbits = [
    { semiMajorAxis: 1, eccentricity: 0.3, inclination: 2, longitudeOfNode: 4, meanAnomaly: 5 },
    { semiMajorAxis: 3, eccentricity: 0.1, argumentOfPericentre: 1, trueAnomaly: 2 },
    { semiMajorAxis: -5, eccentricity: 3, inclination: PI, meanAnomaly: -4 },
  ];
  const bodies = [star, ...orbits.map((orbit, i) => ({ mass: 0.05 * i, orbit }))];

  test.each(["jacobi", "heliocentric", "barycentric"])("%s elements come back", (coordinates) => {
    const sim = start({ G: 2, bodies, coordinates });
    const found = orbitalElements(sim, { coordinates });
    orbits.forEach((orbit, i) => {
      for (const name in orbit) expectClose(found[i + 1][name], orbit[name], 1e-13);
    });
    expectClose(sim.state.position.slice(0, 3), star.position, 0);
  });

  test("a moon orbits the primary that it names", () => {
    const moon = { mass: 1e-5, orbit: { primary: "planet", period: 0.1 } };
    const planet = { name: "planet", mass: 1e-3, orbit: { semiMajorAxis: 1 } };
    for (const coordinates of ["jacobi", "barycentric"]) {
      const sim = start({ G: 1, bodies: [star, planet, moon], coordinates });
      const found = orbitalElements(sim, { primary: 1 });
      expectClose(found[2].period, 0.1, 1e-12);
      expect(found[1].period).toBeNaN();
    }
    expectError(() => nbody({ G: 1, bodies: [star, moon, planet] }), "INVALID_INPUT", /earlier/);
    expectError(() => nbody({ G: 1, bodies: [star, moon] }), "INVALID_INPUT", /no body's name/);
  });

  test("the barycentre can be brought to rest, at the start or later", () => {
    const sim = start({ G: 1, bodies });
    const centred = start({ G: 1, bodies, barycentric: true });
    expectClose(centred.invariants().momentum, [0, 0, 0], 1e-16);
    expect(sim.set(toBarycentre(sim)).state).toEqual(centred.state);
  });
});

test("units supply the constants", () => {
  expectRelative(unitSystem({ length: "m", time: "s", mass: "kg" }).G, 6.6743e-11, 1e-15);
  const { G, speedOfLight } = unitSystem(solarSystem().units);
  expectRelative([G, speedOfLight], [0.01720209895 ** 2, 173.1446326742403], 1e-15);
  const units = { length: "au", time: "year", mass: "solar mass" };
  const sim = start({ units, bodies: [{ mass: 1 }, { mass: 0, orbit: { semiMajorAxis: 1 } }] });
  expectClose(orbitalElements(sim)[1].period, 1.0000189, 1e-7);
  expectError(() => nbody({ bodies: [star] }), "INVALID_INPUT", /G is missing/);
});

test("the ready systems have their known orbits", () => {
  const planets = orbitalElements(start(solarSystem({ moon: false })), { primary: 0 });
  expectRelative(
    planets.slice(1).map(({ semiMajorAxis }) => semiMajorAxis),
    [0.3871, 0.7233, 1, 1.5237, 5.203, 9.55, 19.2, 30.1],
    5e-3,
  );
  expectRelative(orbitalElements(start(solarSystem()), { primary: 3 })[4].period, 27.3, 0.02);
  expectClose(
    trappist1().bodies[7].position,
    [0.02256084967587613, -0.057742915081859796, 0],
    1e-14,
  );
  expectError(() => solarSystem({ rigid: ["Eart"] }), "INVALID_INPUT", /Did you mean "Earth"/);
});

describe("events", () => {
  const comet = {
    name: "comet",
    mass: 0,
    orbit: { semiMajorAxis: 1, eccentricity: 0.9, meanAnomaly: PI },
  };
  const far = (k) => ({ mass: 0, orbit: { semiMajorAxis: 1, meanAnomaly: k } });
  /** The time from the apocentre at which the comet's distance has fallen to r. */
  const fallTo = (r) => {
    const anomaly = Math.acos((1 - r) / 0.9);
    return PI - anomaly + 0.9 * Math.sin(anomaly);
  };

  test.each([0, 1, 2, 3])("a collision and an escape are timed among %i others", (count) => {
    const bodies = [star, ...Array.from({ length: count }, (_, k) => far(k)), comet];
    const sim = start({ G: 1, bodies }, [collision({ radius: 0.1 }), escape({ distance: 1.5 })]);
    expect(sim.advanceTo(10).stopped).toEqual({ reason: "escape", t: 0 });
    expect(sim.advanceTo(10).stopped.reason).toBe("collision");
    expectClose(sim.t, fallTo(0.2), 1e-12);
    expect(sim.advanceTo(10).stopped.reason).toBe("escape");
    expectClose(sim.t, 2 * PI - fallTo(1.5), 1e-12);
  });

  test("each escape and each collision is reported, whatever the others do", () => {
    const at = (mass, x, vx) => ({ mass, position: [x, 0, 0], velocity: [vx, 0, 0] });
    const times = (bodies, event) =>
      start({ G: 1e-30, bodies }, [event])
        .advanceTo(8.95)
        .events.map(({ t }) => t);
    const leaving = [at(1, 0, 0), at(0, 9, 0), at(0, 1, 1), at(0, -1, -2), at(0, 2, 3)];
    expectClose(times(leaving, escape({ distance: 5, stop: false })), [0, 1, 2, 4], 1e-12);
    const meeting = [at(1, 0, 0), at(0, 0.1, 0), at(1, 50, 0), at(0, 59.5, -1), at(1, -9, 0.9)];
    expectClose(times(meeting, collision({ radius: 0.5, stop: false })), [0, 8.5, 8 / 0.9], 1e-12);
  });

  test("rigid bodies bring their radii, and `bodies` narrows the watch", () => {
    const sun = { ...star, rigid: { radius: 0.3 } };
    const events = [collision(), escape({ distance: 1.5, bodies: ["star"] })];
    const sim = simulate(
      nbody({ G: 1, bodies: [sun, comet] }),
      spinOrbit({ method: "K2", dt: 0.01 }),
      { events },
    );
    expectClose(sim.advanceTo(10).t, fallTo(0.3), 1e-12);
    expect(sim.advanceTo(6).stopped).toBeUndefined();
    expectError(
      () => start({ G: 1, bodies: [star, comet] }, [collision()]),
      "INVALID_INPUT",
      /radius/,
    );
  });

  test.each([gaussRadau(), wisdomHolman({ dt: 0.1 })])(
    "one transit an orbit under $type",
    (scheme) => {
      for (const argumentOfPericentre of [0, 1, 2, 3, 4, 5]) {
        const orbit = { period: 5, eccentricity: 0.6, inclination: PI / 2, argumentOfPericentre };
        const problem = nbody({ G: 1, bodies: [star, { name: "b", mass: 1e-3, orbit }] });
        const events = [transit({ body: "b", observer: [0, 0, 2] })];
        const found = simulate(problem, scheme, { events }).advanceTo(20).events;
        expectClose(
          found.map(({ t }) => t - found[0].t),
          [0, 5, 10, 15],
          1e-11,
        );
        const { position } = found[2].state;
        expectClose(position[3], position[0], 1e-11);
        expect(position[5]).toBeGreaterThan(position[2]);
      }
    },
  );
});
