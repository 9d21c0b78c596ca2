// Transit times of TRAPPIST-1 b, c and d over 1500 days: their variations among point masses, and
// how far relativity and the planets' figures and spins move them.
// `npx tsx examples/trappist-1-transits.ts`
import { simulate } from "phaseflow";
import { nbody, type NbodyProblem, spinOrbit, transit, trappist1 } from "phaseflow/gravity";

const PLANETS = ["b", "c", "d"];
const SECONDS = 86400;

function transitTimes(problem: NbodyProblem): number[][] {
  const events = PLANETS.map((body) => transit({ body, name: body, observer: [0, 1, 0] }));
  const sim = simulate(problem, spinOrbit({ method: "M642", dt: 0.02 }), { events });
  const found = sim.advanceTo(1500).events;
  return PLANETS.map((planet) => found.filter(({ name }) => name === planet).map(({ t }) => t));
}

/** What is left of the times after the straight line that fits them best. */
function variations(times: number[]): number[] {
  const sum = (values: number[]): number => values.reduce((a, b) => a + b);
  const epochs = times.map((_, k) => k - (times.length - 1) / 2);
  const period = sum(times.map((t, k) => t * epochs[k])) / sum(epochs.map((k) => k * k));
  const middle = sum(times) / times.length;
  return times.map((t, k) => t - middle - period * epochs[k]);
}

const largest = (days: number[]): number =>
  Number((SECONDS * Math.max(...days.map(Math.abs))).toFixed(2));

const points = transitTimes(nbody(trappist1()));
const changes = (problem: NbodyProblem): number[] =>
  transitTimes(problem).map((times, i) =>
    largest(variations(times.map((t, k) => t - points[i][k]))),
  );

const rows = {
  "point masses": points.map((times) => largest(variations(times))),
  "change by relativity": changes(nbody({ ...trappist1(), relativity: true })),
  "change by figures and spins": changes(nbody(trappist1({ rigid: true }))),
  "change by these and tides": changes(nbody({ ...trappist1({ tides: true }), relativity: true })),
};
console.log("The largest transit-timing variation, in seconds");
console.table(
  Object.fromEntries(
    Object.entries(rows).map(([name, row]) => [
      name,
      Object.fromEntries(PLANETS.map((planet, i) => [planet, row[i]])),
    ]),
  ),
);
