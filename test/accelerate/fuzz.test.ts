import { expect, test } from "vitest";
import { compareWithEngine } from "./compare.js";

test("generated programs give the engine's bits, as written and minified", () => {
  const { calls, compiled, onLanes } = compareWithEngine(0, 24);
  expect(compiled / calls).toBeGreaterThan(0.9);
  expect(onLanes).toBeGreaterThan(10);
});
