// What can be seen at the start to spoil a scheme that builds on orbits round one star.
import type { Start } from "../../core/types.js";
import { dot, length, relative } from "../../numerics/vectors.js";
import type { Gravity } from "../forces/direct.js";
import type { Physics } from "../types.js";

/** The most mass that the other bodies may have, in that of the star. */
const DOMINATED = 0.1;
const LEAST_STEPS_PER_ORBIT = 6;
/** Moons are sought round the heaviest few bodies. */
const MAX_HOSTS = 32;

export function dominanceWarnings(
  where: string,
  mass: Float64Array,
  { label }: Physics,
  star: number,
): string[] {
  const others = mass.reduce((sum, m) => sum + m, -mass[star]) / mass[star];
  if (!(others > DOMINATED)) return [];
  return [
    `${where} needs one star that dominates, but the other bodies have ${others.toPrecision(2)} ` +
      `of the mass of ${label(star)}. Use gaussRadau, or for rigid bodies the method M42.`,
  ];
}

/** The reciprocal of the semi-major axis of one body about another. */
function inverseAxis({ state, parameters }: Start, body: number, primary: number): number {
  const { G, mass } = parameters as Gravity;
  const v = relative(state.velocity, body, primary);
  return (
    2 / length(relative(state.position, body, primary)) -
    dot(v, v) / (G * (mass[body] + mass[primary]))
  );
}

export function stepWarnings(
  where: string,
  start: Start,
  physics: Physics,
  dt: number,
  star: number,
): string[] {
  const { G, mass } = start.parameters as Gravity;
  // Without a perturbation, any step is exact.
  const planets = mass.reduce((count, m) => count + Number(m > 0), -1);
  if (!physics.perturbation && physics.shapes.length === 0 && (planets < 1 || mass.length < 3))
    return [];
  let [fastest, most] = [star, 0];
  for (let body = 0; body < mass.length; body++) {
    const inverse = body === star ? 0 : inverseAxis(start, body, star);
    if (inverse > most) [fastest, most] = [body, inverse];
  }
  const period = (2 * Math.PI) / Math.sqrt(G * (mass[star] + mass[fastest]) * most * most * most);
  if (!(dt * LEAST_STEPS_PER_ORBIT > period)) return [];
  return [
    `${where}: dt = ${dt} is too long for the period of ${physics.label(fastest)}, which is ` +
      `${period.toPrecision(3)}. Take a twentieth of that, or less.`,
  ];
}

/** Names the first body that is bound to another, well within the other's Hill sphere. */
function moonWarnings(where: string, start: Start, { label }: Physics): string[] {
  const { mass } = start.parameters as Gravity;
  const { position } = start.state;
  const hosts = [];
  for (let body = 1; body < mass.length; body++) if (mass[body] > 0) hosts.push(body);
  const searched = Math.min(MAX_HOSTS, Math.ceil(1e5 / mass.length));
  for (const host of hosts.sort((a, b) => mass[b] - mass[a]).slice(0, searched)) {
    const r = length(relative(position, host, 0));
    const hillCubed = (r * r * r * mass[host]) / (3 * mass[0]);
    for (let body = 1; body < mass.length; body++) {
      const x = Math.abs(position[3 * body] - position[3 * host]);
      if (body === host || x * x * x > hillCubed) continue;
      const inverse = inverseAxis(start, body, host);
      if (!(inverse * inverse * inverse * hillCubed > 1)) continue;
      return [
        `${where}: ${label(body)} is a moon of ${label(host)}, but this scheme takes it to orbit ` +
          `${label(0)}. Use hybrid or gaussRadau, or for rigid bodies the method M42.`,
      ];
    }
  }
  return [];
}

/** For `wisdomHolman` and `K2`, whose star is body 0. */
export function orbitWarnings(where: string, start: Start, physics: Physics, dt: number): string[] {
  return [...moonWarnings(where, start, physics), ...stepWarnings(where, start, physics, dt, 0)];
}

/** After a loss of accuracy: the two bodies with mass whose orbits started closest, in Hill radii. */
export function encounterAdvice(start: Start, { label }: Physics): string {
  const { mass } = start.parameters as Gravity;
  const orbits = [...mass.keys()]
    .filter((body) => body > 0 && mass[body] > 0)
    .map((body) => ({ body, axis: 1 / inverseAxis(start, body, 0) }))
    .filter(({ axis }) => axis > 0)
    .sort((a, b) => a.axis - b.axis);
  const [closest] = orbits
    .slice(1)
    .map((outer, i) => {
      const gap = 1 - orbits[i].axis / outer.axis;
      return {
        bodies: [orbits[i].body, outer.body],
        size: (gap * gap * gap) / (mass[outer.body] + mass[orbits[i].body]),
      };
    })
    .sort((a, b) => a.size - b.size) as ({ bodies: number[] } | undefined)[];
  const suspects = closest ? `, as ${closest.bodies.map(label).join(" and ")} may have had` : "";
  return `If the cause is a close encounter${suspects}, use hybrid.`;
}
