import { simulate } from "phaseflow";
import {
  collision,
  escape,
  gaussRadau,
  hybrid,
  nbody,
  remaining,
  spinOrbit,
  transit,
  wisdomHolman,
} from "phaseflow/gravity";
import { composition, dormandPrince, sqq, taylor, verlet } from "phaseflow/ode";
import { describe, expect, test } from "vitest";
import { disc, largestGap, onSphere, random } from "./support.js";

const merge = collision({ action: "merge" });
const at = (mass, position, velocity, radius) => ({ mass, position, velocity, radius });
const total = (sim) => sim.invariants().energy + sim.diagnostics().energyLost;
const planets = nbody({
  G: 1,
  bodies: [
    at(1, [0, 0, 0], [0, 0, 0], 0.005),
    at(1e-7, [1, -0.1, 0], [0, 1, 0], 0.02),
    at(3e-7, [1, 0.1, 0.01], [0, 0.5, 0], 0.02),
    at(1e-7, [-2, 0, 0], [0, -1.5, 0], 0),
  ],
});

describe.each([
  hybrid({ dt: 0.02 }),
  wisdomHolman({ dt: 0.02, corrector: 5 }),
  gaussRadau(),
  verlet({ dt: 0.002 }),
  composition({ dt: 0.02, order: 4 }),
  spinOrbit({ dt: 0.01 }),
  dormandPrince(),
  taylor(),
  sqq({ dt: 0.02 }),
])("under $type", (scheme) => {
  const events = [merge, escape({ distance: 4, action: "remove" })];

  test("a merger keeps mass and momentum, and an escape leaves its energy behind", () => {
    const sim = simulate(planets, scheme, { events });
    const [before, energy] = [sim.invariants(), total(sim)];
    const after = sim.advanceTo(1).invariants();
    expect(sim.events.map(({ name, bodies }) => [name, bodies])).toEqual([["collision", [1, 2]]]);
    expect(sim.events[0].t).toBeCloseTo(0.3, 1);
    expect([...sim.parameters.mass]).toEqual([1, 0, 4e-7, 1e-7]);
    expect(largestGap(after.momentum, before.momentum)).toBeLessThan(1e-18);
    expect(remaining(sim.advanceTo(4))).toEqual([0, 2]);
    expect(sim.events[1].bodies).toEqual([3]);
    expect(Math.abs(total(sim) / energy - 1)).toBeLessThan(1e-4);
    expect(sim.state.position.length).toBe(12);
  });

  test("sampling and checkpoints change no bit", () => {
    const whole = simulate(planets, scheme, { events }).advanceTo(4);
    let cut = simulate(planets, scheme, { events });
    for (let k = 1; k <= 13; k++)
      cut = simulate(planets, scheme, { events, resume: cut.advanceTo((4 * k) / 13).checkpoint() });
    expect([cut.state, cut.events, total(cut)]).toEqual([whole.state, whole.events, total(whole)]);
  });
});

const free = (bodies, events, dt = 1) =>
  simulate(nbody({ G: 1e-30, bodies }), verlet({ dt }), { events });

test("a merger keeps the volume", () => {
  const bodies = [
    at(1, [0, 0, 0], [0, 0, 0], 1),
    at(1, [0, 0, 0.5], [0, 0, 0], 1),
    at(0, [10, 0, 0.25], [-1, 0, 0], 0),
  ];
  const { events } = free(bodies, [merge]).advanceTo(20);
  expect(events.map(({ bodies }) => bodies)).toEqual([
    [0, 1],
    [0, 2],
  ]);
  expect(events[0].t).toBe(0);
  expect(events[1].t).toBeCloseTo(10 - Math.cbrt(2), 12);
});

test.each([1, 0.5, 0])("a bounce with restitution %f, within one step", (restitution) => {
  const bodies = [at(1, [-5, 0, 0], [20, 0, 0], 0.01), at(3, [0, 0, 0], [0, 0, 0], 0.01)];
  const sim = free(bodies, [collision({ action: "bounce", restitution })]).advanceTo(5);
  expect(sim.events.length).toBe(1);
  expect(sim.events[0].t).toBeCloseTo(4.98 / 20, 12);
  expect(sim.state.velocity[3] - sim.state.velocity[0]).toBeCloseTo(20 * restitution, 10);
  expect(total(sim)).toBeCloseTo(200, 10);
});

test("bodies that come to rest on each other do not hang the run", () => {
  const bodies = [at(1, [-2, 0, 0], [0, 0, 0], 1), at(1, [2, 0, 0], [0, 0, 0], 1)];
  const events = [collision({ action: "bounce", restitution: 0.3 })];
  const { position } = simulate(nbody({ G: 1, bodies }), verlet({ dt: 0.01 }), {
    events,
  }).advanceTo(15).state;
  expect(position[3] - position[0]).toBeCloseTo(2, 1);
});

test("gaussRadau sees every hit on a small body", () => {
  const u = random();
  for (let k = 0; k < 20; k++) {
    const aim = k % 2 ? 99 * u() : 101 + 50 * u();
    const bodies = [
      at(1e-3, [0, 0, 0], [0, 0, 0], 100),
      at(0, [-1e7 * (1 + u()), aim, 0], [10, 0, 0], 0),
    ];
    const sim = simulate(nbody({ G: 1, bodies }), gaussRadau(), { events: [collision()] });
    expect(sim.advanceTo(3e6).events.length).toBe(k % 2);
  }
});

