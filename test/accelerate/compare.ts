import { deepStrictEqual } from "node:assert";
import { accelerate } from "phaseflow/accelerate";
import { minify_sync } from "terser";
import { argumentsFor, program } from "./programs.js";

/** Typed arrays are compared by their numbers, since the bits of a NaN are the engine's choice. */
export function plain(value) {
  if (typeof value !== "object" || value === null) return value;
  if (ArrayBuffer.isView(value)) return [value.constructor.name, ...value];
  return Array.isArray(value) ? value.map(plain) : Object.fromEntries(plain(Object.entries(value)));
}

/** Runs the programs of these seeds both ways, in an arena and on ordinary arrays. */
export function compareWithEngine(first, last) {
  const counts = { calls: 0, compiled: 0, onLanes: 0 };
  for (let seed = first; seed < last; seed++) {
    const source =
      seed % 4 === 3 ? minify_sync(`f = ${program(seed)}`).code.slice(2) : program(seed);
    const original = new Function(`return ${source}`)();
    const fast = accelerate(original);
    for (let round = 0; round < 4; round++) {
      const ours = argumentsFor(seed, round, round !== 2);
      const theirs = argumentsFor(seed, round, false).with(-1, ours.at(-1));
      const message = `seed ${seed}, round ${round}: ${source}`;
      deepStrictEqual(plain([fast(...ours), ours]), plain([original(...theirs), theirs]), message);
      counts.calls++;
      counts.compiled += Number(fast.backend === "wasm");
    }
    counts.onLanes += Number(fast.explain().includes("SIMD lanes"));
  }
  return counts;
}
