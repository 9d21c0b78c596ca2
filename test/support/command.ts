import { buildSync } from "esbuild";
import { spawn } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { onTestFinished } from "vitest";

const main = resolve(`.cache/cli-${process.env.VITEST_POOL_ID}/main.js`);
buildSync({
  entryPoints: ["src/cli/main.ts"],
  outdir: join(main, ".."),
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "node",
  packages: "external",
});

/** A folder for one test, with the command line at hand. */
export function workshop() {
  const folder = mkdtempSync(join(tmpdir(), "phaseflow-"));
  const children = [];
  onTestFinished(() => {
    for (const child of children) child.kill("SIGKILL");
    rmSync(folder, { recursive: true, force: true });
  });
  const launch = (command, ...args) => {
    const child = spawn(command, args, { cwd: folder });
    children.push(child);
    const output = { stdout: "", stderr: "" };
    for (const name in output) child[name].on("data", (data) => (output[name] += data));
    return {
      child,
      output,
      ended: new Promise((done) => child.on("close", (code) => done({ code, ...output }))),
    };
  };
  const start = (...args) => launch(process.execPath, main, ...args);
  return {
    /** After a line of shell, such as a ulimit. */
    startAfter: (line, ...args) =>
      launch("sh", "-c", `${line}; exec "$@"`, "sh", process.execPath, main, ...args),
    files: () => readdirSync(folder).sort(),
    size: (name) => statSync(join(folder, name), { throwIfNoEntry: false })?.size ?? 0,
    path: (name) => join(folder, name),
    read: (name) => readFileSync(join(folder, name)),
    write: (name, contents) =>
      writeFileSync(
        join(folder, name),
        typeof contents === "string" ? contents : JSON.stringify(contents),
      ),
    start,
    run: (...args) => start(...args).ended,
  };
}

export async function waitFor(condition) {
  for (const deadline = Date.now() + 60_000; !condition(); await sleep(5)) {
    if (Date.now() > deadline) throw new Error(`Gave up waiting for ${condition}`);
  }
}

export const planets = (until, more = {}) => ({
  problem: { type: "nbody", from: { type: "outerSolarSystem" } },
  scheme: { type: "wisdomHolman", dt: 100 },
  until,
  ...more,
});
