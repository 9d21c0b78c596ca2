import { PhaseflowError } from "phaseflow";
import { expect } from "vitest";
import { random } from "./index.js";

const SPLICES = [
  "\n",
  "\0",
  '"',
  ",",
  "=",
  "-",
  "1e999",
  "99999999999",
  "NaN",
  "{",
  "]",
  "__proto__",
];

/** Reads seeded damaged copies of a file. Each is read, or refused with a PhaseflowError; some are refused. */
export function fuzzReader(read, contents, runs = 1500) {
  const next = random(7);
  const below = (n) => Math.floor(((next() + 1) / 2) * n);
  const encode = (text) => [...new TextEncoder().encode(text)];
  const clean = typeof contents === "string" ? encode(contents) : [...contents];
  let refused = 0;
  for (let run = 0; run < runs; run++) {
    const bytes = [...clean];
    for (let edits = 1 + below(3); edits > 0; edits--) {
      const [at, from] = [below(bytes.length), below(bytes.length)];
      const inserts = [
        [],
        [below(256)],
        encode(SPLICES[below(SPLICES.length)]),
        bytes.slice(from, from + below(80)),
      ];
      bytes.splice(at, [0, 1, below(40), below(8) ? 1 : Infinity][below(4)], ...inserts[below(4)]);
    }
    try {
      read(Uint8Array.from(bytes));
    } catch (error) {
      expect(error, `run ${run}: ${error.stack}`).toBeInstanceOf(PhaseflowError);
      expect(error.code, error.message).not.toBe("INTERNAL");
      refused++;
    }
  }
  expect(refused).toBeGreaterThan(0);
}
