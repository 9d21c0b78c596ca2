// Coordinates by their names: in get, in set and in the actions of events.
import { simulate } from "phaseflow";
import { event } from "phaseflow/events";
import { nbody } from "phaseflow/gravity";
import { dormandPrince, hamiltonian, ode, rungeKutta, taylor, verlet } from "phaseflow/ode";
import { describe, expect, test } from "vitest";
import { build } from "../../src/scenario/build.js";
import { expectClose, expectError } from "../support/index.js";

const scheme = rungeKutta({ dt: 0.01 });

test("get and set take coordinates, also one that has the name of its field", () => {
  const sim = simulate(ode({ y: { x: 1, y: 2, z: [3, 4] }, f: ["0", "0", "0", "0"] }), scheme);
  expect([sim.get("y"), [...sim.get("z")]]).toEqual([2, [3, 4]]);
  expect([...sim.set({ y: 5, z: [6, 7] }).state.y]).toEqual([1, 5, 6, 7]);
  expect([...sim.set({ x: 9, y: [0, 0, 0, 0] }).state.y]).toEqual([9, 0, 0, 0]);
  expectError(() => sim.get("zz"), "UNKNOWN_OPTION", /Did you mean "z"/);
  expectError(() => sim.set({ z: [1] }), "INVALID_INPUT", /z must be an array of 2/);
  expectError(() => sim.set({ x: NaN }), "INVALID_INPUT", /x must be a finite/);
  const bodies = simulate(
    nbody({ G: 1, bodies: [{ mass: 1, position: [0, 0, 0], velocity: [0, 0, 0] }] }),
    verlet({ dt: 1 }),
  );
  expect([...bodies.set({ position: [{ x: 1, y: 2, z: 3 }] }).get("position")]).toEqual([1, 2, 3]);
});

test("sample takes any times, and changes nothing", () => {
  const start = () => simulate(ode({ y: 1, f: "-y" }), scheme);
  const [sim, times] = [start(), [0, 0.123, 0.123, 1, 2.5]];
  const samples = [...sim.sample({ times })];
  expect(samples.map(({ t }) => t)).toEqual(times);
  expect(samples.map(({ state }) => state)).toEqual(times.map((t) => start().advanceTo(t).state));
  expect([[...sim.sample({ times: [] })], sim.t]).toEqual([[], 2.5]);
  expectError(() => sim.sample({ times: [3, NaN] }), "INVALID_INPUT", /entry 1/);
});

test("a hamiltonian reports your own invariants", () => {
  const kepler = { H: "(u^2 + w^2)/2 - 1/hypot(x, y)", q: { x: 1, y: 0 }, p: { u: 0, w: 1.2 } };
  const problem = hamiltonian({ ...kepler, invariants: { spin: "x*w - y*u" } });
  const { spin, energy } = simulate(problem, verlet({ dt: 0.01 }))
    .step(999)
    .invariants();
  expectClose(spin, 1.2, 1e-14);
  expectClose(energy, -0.28, 1e-4);
  expectError(
    () => hamiltonian({ ...kepler, invariants: { energy: "x" } }),
    "INVALID_INPUT",
    /another name/,
  );
});

describe("an action", () => {
  const ball = (floor = 0) =>
    ode({ y: { y: floor + 1, v: 0 }, f: ["v", "-g"], parameters: { g: 2 } });
  const bounce = (e, floor = 0) =>
    event({ when: `y - ${floor}`, direction: "falling", action: { v: `-${e}*v` }, name: "ball" });

  test("bounces a ball on time, with no state kept, and resumes to the bit", () => {
    const events = [bounce(0.8)];
    const sim = simulate(ball(), scheme, { events }).advanceTo(3);
    const resumed = simulate(ball(), scheme, { events, resume: sim.checkpoint() }).advanceTo(5);
    expectClose(
      sim.advanceTo(5).events.map(({ t }) => t),
      [1, 2.6, 3.88, 4.904],
      1e-12,
    );
    expect([sim.stopped, sim.events[0].state, resumed.state]).toEqual([undefined, {}, sim.state]);
  });

  test.each([0, 0.001, 0.1, 0.5, 0.95])(
    "stops a ball of restitution %f when it is at rest",
    (e) => {
      for (const floor of [0, 3]) {
        for (const each of [scheme, dormandPrince(), taylor()]) {
          const sim = simulate(ball(floor), each, { events: [bounce(e, floor)] }).advanceTo(100);
          expect(sim.advanceTo(200).stopped?.reason, `${floor} ${each.type}`).toBe(
            "ball has come to rest",
          );
          expectClose(sim.t, (1 + e) / (1 - e), 1e-3);
          expectClose(sim.get("y"), floor, 1e-12);
          expect(sim.set({ y: floor + 1, v: 0 }).advanceTo(sim.t + 0.5).stopped).toBeUndefined();
        }
      }
    },
  );

  test("changes values all at once, and parameters too", () => {
    const action = { y: ({ v }) => -v, v: "y", g: "g + more" };
    const swap = event({ when: "y", action, parameters: { more: 1 }, keepState: true, stop: true });
    const sim = simulate(ball(), scheme, { events: [swap] }).advanceTo(5);
    expectClose([sim.t, ...sim.state.y, sim.parameters.g], [1, 2, 0, 3], 1e-12);
    expectClose(sim.events[0].state.y, [0, -2], 1e-12);
  });

  test("that lets the motion go on does not stop it, and works from a scenario", () => {
    const { problem, events } = build({
      problem: { type: "ode", y: { x: 1, v: 0, count: 0 }, f: ["v", "-x", "0"] },
      scheme: { type: "taylor" },
      events: [{ type: "event", when: "x", action: { count: "count + 1" } }],
      until: 1,
    });
    for (const each of [scheme, taylor()])
      expect(simulate(problem, each, { events }).advanceTo(100).get("count")).toBe(32);
  });

  test("names its mistakes", () => {
    const run = (action) => () =>
      simulate(ball(), scheme, { events: [event({ when: "y", action })] }).advanceTo(2);
    expectError(run({ vv: "0" }), "UNKNOWN_OPTION", /action.vv.*Did you mean "v"/);
    expectError(run({ v: "-k*v" }), "BAD_FORMULA", /"k" is not known/);
    expectError(run({ v: "sqrt(v)" }), "NON_FINITE", /gives v the value NaN/);
  });
});
