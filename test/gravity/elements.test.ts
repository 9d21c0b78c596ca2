import fc from "fast-check";
import { simulate } from "phaseflow";
import { elementsToState, gaussRadau, nbody, stateToElements } from "phaseflow/gravity";
import { expect, test } from "vitest";
import { expectClose, expectError, seeded } from "../support/index.js";

const { PI } = Math;
const between = (min, max) => fc.double({ min, max, noNaN: true });
const expectState = (actual, expected, tolerance) => {
  for (const name of ["position", "velocity"])
    expectClose(actual[name], expected[name], tolerance * Math.hypot(...expected[name]));
};

test("matches the worked example of Curtis, Orbital Mechanics, 4.3", () => {
  const state = { position: [-6045, -3490, 2500], velocity: [-3.457, 6.618, 2.533] };
  const elements = stateToElements(state, 398600);
  const angles = ["inclination", "longitudeOfNode", "argumentOfPericentre", "trueAnomaly"];
  expectClose(
    angles.map((name) => (elements[name] * 180) / PI),
    [153.25, 255.28, 20.07, 28.45],
    0.01,
  );
  expectClose(elements.eccentricity, 0.1712, 1e-4);
  expectClose(elements.semiMajorAxis, 8788, 1);
});

test("round trips hold on every conic and in every plane", () => {
  const orbit = fc.record({
    pericentreDistance: between(0.1, 10),
    eccentricity: fc.oneof(fc.constantFrom(0, 1e-12, 0.999, 1, 1.001, 30), between(0, 0.99)),
    inclination: fc.oneof(fc.constantFrom(0, 1e-10, PI / 2, PI), between(0, PI)),
    longitudeOfNode: between(-7, 7),
    argumentOfPericentre: between(-7, 7),
    meanAnomaly: between(-20, 20),
  });
  fc.assert(
    fc.property(orbit, (given) => {
      const state = elementsToState(given, 3);
      const elements = stateToElements(state, 3);
      expectState(elementsToState(elements, 3), state, 1e-9);
      for (const name of ["longitudeOfNode", "argumentOfPericentre", "longitudeOfPericentre"])
        expect(elements[name] >= 0 && elements[name] < 2 * PI, name).toBe(true);
      if (given.eccentricity === 1) return;
      const { semiMajorAxis, eccentricity, inclination, longitudeOfNode } = elements;
      const { longitudeOfPericentre, meanLongitude } = elements;
      const size = { semiMajorAxis, eccentricity, inclination, longitudeOfNode };
      expectState(
        elementsToState({ ...size, longitudeOfPericentre, meanLongitude }, 3),
        state,
        1e-9,
      );
    }),
    seeded(500),
  );
});

test("undefined angles are 0, and a radial orbit has elements", () => {
  const circle = stateToElements({ position: [0, 1, 0], velocity: [1, 0, 0] }, 1);
  expect(circle).toMatchObject({ inclination: PI, longitudeOfNode: 0, argumentOfPericentre: 0 });
  expectClose(circle.trueAnomaly, 1.5 * PI, 1e-15);
  const fall = stateToElements({ position: [0, 0, 2], velocity: [0, 0, 0] }, 1);
  expect(fall).toMatchObject({ semiMajorAxis: 1, eccentricity: 1, pericentreDistance: 0 });
  expectClose(fall.meanAnomaly, PI, 1e-15);
});

test.each([
  [{}, /needs a semiMajorAxis/],
  [{ semiMajorAxis: 1, period: 1 }, /both semiMajorAxis and period/],
  [{ semiMajorAxis: 1, eccentricity: 2 }, /hyperbola a negative/],
  [{ semiMajorAxis: -1, eccentricity: 2, trueAnomaly: 3 }, /asymptotes/],
])("%j is refused", (orbit, message) => {
  expectError(() => elementsToState(orbit, 1), "INVALID_INPUT", message);
});

test.each([Math.SQRT2, 2])("a body takes all the elements of an open orbit, at speed %f", (v) => {
  const state = { position: [1, 0, 0], velocity: [0.6 * v, 0, 0.8 * v] };
  const bodies = [{ mass: 1 }, { mass: 0, orbit: stateToElements(state, 1) }];
  const { velocity } = simulate(nbody({ G: 1, bodies }), gaussRadau()).state;
  expectClose(velocity.slice(3), state.velocity, 1e-14);
  expectError(() => elementsToState({ period: Infinity }, 1), "INVALID_INPUT", /not finite/);
});
