// Every pair of a problem and a scheme keeps the promises of the core.
import { PhaseflowError, simulate } from "phaseflow";
import { describe, expect, test } from "vitest";
import { declarationOf } from "../src/core/declarations.js";
import { readCheckpoint, writeCheckpoint } from "../src/core/checkpoint/contents.js";
import { schemesFor } from "../src/core/fit.js";
import { internals } from "../src/core/types.js";
import { pairs } from "./samples/index.js";
import { expectError, gap } from "./support/index.js";

const catalogs = Object.values(
  import.meta.glob("../src/**/catalog.ts", { eager: true, import: "catalog" }),
);
const makers = Object.assign(
  {},
  ...catalogs.flatMap(({ problems, schemes }) => [problems, schemes]),
);
const make = ({ type, ...options }) => makers[type][0](options);
const snapshot = (sim) => ({
  t: sim.t,
  steps: sim.steps,
  state: sim.state,
  invariants: sim.invariants(),
});

test("every problem and scheme has its own name and a pair", () => {
  const names = catalogs.flatMap(({ problems, schemes }) => [
    ...Object.keys(problems),
    ...Object.keys(schemes),
  ]);
  expect(names.filter((name, i) => names.indexOf(name) !== i)).toEqual([]);
  const used = new Set(pairs.flatMap(({ problem, scheme }) => [problem.type, scheme.type]));
  expect(names.filter((name) => !used.has(name))).toEqual([]);
});

test("each problem names the schemes that run on it, and no other", () => {
  const samples = new Map(pairs.map((pair) => [JSON.stringify(pair.problem), pair]));
  const schemes = pairs.map(({ scheme }) => scheme);
  const [named, running] = [new Set(), new Set()];
  for (const pair of samples.values()) {
    const problem = make(pair.problem);
    const listed = schemesFor(problem);
    for (const type of listed) named.add(`${problem.type} under ${type}`);
    for (const spec of schemes) {
      const name = `${problem.type} under ${spec.type}`;
      if (running.has(name) && listed.includes(spec.type)) continue;
      try {
        const step = spec.dt && pair.scheme.dt && { dt: pair.scheme.dt / 10 };
        simulate(problem, make({ ...spec, ...step }), { t0: pair.t0 });
      } catch (error) {
        if (error instanceof PhaseflowError) continue;
        throw error;
      }
      expect.soft(listed, name).toContain(spec.type);
      running.add(name);
    }
  }
  expect([...named].filter((name) => !running.has(name))).toEqual([]);
});

