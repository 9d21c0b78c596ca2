import { simulate } from "phaseflow";
import { nbody, outerSolarSystem, wisdomHolman } from "phaseflow/gravity";
import { hamiltonian, verlet } from "phaseflow/ode";
import { expect, test } from "vitest";

test("over 1e9 Wisdom-Holman steps, round-off grows like the square root of time", () => {
  // At this step the corrected map's own error is below the round-off that builds up.
  const sim = simulate(nbody(outerSolarSystem()), wisdomHolman({ dt: 1.5, corrector: 11 }));
  const { energy } = sim.invariants();
  for (const steps of [1e6, 1e7, 1e8, 3e8, 1e9]) {
    const error = Math.abs(sim.step(steps - sim.steps).invariants().energy / energy - 1);
    console.log(`${steps} steps: ${error.toExponential(2)}`);
    expect(error).toBeLessThan(3 * Number.EPSILON * Math.sqrt(steps));
  }
});

test("step counts past 2^32 work, and survive a checkpoint", () => {
  const [problem, scheme] = [
    hamiltonian({ H: "p^2/2", q: { x: 0 }, p: { p: 1 } }),
    verlet({ dt: 0.5 }),
  ];
  const sim = simulate(problem, scheme, {
    resume: simulate(problem, scheme)
      .step(2 ** 32 + 5)
      .checkpoint(),
  }).step(1);
  expect([sim.steps, sim.t, sim.state.q[0]]).toEqual([2 ** 32 + 6, 2 ** 31 + 3, 2 ** 31 + 3]);
});
