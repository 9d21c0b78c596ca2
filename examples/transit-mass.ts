// The mass of a planet that is never seen, from how it shifts the transits of another. The transit
// times are made up: they come from a run with a known mass, and have a noise of 30 seconds.
// `npx tsx examples/transit-mass.ts`
import { simulate } from "phaseflow";
import { fit } from "phaseflow/analysis";
import { nbody, type NbodyProblem, transit } from "phaseflow/gravity";
import { taylor } from "phaseflow/ode";

const EARTH = 3.0035e-6;
const NOISE = 30 / 86400;

/** Periods of about 10 and 20.5 days, seen edge on from along the y axis. */
const system = (earthMasses: number): NbodyProblem =>
  nbody({
    units: { length: "au", time: "day", mass: "solar mass" },
    bodies: [
      { mass: 1, position: [0, 0, 0], velocity: [0, 0, 0] },
      { mass: 8 * EARTH, position: [0.0908, 0, 0], velocity: [0, 0.0571, 0] },
      { mass: earthMasses * EARTH, position: [0, 0.1466, 0], velocity: [-0.0449, 0, 0] },
    ],
  });

let seed = 1;
const uniform = (): number => (seed = (48271 * seed) % 2147483647) / 2147483647;
const normal = (): number =>
  Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());

const events = [transit({ body: 1, observer: [0, 1, 0] })];
const run = simulate(system(30), taylor(), { events }).advanceTo(1000);
const times = run.events.map(({ t }) => t + NOISE * normal());

// At a transit the planet is level with the star, so its offset over its speed is the error in time.
const lateness = "(position[3] - position[0])/(velocity[3] - velocity[0])";
const { values, errors, residual } = fit(system(15), taylor(), {
  // The other two stand for the seen planet's phase and period.
  vary: ["mass[2]", "position[4]", "velocity[4]"],
  times,
  data: { [lateness]: times.map(() => 0) },
  uncertainty: { [lateness]: NOISE },
});
const [mass, error] = [values, errors].map((found) => (found["mass[2]"] / EARTH).toFixed(2));
console.log(`${times.length} transits give ${mass} ± ${error} Earth masses; the true mass is 30.`);
console.log(`The times miss by ${(30 * residual).toFixed(1)} seconds, as a root mean square.`);
