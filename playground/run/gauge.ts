import type { Simulation } from "phaseflow";
import { changeOf, scaleOf } from "../../src/core/accuracy/drift.js";
import { readingNow } from "../../src/diagnostics/drift.js";
import type { Errors } from "./messages.js";

/** Measures what the problem conserves as `invariantDrift` does, but a frame at a time. */
export function gauge(sim: Simulation): () => Errors {
  const first = readingNow(sim);
  return () => {
    const now = readingNow(sim);
    const errors = Object.keys(first.sizes).map((name) => {
      const change = changeOf(first.values[name], now.values[name]);
      return [name, change && change / scaleOf(name, first, now)];
    });
    return Object.fromEntries(errors);
  };
}
