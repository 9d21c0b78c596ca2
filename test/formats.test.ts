// What users stored keeps opening. The fixtures were written by the first release of each
// format: add to them, and never write them anew.
import { copyFileSync, readFileSync } from "node:fs";
import { readSweep, sweep } from "phaseflow/ensemble";
import { readArchive, readScenario, simulateScenario } from "phaseflow/scenario";
import { expect, test } from "vitest";
import { unpackRun } from "../src/io/run-file.js";
import { schemes } from "../src/scenario/registry.js";
import { workshop } from "./support/command.js";
import { fuzzReader } from "./support/fuzz.js";
import { expectClose, expectRelative, gap } from "./support/index.js";

const fixture = (name) => readFileSync(`test/fixtures/${name}`);
const lines = (name) =>
  String(fixture(name))
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
const checkpoints = [1, 2].flatMap((version) =>
  lines(`checkpoints-v${version}.jsonl`).map((entry) => ({ ...entry, version })),
);

/** A later release may round differently. */
function expectSameState(actual, stored) {
  for (const [name, values] of Object.entries(stored)) {
    expectClose(
      actual[name],
      values,
      1e-9 *
        gap(
          values,
          values.map(() => 0),
        ),
    );
  }
}

test("every scheme has a stored checkpoint: run `npm run generate`", () => {
  const stored = new Set(checkpoints.map(({ scenario }) => scenario.scheme.type));
  expect(Object.keys(schemes).filter((type) => !stored.has(type))).toEqual([]);
});

test.each(
  checkpoints.map((entry) => [
    entry.version,
    entry.scenario.problem.type,
    entry.scenario.scheme.type,
    entry,
  ]),
)(
  "a checkpoint of version %i carries on: %s under %s",
  (_, __, ___, { scenario, checkpoint, state }) => {
    const sim = simulateScenario(scenario, { resume: Buffer.from(checkpoint, "base64") });
    expect(sim.steps).toBe(3);
    expectSameState(sim.step(3).state, state);
  },
);

test.each(
  lines("release-5764b7e/checkpoints.jsonl").map((entry) => [
    entry.made,
    entry.scenario.problem.type,
    entry.scenario.scheme.type,
    entry,
  ]),
)("a checkpoint of version 1, made %s, carries on: %s under %s", (_, __, ___, stored) => {
  const sim = simulateScenario(stored.scenario, {
    resume: Buffer.from(stored.checkpoint, "base64"),
  });
  const events = sim.events.map(({ name, t }) => ({ name, t }));
  expect([sim.t, sim.steps, events]).toEqual([stored.t, stored.steps, stored.events]);
  expectSameState(sim.step(3).state, stored.state);
});

test("a scenario of version 1 gives the sweep results of version 1", async () => {
  const stored = readSweep(fixture("sweep-v1.jsonl"));
  const fresh = await sweep(readScenario(fixture("scenario-v1.json")), { workers: 0 });
  const outline = ({ index, variation, t, steps, error, events }) => [
    index,
    variation,
    t,
    steps,
    error?.code,
    events?.length,
  ];
  expect(fresh.map(outline)).toEqual(stored.map(outline));
  expect(stored.map(({ error }) => Boolean(error))).toEqual([false, false, true]);
  for (const i of [0, 1]) expectSameState(fresh[i].state, stored[i].state);
});

test("the command resumes its checkpoint of version 1", async () => {
  const { path, run } = workshop();
  copyFileSync("test/fixtures/run-v1.checkpoint", path("run.checkpoint"));
  const { code, stdout } = await run("resume", "run.checkpoint", "--json");
  const { scenario, samples, simulation } = unpackRun(fixture("run-v1.checkpoint"));
  expect([code, samples > 0]).toEqual([0, true]);
  const { state, invariants } = JSON.parse(stdout);
  const direct = simulateScenario(scenario, { resume: fixture("run-v1.checkpoint") });
  expect(direct.state).toEqual(simulateScenario(scenario, { resume: simulation }).state);
  expectSameState(
    simulateScenario(scenario, { resume: simulation }).advanceTo(scenario.until).state,
    state,
  );
  expectRelative(invariants.energy, simulateScenario(scenario).invariants().energy, 1e-6);
});

test("an archive of version 1 opens at each of its times", () => {
  const { scenario, times, at } = readArchive(fixture("run-v1.archive"));
  expect(times).toEqual([0, 400, 800, 1000]);
  for (const t of [...times, 650])
    expectSameState(at(t).state, simulateScenario(scenario).advanceTo(t).state);
});

test("only a PhaseflowError comes out of damaged files", () => {
  const [{ scenario, checkpoint }] = checkpoints;
  fuzzReader(
    (resume) => simulateScenario(scenario, { resume }),
    Buffer.from(checkpoint, "base64"),
    300,
  );
  fuzzReader(unpackRun, fixture("run-v1.checkpoint"), 300);
  fuzzReader((bytes) => readArchive(bytes).at(400), fixture("run-v1.archive"), 200);
  fuzzReader(readSweep, fixture("sweep-v1.jsonl"), 500);
  fuzzReader(readScenario, fixture("scenario-v1.json"), 500);
});
