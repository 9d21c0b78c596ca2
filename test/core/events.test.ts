import { simulate } from "phaseflow";
import { event } from "phaseflow/events";
import { nbody, wisdomHolman } from "phaseflow/gravity";
import { composition } from "phaseflow/ode";
import { describe, expect, test } from "vitest";
import { expectClose, expectError } from "../support/index.js";

// x = cos t, y = sin t.
const circle = nbody({
  G: 1,
  bodies: [
    { mass: 1, position: [0, 0, 0], velocity: [0, 0, 0] },
    { mass: 0, position: [1, 0, 0], velocity: [0, 1, 0] },
  ],
});
const times = (sim) => sim.events.map(({ t }) => t / Math.PI);

describe.each([wisdomHolman({ dt: 0.3 }), composition({ order: 8, dt: 0.1 })])(
  "under $type",
  (scheme) => {
    const watching = (...events) => simulate(circle, scheme, { events: events.map(event) });

    test("a condition is rising where it comes true, in a callback too", () => {
      const inside = ({ position }) => position[3] < 0 && position[4] < 0;
      for (const when of ["position[3] < 0 && position[4] < 0", inside, (s) => inside(s)])
        expectClose(times(watching({ when, direction: "rising" }).advanceTo(10)), [1, 3], 1e-10);
    });

    test("crossings are found with their direction, and the run is undisturbed", () => {
      const sim = watching(
        { when: "position[4]", direction: "falling", name: "down" },
        { when: ({ position }) => position[3] },
      ).advanceTo(10);
      expectClose(times(sim), [0.5, 1, 1.5, 2.5, 3], 1e-11);
      expect(sim.events.map(({ name }) => name)).toEqual([
        "event",
        "down",
        "event",
        "event",
        "down",
      ]);
      expectClose(sim.events[1].state.position.slice(3), [-1, 0, 0], 1e-11);
      expect([sim.backend, sim.state]).toEqual([
        "wasm",
        simulate(circle, scheme).advanceTo(10).state,
      ]);
    });

    test("sampling and resuming change no event", () => {
      const options = { when: "position[4] - level", parameters: { level: 0.5 } };
      const sampled = watching(options);
      expect([...sampled.sample({ until: 7, every: 0.007 })]).toHaveLength(1001);
      const resumed = simulate(circle, scheme, {
        resume: sampled.checkpoint(),
        events: [event(options)],
      });
      expect(resumed.advanceTo(20).events).toEqual(watching(options).advanceTo(20).events);
      expect(resumed.takeEvents()).toHaveLength(7);
      expect(resumed.events).toEqual([]);
    });

    test("a stop ends every kind of move, and the next carries on", async () => {
      const sim = watching({ when: "position[4]", stop: true });
      const moves = [
        () => sim.advanceTo(100),
        () => sim.step(1000),
        () => [...sim.sample({ until: 100, every: 1 })],
        () => sim.run({ until: 100 }),
      ];
      for (const [k, move] of moves.entries()) {
        await move();
        expectClose(sim.t, (k + 1) * Math.PI, 1e-10);
        expect(sim.stopped).toEqual({ reason: "position[4]", t: sim.t });
      }
      expect(sim.advanceTo(13).stopped).toBeUndefined();
      expect(sim.state).toEqual(simulate(circle, scheme).advanceTo(13).state);
    });

    test("they are found backwards too", () => {
      const sim = watching(
        { when: "position[3]", direction: "falling" },
        { when: "t + 7", stop: true },
      ).advanceTo(-100);
      expectClose(times(sim), [-1.5, -7 / Math.PI], 1e-11);
      expect(sim.advanceTo(-10.99).events).toHaveLength(2);
      expectClose(times(sim.advanceTo(-10.999)).slice(2), [-3.5], 1e-11);
    });
  },
);

test("a callback may be a condition, and mistakes are named", () => {
  const limits = { late: 2.5 };
  const start = (events) => simulate(circle, wisdomHolman({ dt: 1 }), { events });
  const sim = start([event({ when: ({ t }) => t - limits.late })]);
  expect([sim.step(5).events[0].t, sim.backend]).toEqual([2.5, expect.stringMatching(/^callback/)]);
  expectError(() => start([event({ when: "postion[0]" })]), "BAD_FORMULA", /"position"/);
  expectError(() => start([{ when: "t" }]), "INVALID_INPUT", /must be an event/);
});
