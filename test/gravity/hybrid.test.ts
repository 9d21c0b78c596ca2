import { simulate } from "phaseflow";
import { gaussRadau, hybrid, nbody } from "phaseflow/gravity";
import { describe, expect, test } from "vitest";
import { disc, largestGap } from "./support.js";

const star = { mass: 1 };
const body = (mass, semiMajorAxis, more = {}, own = {}) => ({
  mass,
  orbit: { semiMajorAxis, ...more },
  ...own,
});
const jupiter = body(1e-3, 5, { eccentricity: 0.05, inclination: 0.3 });
const comet = (mass, meanAnomaly = -0.5) => body(mass, 2, { eccentricity: 0.999, meanAnomaly });
const passing = (mass, own) => body(mass, 1.06, { trueAnomaly: 0.35, inclination: 0.01 }, own);
const systems = {
  "no encounter": [star, body(1e-3, 1), jupiter],
  "two planets": [star, body(1e-4, 1), passing(1e-4), jupiter],
  "a massless body": [star, body(1e-4, 1), passing(0), jupiter],
  "a small body": [star, body(1e-4, 1), passing(1e-6, { small: true }), jupiter],
  "a moon": [star, body(1e-3, 1), body(1e-6, 0.01, { primary: 1 }), jupiter],
  "a massless comet": [star, comet(0), jupiter],
  "a planet that grazes the star": [star, comet(1e-3), jupiter],
  "three that graze it": [star, comet(1e-4), comet(0, -0.4), comet(1e-4, -0.6), jupiter],
};
const problemOf = (bodies) => nbody({ G: 1, bodies, coordinates: "heliocentric" });

describe.each(Object.keys(systems))("with %s", (name) => {
  const problem = problemOf(systems[name]);

  test("it converges on gaussRadau at order 2, and keeps both momenta", () => {
    const exact = simulate(problem, gaussRadau()).advanceTo(6);
    const [coarse, fine] = [0.1, 0.025].map((dt) => simulate(problem, hybrid({ dt })).advanceTo(6));
    const errors = [coarse, fine].map((sim) =>
      largestGap(sim.state.position, exact.state.position),
    );
    expect(errors[0]).toBeLessThan(3e-3);
    // Each switch near the star leaves an error that does not fall with the step.
    expect(errors[1]).toBeLessThan(errors[0] / 8 + (/comet|graze/.test(name) ? 1e-5 : 0));
    const [wanted, found] = [exact.invariants(), coarse.invariants()];
    expect(Math.abs(found.energy / wanted.energy - 1)).toBeLessThan(1e-5);
    expect(largestGap(found.momentum, wanted.momentum)).toBeLessThan(1e-15);
    expect(largestGap(found.angularMomentum, wanted.angularMomentum)).toBeLessThan(1e-14);
    expect(coarse.diagnostics().encounterSteps > 0).toBe(name !== "no encounter");
  });

  test("it retraces its steps", () => {
    const sim = simulate(problem, hybrid({ dt: 0.1 }));
    const { position } = sim.state;
    expect(largestGap(sim.step(60).step(-60).state.position, position)).toBeLessThan(1e-8);
  });
});

test("the order of the bodies does not matter", () => {
  const { state, parameters } = simulate(problemOf(systems["two planets"]), gaussRadau());
  const run = (order) => {
    const bodies = order.map((i) => ({
      mass: parameters.mass[i],
      position: state.position.slice(3 * i, 3 * i + 3),
      velocity: state.velocity.slice(3 * i, 3 * i + 3),
    }));
    const { position } = simulate(problemOf(bodies), hybrid({ dt: 0.1 })).step(60).state;
    return position.slice(3 * order.indexOf(1), 3 * order.indexOf(1) + 3);
  };
  expect(largestGap(run([0, 1, 2, 3]), run([3, 2, 0, 1]))).toBeLessThan(1e-11);
});

test("a disc keeps its energy through dozens of encounters, however the run is cut", () => {
  const problem = problemOf(disc(61, { mass: 1e-7, small: true }));
  const [whole, cut] = [0, 1].map(() => simulate(problem, hybrid({ dt: 0.2 })));
  const { energy } = whole.invariants();
  whole.step(1000);
  for (let i = 0; i < 200; i++) cut.step(5);
  expect(cut.state).toEqual(whole.state);
  expect(whole.diagnostics().repeatedSteps).toBeGreaterThan(36);
  expect(Math.abs(whole.invariants().energy / energy - 1)).toBeLessThan(1e-5);
});

test("a direct hit is named", () => {
  const at = (mass, z) => ({ mass, position: [1, 0, z], velocity: [0, 1, 0] });
  const bodies = [
    { mass: 1, position: [0, 0, 0], velocity: [0, 0, 0] },
    at(1e-3, 0.01),
    at(1e-3, -0.01),
  ];
  expect(() => simulate(problemOf(bodies), hybrid({ dt: 0.1 })).step(5)).toThrow(/head on/);
});
