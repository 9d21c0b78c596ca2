// A ring of 200 embryos grows a few planets by mergers. Their radii are enlarged 30 times, as is
// usual, to hasten it. Run with `npx tsx examples/growing-planets.ts [years]`.
import { simulate } from "phaseflow";
import { collision, escape, hybrid, nbody, orbitalElements, remaining } from "phaseflow/gravity";

const years = Number(process.argv[2] ?? 1000);
const [COUNT, EARTH, EARTH_RADIUS] = [200, 3e-6, 4.26e-5];

let seed = 1;
const uniform = (): number => (seed = (seed * 48271) % 2147483647) / 2147483647;
const embryos = Array.from({ length: COUNT }, () => ({
  mass: (2 * EARTH) / COUNT,
  radius: 30 * EARTH_RADIUS * Math.cbrt(2 / COUNT),
  orbit: {
    semiMajorAxis: 0.7 + 0.3 * uniform(),
    eccentricity: 0.01 * uniform(),
    inclination: 0.005 * uniform(),
    longitudeOfNode: 2 * Math.PI * uniform(),
    argumentOfPericentre: 2 * Math.PI * uniform(),
    meanAnomaly: 2 * Math.PI * uniform(),
  },
}));

const problem = nbody({
  units: { length: "au", time: "year", mass: "solar mass" },
  bodies: [{ mass: 1, radius: 0.00465 }, ...embryos],
  coordinates: "heliocentric",
});
const events = [collision({ action: "merge" }), escape({ distance: 100, action: "remove" })];
const sim = simulate(problem, hybrid({ dt: 0.02 }), { events });
const { energy } = sim.invariants();

for (const { t } of sim.sample({ until: years, every: years / 5 })) {
  const kept = sim.invariants().energy + (sim.diagnostics().energyLost as number);
  const error = (kept / energy - 1).toExponential(1);
  console.log(`${t} years: ${remaining(sim).length - 1} bodies, energy error ${error}`);
}
const [mass, elements] = [sim.parameters.mass as Float64Array, orbitalElements(sim)];
const planets = remaining(sim)
  .filter((body) => body > 0)
  .sort((a, b) => mass[b] - mass[a]);
for (const body of planets.slice(0, 5)) {
  const { semiMajorAxis: a, eccentricity: e } = elements[body];
  console.log(
    `${(mass[body] / EARTH).toFixed(2)} Earths at ${a.toFixed(3)} au, e = ${e.toFixed(3)}`,
  );
}
