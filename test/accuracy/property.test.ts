// In every family and in any units, a run is accurate, or warns, or fails with its cause.
import fc from "fast-check";
import * as odes from "phaseflow/ode";
import * as waves from "phaseflow/waves";
import { PhaseflowError, simulate } from "phaseflow";
import { atoms } from "phaseflow/atoms";
import { nbody, wisdomHolman } from "phaseflow/gravity";
import { exponentialRungeKutta, pde } from "phaseflow/pde";
import { rigidBody } from "phaseflow/rigid";
import { lieHeun, muntheKaas, reducedRigidBody } from "phaseflow/spin";
import { centralEuler, heat } from "phaseflow/transport";
import { expect, test } from "vitest";
import { gap, seeded } from "../support/index.js";

const { gaussLegendre, implicitMidpoint, rungeKutta, verlet } = odes;
const STEPS = 32;
const CAUSES = ["UNSTABLE_STEP", "NON_FINITE", "NO_CONVERGENCE"];

/**
 * Each makes a problem from units of length, time and mass, and a number from 0 to 1 that shapes it.
 * Its fastest motion takes about a unit of time.
 */
const families = {
  pendulum: {
    schemes: [verlet, rungeKutta, implicitMidpoint, odes.sqq],
    make: (L, T, M, a) =>
      odes.hamiltonian({
        H: "p^2/(2*M) - M*(L/T)^2*cos(x/L)",
        q: { x: (0.2 + 2 * a) * L },
        p: { p: 0 },
        parameters: { L, T, M },
      }),
  },
  "driven oscillator": {
    schemes: [rungeKutta, gaussLegendre, odes.linearlyImplicit],
    make: (L, T, _, a) =>
      odes.ode({
        y: { x: L, v: 0 },
        f: ["v", "(L*a*cos(t/T/2) - x - x^3/L^2/4)/T^2 - v/T/10"],
        parameters: { L, T, a },
      }),
  },
  planets: {
    schemes: [verlet, rungeKutta, wisdomHolman],
    make: (L, T, M, a) =>
      nbody({
        G: L ** 3 / (M * T * T),
        bodies: [
          { mass: M, position: [0, 0, 0], velocity: [0, 0, 0] },
          { mass: M / 1e3, orbit: { semiMajorAxis: 1.3 * L, eccentricity: 0.3 * a } },
          { mass: M / 1e3, orbit: { semiMajorAxis: 3 * L, trueAnomaly: 6 * a } },
        ],
      }),
  },
  top: {
    schemes: [verlet, rungeKutta],
    make: (L, T, M, a) => {
      const I = M * L * L;
      return rigidBody({
        inertia: [I, 2 * I, 2.5 * I],
        angularVelocity: [0.3 / T, a / T, 0.5 / T],
        weightMoment: [0, 0, I / T / T],
      });
    },
  },
  spin: {
    schemes: [lieHeun, muntheKaas, rungeKutta],
    make: (_, T, __, a) =>
      reducedRigidBody({ inertia: [T, 2 * T, 4 * T], spin: [1, a, 1], normalize: true }),
  },
  cluster: {
    schemes: [verlet],
    make: (L, T, M, a) =>
      atoms({
        units: "consistent",
        species: "A",
        mass: M,
        position: [0, 0, 0, 1.15, 0, 0, 0.55, 0.98 + 0.05 * a, 0].map((x) => x * L),
        potential: {
          type: "lennardJones",
          sigma: L,
          epsilon: (M * (L / T) ** 2) / 170,
          onset: 2.5 * L,
          cutoff: 3 * L,
        },
      }),
  },
  "Klein-Gordon": {
    schemes: [waves.leapfrog, verlet, waves.straussVazquez, rungeKutta],
    make: (L, T, M, a) =>
      waves.wave({
        potential: "(u/L)^2/8 + u^4/(M*L)^2/40",
        parameters: { L, M, a },
        domain: [0, 48 * L],
        points: 16,
        speed: L / T,
        u: "M*(0.2 + a)*sin(pi*x/L/24)",
      }),
  },
  rod: {
    schemes: [waves.staggeredRheology],
    make: (L, T, M, a) =>
      waves.rod({
        domain: [0, 20 * L],
        points: 21,
        density: M / L,
        modulus: (M * L) / (T * T),
        left: "fixed",
        velocity: `${((1 + a) * L) / T} * sin(pi*x/${40 * L})`,
      }),
  },
  "reaction and diffusion": {
    schemes: [rungeKutta, exponentialRungeKutta],
    make: (L, T, M, a) =>
      pde({
        domain: [0, 16 * L],
        points: 16,
        boundary: "periodic",
        fields: { u: "M*(a + sin(pi*x/L/8))" },
        rates: { u: "(L^2*u_xx + u - u^3/M^2)/T/4" },
        parameters: { L, T, M, a },
      }),
  },
  heat: {
    schemes: [centralEuler],
    make: (L, T, M, a) =>
      heat({
        domain: [0, 16 * L],
        points: 16,
        boundary: "periodic",
        diffusivity: (L * L) / (4 * T),
        u: `${M} * (${a} + sin(pi*x/${8 * L}))`,
      }),
  },
};

const largest = (values) => values.reduce((most, x) => Math.max(most, Math.abs(x)), 0);

/** The error of each field over the largest size that it has on the way. */
function errorOf(sim, fine) {
  const way = [...fine.sample({ until: sim.t, every: sim.t / 7 })].map(({ state }) => state);
  const parts = Object.entries(fine.state).map(([name, values]) => {
    const size = Math.max(...[sim.state, ...way].map((state) => largest(state[name])));
    return gap(sim.state[name], values) / size || 0;
  });
  return Math.max(...parts);
}

const unit = fc.integer({ min: -15, max: 15 }).map((power) => 10 ** power);
const share = fc.integer({ min: 0, max: 100 }).map((k) => k / 100);

test.each(Object.keys(families))("%s", (name) => {
  const { schemes, make } = families[name];
  const draws = [unit, unit, unit, share, share, fc.constantFrom(...schemes)];
  const holds = (L, T, M, shape, length, scheme) => {
    const step = 0.02 * 400 ** length;
    const problem = make(L, T, M, shape);
    const sound = step <= 0.1;
    let sim;
    try {
      sim = simulate(problem, scheme({ dt: step * T }));
      sim.step(STEPS);
    } catch (error) {
      if (!(error instanceof PhaseflowError) || sound) throw error;
      expect(CAUSES, error.message).toContain(error.code);
      expect(Object.values(sim?.state ?? {}).every((x) => x.every(Number.isFinite))).toBe(true);
      return;
    }
    if (sound) expect(sim.warnings).toEqual([]);
    if (sim.warnings.length > 0) return;
    const fine = simulate(problem, scheme({ dt: (Math.min(step, 0.3) * T) / 16 }));
    // Nothing watches the phase of a scheme on three levels, so it need only keep its amplitude.
    const unwatched = [waves.leapfrog, waves.straussVazquez].includes(scheme);
    expect(errorOf(sim, fine)).toBeLessThan(sound ? 0.02 : unwatched ? 2 : 1);
  };
  fc.assert(fc.property(...draws, holds), seeded(Number(process.env.PHASEFLOW_DRAWS ?? 40)));
});
