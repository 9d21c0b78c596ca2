import { simulate } from "phaseflow";
import { nbody, outerSolarSystem, wisdomHolman } from "phaseflow/gravity";
import { solveDense } from "phaseflow/kernels";
import { hamiltonian, ode, rungeKutta, verlet } from "phaseflow/ode";
import { leapfrog, wave } from "phaseflow/waves";
import { expect, test, vi } from "vitest";
import { Allocation } from "../../bindings/allocation.js";
import { heap } from "../../bindings/heap.js";
import { Workspace } from "../../bindings/workspace.js";
import { Snapshots } from "../../src/core/stepping/snapshots.js";
import { expectError, random } from "../support/index.js";

// What earlier files left in the wasm memory decides when it grows, so this file starts a new one.
vi.hoisted(() => vi.resetModules());

const ring = (points, potential = "1 - cos(u)") =>
  simulate(
    wave({ potential, domain: [0, points / 10], points, u: "sin(pi*x/5)" }),
    leapfrog({ dt: 0.05 }),
  );

test("two simulations and a kernel take turns with nothing swapped out", ({ onTestFinished }) => {
  const [a, b] = [ring(1e5).step(1), ring(1e5).step(1)];
  const swapIn = vi.spyOn(Allocation.prototype, "swapIn");
  const save = vi.spyOn(Snapshots.prototype, "save");
  onTestFinished(() => vi.restoreAllMocks());
  for (let i = 0; i < 50; i++) {
    a.step(1);
    solveDense([2, 0, 0, 0, 1, 0, 0, 0, 1], [1, 2, 3]);
    b.step(1);
  }
  expect([swapIn.mock.calls.length, save.mock.calls.length]).toEqual([0, 0]);
  expect(a.state).toEqual(ring(1e5).step(51).state);
});

test("workspaces keep their contents and their routines under pressure", () => {
  const next = random(7);
  const pick = (count) => Math.floor(((next() + 1) / 2) * count);
  const before = heap().u8.length;
  const spaces = [];
  const addBlock = ({ memory, blocks }) => {
    const block = memory.block(1 + pick(pick(40) ? 3000 : 100_000));
    expect(block.view().some(Boolean)).toBe(false);
    const mark = next();
    block.view().fill(mark);
    blocks.push([block, mark]);
  };
  for (let round = 0; round < 2500; round++) {
    const memory = new Workspace();
    const made = { memory, blocks: [], id: round, link: memory.link(memory.callback(() => round)) };
    addBlock(made);
    spaces.push(made);
    const old = spaces[pick(spaces.length)];
    if (round % 3 === 0) addBlock(old);
    for (const [block, mark] of old.blocks)
      expect(block.view().every((x) => x === mark)).toBe(true);
    const { i32, table } = old.memory.enter();
    expect(table.get(i32[old.link / 4])(0)).toBe(old.id);
  }
  expect(spaces.reduce((total, { memory }) => total + memory.bytes, 0)).toBeGreaterThan(2 ** 26);
  expect(heap().u8.length).toBe(before);
});

test("100,000 simulations in one loop take no more wasm memory than one", () => {
  const [outer, quick] = [nbody(outerSolarSystem()), wisdomHolman({ dt: 100 })];
  const kept = simulate(outer, quick).step(1);
  const before = heap().u8.length;
  for (let i = 0; i < 100_000; i++) simulate(outer, quick);
  expect([heap().u8.length, kept.step(1).state]).toEqual([
    before,
    simulate(outer, quick).step(2).state,
  ]);
});

test("a callback may push its own simulation out of memory", () => {
  const pendulum = hamiltonian({ H: "p^2/2 - cos(x)", q: { x: 1 }, p: { p: 0 } });
  const run = (crowd) => {
    const f = (t, y) => {
      for (let i = 0; i < crowd; i++) simulate(pendulum, verlet({ dt: 0.3 }), { t0: 7 }).step(2);
      return [t - y[0]];
    };
    return simulate(ode({ f, y: [1] }), rungeKutta({ dt: 0.1, tableau: "euler" })).step(3).state;
  };
  expect(run(600)).toEqual(run(0));
});

test("a failure stops at the same step, however the run was cut into calls", () => {
  const failure = (count) => {
    const sim = simulate(
      wave({ force: "u^3", domain: [0, 5], points: 5, u: 1 }),
      leapfrog({ dt: 0.01 }),
    );
    sim.step(9).step(-9).step(5);
    const error = expectError(() => {
      for (;;) sim.step(count);
    }, "NON_FINITE");
    return [error.details.step, sim.steps, sim.state];
  };
  for (const count of [1, 3, 50]) expect(failure(count)).toEqual(failure(1000));
});

test("a grid that is too large for its scheme is refused before the memory grows", () => {
  const problem = wave({
    domain: [
      [0, 1],
      [0, 1],
    ],
    points: 4000,
    u: "x*y",
  });
  const before = heap().u8.length;
  expectError(() => simulate(problem, rungeKutta({ dt: 1e-5 })), "LIMIT_EXCEEDED", /2047 MiB/);
  expect(heap().u8.length).toBe(before);
});

test("a run whose steps are slow can be aborted after one", async () => {
  const controller = new AbortController();
  const f = (t, y) => {
    for (const end = performance.now() + 5; performance.now() < end;);
    return [-y[0]];
  };
  const sim = simulate(ode({ y: [1], f }), rungeKutta({ dt: 0.1 }));
  const running = sim.run({ until: 10, signal: controller.signal });
  controller.abort();
  await expect(running).rejects.toMatchObject({ name: "AbortError" });
  expect(sim.steps).toBe(1);
});
