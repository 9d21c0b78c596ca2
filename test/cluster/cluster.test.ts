import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { readSweep, sweep } from "phaseflow/ensemble";
import { afterAll, beforeAll, expect, test } from "vitest";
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
  const cutOff = doomed.output.stderr.trim().split("\n").at(-1);
  expect([cutOff, survivor.output.stderr]).toEqual([
    expect.stringMatching(/^started/),
    expect.stringContaining(cutOff),
  ]);
  survivor.child.kill("SIGTERM");
  expect((await survivor.ended).code).toBe(0);
  expect(JSON.stringify([doomed.output, survivor.output, first.output, second])).not.toContain(
    PASSWORD,
  );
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
