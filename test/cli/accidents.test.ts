import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, rmSync, utimesSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { readSweep } from "phaseflow/ensemble";
import { expect, test } from "vitest";
import { Locks } from "../../src/io/lock.js";
import { OutputFile } from "../../src/io/output-file.js";
import { unpackRun } from "../../src/io/run-file.js";
import { drawAccidents, RUN, survive, SWEEP, unbroken } from "../support/accidents.js";
import { planets, waitFor, workshop } from "../support/command.js";
import { expectError } from "../support/index.js";

test.each([
  ["run", RUN],
  ["sweep", SWEEP],
])("after random accidents a %s ends in the bytes of an unbroken one", async (_, work) => {
  const whole = await unbroken(work);
  for (const accidents of drawAccidents(1, 1)) await survive(work, whole, accidents);
});

test("runs of one name have their own checkpoints, and an output has one owner", async () => {
  const { start, run, write, read, path, size } = workshop();
  const runs = [];
  for (const [folder, checkpoint] of [
    ["a", "s.checkpoint"],
    ["b", "s.2.checkpoint"],
  ]) {
    mkdirSync(path(folder));
    write(`${folder}/s.json`, planets(1e13, { description: folder }));
    runs.push(start("run", `${folder}/s.json`, "-o", `${folder}.npy`));
    await waitFor(() => size(checkpoint) > 0 && /'shape': \(1, /.test(read(`${folder}.npy`)));
    runs.at(-1).child.kill("SIGSTOP");
  }
  const second = await run("run", "a/s.json", "-o", "a.npy", "--force");
  expect([second.code, second.stderr]).toEqual([
    1,
    expect.stringContaining(`process ${runs[0].child.pid}`),
  ]);
  runs[0].child.kill("SIGKILL");
  for (const signal of ["SIGHUP", "SIGCONT"]) runs[1].child.kill(signal);
  expect(await runs[1].ended).toMatchObject({
    code: 129,
    stderr: expect.stringMatching(/resume s\.2\.checkpoint/),
  });
  const owners = ["s.checkpoint", "s.2.checkpoint"].map(
    (name) => unpackRun(read(name)).scenario.description,
  );
  expect(owners).toEqual(["a", "b"]);
});

test("a lock lapses with its process, or after a while if that is on another machine", () => {
  const { path, write, files } = workshop();
  const [locks, lock] = [new Locks(), ".a.phaseflow-lock"];
  locks.own(path("a"));
  const owner = JSON.parse(readFileSync(path(lock), "utf8"));
  locks.releaseAll();
  write(lock, { ...owner, space: "elsewhere", host: "node7" });
  expect(locks.tryToOwn(path("a"))).toMatch(/on node7/);
  utimesSync(path(lock), 0, 0);
  write(".a.phaseflow-next", "left by a kill");
  expect([locks.tryToOwn(path("a")), files()]).toEqual([undefined, [lock]]);
  locks.releaseAll();
  expect(files()).toEqual([]);
});

test("an output that is deleted comes back, one that is replaced is rescued, and an edit is found", () => {
  const { path, read, write } = workshop();
  const notices = [];
  const file = new OutputFile(path("a.csv"), { header: () => ["t\n"] }, "new", (line) =>
    notices.push(line),
  );
  const long = ["1".repeat(3e5), "2".repeat(3e5), "\n"];
  for (const row of [["0\n"], long, ["3\n"]]) file.append(row);
  rmSync(path("a.csv"));
  file.verify();
  const text = `t\n0\n${long.join("")}3\n`;
  expect([String(read("a.csv")) === text, notices.length]).toEqual([true, 1]);
  write("a.csv", text.replace("3", "4"));
  expectError(() => file.verify(), "IO_ERROR", /another program has changed it/);
  rmSync(path("a.csv"));
  write("a.csv", "mine");
  expectError(() => file.verify(), "IO_ERROR", /a\.rescued\.csv/);
  expect([String(read("a.csv")), read("a.rescued.csv").length]).toEqual(["mine", text.length]);
});

test("a full disk leaves whole rows, and a checkpoint that has the rest", async () => {
  const { startAfter, run, write, read } = workshop();
  write("a.json", planets(4e5, { every: 100 }));
  const cut = await startAfter("ulimit -f 2000", "run", "a.json", "-o", "a.csv").ended;
  expect([cut.code, cut.stderr]).toEqual([1, expect.stringMatching(/resume a\.checkpoint\n$/)]);
  const rows = String(read("a.csv")).split("\n");
  expect([rows.at(-1), unpackRun(read("a.checkpoint")).samples > rows.length]).toEqual(["", true]);
  expect((await run("resume", "a.checkpoint")).code).toBe(0);
  const times = String(read("a.csv")).trim().split("\n").slice(1).map(parseFloat);
  expect(times).toEqual(Array.from({ length: 4001 }, (_, k) => 100 * k));
});

test("a sweep has one owner, saves all but its endless member, and replaces no file that appears", async () => {
  const { start, run, write, read, path, size } = workshop();
  const list = Array.from({ length: 8 }, (_, k) => ({ until: k === 7 ? 1e13 : 1e3 }));
  write("a.json", planets(1, { sweep: { list } }));
  const args = ["sweep", "a.json", "-o", "a.jsonl", "--workers", "0"];
  const first = start(...args);
  await waitFor(() => size("a.jsonl.partial") && /"index":6.*\n/.test(read("a.jsonl.partial")));
  first.child.kill("SIGINT");
  expect(await first.ended).toMatchObject({
    code: 130,
    stderr: expect.stringContaining("7 of 8 members done"),
  });

  const second = start(...args, "--member-timeout", "0.2");
  await waitFor(() => second.output.stderr.includes("Carrying on"));
  second.child.kill("SIGSTOP");
  expect((await run(...args)).stderr).toMatch(/another phaseflow is using it/);
  write("a.jsonl", "mine");
  second.child.kill("SIGCONT");
  expect([(await second.ended).code, String(read("a.jsonl"))]).toEqual([1, "mine"]);

  rmSync(path("a.jsonl"));
  const third = start(...args, "--member-timeout", "0.2");
  third.child.stderr.destroy();
  expect((await third.ended).code).toBe(3);
  expect(readSweep(read("a.jsonl")).filter(({ error }) => error)).toMatchObject([{ index: 7 }]);
});

test("samples go into a named pipe", async () => {
  const { run, write, path } = workshop();
  write("a.json", planets(1e3, { every: 500 }));
  execFileSync("mkfifo", [path("a.csv")]);
  const [{ code }, text] = await Promise.all([
    run("run", "a.json", "-o", "a.csv"),
    readFile(path("a.csv"), "utf8"),
  ]);
  expect([
    code,
    ...text
      .trim()
      .split("\n")
      .map((row) => row.split(",")[0]),
  ]).toEqual([0, "t", "0", "500", "1000"]);
});
