// The outer Solar System for a million years: `npm start`.
import progress from "cli-progress";
import { simulate } from "phaseflow";
import { nbody, outerSolarSystem, wisdomHolman } from "phaseflow/gravity";

const YEARS = 1e6;
const sim = simulate(nbody(outerSolarSystem()), wisdomHolman({ dt: 100, corrector: 11 }));
const { energy } = sim.invariants();

const bar = new progress.SingleBar(
  { format: "{bar} {value} of {total} years", noTTYOutput: true },
  progress.Presets.shades_classic,
);
let error = 0;
bar.start(YEARS, 0);
const began = performance.now();
for (let year = 1000; year <= YEARS; year += 1000) {
  await sim.run({ until: 365.25 * year });
  error = Math.max(error, Math.abs(sim.invariants().energy / energy - 1));
  bar.update(year);
}
const seconds = (performance.now() - began) / 1000;
bar.stop();

const count = (x: number): string => Math.round(x).toLocaleString("en");
console.log(
  `The outer Solar System for ${count(YEARS)} years: ${count(sim.steps)} steps in ${seconds.toFixed(2)} s`,
);
console.log(`Largest relative energy error: ${error.toExponential(2)}`);
console.log(`Steps a second: ${count(sim.steps / seconds)}`);
