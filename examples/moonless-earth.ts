// Without the Moon, the Earth's axis precesses slowly enough to resonate with the planets' tugs on
// its orbit, and its obliquity wanders (Laskar, Joutel and Robutel 1993).
// `npx tsx examples/moonless-earth.ts [years]`
import { simulate } from "phaseflow";
import { nbody, obliquity, solarSystem, spinOrbit } from "phaseflow/gravity";

const YEAR = 365.25;
const EARTH = 3;
const until = YEAR * Number(process.argv[2] ?? 100_000);

const problem = nbody(solarSystem({ moon: false, rigid: ["Earth"] }));
const sim = simulate(problem, spinOrbit({ method: "K2", dt: 4 }));
console.log("    year  obliquity in degrees");
for (const { t, state } of sim.sample({ until, every: until / 20 })) {
  const degrees = (obliquity(state, EARTH) * 180) / Math.PI;
  console.log(`${(t / YEAR).toFixed(0).padStart(8)}  ${degrees.toFixed(3)}`);
}
