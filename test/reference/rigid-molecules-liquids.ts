// van Zon and Schofield (2007): splittings for TIP4P water, in ångströms, femtoseconds and amu.
// The free rotation is integrated to round-off in small steps, so it needs no elliptic functions.
import { add, dot, flow, sum, table, transpose } from "./support.js";

const KCAL = 4.184e-4;
const [OXYGEN, HYDROGEN, HALF_ANGLE] = [15.9994, 1.008, (104.52 * Math.PI) / 360];
const MASS = OXYGEN + 2 * HYDROGEN;
const [WIDTH, HEIGHT] = [0.9572 * Math.sin(HALF_ANGLE), 0.9572 * Math.cos(HALF_ANGLE)];
const BASE = (-2 * HYDROGEN * HEIGHT) / MASS;
const SITES = [
  { place: [0, 0, BASE], charge: 0 },
  { place: [WIDTH, 0, BASE + HEIGHT], charge: 0.52 },
  { place: [-WIDTH, 0, BASE + HEIGHT], charge: 0.52 },
  { place: [0, 0, BASE + 0.15], charge: -1.04 },
];
const [IX, IZ] = [
  OXYGEN * BASE ** 2 + 2 * HYDROGEN * (BASE + HEIGHT) ** 2,
  2 * HYDROGEN * WIDTH ** 2,
];
const INERTIA = [IX, IX + IZ, IZ];

const cross = (a, b) => [
  a[1] * b[2] - a[2] * b[1],
  a[2] * b[0] - a[0] * b[2],
  a[0] * b[1] - a[1] * b[0],
];
const scaled = (a, factor) => a.map((x) => x * factor);
const apply = (R, v) => R.map((row) => dot(row, v));
const spin = (m) => [m[0] / INERTIA[0], m[1] / INERTIA[1], m[2] / INERTIA[2]];

/** The vector v turned about the vector w by minus its length. On the rows of R it gives R Exp(w). */
function turnedBack(v, w) {
  const angle = Math.hypot(...w);
  if (angle === 0) return v;
  const once = cross(v, w);
  return add(
    add(v, once, Math.sin(angle) / angle),
    cross(once, w),
    (1 - Math.cos(angle)) / angle ** 2,
  );
}
const rotated = (R, w) => R.map((row) => turnedBack(row, w));
const IDENTITY = table(3, (i) => table(3, (j) => Number(i === j)));

/** The body's momentum m and each row of its attitude R obey v' = v × w. */
function exactRotation({ m, R }, h) {
  const rate = (y) => {
    const w = spin(y);
    return y.map((_, i) => {
      const [first, j, k] = [i - (i % 3), (i + 1) % 3, (i + 2) % 3];
      return y[first + j] * w[k] - y[first + k] * w[j];
    });
  };
  const y = flow(rate, [...m, ...R.flat()], h, 0.1);
  return { m: y.slice(0, 3), R: table(3, (i) => y.slice(3 * i + 3, 3 * i + 6)) };
}

/** The free step of MRDL: turns about axes 1, 2, 3, 2 and 1. */
function axisRotations({ m, R }, h) {
  for (const axis of [0, 1, 2, 1, 0]) {
    const w = scaled(IDENTITY[axis], spin(m)[axis] * (axis === 2 ? h : h / 2));
    [m, R] = [turnedBack(m, w), rotated(R, w)];
  }
  return { m, R };
}

/** The free step of SEJ4: the exact momentum, and Magnus's series of order 4 for the attitude. */
function magnusRotation(body, h) {
  const [a, b] = [-1, 1].map((sign) =>
    spin(exactRotation(body, h * (0.5 + (sign * Math.sqrt(3)) / 6)).m),
  );
  const w = add(scaled(add(a, b), h / 2), cross(a, b), (Math.sqrt(3) / 12) * h * h);
  return { m: exactRotation(body, h).m, R: rotated(body.R, w) };
}

/** Equations 7 and 8, as the fractions of a step that kicks and free motions take in turn. */
const [H1, H2, H3] = [0.1720865590295143, 0.5915620307551568, -0.1616217622107222];
const SECOND = [0.5, 1, 0.5];
const FOURTH = [H1, H2, H3, 0.5 - H2, 1 - 2 * (H1 + H3), 0.5 - H2, H3, H2, H1];

