import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { expect, onTestFinished, test } from "vitest";

test.each(readdirSync("examples").filter((name) => name.endsWith(".ts")))("%s runs", (name) => {
  const cwd = mkdtempSync(join(tmpdir(), "phaseflow-example-"));
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  const args = ["--tsconfig", resolve("examples/tsconfig.json"), resolve("examples", name)];
  const printed = String(execFileSync(resolve("node_modules/.bin/tsx"), args, { cwd }));
  expect(printed).toMatch(/\d/);
  expect(printed).not.toMatch(/NaN|undefined/);
});
