import { existsSync, lstatSync, statSync, symlinkSync } from "node:fs";
import { readSweep, sweep } from "phaseflow/ensemble";
import { simulateScenario } from "phaseflow/scenario";
import { expect, test } from "vitest";
import { planets, waitFor, workshop } from "../support/command.js";

const pendulum = {
  problem: { type: "hamiltonian", H: "v^2/2 - cos(x)", q: { x: 1 }, p: { v: 0 } },
  scheme: { type: "verlet", dt: 0.05 },
};

test("run summarises, or prints only JSON", async () => {
  const { run, write } = workshop();
  write("a.json", planets(1e4 + 0.5));
  expect((await run("run", "a.json")).stdout).toMatch(/100 steps[^]*energy +\S+ +\d\.\d\de-\d/);
  const { code, stdout, stderr } = await run("run", "a.json", "--json");
  const sim = simulateScenario(planets(0)).advanceTo(1e4 + 0.5);
  const plain = JSON.stringify(
    { t: sim.t, steps: 100, state: sim.state, invariants: sim.invariants() },
    (_, x) => (ArrayBuffer.isView(x) ? [...x] : x),
  );
  expect([code, stderr, JSON.parse(stdout)]).toEqual([0, "", JSON.parse(plain)]);
});

test("CSV and NumPy hold the same numbers, names stay text, and nothing is overwritten unasked", async () => {
  const { run, write, read } = workshop();
  const bodies = ['=cmd|"x",<b>', "-1"].map((name, i) => ({
    name,
    mass: 1,
    position: [i, 0, 0],
    velocity: [0, i, 0],
  }));
  write("a.json", {
    problem: { type: "nbody", G: 1, bodies },
    scheme: { type: "verlet", dt: 0.01 },
    until: 1,
    every: 0.25,
  });
  await Promise.all([
    run("run", "a.json", "--out", "a.csv", "--plot", "a.svg"),
    run("run", "a.json", "--out", "a.npy"),
  ]);
  const [header, ...lines] = String(read("a.csv")).trim().split("\n");
  expect(header).toMatch(/^t,"'=cmd\|""x"",<b> position x",.*,'-1 position x,.*,energy,/);
  const npy = read("a.npy");
  expect(npy.toString("latin1", 0, 128)).toMatch(/^\x93NUMPY.*'<f8'.*'shape': \(5, 21\)/);
  expect([...new Float64Array(new Uint8Array(npy.subarray(128)).buffer)].map((x) => x + 0)).toEqual(
    lines.flatMap((line) => line.split(",").map(Number)),
  );
  expect(String(read("a.svg"))).toMatch(/^<svg[^]*&#60;b&#62;/);

  write("a.csv", "mine");
  expect(await run("run", "a.json", "--out", "a.csv")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("--force"),
  });
  expect(String(read("a.csv"))).toBe("mine");
  expect((await run("run", "a.json", "--out", "a.csv", "--force")).code).toBe(0);
});

test.each([
  ["SIGKILL", "csv"],
  ["SIGINT", "npy"],
])("resume after %s gives the bytes of an unbroken run", async (signal, format) => {
  const { run, start, write, read, path } = workshop();
  write("a.json", planets(4e8, { every: 100_001 }));
  const flags = (name) => [
    "run",
    "a.json",
    "--json",
    "--out",
    `${name}.${format}`,
    "--plot",
    `${name}.svg`,
    "--checkpoint",
    name,
    "--checkpoint-every",
    "0.05",
  ];
  const whole = run(...flags("whole"));
  const { child, ended } = start(...flags("cut"));
  await waitFor(() => statSync(path(`cut.${format}`), { throwIfNoEntry: false })?.size > 2e5);
  child.kill(signal);
  expect((await ended).code).toBe(signal === "SIGINT" ? 130 : null);
  expect((await run("resume", "cut", "--json")).stdout).toBe((await whole).stdout);
  for (const extension of [format, "svg"])
    expect(read(`cut.${extension}`).equals(read(`whole.${extension}`))).toBe(true);
  write(`cut.${format}`, "someone else's");
  expect((await run("resume", "cut")).stderr).toMatch(/has changed since the checkpoint/);
});

test("events stream to a file across Ctrl-C, and the default checkpoint goes at the end", async () => {
  const { run, start, write, read, path } = workshop();
  write("a.json", {
    ...pendulum,
    until: 1e5,
    events: [{ type: "event", when: "x", name: "=low" }],
  });
  const flags = (name) => ["run", "a.json", "--json", "--events", `${name}.csv`];
  await run(...flags("whole"));
  const { child, ended } = start(...flags("cut"));
  await waitFor(() => statSync(path("cut.csv"), { throwIfNoEntry: false })?.size > 1e4);
  child.kill("SIGINT");
  expect((await ended).code).toBe(130);
  const rows = String(read("whole.csv")).trim().split("\n");
  expect((await run("resume", "a.checkpoint")).stdout).toContain(`Events: ${rows.length - 1}.`);
  expect(read("cut.csv").equals(read("whole.csv"))).toBe(true);
  expect(rows.slice(0, 2)).toEqual(["event,t,x,v", expect.stringMatching(/^'=low,1\.67\d+,/)]);
  expect(existsSync(path("a.checkpoint"))).toBe(false);
});

test("a field is drawn against x, and a mass of 0 drifts relative to its size", async () => {
  const { start, write, read, path } = workshop();
  const problem = { type: "kdv", domain: [1000, 1002], points: 31, delta: 0.1, u: "cos(pi*x)" };
  write("real.svg", "");
  symlinkSync("real.svg", path("link.svg"));
  const { child, ended } = start("run", "-", "--plot", "link.svg", "--force");
  child.stdin.end(JSON.stringify({ problem, scheme: { type: "preissman", dt: 0.01 }, until: 0.1 }));
  expect((await ended).stdout).toMatch(/^mass +\S+ +\S+e-1[5-9]$/m);
  expect(String(read("real.svg"))).toContain(">1001.5<");
  expect(lstatSync(path("link.svg")).isSymbolicLink()).toBe(true);
});

test("a sweep writes a table", async () => {
  const { run, write, read } = workshop();
  write("a.json", { ...pendulum, until: 0, sweep: { grid: { "problem.q.x": [0, "=1"] } } });
  expect((await run("sweep", "a.json", "--out", "a.csv", "--workers", "0")).code).toBe(3);
  expect(String(read("a.csv")).split("\n")).toEqual([
    "index,problem.q.x,t,x,v,energy,steps,error,energy drift",
    "0,0,0,0,0,-1,0,,0",
    expect.stringMatching(/^1,'=1,,,,,,"scenario: problem\.q\.x must/),
    "",
  ]);
});

test("mistakes get one clear line and a non-zero code", async () => {
  const { run, write, path } = workshop();
  write("good.json", planets(1e3));
  write("bad.json", planets(1e3, { scheme: { type: "wisdomHolman", dt: -1 } }));
  const cases = [
    [["run", "none.json"], /no such file/],
    [["run", "bad.json"], /scheme\.dt must be/],
    [["run", "good.json", "--out", "a.xls"], /\.csv, \.npy/],
    [["run", "good.json", "--plot", "a.png"], /\.svg/],
    [["resume", "good.json"], /not a phaseflow checkpoint/],
    [["example", "outer-solar-sistem"], /"outer-solar-system"/],
    [["sweep", "good.json"], /needs a "sweep"/],
  ];
  if (existsSync("/dev/full")) {
    symlinkSync("/dev/full", path("full.csv"));
    cases.push([["run", "good.json", "--out", "full.csv", "--force"], /disk is full/]);
  }
  for (const [args, message] of cases) {
    const { code, stderr } = await run(...args);
    expect([code, stderr.trim().split("\n")]).toEqual([1, [expect.stringMatching(message)]]);
  }
});

test.runIf(process.platform === "linux")("a limit on addresses is named", async () => {
  const { startAfter, write } = workshop();
  write("a.json", planets(1e3));
  const { code, stderr } = await startAfter("ulimit -v 8000000", "run", "a.json").ended;
  expect([code, stderr]).toEqual([1, expect.stringMatching(/^phaseflow: .*ulimit -v.*\n$/)]);
});

test("list and example show what there is", async () => {
  const { run } = workshop();
  expect((await run("list")).stdout).toMatch(/nbody +gravity +.*wisdomHolman/);
  expect((await run("list", "verlet")).stdout).toMatch(/^dt +required +number$/m);
  expect(JSON.parse((await run("example", "outer-solar-system")).stdout).problem.type).toBe(
    "nbody",
  );
});

test("a sweep that is killed carries on, and reports a failed member", async () => {
  const { run, start, write, read, path } = workshop();
  const scenario = planets(1e7, {
    sweep: { grid: { "scheme.dt": [-1, ...Array.from({ length: 47 }, (_, k) => 100 + k)] } },
  });
  write("a.json", scenario);
  const args = ["sweep", "a.json", "--out", "a.jsonl", "--workers", "1", "--force"];
  const { child, ended } = start(...args);
  await waitFor(() => statSync(path("a.jsonl.partial"), { throwIfNoEntry: false })?.size > 3000);
  child.kill("SIGKILL");
  await ended;
  expect(await run(...args)).toMatchObject({
    code: 3,
    stderr: expect.stringMatching(/Carrying on[^]*48 members, 1 failed/),
  });
  expect(readSweep(read("a.jsonl"))).toEqual(await sweep(scenario));
  expect(existsSync(path("a.jsonl.partial"))).toBe(false);
});
