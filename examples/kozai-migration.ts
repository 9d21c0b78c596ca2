// A companion star drives a Jupiter's eccentricity to 0.999, and tides then shrink its orbit into
// a hot Jupiter's. Once they have stopped the cycles, a (1 - e²) stays fixed, so the last orbit will be
// twice the least pericentre. Run with `npx tsx examples/kozai-migration.ts`.
import { simulate } from "phaseflow";
import { gaussRadau, nbody, orbitalElements } from "phaseflow/gravity";

// The lag is longer than Jupiter's, so that the run takes seconds.
const tides = { loveNumber: 0.37, timeLag: 1e-6 };
const problem = nbody({
  units: { length: "au", time: "year", mass: "solar mass" },
  relativity: true,
  bodies: [
    { name: "star", mass: 1 },
    {
      name: "planet",
      mass: 1e-3,
      orbit: { semiMajorAxis: 10, eccentricity: 0.9, argumentOfPericentre: Math.PI / 2 },
      rigid: { radius: 4.7e-4, inertiaFactor: 0.25, angularVelocity: [0, 0, 5000], tides },
    },
    {
      name: "companion",
      mass: 1,
      orbit: { semiMajorAxis: 300, inclination: (89.5 * Math.PI) / 180 },
    },
  ],
});

const sim = simulate(problem, gaussRadau());
let [most, shown] = [0, Infinity];
for (const sample of sim.sample({ until: 1e5, every: 10 })) {
  const { semiMajorAxis: a, eccentricity: e } = orbitalElements(sample).planet;
  most = Math.max(most, e);
  if (a > 0.7 * shown) continue;
  shown = a;
  const rectum = (a * (1 - e * e)).toFixed(5);
  console.log(
    `${sample.t} years: a = ${a.toFixed(3)} au, e = ${e.toFixed(5)}, a (1 - e²) = ${rectum} au`,
  );
  if (a < 0.5) break;
}
console.log(`The eccentricity reached ${most.toFixed(5)}.`);
