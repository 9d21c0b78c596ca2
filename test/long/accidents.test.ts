import { test } from "vitest";
import { drawAccidents, RUN, survive, SWEEP, unbroken } from "../support/accidents.js";

test.each([
  ["run", RUN],
  ["sweep", SWEEP],
])("after random accidents a %s ends in the bytes of an unbroken one", async (_, work) => {
  const whole = await unbroken(work);
  for (const accidents of drawAccidents(2, 25)) await survive(work, whole, accidents);
});
