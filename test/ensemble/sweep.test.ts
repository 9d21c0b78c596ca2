import { readSweep, sweep } from "phaseflow/ensemble";
import { readScenario, simulateScenario } from "phaseflow/scenario";
import { expect, test } from "vitest";
import { internals } from "../../src/core/types.js";
import { vary } from "../../src/ensemble/variations.js";
import { build } from "../../src/scenario/build.js";
import { pairs } from "../samples/index.js";
import { expectError } from "../support/index.js";

const oscillator = {
  problem: {
    type: "hamiltonian",
    H: "p^2/2 + k*x^4",
    q: { x: 1 },
    p: { p: 0 },
    parameters: { k: 1 },
  },
  scheme: { type: "verlet", dt: 0.01 },
  until: 10.005,
};

function single(scenario, variation) {
  const varied = vary(scenario, variation);
  const sim = simulateScenario(varied).advanceTo(varied.until);
  return {
    t: sim.t,
    steps: sim.steps,
    state: sim.state,
    invariants: sim.invariants(),
    diagnostics: sim.diagnostics(),
    events: sim.events,
    warnings: sim.warnings,
    drift: expect.any(Object),
  };
}

test.each([0, 2])(
  "on %i workers, results come in order with the bits of single runs, and a failure is its member's",
  async (workers) => {
    const grid = {
      "problem.parameters.k": [1, -1, 2, "x", 3],
      "problem.q.x": { from: 0.5, to: 1.5, count: 3 },
    };
    const fractions = [];
    const results = await sweep(
      { ...oscillator, sweep: { grid } },
      { workers, onResult: (_, fraction) => fractions.push(fraction) },
    );
    expect(results[7].variation).toEqual({ "problem.parameters.k": 2, "problem.q.x": 1 });
    expect([fractions.length, fractions.at(-1)]).toEqual([15, 1]);
    results.forEach(({ variation, ...result }, index) => {
      const code = { 1: "NON_FINITE", 3: "INVALID_INPUT" }[Math.floor(index / 3)];
      expect(result).toEqual(
        code
          ? { index, error: { code, message: expect.any(String) } }
          : { index, ...single(oscillator, variation) },
      );
    });
  },
);

test("every scheme that steps members together gives the bits of single runs", async () => {
  for (const pair of pairs.filter(
    (candidate) => build(candidate).scheme[internals].method.together,
  )) {
    const scenario = { ...pair, until: (pair.t0 ?? 0) + 7.5 * pair.scheme.dt };
    for (const { index, variation, ...result } of await sweep(
      { ...scenario, sweep: { list: [{}, {}, {}] } },
      { workers: 0 },
    )) {
      expect(result, `${pair.problem.type}, ${pair.scheme.type}, member ${index}`).toEqual(
        single(scenario, variation),
      );
    }
  }
});

test("events come back with their member, and functions run on this thread", async () => {
  const problem = { ...oscillator.problem, H: ({ p, x }) => (p * p + x * x) / 2 };
  const [result] = await sweep({
    ...oscillator,
    problem,
    events: [{ type: "event", when: "x", stop: true }],
    sweep: { list: [{}] },
  });
  expect(result.stopped.t).toBeCloseTo(Math.PI / 2, 4);
  expect(result.events).toHaveLength(1);
});

test("a sweep varies a source, takes typed arrays, and finds a function in any member", async () => {
  const wave = { type: "wave", domain: [-9, 9], points: 19, boundary: "neumann" };
  const kink = (velocity) => ({
    problem: { ...wave, from: { type: "sineGordonKink", velocity } },
    scheme: { type: "leapfrog", dt: 0.1 },
    until: 1,
  });
  const grid = { "problem.from.velocity": Float64Array.of(0.2, 0.6) };
  const [, fast] = await sweep(
    readScenario(
      JSON.stringify({ ...kink(0), sweep: { grid: { "problem.from.velocity": [0.2, 0.6] } } }),
    ),
    { workers: 0 },
  );
  expect(fast.state).toEqual(simulateScenario(kink(0.6)).advanceTo(1).state);
  expect((await sweep({ ...kink(0), sweep: { grid } }, { workers: 0 }))[1]).toEqual(fast);
  const list = [{}, { "problem.H": ({ p }) => p }];
  expect((await sweep({ ...oscillator, sweep: { list } }))[1].state.q[0]).toBeCloseTo(11.005, 9);
});

