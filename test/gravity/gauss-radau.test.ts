import { simulate } from "phaseflow";
import { gaussRadau, nbody, outerSolarSystem, wisdomHolman } from "phaseflow/gravity";
import { expect, test } from "vitest";
import { expectClose, expectError, gap } from "../support/index.js";

const planar = (mass, x, y, vx, vy) => ({ mass, position: [x, y, 0], velocity: [vx, vy, 0] });
const system = (...bodies) => nbody({ G: 1, bodies });
const energyError = (sim, until) => {
  const { energy } = sim.invariants();
  return Math.abs(sim.advanceTo(until).invariants().energy / energy - 1);
};
/** Two equal masses from the apocentre, with period 2 pi. */
function binary(e) {
  const [x, v] = [(1 + e) / 2, Math.sqrt((1 - e) / (1 + e)) / 2];
  return system(planar(0.5, x, 0, 0, v), planar(0.5, -x, 0, 0, -v));
}

test.each([
  [0, 1e-14],
  [0.9, 5e-14],
  [0.9999, 3e-11],
])("100 orbits at e = %f keep the energy to round-off", (e, tolerance) => {
  expect(energyError(simulate(binary(e), gaussRadau()), 200 * Math.PI)).toBeLessThan(tolerance);
});

test("the energy does not drift over 400,000 steps", () => {
  const sim = simulate(binary(0.1), gaussRadau());
  expect(energyError(sim, 2e4 * Math.PI)).toBeLessThan(6e-14);
});

test("the order is 15", () => {
  const error = (steps) => {
    const dt = (2 * Math.PI) / steps;
    const sim = simulate(binary(0), gaussRadau({ tolerance: 0.01, dt, maxStep: dt }));
    return energyError(sim, 2000 * Math.PI);
  };
  expect(Math.log(error(4) / error(5)) / Math.log(5 / 4)).toBeGreaterThan(14);
});

test("Burrau's problem ends in the known escape", () => {
  const sim = simulate(
    system(planar(3, 1, 3, 0, 0), planar(4, -2, -1, 0, 0), planar(5, 1, -1, 0, 0)),
    gaussRadau(),
  );
  expect(energyError(sim, 70)).toBeLessThan(1e-12);
  const [x, y] = sim.state.position;
  expectClose((Math.atan2(y, x) * 180) / Math.PI, 71.2, 0.5);
});

test("a thin orbit far from the origin keeps its energy", () => {
  const [x, v] = [1.9999 / 2, Math.sqrt(0.0001 / 1.9999) / 2];
  const far = system(planar(0.5, 1e3 + x, 1e3, 0, v), planar(0.5, 1e3 - x, 1e3, 0, -v));
  expect(energyError(simulate(far, gaussRadau()), 20 * Math.PI)).toBeLessThan(3e-11);
});

test("Sitnikov's particle stays on its axis", () => {
  const particle = { mass: 0, position: [0, 0, 0], velocity: [0, 0, 1] };
  const problem = system(particle, planar(0.5, 0.5, 0, 0, 0.5), planar(0.5, -0.5, 0, 0, -0.5));
  const { position } = simulate(problem, gaussRadau()).advanceTo(100).state;
  expect(Math.hypot(position[0], position[1])).toBe(0);
});

test("the step stays long where the figure-eight's accelerations vanish", () => {
  const [x, y, vx, vy] = [0.97000436, -0.24308753, -0.93240737, -0.86473146];
  const sim = simulate(
    system(
      planar(1, x, y, -vx / 2, -vy / 2),
      planar(1, -x, -y, -vx / 2, -vy / 2),
      planar(1, 0, 0, vx, vy),
    ),
    gaussRadau(),
  );
  expect(energyError(sim, 63.259)).toBeLessThan(1e-14);
  const steps = Array.from({ length: 300 }, () => sim.step().diagnostics().nextStep);
  expect(Math.min(...steps)).toBeGreaterThan(0.02);
});

test("a body whose pulls cancel to noise does not shorten the step", () => {
  const speed = Math.sqrt(1 + 1e-3 / Math.sqrt(3));
  const ring = [0, 1, 2].map((k) => {
    const [c, s] = [Math.cos((2 * Math.PI * k) / 3), Math.sin((2 * Math.PI * k) / 3)];
    return planar(1e-3, c, s, -speed * s, speed * c);
  });
  const sim = simulate(system(planar(1, 0, 0, 0, 0), ...ring), gaussRadau());
  expect(sim.advanceTo(20 * Math.PI).steps).toBeLessThan(400);
});

test("agrees with Wisdom-Holman, forwards and back", () => {
  const problem = nbody(outerSolarSystem());
  const sim = simulate(problem, gaussRadau());
  const { position } = sim.state;
  const other = simulate(problem, wisdomHolman({ dt: 1, corrector: 11 })).advanceTo(1e5);
  expectClose(sim.advanceTo(1e5).state.position, other.state.position, 1e-9);
  expectClose(sim.advanceTo(0).state.position, position, 1e-11);
});

test.each([1e-12, 1e15])("lengths of %s take the same steps", (unit) => {
  const scaled = (s) =>
    simulate(
      nbody({ G: s, bodies: [planar(1, 0, 0, 0, 0), planar(0, s, 0, 0, 0.5)] }),
      gaussRadau(),
    ).advanceTo(10 * s);
  const [one, other] = [scaled(1), scaled(unit)];
  expectClose(other.steps, one.steps, 1);
  expect(gap(other.state.velocity, one.state.velocity)).toBeLessThan(1e-12);
});

test("a lone body coasts, and a head-on fall is named", () => {
  const lone = simulate(system(planar(1, 0, 0, 1, 2)), gaussRadau()).advanceTo(1e6);
  expectClose(lone.state.position, [1e6, 2e6, 0], 1e-9);
  const fall = simulate(system(planar(1, -1, 0, 0, 0), planar(1, 1, 0, 0, 0)), gaussRadau());
  expectError(() => fall.advanceTo(10), "STEP_TOO_SMALL", /bodies\[0\] and bodies\[1\]/);
  expectClose(fall.t, Math.PI / Math.SQRT2, 1e-9);
});
