import { changeOf, LOST, type Reading } from "./drift.js";
import { attempt, type Gauge } from "./gauge.js";

/** The looks ahead, and the steps between them. */
const LOOKS = 32;
const STRIDE = 23;

/**
 * The starting reading, with the largest sizes that the next steps show while they keep their
 * accuracy. A run that lingers by an unstable point has little in play there, and much more later.
 * Only a `small` system with a fixed step and no callback is worth the look.
 */
export function widenAhead(gauge: Gauge, start: Reading, small: boolean): Reading {
  const { runner } = gauge;
  const { index, stepper, snapshots } = runner;
  if (!small || !runner.dt || runner.memory.callsBack) return start;
  const sizes = { ...start.sizes };
  const direction = Math.sign(index);
  snapshots.onCopy("visit", () => {
    try {
      for (let k = 0; k < LOOKS; k++) {
        const now = attempt(() => {
          runner.run(stepper.advance, runner.index, direction, STRIDE, direction * Infinity);
          runner.index += direction * STRIDE;
          return gauge.read();
        });
        if (!now) return;
        for (const name in sizes) {
          const change = changeOf(start.values[name], now.values[name]);
          if (change <= LOST * LOST * now.sizes[name])
            sizes[name] = Math.max(sizes[name], now.sizes[name]);
        }
      }
    } finally {
      runner.index = index;
    }
  });
  return { ...start, sizes };
}
