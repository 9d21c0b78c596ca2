import fc from "fast-check";
import { PhaseflowError, simulate } from "phaseflow";
import { nbody, outerSolarSystem, wisdomHolman } from "phaseflow/gravity";
import { verlet } from "phaseflow/ode";
import { describe, expect, test } from "vitest";
import { readCheckpoint, writeCheckpoint } from "../../src/core/checkpoint/contents.js";
import { crc32 } from "../../src/core/checkpoint/checksum.js";
import { expectClose, expectError, seeded } from "../support/index.js";

const outer = nbody(outerSolarSystem());
const scheme = wisdomHolman({ dt: 100, corrector: 5 });
const start = (options) => simulate(outer, scheme, options);
const coasting = (speed = 1) =>
  nbody({ G: 1, bodies: [{ mass: 1, position: [0, 0, 0], velocity: [speed, 0, 0] }] });

describe("time", () => {
  test("is t0 + n dt, and any time can be reached", () => {
    const sim = simulate(coasting(), verlet({ dt: 0.1 }), { t0: 5 });
    expect([sim.step(1000).t, sim.steps]).toEqual([5 + 1000 * 0.1, 1000]);
    expect([sim.advanceTo(5.3).t, sim.steps]).toEqual([5.3, 3]);
    expectClose(sim.advanceTo(-1.25).state.position[0], -6.25, 1e-13);
    expect([sim.step(1).steps, sim.advanceTo(-1.15).step(-1).steps]).toEqual([-62, -62]);
  });

  test.each([1e-15, 1e15])("has no absolute tolerance: dt = %s", (dt) => {
    const sim = simulate(coasting(1 / dt), verlet({ dt }));
    const samples = [...sim.sample({ until: 3 * dt, every: 0.3 * dt })];
    expectClose(
      samples.map(({ state }) => state.position[0]),
      Array.from({ length: 11 }, (_, k) => 0.3 * k),
      1e-14,
    );
    expect([sim.t, sim.steps]).toEqual([3 * dt, 3]);
  });

  test("sample leaves the simulation at until, in either direction", () => {
    const sim = start();
    expect([...sim.sample({ until: 1000, every: 300 })].map(({ t }) => t)).toEqual([
      0, 300, 600, 900,
    ]);
    expect([...sim.sample({ until: 500, every: 250 })].map(({ t }) => t)).toEqual([1000, 750, 500]);
  });

  test("impossible requests are refused at once", () => {
    expectError(() => start().step(1.5), "INVALID_INPUT", /whole number/);
    expectError(() => start().advanceTo(NaN), "INVALID_INPUT", /finite/);
    expectError(() => start().advanceTo(1e300), "LIMIT_EXCEEDED", /2\^53/);
    expectError(() => start().sample({ until: 1, every: 0 }), "INVALID_INPUT", /every/);
    expectError(() => start({ t0: 1e30 }), "INVALID_INPUT", /rounding/);
    expectError(() => start({ to: 1 }), "UNKNOWN_OPTION", /"t0"/);
    expectError(() => simulate(scheme, outer), "INVALID_INPUT", /swapped/);
  });
});

describe("state", () => {
  test("is cached, never changes later, and is no way to write", () => {
    const sim = start();
    const { state } = sim;
    expect(sim.state).toBe(state);
    expect([...state.position]).toEqual(
      outerSolarSystem().bodies.flatMap(({ position }) => position),
    );
    const copy = state.position.slice();
    sim.step(3).state.position.fill(0);
    expect([state.position, sim.invariants(), sim.step(3).state]).toEqual([
      copy,
      start().step(3).invariants(),
      start().step(6).state,
    ]);
  });

  test("set starts a new grid, with new fields or parameters", () => {
    const sim = simulate(coasting(), verlet({ dt: 1 })).advanceTo(2.5);
    sim.set({ velocity: [0, 2, 0], parameters: { mass: [3] } }).step(2);
    expect([sim.t, sim.steps, ...sim.state.position, sim.invariants().energy]).toEqual([
      4.5, 4, 2.5, 4, 0, 6,
    ]);
    expectError(() => sim.set({ velocty: [0, 0, 0] }), "UNKNOWN_OPTION", /"velocity"/);
    expectError(() => sim.set({ velocity: [0] }), "INVALID_INPUT", /3 numbers/);
    expectError(() => sim.set({ parameters: { G: -1 } }), "INVALID_INPUT", /G/);
    expect(sim.step().t).toBe(5.5);
  });

  test("a problem keeps its own copy of the input", () => {
    const system = outerSolarSystem();
    const problem = nbody(system);
    system.bodies[1].position[0] = 99;
    expect(simulate(problem, scheme).state).toEqual(start().state);
  });
});

