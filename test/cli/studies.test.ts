import { sweep } from "phaseflow/ensemble";
import { orbitalElements } from "phaseflow/gravity";
import { readArchive, simulateScenario } from "phaseflow/scenario";
import { expect, test, vi } from "vitest";
import { showProgress } from "../../src/cli/progress.js";
import { SlowMembers } from "../../src/cli/slow-members.js";
import { planSweep } from "../../src/ensemble/plan.js";
import { namesOf, recordOf } from "../../src/io/columns.js";
import { Selection } from "../../src/io/selection.js";
import { build, resolveScenario } from "../../src/scenario/build.js";
import { jsonPieces, toJson } from "../../src/scenario/json.js";
import { planets, workshop } from "../support/command.js";
import { expectError } from "../support/index.js";

const rowsOf = (bytes) =>
  String(bytes)
    .trim()
    .split("\n")
    .map((line) => line.split(","));

test("an extended run has the bytes of a longer one, and its archive opens at any time", async () => {
  const { run, write, read } = workshop();
  const flags = (name) =>
    `run ${name}.json -o ${name}.npy --plot ${name}.svg --archive ${name}.archive --archive-every 2500 --checkpoint ${name}`.split(
      " ",
    );
  write("short.json", planets(1e4));
  write("long.json", planets(2e4, { every: 50 }));
  await Promise.all([run(...flags("short")), run(...flags("long"))]);
  const before = read("short.archive");
  expect((await run("resume", "short", "--until", "2e4")).code).toBe(0);
  expect(read("short.npy").equals(read("long.npy"))).toBe(true);
  expect(read("short.archive").subarray(0, before.length).equals(before)).toBe(true);
  expect(JSON.parse(read("short.columns.json")).slice(0, 2)).toEqual(["t", "Sun position x"]);

  const archive = readArchive(read("short.archive"));
  const stateAt = (t) => simulateScenario(planets(0)).advanceTo(t).state;
  expect(archive.times).toEqual(Array.from({ length: 9 }, (_, k) => 2500 * k));
  for (const t of [0, 12_500, 17_777]) expect(archive.at(t).state).toEqual(stateAt(t));
  expectError(() => archive.at(-1), "INVALID_INPUT", /before its first/);
  expect(readArchive(read("short.archive").subarray(0, -1)).times).toHaveLength(8);

  const [shown] = await Promise.all([
    run("archive", "short.archive", "--at", "7500"),
    run("resume", "short.archive", "--at", "7500", "--until", "7600", "-o", "part.csv"),
  ]);
  expect(JSON.parse(shown.stdout).state.position).toEqual([...stateAt(7500).position]);
  const part = rowsOf(read("part.csv")).slice(1);
  expect(part.map(([t, x]) => [+t, +x])).toEqual(
    [7500, 7550, 7600].map((t) => [t, stateAt(t).position[0]]),
  );
});

test("a run that an event stops ends its output there, and can be taken past the event", async () => {
  const { run, write, read } = workshop();
  write("a.json", {
    problem: { type: "ode", y: { h: 100, v: 0 }, f: ["v", "-9.8"] },
    scheme: { type: "dormandPrince" },
    until: 10,
    every: 1,
    events: [{ type: "event", when: "h", stop: true }],
  });
  const { t } = JSON.parse(
    (await run("run", "a.json", "--json", "-o", "a.csv", "--checkpoint", "a")).stdout,
  );
  const times = () =>
    rowsOf(read("a.csv"))
      .slice(1)
      .map(([time]) => +time);
  expect(times()).toEqual([0, 1, 2, 3, 4, t]);
  await run("resume", "a", "--until", "6");
  expect(times()).toEqual([0, 1, 2, 3, 4, t, 5, 6]);
});

function select(output, t = 1e4) {
  const scenario = resolveScenario(planets(0));
  const sim = simulateScenario(scenario);
  const selection = new Selection(build(scenario).problem, sim, output);
  return { sim, row: selection.row(sim.advanceTo(t)) };
}

test("output chooses fields, bodies, elements and formulas", () => {
  const { sim, row } = select({
    fields: ["velocity"],
    bodies: ["Saturn", 0],
    invariants: ["energy"],
    elements: ["eccentricity"],
    primary: "Sun",
    formulas: { moment: "mass[1] * position[3]", energy: "2 * t" },
  });
  const { position, velocity } = sim.state;
  const velocityOf = (name, body) =>
    [..."xyz"].map((axis, k) => [`${name} velocity ${axis}`, velocity[3 * body + k]]);
  expect(Object.entries(recordOf(row))).toEqual([
    ["t", 1e4],
    ...velocityOf("Saturn", 2),
    ...velocityOf("Sun", 0),
    ["energy", sim.invariants().energy],
    ["Saturn eccentricity", orbitalElements(sim, { primary: 0 })[2].eccentricity],
    ["moment", sim.parameters.mass[1] * position[3]],
    ["formula energy", 2e4],
  ]);
  expect([...namesOf(select({ fields: false, invariants: false }).row)]).toEqual(["t"]);
  expectError(() => select({ elements: ["eccentricty"] }), "UNKNOWN_OPTION", /"eccentricity"/);
  expectError(() => select({ bodies: ["Satrun"] }), "INVALID_INPUT", /"Saturn"/);
  expectError(
    () => select({ formulas: { a: "postion[0]" } }),
    "BAD_FORMULA",
    /output\.formulas\.a/,
  );
});

