// Appends a checkpoint to the fixture for each sample pair that has none. Stored ones stay as they are.
import { appendFileSync, readFileSync } from "node:fs";
import { simulateScenario } from "../src/scenario/index.js";
import { toJson } from "../src/scenario/json.js";
import { pairs } from "../test/samples/index.js";

const FIXTURE = "test/fixtures/checkpoints-v2.jsonl";
const stored = readFileSync(FIXTURE, { encoding: "utf8", flag: "a+" });

for (const pair of pairs) {
  if (stored.includes(toJson(pair).slice(0, -1))) continue;
  const sim = simulateScenario({ ...pair, until: 0 }).step(3);
  const checkpoint = Buffer.from(sim.checkpoint()).toString("base64");
  const { t, state } = sim.step(3);
  appendFileSync(FIXTURE, `${toJson({ scenario: { ...pair, until: t }, checkpoint, state })}\n`);
}