/** The energy of two molecules, with the force and the body-frame torque on each. */
function dimerField(bodies) {
  const loads = bodies.map(() => ({ force: [0, 0, 0], torque: [0, 0, 0] }));
  let energy = 0;
  for (const a of SITES)
    for (const b of SITES) {
      const arms = [apply(bodies[0].R, a.place), apply(bodies[1].R, b.place)];
      const apart = add(add(bodies[0].q, arms[0]), add(bodies[1].q, arms[1]), -1);
      const r = Math.hypot(...apart);
      // Each term is c / r^n.
      const terms =
        a.charge || b.charge
          ? [[332.0637 * a.charge * b.charge, 1]]
          : [
              [6e5, 12],
              [-610, 6],
            ];
      energy += KCAL * sum(terms.map(([c, n]) => c / r ** n));
      const push = KCAL * sum(terms.map(([c, n]) => (n * c) / r ** (n + 2)));
      loads.forEach((load, k) => {
        const force = scaled(apart, k ? -push : push);
        load.force = add(load.force, force);
        load.torque = add(load.torque, apply(transpose(bodies[k].R), cross(arms[k], force)));
      });
    }
  return { energy, loads };
}

const uniformField = ([{ R }]) => ({
  energy: -1e-4 * R[2][2],
  loads: [{ force: [0, 0, 0], torque: cross(R[2], [0, 0, -1e-4]) }],
});

/** The bodies, their potential energy V and their total energy H, at the start and after each step. */
function run(bodies, field, fractions, h, steps, rotation = exactRotation) {
  return table(steps + 1, (step) => {
    for (const [k, fraction] of step ? fractions.entries() : []) {
      const [time, { loads }] = [fraction * h, field(bodies)];
      bodies = bodies.map((body, i) =>
        k % 2
          ? { ...body, q: add(body.q, body.p, time / MASS), ...rotation(body, time) }
          : {
              ...body,
              p: add(body.p, loads[i].force, time),
              m: add(body.m, loads[i].torque, time),
            },
      );
    }
    const V = field(bodies).energy;
    return {
      bodies,
      V,
      H: V + sum(bodies.map(({ p, m }) => dot(p, p) / MASS + dot(m, spin(m)))) / 2,
    };
  });
}

const DIMER = [
  { q: [0, 0, 0], p: [0.02, 0, 0], R: IDENTITY, m: [0.01, 0, 0.005] },
  { q: [0, 0, 3], p: [-0.02, 0, 0.01], R: rotated(IDENTITY, [0.5, 0, 0]), m: [0, -0.01, 0.01] },
];

const dimerErrors = (fractions) => () =>
  [2, 1].map((h) => {
    const samples = run(DIMER, dimerField, fractions, h, 200 / h);
    return Math.max(...samples.map(({ H }) => Math.abs(H - samples[0].H))) / KCAL;
  });

/** std(H) / std(V) in percent, over 1000 steps of one molecule in a field. */
function percent(fractions, h, rotation?) {
  const body = {
    q: [0, 0, 0],
    p: [0, 0, 0],
    R: rotated(IDENTITY, [1, 0, 0]),
    m: [0.012, -0.02, 0.015],
  };
  const samples = run([body], uniformField, fractions, h, 1000, rotation).slice(1);
  const spread = (values) => {
    const mean = sum(values) / values.length;
    return Math.hypot(...values.map((x) => x - mean));
  };
  return (100 * spread(samples.map(({ H }) => H))) / spread(samples.map(({ V }) => V));
}

export const figures = {
  "the dimer's energy": () => dimerField(DIMER).energy / KCAL,
  "the dimer's place": () => run(DIMER, dimerField, SECOND, 2, 100)[100].bodies[0].q,
  "the dimer under SIER2": dimerErrors(SECOND),
  "the dimer under SIER4": dimerErrors(FOURTH),
  "in a field: MRDL, SEJ4 and SIER2": () =>
    [axisRotations, magnusRotation, exactRotation].map((rotation) =>
      percent(SECOND, 4.2, rotation),
    ),
  // This run is chaotic, so it gives one draw from a spread.
  "in a field: SIER4": () => percent(FOURTH, 16.8),
};
