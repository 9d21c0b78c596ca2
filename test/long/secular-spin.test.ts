// Breiter, Nesvorný and Vokrouhlický (2005), over a thousand million years.
import { simulate } from "phaseflow";
import { secularSpin, secularSplitting } from "phaseflow/spin";
import { expect, test } from "vitest";
import { despinning, eros, obliquityOf } from "../support/eros.js";
import { expectClose } from "../support/index.js";

test("the obliquity of Eros", () => {
  const [fine, coarse] = [10, 50].map((dt) =>
    simulate(secularSpin(eros), secularSplitting({ dt })),
  );
  let [low, high, widest] = [180, 0, 0];
  for (const { t, state } of fine.sample({ until: 1e9, every: 500 })) {
    const obliquity = obliquityOf(state.spin);
    [low, high] = [Math.min(low, obliquity), Math.max(high, obliquity)];
    widest = Math.max(widest, Math.abs(obliquity - obliquityOf(coarse.advanceTo(t).state.spin)));
  }
  expectClose([low, high], [56.69, 75.26], 0.05);
  expectClose(widest, 6.15, 0.2);
  expect(coarse.invariants().normDefect).toBeLessThan(1e-9);
});

test.each([2, 3])("the final spin rate under LP%i with the midpoint rule", (parts) => {
  const sim = simulate(secularSpin(despinning), secularSplitting({ dt: 100, parts }));
  expectClose(sim.advanceTo(1e9).state.spinRate, 935.47, 0.05);
});