test("the summary and the plot carry warnings, and maxDrift ends the run", async () => {
  const { run, write, read, files } = workshop();
  const problem = { type: "hamiltonian", H: "(p^2 + x^2)/2", q: { x: 1 }, p: { p: 0 } };
  const scenario = { problem, scheme: { type: "verlet", dt: 2.1 }, until: 210 };
  write("a.json", scenario);
  write("b.json", { ...scenario, maxDrift: 0.1 });
  const [loose, strict] = await Promise.all([
    run("run", "a.json", "--plot", "a.svg"),
    run("run", "b.json"),
  ]);
  for (const text of [loose.stdout, String(read("a.svg"))])
    expect(text).toMatch(/Warning: .*lost its accuracy/);
  expect([loose.code, strict.code, strict.stderr]).toEqual([
    0,
    1,
    expect.stringContaining("maxDrift"),
  ]);
  expect(files()).toEqual(["a.json", "a.svg", "b.json"]);
});

test("a sweep writes a matrix with its names, and refuses a format that it has not", async () => {
  const { run, write, read } = workshop();
  const output = { fields: false, invariants: false };
  write("a.json", planets(1e3, { output, sweep: { grid: { "scheme.dt": [100, -1] } } }));
  const [, refused] = await Promise.all(
    ["a.npy", "a.xyz"].map((name) => run("sweep", "a.json", "-o", name, "--workers", "0")),
  );
  const names = JSON.parse(read("a.columns.json"));
  const numbers = [...new Float64Array(new Uint8Array(read("a.npy").subarray(128)).buffer)];
  expect(names.slice(0, 5)).toEqual(["index", "scheme.dt", "t", "steps", "error"]);
  expect([numbers.slice(0, 5), numbers.slice(names.length, names.length + 5)]).toEqual([
    [0, 100, 1e3, 10, 0],
    [1, -1, NaN, NaN, 1],
  ]);
  expect(refused.stderr).toMatch(/\.jsonl, \.csv or \.npy/);
});

test("JSON comes in pieces of a bounded size", () => {
  const value = { a: {}, b: [], state: { u: new Float64Array(10_001).map((_, i) => i / 7) } };
  const pieces = [...jsonPieces(value)];
  expect(JSON.parse(pieces.join(""))).toEqual({ ...value, state: { u: [...value.state.u] } });
  expect([pieces.join("") === toJson(value), pieces.every(({ length }) => length < 1e5)]).toEqual([
    true,
    true,
  ]);
});

test("events and the results of a sweep name the bodies that merge", async () => {
  const { run, write, read } = workshop();
  const ball = (name, mass, x) => ({
    name,
    mass,
    radius: 0.1,
    position: [x, 0, 0],
    velocity: [0, 0, 0],
  });
  const scenario = {
    problem: {
      type: "nbody",
      G: 1,
      bodies: [ball("far", 1e-9, 50), ball("=big", 2, 0), ball("small", 1, 1)],
    },
    scheme: { type: "verlet", dt: 1e-3 },
    events: [{ type: "collision", action: "merge" }],
    until: 1,
  };
  write("a.json", scenario);
  expect((await run("run", "a.json", "--events", "e.csv")).stdout).toMatch(
    /Events: 1\.\nnot conserved/,
  );
  expect(rowsOf(read("e.csv"))).toEqual([
    ["event", "t", "body", "other body", "body name", "other body name"],
    ["collision", expect.stringMatching(/^0\.6/), "1", "2", "'=big", "small"],
  ]);
  const output = { elements: ["eccentricity"] };
  const [{ events, output: row }] = await sweep(
    { ...scenario, output, sweep: { list: [{}] } },
    { workers: 0 },
  );
  expect(events).toMatchObject([{ bodies: [1, 2], bodyNames: ["=big", "small"] }]);
  expect([row["=big eccentricity"] > 0, row["small eccentricity"]]).toEqual([true, NaN]);
});

test("a member is named when it is much slower than the others, and then ever more rarely", () => {
  const told = vi.spyOn(process.stderr, "write").mockReturnValue(true);
  const slow = new SlowMembers(planSweep(planets(9, { sweep: { grid: { "scheme.dt": [1, 2] } } })));
  slow.noteEnd(0);
  for (let seconds = 1; seconds < 20; seconds++)
    slow.noteRunning({ indices: [1], t: 4, until: 9, seconds });
  const lines = told.mock.calls.map(([line]) => line);
  told.mockRestore();
  expect(lines).toEqual([
    expect.stringMatching(
      /Member 1 \(scheme.dt = 2\) has run for 3 s, and is at t = 4 of 9. --member-timeout/,
    ),
    expect.stringContaining("12 s"),
  ]);
});

test("without a terminal, progress is a line now and then", () => {
  const told = vi.spyOn(process.stderr, "write").mockReturnValue(true);
  const clock = vi.spyOn(performance, "now").mockReturnValue(0);
  const progress = showProgress(() => "here");
  for (let second = 0; second < 20; second++) {
    clock.mockReturnValue(1000 * second);
    progress.update(second / 50);
  }
  const lines = told.mock.calls.map(([line]) => line);
  vi.restoreAllMocks();
  expect(lines).toEqual([
    "10% done: here, about 45 s left.\n",
    "30% done: here, about 35 s left.\n",
  ]);
});
