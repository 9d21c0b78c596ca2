// The experiments of Chen, Li and Tao (2021) that quick and long tests share.
import { simulate } from "phaseflow";
import { nbody, obliquity, solarSystem, spinOrbit, unitSystem } from "phaseflow/gravity";

export const YEAR = 365.25;

/** The Earth's obliquity every tenth of a year, under a step in years. */
export function obliquities(method, step, years, rigid = ["Earth"]) {
  const sim = simulate(nbody(solarSystem({ rigid })), spinOrbit({ method, dt: step * YEAR }));
  const samples = sim.sample({ until: years * YEAR, every: YEAR / 10 });
  return Array.from(samples, ({ state }) => obliquity(state, 3));
}

export const meanError = (values, reference) =>
  values.reduce((sum, x, i) => sum + Math.abs(x - reference[i]), 0) / values.length;

export function sunEarthMoon() {
  const { G, bodies } = solarSystem({ rigid: true });
  return nbody({ G, bodies: [0, 3, 4].map((i) => bodies[i]) });
}

/** Section 4.2.2: a close, eccentric Moon. */
export function tidalMoon() {
  const { units, bodies } = solarSystem({ rigid: true });
  const { second } = unitSystem(units);
  const body = ({ mass, rigid: { radius, flattening } }, period, loveNumber, lag) => ({
    mass,
    rigid: {
      radius,
      flattening,
      angularVelocity: [0, 0, (2 * Math.PI) / period],
      tides: { loveNumber, timeLag: lag * second },
    },
  });
  const [earth, moon] = [body(bodies[3], 1, 0.305, 698), body(bodies[4], 14, 0.02416, 8639)];
  const orbit = { semiMajorAxis: 0.0018, eccentricity: 0.4 };
  return {
    problem: nbody({ units, bodies: [earth, { ...moon, orbit }], barycentric: true }),
    rate: ({ spin }) => spin[5] / (0.4 * moon.mass * moon.rigid.radius ** 2),
  };
}
