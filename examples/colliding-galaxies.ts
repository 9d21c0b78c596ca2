// Two Plummer spheres fall together on a parabola and merge. The virial ratio 2 T / |W| is near
// 1 in each, and returns to 1 in the remnant. Run with `npx tsx examples/colliding-galaxies.ts
// [bodies]`; it writes colliding-galaxies.svg.
import { writeFileSync } from "node:fs";
import { simulate } from "phaseflow";
import { elementsToState, nbody } from "phaseflow/gravity";
import { verlet } from "phaseflow/ode";

const count = 2 * Math.ceil(Number(process.argv[2] ?? 10_000) / 2);

let seed = 1;
const uniform = (): number => (seed = (seed * 48271) % 2147483647) / 2147483647;
function isotropic(size: number): number[] {
  const [z, angle] = [2 * uniform() - 1, 2 * Math.PI * uniform()];
  const across = size * Math.sqrt(1 - z * z);
  return [across * Math.cos(angle), across * Math.sin(angle), size * z];
}

const orbit = elementsToState({ pericentreDistance: 1, eccentricity: 1, timeOfPericentre: 12 }, 2);
const bodies = Array.from({ length: count }, (_, i) => {
  // Aarseth, Hénon and Wielen (1974): q is the speed over that of escape.
  const r = 1 / Math.sqrt((0.99 * uniform()) ** (-2 / 3) - 1);
  let q = uniform();
  while (0.1 * uniform() > q * q * (1 - q * q) ** 3.5) q = uniform();
  const side = i % 2 ? 0.5 : -0.5;
  return {
    mass: 2 / count,
    position: isotropic(r).map((x, k) => x + side * orbit.position[k]),
    velocity: isotropic(q * Math.SQRT2 * (1 + r * r) ** -0.25).map(
      (v, k) => v + side * orbit.velocity[k],
    ),
  };
});

const problem = nbody({ G: 1, bodies, softening: 0.05, tree: { tolerance: 3e-3 } });
const sim = simulate(problem, verlet({ dt: 0.05 }), { threads: "auto" });
const first = sim.invariants();
const frames: string[] = [];
for (const { t, state } of sim.sample({ until: 60, every: 12 })) {
  const { energy, momentum } = sim.invariants();
  const kinetic = state.velocity.reduce((sum, v) => sum + (v * v) / count, 0);
  const drift = Math.hypot(...momentum.map((p, k) => p - first.momentum[k]));
  console.log(
    `t = ${t}: 2 T / |W| = ${((2 * kinetic) / (kinetic - energy)).toFixed(3)}, ` +
      `energy error ${(energy / first.energy - 1).toExponential(1)}, momentum ${drift.toExponential(0)}`,
  );
  const dots = [0, 1].map((galaxy) => {
    let path = "";
    for (let i = galaxy; i < Math.min(count, 10_000); i += 2)
      path += `M${state.position[3 * i].toFixed(2)} ${state.position[3 * i + 1].toFixed(2)}h.06`;
    return `<path d="${path}" stroke="${galaxy ? "orange" : "skyblue"}" stroke-width=".06"/>`;
  });
  const place = `x="${300 * (frames.length % 3)}" y="${300 * Math.floor(frames.length / 3)}"`;
  frames.push(
    `<svg ${place} width="300" height="300" viewBox="-12 -12 24 24">${dots.join("")}</svg>`,
  );
}
writeFileSync(
  "colliding-galaxies.svg",
  `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 900 600"><rect width="900" height="600"/>${frames.join("")}</svg>\n`,
);
