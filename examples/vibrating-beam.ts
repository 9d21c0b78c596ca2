// A ruler is clamped to a desk, bent by its tip and let go. Its equation comes from its energy alone.
// `npx tsx examples/vibrating-beam.ts [time]`
import { simulate } from "phaseflow";
import { event } from "phaseflow/events";
import { verlet } from "phaseflow/ode";
import { hamiltonianField } from "phaseflow/pde";

const POINTS = 101;
/** The first root of cos k cosh k = -1. The lowest frequency is its square. */
const ROOT = 1.8751040687;
const until = Number(process.argv[2] ?? 50);

const ruler = hamiltonianField({
  density: "m^2/2 + u_xx^2/2",
  domain: [0, 1],
  points: POINTS,
  boundary: ["clamped", "open"],
  q: { u: "x^2*(3 - x)/2" },
  p: { m: 0 },
});
const tipRises = event({ when: `u[${POINTS - 1}]`, direction: "rising" });
const sim = simulate(ruler, verlet({ dt: 4e-5 }), { events: [tipRises] });
const start = sim.invariants().energy;
const times = sim.advanceTo(until).events.map(({ t }) => t);

const period = (times[times.length - 1] - times[0]) / (times.length - 1);
console.log(`period of the tip: ${period.toFixed(4)}`);
console.log(`Euler-Bernoulli:   ${((2 * Math.PI) / ROOT ** 2).toFixed(4)}`);
console.log(`change in energy:  ${(sim.invariants().energy / start - 1).toExponential(1)}`);
