// The core's side of events that act, and of crossings across `set`.
import { simulate } from "phaseflow";
import { event } from "phaseflow/events";
import { dormandPrince, ode, rungeKutta } from "phaseflow/ode";
import { describe, expect, test } from "vitest";
import { internals } from "../../src/core/types.js";
import { expectClose } from "../support/index.js";

const g = 9.81;
const ball = (floor = 0) => ode({ y: { x: floor + 1, v: 0 }, f: ["v", `-${g}`] });

function impacts(keep, until) {
  const times = [];
  for (let t = Math.sqrt(2 / g), v = g * t; t < until; v *= keep, t += (2 * v) / g) times.push(t);
  return times;
}

/** An event with an action written against the core's hook. */
function acting(options, response, extra = {}) {
  const { type, [internals]: parts } = event(options);
  const start = (...args) => ({ ...parts.condition.start(...args), ...response });
  return { type, [internals]: { ...parts, condition: { ...parts.condition, ...extra, start } } };
}
const bounce = (keep) => ({ action: ({ state: { y } }) => ({ y: [y[0], -keep * y[1]] }) });
const timesOf = (sim) => sim.events.map(({ t }) => t);

describe.each([dormandPrince(), rungeKutta({ dt: 0.01 }), rungeKutta({ dt: 0.4 })])(
  "under $type",
  (scheme) => {
    test.each([0, 1000])("a ball that is stopped and set bounces on a floor at %d", (floor) => {
      const options = { events: [event({ when: `x - ${floor}`, stop: true })] };
      let sim = simulate(ball(floor), scheme, options);
      while (sim.advanceTo(3.5).stopped) {
        sim.set({ y: [sim.state.y[0], -0.8 * sim.state.y[1]] }).set({});
        sim = simulate(ball(floor), scheme, { ...options, resume: sim.checkpoint() });
      }
      expectClose(timesOf(sim), impacts(0.8, 3.5), 1e-9);
    });

    test("an action gives the same bits however the run is cut", async () => {
      const events = [acting({ when: "x" }, { ...bounce(0.8), bodies: ({ index }) => [index, 7] })];
      const start = (options = {}) => simulate(ball(), scheme, { events, ...options });
      const whole = start().advanceTo(3.5);
      expectClose(timesOf(whole), impacts(0.8, 3.5), 1e-9);
      expect(whole.events[0].bodies).toEqual([0, 7]);
      let cut = start();
      for (let k = 1; k <= 35; k++) cut = start({ resume: cut.advanceTo(k / 10).checkpoint() });
      const run = start();
      await run.run({ until: 3.5 });
      for (const other of [cut, run]) expect(other.checkpoint()).toEqual(whole.checkpoint());

      const single = start();
      for (let k = 0; k < 4; k++) single.step();
      expect([single.steps, single.checkpoint()]).toEqual([4, start().step(4).checkpoint()]);
    });

    test("it acts backwards, may stop, and may keep no state", () => {
      const events = [acting({ when: "x", stop: true }, bounce(1), { keepState: false })];
      const sim = simulate(ball(), scheme, { events });
      const want = impacts(1, 3).map((t) => -t);
      for (const t of want) expectClose(sim.advanceTo(-3).stopped.t, t, 1e-9);
      expect(sim.state.y[1]).toBeLessThan(0);
      const resumed = simulate(ball(), scheme, { events, resume: sim.checkpoint() });
      expect(resumed.events.map(({ state }) => state)).toEqual(want.map(() => ({})));
    });
  },
);

test("crossings at one time all act", () => {
  const pair = ode({ y: { a: 0.3, u: 0, b: 0.1 + 0.2, w: 0 }, f: ["u", "-1", "w", "-1"] });
  const flip = (k) => ({
    action: ({ state }) => ({ y: state.y.map((x, i) => (i === k ? -x : x)) }),
  });
  const events = [acting({ when: "a" }, flip(1)), acting({ when: "b" }, flip(3))];
  const sim = simulate(pair, rungeKutta({ dt: 0.1 }), { events }).advanceTo(10);
  expect(sim.events).toHaveLength(12);
  expectClose(sim.state.y[0], sim.state.y[2], 1e-12);
});

test.each([dormandPrince(), rungeKutta({ dt: 0.01 })])(
  "a ball that comes to rest says so",
  (scheme) => {
    const sim = simulate(ball(), scheme, { events: [acting({ when: "x" }, bounce(0.8))] });
    expect(sim.advanceTo(10).stopped.reason).toBe("x has come to rest");
    expect(sim.t).toBeCloseTo(4.06371, 4);
    expect(Math.abs(sim.state.y[0])).toBeLessThan(1e-12);
  },
);
