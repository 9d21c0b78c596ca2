// The package as a new user gets it.
import { buildSync, transformSync } from "esbuild";
import { execSync } from "node:child_process";
import {
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { runInNewContext } from "node:vm";
import { gzipSync } from "node:zlib";
import { build } from "vite";
import { minify } from "terser";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { launchChromium, serve } from "../support/browser.js";

const scratch = mkdtempSync(join(tmpdir(), "phaseflow-package-"));
const app = join(scratch, "app");
const shell = (command, cwd = app) => String(execSync(command, { cwd, stdio: "pipe" }));
const guide = readFileSync("docs/getting-started.md", "utf8");
const block = (language) => new RegExp(`\`\`\`${language}\n([^]*?)\`\`\``).exec(guide)[1];
let tarball;

function install(folder, what) {
  mkdirSync(folder);
  writeFileSync(join(folder, "package.json"), "{}");
  shell(`npm install --no-audit --no-fund ${JSON.stringify(what)}`, folder);
}

const MAIN_JOB = `
  const sim = simulate(nbody(outerSolarSystem()), wisdomHolman({ dt: 100, corrector: 11 }));
  const { energy } = sim.invariants();
  let shared;
  try { wisdomHolman({ dt: 0 }); } catch (error) { shared = error instanceof PhaseflowError; }
  const scenario = { problem: { type: "nbody", ...outerSolarSystem() }, scheme: { type: "wisdomHolman", dt: 100, corrector: 11 }, until: 365.25e6 };
  sweep({ ...scenario, sweep: { list: [{}] } }).then(([member]) => {
    const error = Math.abs(sim.advanceTo(scenario.until).invariants().energy / energy - 1);
    console.log(error < 1e-8, shared, String(member.state.position) === String(sim.state.position));
  });`;
const NAMES = {
  phaseflow: "simulate, PhaseflowError",
  "phaseflow/gravity": "nbody, outerSolarSystem, wisdomHolman",
  "phaseflow/ensemble": "sweep",
};
const asModule =
  Object.entries(NAMES)
    .map(([from, names]) => `import { ${names} } from "${from}";`)
    .join("\n") + MAIN_JOB;
const asCommonJs =
  Object.entries(NAMES)
    .map(([from, names]) => `const { ${names} } = require("${from}");`)
    .join("\n") + MAIN_JOB;

function runJob(folder, name, code) {
  writeFileSync(join(folder, name), code);
  return shell(`node ${name}`, folder)
    .replace(/\p{Cc}\[\d+m/gu, "")
    .trim();
}

function typeErrors(args) {
  const tsc = JSON.stringify(resolve("node_modules/.bin/tsc"));
  return shell(`${tsc} --strict --noEmit --module nodenext --target es2022 ${args} || true`);
}

beforeAll(() => {
  shell(`npm pack --pack-destination ${JSON.stringify(scratch)}`, ".");
  tarball = join(scratch, readdirSync(scratch)[0]);
  install(app, tarball);
});
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

test("the tarball runs the main job from ESM and CommonJS, and has the command", () => {
  expect([runJob(app, "job.mjs", asModule), runJob(app, "job.cjs", asCommonJs)]).toEqual([
    "true true true",
    "true true true",
  ]);
  writeFileSync(join(app, "a.json"), shell("npx --no phaseflow example outer-solar-system"));
  expect(JSON.parse(shell("npx --no phaseflow run a.json --json --plot a.svg")).steps).toBe(36525);
});

test("it installs from a git URL", () => {
  const folder = join(scratch, "from-git");
  install(folder, `git+${pathToFileURL(resolve("."))}#${shell("git rev-parse HEAD", ".").trim()}`);
  expect(runJob(folder, "job.mjs", asModule)).toBe("true true true");
});

test("its types resolve, and a pair that does not fit is a type error", () => {
  expect(() => shell(`npx publint run ${JSON.stringify(tarball)} --strict`, ".")).not.toThrow();
  expect(() =>
    shell(`npx attw ${JSON.stringify(tarball)} --exclude-entrypoints scenario.schema.json`, "."),
  ).not.toThrow();
  writeFileSync(join(app, "typed.mts"), readFileSync("test/package/typed.txt"));
  expect(typeErrors("typed.mts")).toBe("");
});

describe("what was written for release 5764b7e", () => {
  const programs = (wanted) =>
    readFileSync("test/fixtures/release-5764b7e/programs.jsonl", "utf8")
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line))
      .filter(({ kind }) => kind === wanted)
      .map(({ name, code }) => [name, code]);
  const run = (code, args = "") => {
    writeFileSync(join(app, "released.mjs"), transformSync(code, { loader: "ts" }).code);
    return shell(`node released.mjs ${args}`);
  };

  test.each(programs("manual"))("runs: the example %s", (_, code) => {
    expect(run(code)).not.toMatch(/NaN/);
  });

  test.each(programs("scenario"))("runs: the scenario %s", (_, code) => {
    writeFileSync(join(app, "released.json"), code);
    const summary = shell("node node_modules/phaseflow/dist/cli/main.js run released.json --json");
    expect(JSON.parse(summary).steps).toBeGreaterThan(0);
  });

  test.each(programs("typed").filter(([name]) => name.startsWith("examples")))(
    "runs, at a small size: %s",
    (_, code) => {
      expect(run(code, "2")).toMatch(/\d/);
    },
  );

  test("still has no type errors", () => {
    const files = programs("typed").map(([, code], i) => {
      writeFileSync(join(app, `released-${i}.mts`), code);
      return `released-${i}.mts`;
    });
    symlinkSync(resolve("node_modules/@types"), join(app, "node_modules/@types"));
    expect(typeErrors(`--types node --skipLibCheck ${files.join(" ")}`)).toBe("");
  });
});