describe("run", () => {
  test("reports progress, lets timers fire, and gives the bits of advanceTo", async () => {
    const [sim, reports] = [start(), []];
    let ticks = 0;
    const timer = setInterval(() => ticks++, 1);
    await sim.run({ until: 1e8 + 7, onProgress: (progress) => reports.push(progress) });
    clearInterval(timer);
    expect(ticks).toBeGreaterThan(0);
    expect(reports.at(-1)).toEqual({ t: 1e8 + 7, steps: 1e6, fraction: 1 });
    expect(reports).toEqual(reports.toSorted((a, b) => a.fraction - b.fraction));
    expect(sim.state).toEqual(start().advanceTo(1e8 + 7).state);
  });

  test("on abort rejects with the reason, and stays usable", async () => {
    const [sim, controller, reason] = [start(), new AbortController(), new Error("enough")];
    const running = sim.run({
      until: 1e14,
      signal: controller.signal,
      onProgress: () => controller.abort(reason),
    });
    await expect(sim.run({ until: 1 })).rejects.toMatchObject({ code: "BUSY" });
    await expect(running).rejects.toBe(reason);
    await sim.run({ until: sim.t + 100 });
    expect(sim.state).toEqual(start().step(sim.steps).state);
  });
});

describe("a checkpoint", () => {
  const bytes = start().advanceTo(1234).checkpoint();

  test("that is cut or damaged anywhere is refused", () => {
    for (let i = 0; i < bytes.length; i++) {
      expectError(() => start({ resume: bytes.subarray(0, i) }), "BAD_CHECKPOINT", /cut short/);
      expectError(() => start({ resume: bytes.with(i, bytes[i] ^ 16) }), "BAD_CHECKPOINT");
    }
    expectError(() => start({ resume: bytes.with(8, 3) }), "BAD_CHECKPOINT", /version 3/);
  });

  test("from another run is refused, naming the difference", () => {
    const resume = (problem, other) => () => simulate(problem, other, { resume: bytes });
    expectError(
      resume(outer, wisdomHolman({ dt: 50, corrector: 5 })),
      "CHECKPOINT_MISMATCH",
      /different dt/,
    );
    expectError(
      resume(outer, verlet({ dt: 100 })),
      "CHECKPOINT_MISMATCH",
      /wisdomHolman, not verlet/,
    );
    expectError(resume(coasting(), scheme), "CHECKPOINT_MISMATCH", /G, bodies/);
    expect(resume(nbody({ softening: 0, ...outerSolarSystem() }), scheme)().t).toBe(1234);
  });

  test("holds its defaults, and keeps one that has changed since", () => {
    const saved = readCheckpoint(bytes);
    expect(saved.problem.defaults).toMatchObject({ softening: 0, potentialOrder: 2 });
    const soft = simulate(nbody({ ...outerSolarSystem(), softening: 0.5 }), scheme).step(3);
    const stored = readCheckpoint(soft.checkpoint());
    const { softening, ...options } = stored.problem.options;
    expect(softening).toBeDefined();
    const defaults = { ...stored.problem.defaults, softening: 0.5 };
    const resume = writeCheckpoint({
      ...stored,
      problem: { ...stored.problem, options, defaults },
    });
    expect(start({ resume }).step(5).state).toEqual(soft.step(5).state);
    const other = nbody({ ...outerSolarSystem(), softening: 0.25 });
    expectError(() => simulate(other, scheme, { resume }), "CHECKPOINT_MISMATCH", /softening/);
  });

  test("the options of the first run may be given again, even after set", () => {
    const sim = start({ t0: 50 }).step(2);
    expectError(() => start({ t0: 1, resume: sim.checkpoint() }), "INVALID_INPUT", /Leave out t0/);
    expect(start({ t0: 50, resume: sim.set({}).checkpoint() }).t).toBe(250);
  });

  test("with a right checksum over wrong contents gives only a PhaseflowError", () => {
    const edited = start().set({}).advanceTo(1234).checkpoint();
    const edit = fc.tuple(
      fc.nat(edited.length - 5),
      fc.constantFrom(...new TextEncoder().encode('019-e."[]{},'), 0, 255),
    );
    fc.assert(
      fc.property(fc.array(edit, { minLength: 1, maxLength: 3 }), (edits) => {
        const forged = edited.slice();
        for (const [at, byte] of edits) forged[at] = byte;
        new DataView(forged.buffer).setUint32(
          forged.length - 4,
          crc32(forged.subarray(0, -4)),
          true,
        );
        try {
          expect(start({ resume: forged }).step(2).state.position).toHaveLength(18);
        } catch (error) {
          expect(error, error.stack).toBeInstanceOf(PhaseflowError);
        }
      }),
      seeded(1500),
    );
  });
});
