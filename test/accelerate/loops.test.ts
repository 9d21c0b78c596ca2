import { accelerate } from "phaseflow/accelerate";
import { expect, test } from "vitest";
import { inArena, ordinary, userLoops } from "../../bench/plain/user-loops.js";
import { plain } from "./compare.js";

const make = inArena(2 ** 22);

test.each(Object.entries(userLoops))("%s compiles, and gives the same results", (_, loop) => {
  const fast = accelerate(loop.run, loop.outside);
  for (const [maker, n] of [
    [ordinary, 3],
    [ordinary, 37],
    [make, 2],
    [make, 23],
  ]) {
    const [ours, theirs] = [loop.args(maker, n), loop.args(ordinary, n)];
    const [found, expected] = [plain([fast(...ours), ours]), plain([loop.run(...theirs), theirs])];
    if (!loop.rounded) expect(found).toEqual(expected);
    else {
      const [a, b] = [found, expected].map((all) =>
        all.flat(9).filter((x) => typeof x === "number"),
      );
      expect(Math.max(...a.map((x, i) => Math.abs(x - b[i])))).toBeLessThan(1e-15);
    }
  }
  expect(fast.backend).toBe("wasm");
});
