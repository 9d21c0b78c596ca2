// A chain of rigid rods hangs from one end and swings a little. Its slowest mode has the shape
// J0(z sqrt(s)), where s is the part of the length below a point and z = 2.4048... is the first zero
// of J0, and the frequency z sqrt(g / length) / 2 (Daniel Bernoulli, 1732).
// `npx tsx examples/hanging-chain.ts [rods]`
import { simulate } from "phaseflow";
import { event } from "phaseflow/events";
import { lagrangian, rattle } from "phaseflow/ode";

const rods = Number(process.argv[2] ?? 200);
const [g, length, ZERO, SWING] = [9.81, 1, 2.404825557695773, 0.002];
const rod = length / rods;

function besselJ0(x: number): number {
  let [sum, term] = [1, 1];
  for (let k = 1; k < 20; k++) sum += term *= (-x * x) / (4 * k * k);
  return sum;
}

// The lower end of each rod. The top of the first is held at the origin.
const x = Array.from(
  { length: rods },
  (_, i) => SWING * besselJ0(ZERO * Math.sqrt(1 - (i + 1) / rods)),
);
const y: number[] = [];
x.forEach((_, i) => y.push((y[i - 1] ?? 0) - Math.sqrt(rod ** 2 - (x[i] - (x[i - 1] ?? 0)) ** 2)));

const chain = lagrangian({
  L: ({ y, vx, vy, g }) => {
    const kinetic = (a: number, b: number): number => (a * a + a * b + b * b) / 6;
    const ofRod = (i: number): number =>
      kinetic(vx[i], vx[i - 1] ?? 0) +
      kinetic(vy[i], vy[i - 1] ?? 0) -
      (g * (y[i] + (y[i - 1] ?? 0))) / 2;
    return y.reduce((total, _, i) => total + ofRod(i), 0);
  },
  constraints: ({ x, y, rod }) =>
    x.map((_, i) => ((x[i] - (x[i - 1] ?? 0)) ** 2 + (y[i] - (y[i - 1] ?? 0)) ** 2) / rod ** 2 - 1),
  q: { x, y },
  v: { vx: new Float64Array(rods), vy: new Float64Array(rods) },
  parameters: { g, rod },
});

// A step must be shorter than the time that a wave takes to cross a rod.
const dt = (0.4 * rod) / Math.sqrt(g * length);
const swings = event({ when: `x[${rods - 1}]`, direction: "rising", keepState: false });
const sim = simulate(chain, rattle({ dt }), { events: [swings] });
const before = sim.invariants().energy;
const [first, second] = sim.advanceTo(3.2).events;
const { energy, constraints } = sim.invariants();

console.log(`period            ${(second.t - first.t).toFixed(5)} s`);
console.log(`Bernoulli's       ${((4 * Math.PI) / (ZERO * Math.sqrt(g / length))).toFixed(5)} s`);
console.log(`error of a length ${(Math.max(...constraints.map(Math.abs)) / 2).toExponential(1)}`);
console.log(`error of energy   ${Math.abs(energy / before - 1).toExponential(1)}`);
