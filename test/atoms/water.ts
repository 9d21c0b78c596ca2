import { simulate } from "phaseflow";
import { langevin, molecules } from "phaseflow/atoms";
import { composition, verlet } from "phaseflow/ode";

export const sier2 = (dt) => verlet({ dt });
export const sier4 = (dt) => composition({ dt, coefficients: "omelyan4" });

export const DIMER = {
  species: "tip4p",
  units: "kcal/mol",
  position: [0, 0, 0, 0, 0, 3],
  attitude: [0, 0, 0, 1, Math.sin(0.25), 0, 0, Math.cos(0.25)],
  velocity: [0.02, 0, 0, -0.02, 0, 0.01].map((p) => p / 18.0154),
  momentum: [0.01, 0, 0.005, 0, -0.01, 0.01],
};

/** n³ molecules of liquid water at 297 K, after `steps` steps of 2 fs in a heat bath. */
export function liquid(n, range, steps) {
  const edge = 24.86 / 8;
  const lattice = { position: [0, 0, 0], cell: [edge, edge, edge], repeat: [n, n, n] };
  const options = { species: "tip4p", units: "kcal/mol", ...lattice, ...range };
  const shaken = molecules({ ...options, attitude: "random", temperature: 297 });
  const { state } = simulate(shaken, langevin({ dt: 2, temperature: 297, friction: 0.02 })).step(
    steps,
  );
  return molecules({
    ...options,
    ...state,
    cell: lattice.cell.map((x) => n * x),
    repeat: undefined,
  });
}

const mean = (values) => values.reduce((a, b) => a + b) / values.length;
function spread(values) {
  const centre = mean(values);
  return Math.sqrt(mean(values.map((x) => (x - centre) ** 2)));
}

/** std(H) / std(V), and the mean of V, over so many samples `stride` steps apart. */
export function fluctuations(problem, scheme, samples, stride = 1) {
  const sim = simulate(problem, scheme);
  const figures = Array.from({ length: samples }, () => sim.step(stride).diagnostics());
  const potential = figures.map((f) => f.potentialEnergy);
  const total = figures.map((f) => f.potentialEnergy + f.kineticEnergy);
  return { ratio: spread(total) / spread(potential), potential: mean(potential) };
}
