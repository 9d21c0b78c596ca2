// A flame front turns chaotic, in the setting of Kassam and Trefethen (2005). Time runs down the page.
// `npx tsx examples/kuramoto-sivashinsky.ts [time]`
import { simulate } from "phaseflow";
import { exponentialRungeKutta, pde } from "phaseflow/pde";

const until = Number(process.argv[2] ?? 150);

const problem = pde({
  domain: [0, 32 * Math.PI],
  points: 128,
  spaceOrder: "spectral",
  fields: { u: "cos(x/16)*(1 + sin(x/16))" },
  rates: { u: "-u*u_x - u_xx - u_xxxx" },
  invariants: { mean: "u/(32*pi)" },
});
const sim = simulate(problem, exponentialRungeKutta({ dt: 0.25 }));
const shade = (value: number): string => "#+. -="[Math.max(0, Math.min(5, Math.round(3 - value)))];
for (const { t, state } of sim.sample({ until, every: until / 50 }))
  console.log(t.toFixed(0).padStart(4), Array.from(state.u, shade).join(""));
console.log(`The mean of u, which starts at 0, is ${sim.invariants().mean.toExponential(1)}.`);
