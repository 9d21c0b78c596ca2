// Two chemicals react and diffuse, and a seed grows into spots that divide (Pearson 1993).
// `npx tsx examples/gray-scott.ts [time]`
import { simulate } from "phaseflow";
import { rungeKutta } from "phaseflow/ode";
import { pde } from "phaseflow/pde";

const POINTS = 144;
const until = Number(process.argv[2] ?? 8000);

const seed = "exp(-((x - 0.7)^2 + 2*(y - 0.65)^2 + (x - 0.7)*(y - 0.65))/0.004)";
const problem = pde({
  domain: [
    [0, 1.4],
    [0, 1.4],
  ],
  points: POINTS,
  fields: { u: `1 - ${seed}/2`, v: `${seed}/3` },
  rates: {
    u: "2e-5*(u_xx + u_yy) - u*v^2 + feed*(1 - u)",
    v: "1e-5*(v_xx + v_yy) + u*v^2 - (feed + kill)*v",
  },
  parameters: { feed: 0.03, kill: 0.062 },
});
const { v } = simulate(problem, rungeKutta({ tableau: "heun", dt: 1 })).advanceTo(until).state;

for (let row = 0; row < POINTS; row += 4) {
  const line = v.subarray(row * POINTS, (row + 1) * POINTS).filter((_, i) => i % 2 === 0);
  console.log(Array.from(line, (value) => " .:o#"[Math.min(4, Math.floor(14 * value))]).join(""));
}
const covered = v.filter((value) => value > 0.2).length / v.length;
console.log(`At t = ${until}, spots cover ${(100 * covered).toFixed(0)}% of the square.`);
