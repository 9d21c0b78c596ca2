// Which orbits of a second planet are chaotic? MEGNO is near 2 on a regular orbit and grows on a
// chaotic one. Run with `npx tsx examples/megno-map.ts [cells across]`; it writes megno-map.svg.
import { writeFileSync } from "node:fs";
import { sweep } from "phaseflow/ensemble";

const across = Number(process.argv[2] ?? 64);
const [INNER, OUTER, MOST_ECCENTRIC] = [1.25, 2.25, 0.4];

const list = Array.from({ length: across * across }, (_, k) => {
  const a = INNER + ((OUTER - INNER) * ((k % across) + 0.5)) / across;
  const e = (MOST_ECCENTRIC * (Math.floor(k / across) + 0.5)) / across;
  const pericentre = a * (1 - e);
  return {
    "problem.bodies[2].position": [-pericentre, 0, 0],
    "problem.bodies[2].velocity": [0, -Math.sqrt((1 + e) / pericentre), 0],
  };
});

const results = await sweep({
  problem: {
    type: "nbody",
    G: 1,
    bodies: [
      { mass: 1, position: [0, 0, 0], velocity: [0, 0, 0] },
      { mass: 3e-4, position: [1, 0, 0], velocity: [0, 1, 0] },
      { mass: 1e-4, position: [-2, 0, 0], velocity: [0, -0.7, 0] },
    ],
  },
  scheme: { type: "wisdomHolman", dt: 0.15, megno: true },
  until: 2 * Math.PI * 1000,
  sweep: { list },
});

const SIDE = 512;
const cell = SIDE / across;
const squares = results.map((result, k) => {
  const megno = result.error ? Infinity : (result.diagnostics.megno as number);
  const chaos = Math.min(Math.max((megno - 2) / 4, 0), 1);
  const [x, y] = [50 + cell * (k % across), 40 + SIDE - cell * (Math.floor(k / across) + 1)];
  const colour = `hsl(${Math.round(220 - 190 * chaos)},70%,${Math.round(25 + 35 * chaos)}%)`;
  return `<rect x="${x}" y="${y}" width="${cell}" height="${cell}" fill="${colour}"/>`;
});
const label = (x: number, y: number, text: string | number): string =>
  `<text x="${x}" y="${y}">${text}</text>`;
writeFileSync(
  "megno-map.svg",
  `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 590 590" font-family="sans-serif" font-size="14" text-anchor="middle">
<rect width="590" height="590" fill="white"/><g shape-rendering="crispEdges">${squares.join("")}</g>
${label(306, 25, "MEGNO after 1000 orbits: 2 is blue, 6 or more is orange")}
${label(50, 572, INNER)}${label(306, 578, "semi-major axis")}${label(562, 572, OUTER)}
${label(32, 552, 0)}${label(25, 296, "e")}${label(32, 52, MOST_ECCENTRIC)}
</svg>\n`,
);
console.log(`Wrote megno-map.svg from ${results.length} runs.`);
