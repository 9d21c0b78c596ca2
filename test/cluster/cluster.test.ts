import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { readSweep, sweep } from "phaseflow/ensemble";
import { afterAll, afterEach, beforeAll, expect, test } from "vitest";
import { planets, waitFor, workshop } from "../support/command.js";

const PASSWORD = "correct-horse";
let server, url;

beforeAll(async () => {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address();
  await new Promise((done) => probe.close(done));
  url = `redis://:${PASSWORD}@127.0.0.1:${port}`;
  server = spawn("redis-server", [
    "--bind",
    "127.0.0.1",
    "--port",
    `${port}`,
    "--requirepass",
    PASSWORD,
    "--save",
    "",
    "--dir",
    tmpdir(),
  ]);
  let log = "";
  server.stdout.on("data", (data) => (log += data));
  await waitFor(() => log.includes("Ready to accept"));
});

afterEach(() => void server.kill("SIGCONT"));
afterAll(() => server.kill());

test("with a worker killed mid-job and the sweep stopped once, every result comes exactly once", async () => {
  const { start, run, write, read } = workshop();
  const scenario = planets(1.5e8, {
    sweep: { grid: { "scheme.dt": { from: 100, to: 130, count: 24 } } },
  });
  write("a.json", scenario);
  const [doomed, survivor] = [0, 1].map(() => start("worker", "--redis", url, "--workers", "1"));
  await waitFor(() => [doomed, survivor].every(({ output }) => output.stderr.includes("ready")));
  const args = ["sweep", "a.json", "--redis", url, "--out", "a.jsonl"];
  const first = start(...args);
  await waitFor(() => /finished[^]*started[^\n]*\n$/.test(doomed.output.stderr));
  doomed.child.kill("SIGKILL");
  first.child.kill("SIGINT");
  expect((await first.ended).code).toBe(130);

  const second = await run(...args);
  expect(second.code, second.stderr).toBe(0);
  expect(readSweep(read("a.jsonl"))).toEqual(await sweep(scenario));
  survivor.child.kill("SIGTERM");
  expect((await survivor.ended).code).toBe(0);
  expect(JSON.stringify([doomed.output, survivor.output, first.output, second])).not.toContain(
    PASSWORD,
  );
});

/** Eight members, of which the fourth never ends. */
const endless = planets(1e3, {
  sweep: { list: Array.from({ length: 8 }, (_, k) => ({ until: k === 3 ? 1e13 : 1e3 + k })) },
});

/** Waits for a line of a command, which must come within 15 s. */
async function told({ output }, line) {
  const [from, began] = [output.stderr.length, performance.now()];
  await waitFor(() => line.test(output.stderr.slice(from)));
  expect(performance.now() - began, String(line)).toBeLessThan(15_000);
}

const lines = (bytes) => String(bytes).trim().split("\n").length;

test.each(["SIGINT", "SIGKILL"])(
  "after %s a sweep frees its workers, and its results stay",
  async (signal) => {
    const { start, run, write, read, size } = workshop();
    write("a.json", endless);
    write("b.json", planets(1e3, { sweep: { list: [{}, {}] } }));
    const worker = start("worker", "--redis", url, "--workers", "2");
    const args = ["sweep", "a.json", "--redis", url, "--out", "a.jsonl"];
    const owner = start(...args);
    await waitFor(() => size("a.jsonl.partial") > 0 && lines(read("a.jsonl.partial")) === 8);
    await waitFor(() => owner.output.stderr.includes("Member 3 (until"));
    owner.child.kill(signal);
    await told(worker, /dropped members 3 to 3/);
    expect((await run("sweep", "b.json", "--redis", url)).code).toBe(0);
    expect(await run(...args, "--member-timeout", "1")).toMatchObject({
      code: 3,
      stderr: expect.stringMatching(/7 of 8 members are done[^]*8 members, 1 failed/),
    });
    expect(readSweep(read("a.jsonl"))[3].error.timeout).toBe(1);
  },
);

test("a result that comes while its owner is dead is collected by the next, with no worker left", async () => {
  const { start, run, write, read } = workshop();
  const scenario = planets(1e3, { sweep: { list: [{}, { until: 2e3 }] } });
  write("a.json", scenario);
  const args = ["sweep", "a.json", "--redis", url, "--out", "a.jsonl"];
  const worker = start("worker", "--redis", url, "--workers", "1");
  await waitFor(() => worker.output.stderr.includes("ready"));
  worker.child.kill("SIGSTOP");
  const owner = start(...args);
  await waitFor(() => owner.output.stderr.includes("Waiting for a worker"));
  await sleep(500);
  owner.child.kill("SIGKILL");
  worker.child.kill("SIGCONT");
  await waitFor(() => worker.output.stderr.includes("finished members 1"));
  worker.child.kill("SIGTERM");
  await worker.ended;
  expect((await run(...args)).code).toBe(0);
  expect(readSweep(read("a.jsonl"))).toEqual(await sweep(scenario));
});

test("a frozen server and a lost worker are reported, and the lost job goes to another", async () => {
  const { start, write } = workshop();
  write("a.json", endless);
  const worker = start("worker", "--redis", url, "--workers", "2");
  const owner = start("sweep", "a.json", "--redis", url, "--out", "a.jsonl");
  await waitFor(() => owner.output.stderr.includes("Member 3"));
  server.kill("SIGSTOP");
  await told(owner, /has not answered/);
  server.kill("SIGCONT");
  await told(owner, /answers again/);
  await sleep(4000);
  expect(worker.output.stderr).not.toContain("dropped");
  worker.child.kill("SIGKILL");
  await told(owner, /Lost the worker[^]*Waiting for a worker/);
  const next = start("worker", "--redis", url, "--workers", "1");
  await told(next, /started members 3/);
  server.kill("SIGSTOP");
  for (const { child } of [owner, next]) child.kill("SIGINT");
  expect([(await owner.ended).code, (await next.ended).code]).toEqual([130, 0]);
});

test("a password reaches no message", async () => {
  const { run, write } = workshop();
  write("a.json", planets(1, { sweep: { list: [{}] } }));
  const wrong = url.replace(PASSWORD, "wrong-horse");
  for (const args of [
    ["worker", "--redis", wrong],
    ["sweep", "a.json", "--redis", wrong],
    ["worker", "--redis", `x${url}`],
    ["sweep", "a.json", `--reddis=${url}`],
  ]) {
    const { code, stdout, stderr } = await run(...args);
    expect([code, stderr.length > 0]).toEqual([1, true]);
    expect(stdout + stderr).not.toMatch(/horse|\n +at /);
  }
});