describe.each(
  pairs.map((pair) => [
    `${pair.problem.type} under ${JSON.stringify(pair.scheme).slice(0, 90)}`,
    pair,
  ]),
)("%s", (_, pair) => {
  const t0 = pair.t0 ?? 0;
  const start = (options = { t0 }) => simulate(make(pair.problem), make(pair.scheme), options);
  const timeOf = (steps) => start().step(steps).t;

  test("describes itself, and runs in wasm", () => {
    const scheme = make(pair.scheme);
    expect([make(pair.problem).type, scheme.type]).toEqual([pair.problem.type, pair.scheme.type]);
    expect(scheme.order).toBeGreaterThan(0);
    expect(scheme.reference).toMatch(/\d{4}|preprint/);
    expect(schemesFor(make(pair.problem))).toContain(scheme.type);
    expect(start().backend).toBe("wasm");
  });

  test("declares its state blocks", () => {
    const { blocks } = readCheckpoint(start().checkpoint());
    const declared = [pair.problem, pair.scheme].flatMap(({ type }) => declarationOf(type).blocks);
    expect(Object.keys(blocks).filter((name) => !declared.includes(name))).toEqual([]);
  });

  test("restarts from the visible state of another revision, with a warning", () => {
    const sim = start().advanceTo((timeOf(3) + timeOf(4)) / 2);
    const saved = readCheckpoint(sim.checkpoint());
    const resumed = start({
      resume: writeCheckpoint({ ...saved, scheme: { ...saved.scheme, revision: 99 }, blocks: {} }),
    });
    expect([resumed.t, resumed.steps, resumed.state]).toEqual([sim.t, sim.steps, sim.state]);
    expect(resumed.warnings[0]).toMatch(/revision 99.*restarts/);
    expect(resumed.step(2).steps).toBe(sim.steps + 2);
  });

  test("looking changes nothing", () => {
    const single = start();
    const other = start();
    for (let i = 0; i < 20; i++) {
      single.step(1).invariants();
      single.diagnostics();
      other.step(2);
    }
    expect(snapshot(single)).toEqual(snapshot(start().step(20)));

    const until = t0 + 0.97 * (single.t - t0);
    const sampled = start();
    expect([...sampled.sample({ until, every: (until - t0) / 37 })]).toHaveLength(38);
    expect(snapshot(sampled)).toEqual(snapshot(start().advanceTo(until)));
    expect(sampled.t).toBe(until);
    expect(snapshot(sampled.step(20 - sampled.steps))).toEqual(snapshot(single));
  });

  test("output between steps joins the grid", () => {
    const [before, after] = [start().step(5), start().step(6)];
    for (const [near, fraction] of [
      [before, 1e-4],
      [after, 1 - 1e-4],
    ]) {
      const { state } = start().advanceTo(before.t + fraction * (after.t - before.t));
      for (const name in state) {
        const size = gap(
          state[name],
          state[name].map(() => 0),
        );
        expect(gap(state[name], near.state[name]), name).toBeLessThanOrEqual(
          0.05 * gap(before.state[name], after.state[name]) + 1e-9 * size,
        );
      }
    }
  });

  test("a checkpoint resumes to the bit", () => {
    const moves = [
      (sim) => sim,
      (sim) => sim.step(7),
      (sim) => sim.advanceTo((timeOf(7) + timeOf(8)) / 2),
      (sim) => sim.step(3).set({}).step(2),
    ];
    for (const move of moves) {
      const sim = move(start());
      const resumed = start({ resume: sim.checkpoint() });
      expect(snapshot(resumed)).toEqual(snapshot(sim));
      expect(resumed.step(9).checkpoint()).toEqual(sim.step(9).checkpoint());
      expect(snapshot(resumed)).toEqual(snapshot(sim));
    }
  });

  test("runs backwards, or refuses and keeps its state", () => {
    const sim = start().step(4);
    const before = snapshot(sim);
    if (make(pair.scheme)[internals].method.backwards) {
      expect(sim.step(-2).steps).toBe(2);
      expect(sim.t).toBeLessThan(before.t);
    } else {
      expectError(() => sim.step(-1), "IRREVERSIBLE");
      expect(snapshot(sim)).toEqual(before);
    }
  });

  test("bad numbers and unknown options are refused", () => {
    for (const spec of [pair.problem, pair.scheme]) {
      expectError(() => make({ ...spec, noSuchOption: 1 }), "UNKNOWN_OPTION");
      for (const key of Object.keys(spec).filter((name) => typeof spec[name] === "number")) {
        for (const bad of [NaN, Infinity])
          expectError(() => make({ ...spec, [key]: bad }), "INVALID_INPUT", new RegExp(key));
      }
    }
    const sim = start().step(2);
    const before = snapshot(sim);
    for (const [name, values] of Object.entries(sim.state).filter(
      ([, field]) => field.length > 0,
    )) {
      expectError(
        () => sim.set({ [name]: values.map(() => NaN) }),
        "INVALID_INPUT",
        new RegExp(name),
      );
    }
    expect(snapshot(sim)).toEqual(before);
  });

  test("a failure keeps a good state", () => {
    for (const name of Object.keys(start().state)) {
      const sim = start();
      try {
        sim.set({ [name]: sim.state[name].map((x, i) => 1e30 * (x + i + 1)) }).step(20);
      } catch (error) {
        expect(error, error.stack).toBeInstanceOf(PhaseflowError);
      }
      expect(
        Object.values(sim.state).every((field) => field.every(Number.isFinite)),
        name,
      ).toBe(true);
      expect(Number.isFinite(sim.t)).toBe(true);
    }
  });
});
