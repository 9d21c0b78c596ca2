// What becomes of two Jupiters that start close? Beyond 2√3 mutual Hill radii they can never meet
// (Gladman 1993). Run with `npx tsx examples/scattering-survey.ts [runs for each spacing]`.
import { sweep } from "phaseflow/ensemble";

const runs = Number(process.argv[2] ?? 40);
const SPACINGS = [1.5, 2, 2.5, 3, 3.6, 4];
const MASS = 1e-3;
const hill = Math.cbrt((2 * MASS) / 3);
const planet = { mass: MASS, radius: 1e-4 };

const results = await sweep({
  problem: {
    type: "nbody",
    G: 1,
    bodies: [
      { mass: 1, radius: 1e-3 },
      { ...planet, orbit: { semiMajorAxis: 1 } },
      { ...planet, orbit: { semiMajorAxis: 2, inclination: 0.02, meanAnomaly: 0 } },
    ],
  },
  scheme: { type: "hybrid", dt: 0.1 },
  events: [
    { type: "collision", action: "merge" },
    { type: "escape", distance: 100, action: "remove" },
  ],
  until: 2 * Math.PI * 5000,
  sweep: {
    grid: {
      "problem.bodies[2].orbit.semiMajorAxis": SPACINGS.map((k) => (2 + k * hill) / (2 - k * hill)),
      "problem.bodies[2].orbit.meanAnomaly": { from: 1.5, to: 4.8, count: runs },
    },
  },
});

SPACINGS.forEach((spacing, i) => {
  const fates = results
    .slice(i * runs, (i + 1) * runs)
    .map((result) => (result.error ? "failure" : (result.events.at(0)?.name ?? "neither")));
  const counts = [...new Set(fates)]
    .sort()
    .map((fate) => `${fate} ${fates.filter((each) => each === fate).length}`);
  console.log(`${spacing} Hill radii: ${counts.join(", ")}`);
});
