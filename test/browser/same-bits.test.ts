// The built package, with no bundler, in real browsers.
import { afterAll, beforeAll, expect, test } from "vitest";
import { simulateScenario } from "../../dist/scenario/index.js";
import { toJson } from "../../src/scenario/json.js";
import { pairs } from "../samples/index.js";
import { launchChromium, postedByFirefox, serve } from "../support/browser.js";

/** Runs in Node and, from its source, in the page. */
function stateBits(start, all) {
  return all.map((pair) => {
    const sim = start({ ...pair, until: 0 }).step(30);
    const { state } = sim.advanceTo(sim.t + (sim.t - (pair.t0 ?? 0)) / 70);
    const bytes = Object.values(state).flatMap((field) => [
      ...new Uint8Array(field.buffer, field.byteOffset, field.byteLength),
    ]);
    return `${pair.problem.type} ${pair.scheme.type} ${bytes.reduce((hash, byte) => Math.imul(hash ^ byte, 16777619), 1)}`;
  });
}

const page = `<!doctype html><script type="module">
  const run = async () => (${stateBits})((await import("/scenario/index.js")).simulateScenario, ${toJson(pairs)});
  const result = await run().catch((error) => String(error.stack));
  fetch("/result", { method: "POST", body: JSON.stringify(result) });
</script>`;
const inNode = stateBits(simulateScenario, JSON.parse(toJson(pairs)));
let browser;

beforeAll(async () => void (browser = await launchChromium()));
afterAll(() => browser.close());

test("Chromium gets the bits of Node for every pair", async ({ onTestFinished }) => {
  const site = await serve("dist", { "/index.html": page });
  onTestFinished(site.close);
  await (await browser.newPage()).goto(site.url);
  expect(JSON.parse(await site.posted)).toEqual(inNode);
});

test("Firefox gets the bits of Node for every pair", async ({ onTestFinished }) => {
  const site = await serve("dist", { "/index.html": page });
  onTestFinished(site.close);
  expect(JSON.parse(await postedByFirefox(site))).toEqual(inNode);
});

test("10,000 simulations are alive at once in Chromium, and run yields", async ({
  onTestFinished,
}) => {
  const script = `<!doctype html><script type="module">
    import { simulate } from "/index.js";
    import { nbody, outerSolarSystem, wisdomHolman } from "/gravity/index.js";
    const start = () => simulate(nbody(outerSolarSystem()), wisdomHolman({ dt: 100 }));
    const alive = Array.from({ length: 10000 }, (_, i) => start().step(i % 3));
    const expected = String(start().step(5).state.position);
    const same = alive.filter((sim) => String(sim.advanceTo(500).state.position) === expected).length;
    let ticks = 0;
    setInterval(() => ticks++, 1);
    await start().run({ until: 2e8 });
    fetch("/result", { method: "POST", body: JSON.stringify([same, ticks > 0]) });
  </script>`;
  const site = await serve("dist", { "/index.html": script });
  onTestFinished(site.close);
  const tab = await browser.newPage();
  const failed = new Promise((_, reject) => tab.on("pageerror", reject));
  await tab.goto(site.url);
  expect(JSON.parse(await Promise.race([site.posted, failed]))).toEqual([10_000, true]);
});
