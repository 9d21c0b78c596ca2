// Threads change no bits. Each test runs in a process of its own, since sharing the memory is for good.
import { buildSync } from "esbuild";
import { execFile } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { work } from "./work.js";

mkdirSync(".cache/threads", { recursive: true });
writeFileSync(".cache/threads/work.json", JSON.stringify(work));
buildSync({
  entryPoints: ["test/threads/cases.ts"],
  outfile: ".cache/threads/cases.js",
  bundle: true,
  format: "esm",
  platform: "node",
  packages: "external",
  alias: { phaseflow: "./src" },
});

/** The process must end by itself, with its workers asleep. */
async function inProcess(name) {
  const { stdout } = await promisify(execFile)(process.execPath, [".cache/threads/cases.js", name]);
  return JSON.parse(stdout);
}

test.concurrent(
  "1, 2, 3 and 7 threads give the same bits, and the workers take tiles",
  async () => {
    const results = await inProcess("bits");
    expect(Object.keys(results)).toEqual([
      ...Object.keys(work),
      "gravityAccelerations",
      "stencil2d",
    ]);
    for (const [name, { sums, shared }] of Object.entries(results)) {
      expect(new Set(sums).size, name).toBe(1);
      expect(shared, name).toBe(true);
    }
  },
);

test.concurrent("what was started before the memory was shared carries on", async () => {
  const { before, after, small } = await inProcess("earlier");
  expect(after).toEqual(before);
  expect(small).toBe(0);
});

test.concurrent("a worker that fails or dies gives an error and a good state", async () => {
  for (const { code, message, same } of await inProcess("accidents")) {
    expect([code, same]).toEqual(["UNSUPPORTED_RUNTIME", true]);
    expect(message).toMatch(/worker thread (failed|stopped answering)/);
  }
});

test.concurrent("idle workers sleep", async () => {
  expect(await inProcess("idle")).toEqual({ workers: 2, sleeping: 2 });
});
