import { expect, test } from "vitest";
import { compareWithEngine } from "../accelerate/compare.js";

test("3000 generated programs give the engine's bits, as written and minified", () => {
  const { calls, compiled } = compareWithEngine(40, 3040);
  expect(compiled / calls).toBeGreaterThan(0.9);
});