test("an abort ends the workers", async () => {
  const running = sweep(
    { ...oscillator, until: 1e12, sweep: { list: [{}, {}] } },
    { signal: AbortSignal.timeout(300) },
  );
  await expect(running).rejects.toMatchObject({ name: "TimeoutError" });
});

test("a wrong path or too many members fail the whole sweep at once", async () => {
  const refusal = (grid, code, message) =>
    expect(sweep({ ...oscillator, sweep: { grid } })).rejects.toMatchObject({
      code,
      message: expect.stringMatching(message),
    });
  await refusal({ "scheme.dtt": [1] }, "UNKNOWN_OPTION", /"dt"/);
  await refusal({ "problem.parameters.K": [1] }, "UNKNOWN_OPTION", /"k"/);
  await refusal({ "problem.bodies[3].mass": [1] }, "INVALID_INPUT", /leads nowhere/);
  await refusal({ "problem.__proto__.x": [1] }, "INVALID_INPUT", /not a path/);
  await refusal(
    { t0: { from: 0, to: 1, count: 1e5 }, until: { from: 0, to: 1, count: 1e5 } },
    "LIMIT_EXCEEDED",
    /members/,
  );
  expectError(
    () => readSweep('{"format":"phaseflow-sweep","version":1,"members":2}\n'),
    "BAD_FILE",
    /0 of 2/,
  );
});

test.each([0, 1])(
  "on %i workers an endless member holds back no result, and times out",
  async (workers) => {
    const list = [{}, {}, { until: 1e12 }, {}, {}, {}, {}, {}];
    const order = [];
    const onResult = ({ index }) => order.push([index, performance.now()]);
    const results = await sweep(
      { ...oscillator, sweep: { list } },
      { workers, memberTimeout: 0.3, onResult },
    );
    expect(results.map(({ error }) => error?.timeout)).toEqual(
      list.map((_, k) => (k === 2 ? 0.3 : undefined)),
    );
    expect(results[2].error).toMatchObject({ code: "LIMIT_EXCEEDED", message: /reached t = / });
    expect(order.findIndex(([index]) => index === 2)).toBeGreaterThan(1);
  },
);

test("an abort ends endless members on this thread, alone or in lanes", async () => {
  for (const list of [[{}], [{}, {}, {}, {}]]) {
    const running = sweep(
      { ...oscillator, until: 1e12, sweep: { list } },
      { workers: 0, signal: AbortSignal.timeout(50) },
    );
    await expect(running).rejects.toMatchObject({ name: "TimeoutError" });
  }
});

test("members in lanes have the warnings and drifts of their own runs, and maxDrift fails one", async () => {
  const problem = { ...oscillator.problem, H: "p^2/2 + k*x^2/2" };
  const base = { problem, scheme: { type: "verlet", dt: 1 }, until: 300.5 };
  const list = [1e-4, 4.1, 3, 0.01, 1e-4, 4.1, 3, 0.01].map((k) => ({ "problem.parameters.k": k }));
  const results = await sweep({ ...base, sweep: { list } }, { workers: 0 });
  for (const { variation, warnings, drift } of results) {
    const sim = simulateScenario(vary(base, variation));
    const { energy } = sim.invariants();
    expect(warnings).toEqual(sim.advanceTo(base.until).warnings);
    expect(drift).toEqual({ energy: Math.abs(sim.invariants().energy - energy) / energy });
  }
  expect(results.slice(0, 2).map(({ warnings }) => warnings.length)).toEqual([0, 1]);
  const strict = await sweep({ ...base, maxDrift: 0.01, sweep: { list } }, { workers: 0 });
  expect(strict.slice(0, 2).map(({ error }) => error?.code)).toEqual([undefined, "DRIFT_EXCEEDED"]);
});

test("a result has the columns of the scenario's output", async () => {
  const output = { fields: ["q"], invariants: false, formulas: { scaled: "k * x + t" } };
  const grid = { "problem.parameters.k": [1, 2, 3, 4] };
  const {
    t,
    state,
    output: row,
  } = (await sweep({ ...oscillator, output, sweep: { grid } }, { workers: 0 }))[2];
  expect(row).toEqual({ t, x: state.q[0], scaled: 3 * state.q[0] + t });
  const wrong = sweep({ ...oscillator, output: { fields: ["x"] }, sweep: { grid } });
  await expect(wrong).rejects.toMatchObject({ code: "UNKNOWN_OPTION" });
});
