// Two vortices of one sign circle each other in a trapped Bose-Einstein condensate. The cloud is
// first relaxed in imaginary time, as a `pde`, and then follows the Gross-Pitaevskii equation.
// `npx tsx examples/condensate-vortices.ts [time]`
import { simulate } from "phaseflow";
import { verlet } from "phaseflow/ode";
import { exponentialRungeKutta, gridNodes, pde, schrodinger } from "phaseflow/pde";

const POINTS = 128;
const until = Number(process.argv[2] ?? 10);
const grid = {
  domain: [
    [-10, 10],
    [-10, 10],
  ],
  points: POINTS,
};
const trap = "(x^2 + y^2)/2";

// psi = (z - 1)(z + 1) times a cloud, where z = x + i y, at a chemical potential of 12.
const cloud = `sqrt(max(12 - ${trap}, 0)/(((x - 1)^2 + y^2 + 0.1)*((x + 1)^2 + y^2 + 0.1)))`;
const rate = (part: string): string =>
  `(${part}_xx + ${part}_yy)/2 + (12 - ${trap} - re^2 - im^2)*${part}`;
const relaxing = pde({
  ...grid,
  spaceOrder: "spectral",
  fields: { re: `(x^2 - y^2 - 1)*${cloud}`, im: `2*x*y*${cloud}` },
  rates: { re: rate("re"), im: rate("im") },
});
const relaxed = simulate(relaxing, exponentialRungeKutta({ dt: 0.01 })).advanceTo(0.5).state;

const condensate = schrodinger({
  ...grid,
  re: relaxed.re,
  im: relaxed.im,
  potential: trap,
  nonlinearity: 1,
});
const sim = simulate(condensate, verlet({ dt: 0.004 }));
const [x, y] = gridNodes(condensate);

/** The cells inside the cloud round which the phase makes a whole turn. */
function vortices(re: Float64Array, im: Float64Array): string[] {
  const turn = (a: number, b: number): number =>
    Math.atan2(re[a] * im[b] - im[a] * re[b], re[a] * re[b] + im[a] * im[b]);
  return [...re.keys()].flatMap((i) => {
    const [across, up] = [x[i % POINTS], y[Math.floor(i / POINTS)]];
    if (Math.hypot(across, up) > 4) return [];
    const corners = [i, i + 1, i + 1 + POINTS, i + POINTS];
    const winding = corners.reduce((sum, corner, k) => sum + turn(corner, corners[(k + 1) % 4]), 0);
    return Math.abs(winding) > Math.PI ? [`(${across.toFixed(1)}, ${up.toFixed(1)})`] : [];
  });
}

console.log("   t      norm     energy  vortices");
for (const { t, state } of sim.sample({ until, every: until / 10 })) {
  const { norm, energy } = sim.invariants();
  const figures = [t.toFixed(1).padStart(4), norm.toFixed(5), energy.toFixed(4)];
  console.log([...figures, ...vortices(state.re, state.im)].join("  "));
}