test.each([hybrid({ dt: 0.3 }), wisdomHolman({ dt: 0.3 })])(
  "$type sees a dive into the star",
  (scheme) => {
    const diver = (pericentreDistance) => ({
      mass: 0,
      orbit: { pericentreDistance, eccentricity: 0.996, meanAnomaly: -1 },
    });
    const bodies = [{ mass: 1, radius: 0.005 }, diver(0.0049), diver(0.0051)];
    const [sim, exact] = [scheme, gaussRadau()].map((each) =>
      simulate(nbody({ G: 1, bodies }), each, { events: [merge] }).advanceTo(3),
    );
    expect(remaining(sim)).toEqual([0, 2]);
    expect(sim.events[0].t).toBeCloseTo(exact.events[0].t, 9);
  },
);

test("hybrid finds the collisions within its encounters, direct hits too", () => {
  const bodies = disc(40, { mass: 1e-9, small: true }, { mass: 1e-3, radius: 3e-3 });
  const [sim, exact] = [hybrid({ dt: 0.2 }), gaussRadau()].map((scheme) =>
    simulate(nbody({ G: 1, bodies }), scheme, { events: [merge] }).advanceTo(15),
  );
  expect(exact.events.length).toBeGreaterThan(2);
  expect(sim.events.map(({ bodies }) => bodies)).toEqual(exact.events.map(({ bodies }) => bodies));
  const twins = [
    at(1, [0, 0, 0], [0, 0, 0]),
    at(1e-3, [1, 0, 0.01], [0, 1, 0], 1e-5),
    at(1e-3, [1, 0, -0.01], [0, 1, 0], 1e-5),
  ];
  const hit = simulate(nbody({ G: 1, bodies: twins }), hybrid({ dt: 0.1 }), { events: [merge] });
  const energy = total(hit);
  expect(remaining(hit.advanceTo(1))).toEqual([0, 1]);
  expect(total(hit) / energy).toBeCloseTo(1, 5);
});

test("events are seen backwards in time, and once for a body that starts past the line", () => {
  const bodies = [
    at(1, [0, 0, 0], [0, 0, 0], 1),
    at(0, [5.5, 0, 0], [1, 0, 0]),
    at(0, [0, 5.5, 0], [0, -1, 0]),
  ];
  const watched = [collision({ stop: false }), escape({ distance: 8, stop: false })];
  const seen = free(bodies, watched)
    .advanceTo(-5)
    .events.map(({ name, t, bodies }) => [name, +t.toFixed(9), bodies]);
  expect(seen).toEqual([
    ["escape", -2.5, [2]],
    ["collision", -4.5, [0, 1]],
  ]);
  const sim = free(bodies, [escape({ distance: 5, bodies: [1] })]);
  expect(sim.advanceTo(3).stopped).toEqual({ reason: "escape", t: 0 });
  expect([sim.advanceTo(3).t, sim.events.length]).toEqual([3, 1]);
});

test("the tree of boxes finds the pairs that a search of all pairs does", () => {
  const u = random();
  const bodies = Array.from({ length: 301 }, () => ({
    ...at(1, [u(), u(), u()], onSphere(u, 0.1), 0.02 * u()),
    small: true,
  }));
  const wanted = [];
  bodies.forEach((a, i) =>
    bodies.slice(0, i).forEach((b, j) => {
      const [x, v] = ["position", "velocity"].map((key) => a[key].map((own, k) => own - b[key][k]));
      const t = Math.max(
        0,
        Math.min(3, -x.reduce((sum, own, k) => sum + own * v[k], 0) / Math.hypot(...v) ** 2),
      );
      if (Math.hypot(...x.map((own, k) => own + t * v[k])) < a.radius + b.radius)
        wanted.push([j, i].join());
    }),
  );
  const { events } = free(bodies, [collision({ stop: false, keepState: false })], 0.5).advanceTo(3);
  expect(wanted.length).toBeGreaterThan(10);
  expect(events.map(({ bodies }) => bodies.join()).sort()).toEqual(wanted.sort());
});

test.each([0, 1e-9])("thousands of bodies of mass %f escape, through a checkpoint", (mass) => {
  const u = random();
  const fliers = Array.from({ length: 3000 }, () => onSphere(u, 1 + u()));
  const bodies = [
    at(1, [0, 0, 0], [0, 0, 0]),
    ...fliers.map((x) => ({ ...at(mass, x, x), small: true })),
  ];
  const [problem, scheme] = [nbody({ G: 1e-12, bodies }), verlet({ dt: 0.25 })];
  const events = [escape({ distance: 10, action: "remove" })];
  const whole = simulate(problem, scheme, { events });
  const energy = total(whole);
  const half = simulate(problem, scheme, { events }).advanceTo(6.1);
  expect(remaining(half).length).toBe(3001 - half.events.length);
  const cut = simulate(problem, scheme, { events, resume: half.checkpoint() }).advanceTo(10);
  expect(remaining(whole.advanceTo(10))).toEqual([0]);
  expect(whole.steps).toBe(40);
  expect(largestGap(cut.state.position, whole.state.position)).toBe(0);
  expect(cut.events.map(({ t }) => t)).toEqual(whole.events.map(({ t }) => t));
  expect(total(whole)).toBeCloseTo(energy, 15);
  const errors = whole.events.map(
    ({ t, bodies: [i] }) => t + 1 - 10 / Math.hypot(...fliers[i - 1]),
  );
  expect(Math.max(...errors.map(Math.abs))).toBeLessThan(1e-5);
});

test("a transit with a radius must cover the star", () => {
  const bodies = [
    { mass: 1 },
    { mass: 0, orbit: { semiMajorAxis: 1, inclination: 0.01, longitudeOfNode: Math.PI / 2 } },
  ];
  const count = (radius) =>
    simulate(nbody({ G: 1, bodies }), gaussRadau(), {
      events: [transit({ body: 1, radius })],
    }).advanceTo(13).events.length;
  expect([count(undefined), count(0.011), count(0.009)]).toEqual([2, 2, 0]);
});