function gzippedSize(contents) {
  const { outputFiles } = buildSync({
    stdin: { contents, resolveDir: app },
    bundle: true,
    minify: true,
    format: "esm",
    write: false,
  });
  return gzipSync(outputFiles[0].contents).length;
}

test("a program that follows planets is under 150 kB gzipped in a bundle", () => {
  const contents = `export { simulate } from "phaseflow";
    export { nbody, outerSolarSystem, wisdomHolman } from "phaseflow/gravity";`;
  expect(gzippedSize(contents)).toBeLessThan(150_000);
});

// This limit is not met: docs/performance.md has the sizes. The mark must go once it is.
test.fails("all of gravity is under 150 kB gzipped in a bundle", () => {
  const contents = 'export * from "phaseflow"; export * from "phaseflow/gravity";';
  expect(gzippedSize(contents)).toBeLessThan(150_000);
});

test("a minified bundle runs on a page with no charset", async () => {
  const contents = `import { compile } from "phaseflow/formula";
    const f = compile((x) => 2 * x);
    globalThis.answer = [f.backend, f.evaluate(3)[0]];`;
  const [{ text }] = buildSync({
    stdin: { contents, resolveDir: app },
    bundle: true,
    write: false,
  }).outputFiles;
  const page = { TextEncoder, TextDecoder, performance };
  // Such a page is read as Windows-1252, in which byte 128 is the euro sign.
  const bytes = Buffer.from((await minify(text)).code);
  runInNewContext(bytes.toString("latin1").replaceAll("\x80", "\u20ac"), page);
  expect([...page.answer]).toEqual(["wasm", 6]);
  const dist = join(app, "node_modules/phaseflow/dist");
  for (const file of readdirSync(dist).filter((name) => /\.c?js$/.test(name)))
    expect(/[\u0080-\uffff]/.test(readFileSync(join(dist, file), "utf8")), file).toBe(false);
});

test("a bundle of sweep holds each wasm module once", () => {
  const stdin = { contents: 'export { sweep } from "phaseflow/ensemble";', resolveDir: app };
  const [{ text }] = buildSync({ stdin, bundle: true, format: "esm", write: false }).outputFiles;
  const modules = text.match(/0061736d[0-9a-f]{1000,}/g);
  expect(modules.length).toBe(new Set(modules).size);
});

test("the subpaths that start workers bundle for a browser", () => {
  const contents = 'export * from "phaseflow/waves"; export * from "phaseflow/ensemble";';
  const stdin = { contents, resolveDir: app };
  expect(buildSync({ stdin, bundle: true, format: "esm", write: false }).errors).toEqual([]);
});

test("the guide's page draws with no bundler and under Vite, where a sweep runs on Web Workers", async ({
  onTestFinished,
}) => {
  const browser = await launchChromium();
  onTestFinished(() => browser.close());
  const inked = async (root) => {
    const site = await serve(root);
    onTestFinished(site.close);
    const tab = await browser.newPage();
    const logged = tab
      .waitForEvent("console", {
        predicate: (message) => message.type() === "log",
        timeout: 120_000,
      })
      .then((message) => message.text(), String);
    await tab.goto(site.url);
    const ink = await tab.evaluate(
      () =>
        document
          .querySelector("canvas")
          .getContext("2d")
          .getImageData(0, 0, 400, 400)
          .data.filter(Boolean).length,
    );
    return { ink, logged };
  };
  writeFileSync(join(app, "index.html"), block("html"));
  expect((await inked(app)).ink).toBeGreaterThan(1000);

  const bare = block("html").replace(
    /\.\/node_modules\/phaseflow\/dist(.*)\/index\.js/g,
    "phaseflow$1",
  );
  writeFileSync(join(app, "index.html"), `${bare}<script type="module">${asModule}</script>`);
  await build({ root: app, configFile: false, logLevel: "error" });
  const { ink, logged } = await inked(join(app, "dist"));
  expect([ink > 1000, await logged]).toEqual([true, "true true true"]);
});
