// Threads in real browsers, on the page's own thread and inside a worker.
import { buildSync } from "esbuild";
import { afterAll, beforeAll, expect, test } from "vitest";
import { simulate } from "../../src/index.js";
import { build } from "../../src/scenario/build.js";
import { crc32 } from "../../src/core/checkpoint/checksum.js";
import { launchChromium, postedByFirefox, serve } from "../support/browser.js";
import { work } from "../threads/work.js";

const contents = `
  import { Control } from "./bindings/threads/protocol.js";
  import { team } from "./bindings/threads/team.js";
  import { crc32 } from "./src/core/checkpoint/checksum.js";
  import { simulate } from "./src/index.js";
  import { build } from "./src/scenario/build.js";
  Object.defineProperty(navigator, "hardwareConcurrency", { value: 8 });
  const work = Object.values(${JSON.stringify(work)}).map(build);
  const warnings = new Set();
  const onWarning = (message) => /thread/.test(message) && warnings.add(message);
  const run = ({ problem, scheme }, threads) => crc32(simulate(problem, scheme, { threads, onWarning }).step(6).checkpoint());
  async function main() {
    run(work[0], 7);
    let asleep = 0;
    while (crossOriginIsolated && (asleep = Atomics.load(team().control, Control.Sleepers)) < 6)
      await new Promise((done) => setTimeout(done, 20));
    return { sums: work.map((each) => [1, 2, 3, 7].map((threads) => run(each, threads))), asleep, warnings: [...warnings] };
  }
  main().catch((error) => String(error.stack)).then((result) => fetch("/result", { method: "POST", body: JSON.stringify(result) }));`;
const { outputFiles } = buildSync({
  stdin: { contents, resolveDir: "." },
  bundle: true,
  format: "esm",
  write: false,
  external: ["workerpool"],
});
const PAGES = {
  page: '<!doctype html><script type="module" src="/main.js"></script>',
  worker: '<!doctype html><script>new Worker("/main.js", { type: "module" })</script>',
};
const sums = Object.values(work)
  .map(build)
  .map(({ problem, scheme }) =>
    Array(4).fill(crc32(simulate(problem, scheme).step(6).checkpoint())),
  );
let browser;

beforeAll(async () => void (browser = await launchChromium()));
afterAll(() => browser.close());

async function resultOf(engine, where, isolated) {
  const site = await serve(
    "dist",
    { "/index.html": PAGES[where], "/main.js": outputFiles[0].text },
    isolated,
  );
  try {
    if (engine === "Firefox") return JSON.parse(await postedByFirefox(site));
    await (await browser.newPage()).goto(site.url);
    return JSON.parse(await site.posted);
  } finally {
    site.close();
  }
}

test.each(
  ["Chromium", "Firefox"].flatMap((engine) => Object.keys(PAGES).map((where) => [engine, where])),
)(
  "%s, in an isolated %s: 1, 2, 3 and 7 threads give the bits of Node",
  { timeout: 240_000 },
  async (engine, where) => {
    expect(await resultOf(engine, where, true)).toEqual({ sums, asleep: 6, warnings: [] });
  },
);

test("a page that is not isolated runs on one thread, and is told the two headers", async () => {
  const warnings = [
    expect.stringMatching(/Cross-Origin-Opener-Policy.*Cross-Origin-Embedder-Policy/),
  ];
  expect(await resultOf("Chromium", "page", false)).toEqual({ sums, asleep: 0, warnings });
});
