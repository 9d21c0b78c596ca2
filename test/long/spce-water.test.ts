// SPC/E water at 298 K and 1 bar. Published densities are 0.994 to 1.000 g/cm³ (Berendsen and others,
// 1987; Vega and Abascal, 2011), and diffusion constants of a few hundred molecules 2.3 to 2.8e-9 m²/s
// (Mark and Nilsson, 2001; Tsimpanogiannis and others, 2019).
import { simulate } from "phaseflow";
import {
  langevin,
  meanSquaredDisplacement,
  molecules,
  radialDistribution,
  withoutDrift,
} from "phaseflow/atoms";
import { verlet } from "phaseflow/ode";
import { test } from "vitest";
import { expectClose } from "../support/index.js";

const BAR = 6.241509e-7;

test("the density, the structure and the diffusion constant of SPC/E water", () => {
  const options = {
    species: "spce",
    position: [0, 0, 0],
    cell: [3.1, 3.1, 3.1],
    repeat: [6, 6, 6],
    attitude: "random",
    potential: { type: "coulomb", tolerance: 1e-3 },
  };
  // The density needs a long cut-off, because nothing makes up for the attraction beyond it.
  const water = molecules({ ...options, onset: 15, cutoff: 16 });
  const inFixedCell = molecules({ ...options, cutoff: 9 });
  const bath = { dt: 2.5, temperature: 298.15, friction: 0.002 };
  const melted = simulate(water, langevin({ ...bath, dt: 1, friction: 0.05 })).step(1000);
  const sim = simulate(water, langevin({ ...bath, pressure: BAR }))
    .set(melted.state)
    .step(4000);
  const pairs = radialDistribution(water, { between: ["O", "O"], cutoff: 5, bins: 100 });
  const volumes = Array.from(
    { length: 1200 },
    () => (pairs.add(sim.step(100)), sim.diagnostics().volume),
  );
  const volume = volumes.reduce((a, b) => a + b) / volumes.length;
  const density = (216 * 18.0154 * 1.66053907) / volume;
  const { r, g } = pairs.result();
  const peak = Math.max(...g);

  // Each stretch at constant energy starts from the bath, at the mean volume. One stretch
  // scatters by 0.3e-9 m²/s.
  const scale = Math.cbrt(volume / sim.diagnostics().volume);
  const [position, cell] = [sim.state.position, sim.state.cell].map((x) => x.map((c) => scale * c));
  const warm = simulate(inFixedCell, langevin(bath)).set({ ...sim.state, position, cell });
  const runs = Array.from({ length: 24 }, () => {
    const free = simulate(inFixedCell, verlet({ dt: 2 })).set(
      withoutDrift(water, warm.step(1200).state),
    );
    const spread = meanSquaredDisplacement(water);
    for (const sample of free.sample({ until: free.t + 12e3, every: 100 })) spread.add(sample);
    return 1e4 * spread.result({ fit: [1500, 5000] }).diffusion;
  });
  const diffusion = runs.reduce((a, b) => a + b) / runs.length;
  expectClose(density, 0.997, 0.005);
  expectClose([r[g.indexOf(peak)], peak], [2.76, 3.05], 0.1);
  expectClose(diffusion, 2.55, 0.25);
});
