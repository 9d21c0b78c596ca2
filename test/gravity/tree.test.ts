import { simulate } from "phaseflow";
import { gaussRadau, nbody, spinOrbit, wisdomHolman } from "phaseflow/gravity";
import { composition, verlet } from "phaseflow/ode";
import { describe, expect, test } from "vitest";
import { disc, largestGap, onSphere, plummer, random } from "./support.js";

const COUNT = 2501;
const sets = {
  plummer,
  flat: (u) => [u(), u(), 0],
  line: (u) => [u(), 0, 0],
  cusp: (u) => onSphere(u, 10 ** (-8 * u())),
  lattice: (_, i) => [i % 14, Math.floor(i / 14) % 14, Math.floor(i / 196)],
  parsecs: (u) => plummer(u).map((x) => 3e19 * x),
};

function atRest(place, own = () => ({})) {
  const u = random();
  return Array.from({ length: COUNT }, (_, i) => ({
    mass: (1 + u()) / COUNT,
    position: place(u, i),
    velocity: [0, 0, 0],
    ...own(i),
  }));
}

/** The velocity after a step too short to move anything is the acceleration, up to a factor. */
const kicked = (options) => simulate(nbody({ G: 1, ...options }), verlet({ dt: 1e-30 })).step(1);

function errorOf(options, tolerance) {
  const [exact, found] = [kicked(options), kicked({ ...options, tree: { tolerance } })];
  const [a, b] = [exact.state.velocity, found.state.velocity];
  let [sum, size] = [0, 0];
  for (let i = 0; i < a.length; i += 3) {
    const square = a[i] ** 2 + a[i + 1] ** 2 + a[i + 2] ** 2;
    sum += ((a[i] - b[i]) ** 2 + (a[i + 1] - b[i + 1]) ** 2 + (a[i + 2] - b[i + 2]) ** 2) / square;
    size += options.bodies[i / 3].mass * Math.sqrt(square);
  }
  const { energy, momentum } = found.invariants();
  expect(Math.hypot(...momentum) / size).toBeLessThan(1e-12);
  expect(Math.abs(energy / exact.invariants().energy - 1)).toBeLessThan(tolerance);
  return Math.sqrt(sum / COUNT);
}

describe("the tree", () => {
  test.each(Object.keys(sets))("meets its tolerance and keeps momentum: %s", (name) => {
    for (const tolerance of [1e-2, 1e-3, 1e-5]) {
      const error = errorOf({ bodies: atRest(sets[name]) }, tolerance);
      expect(error, `at ${tolerance}`).toBeLessThan(tolerance);
      expect(error).toBeGreaterThan(1e-13);
    }
  });

  test("takes coincident, massless and small bodies", () => {
    const heaps = atRest((_, i) => [i % 3, (i % 3) ** 2, 0]);
    expect(errorOf({ bodies: heaps, softening: 0.01 }, 1e-3)).toBeLessThan(1e-3);
    const mixed = atRest(plummer, (i) => [{ mass: 0 }, { small: true }, {}][i % 3]);
    expect(errorOf({ bodies: mixed }, 1e-4)).toBeLessThan(1e-4);
  });

  test("is refused by gaussRadau", () => {
    const problem = nbody({ G: 1, bodies: disc(2, { mass: 1e-9 }), tree: true });
    expect(() => simulate(problem, gaussRadau())).toThrow(/tree/);
  });
});

describe("small bodies", () => {
  test.each([1, 2, 5])("%i of them feel the big ones alone, and pull on those", (count) => {
    const u = random();
    const bodies = Array.from({ length: 4 + count }, (_, i) => ({
      mass: i === 2 ? 0 : 1 + u(),
      small: i > 3,
      position: plummer(u),
      velocity: [0, 0, 0],
    })).reverse();
    const isBig = ({ small, mass }) => !small && mass > 0;
    const wanted = bodies.flatMap((own) =>
      [0, 1, 2].map((k) =>
        bodies.reduce((sum, other) => {
          if (other === own || !(isBig(own) || isBig(other))) return sum;
          const apart = other.position.map((x, axis) => x - own.position[axis]);
          return sum + (other.mass * apart[k]) / Math.hypot(...apart) ** 3;
        }, 0),
      ),
    );
    const found = kicked({ bodies }).state.velocity.map((v) => 1e30 * v);
    expect(largestGap(found, wanted)).toBeLessThan(1e-13);
  });

  test("move alike under every scheme, and keep the energy", () => {
    const problem = nbody({ G: 1, bodies: disc(7, { mass: 1e-5, small: true }) });
    const reference = simulate(problem, gaussRadau());
    const { energy } = reference.invariants();
    expect(reference.advanceTo(3).invariants().energy / energy).toBeCloseTo(1, 13);
    for (const scheme of [
      wisdomHolman({ dt: 0.01, corrector: 5 }),
      composition({ dt: 0.02, order: 6 }),
      spinOrbit({ dt: 0.02, method: "T6" }),
    ]) {
      const { position } = simulate(problem, scheme).advanceTo(3).state;
      expect(largestGap(position, reference.state.position), scheme.type).toBeLessThan(1e-8);
    }
  });
});
