// The search within the steps of a stepper that has their polynomials.
import type { Block } from "../../../bindings/block.js";
import { DEGREE, kernels, MAX_MARKS, Scan } from "../../../bindings/generated/core-watch.js";
import type { Routine } from "../../../bindings/record.js";
import type { StepRunner } from "../stepping/runner.js";
import { warn } from "../warnings.js";

/** cos(k π / 8), from roots, which are the same in every engine. */
function cosine(k: number): number {
  const turn = k % (2 * DEGREE);
  if (turn > DEGREE) return cosine(2 * DEGREE - turn);
  if (2 * turn > DEGREE) return -cosine(DEGREE - turn);
  return turn === 0 ? 1 : Math.sqrt((1 + cosine(2 * turn)) / 2);
}

const POINTS = Array.from({ length: DEGREE + 1 }, (_, j) => (1 - cosine(j)) / 2);
const end = (k: number): number => (k > DEGREE ? 0 : k % DEGREE === 0 ? 0.5 : 1);
/** From samples to the terms of their Chebyshev series, up to the signs of those terms. */
const WEIGHTS = POINTS.flatMap((_, j) =>
  Array.from({ length: DEGREE + 2 }, (__, k) => (2 / DEGREE) * end(j) * end(k) * cosine(j * k)),
);

export class StepScan {
  readonly record: Block;
  private readonly offsets: Block;

  constructor(
    private readonly runner: StepRunner,
    values: number,
  ) {
    const { memory } = runner;
    this.offsets = memory.block(MAX_MARKS);
    this.record = memory.record(Scan, {
      points: memory.block(POINTS),
      weights: memory.block(WEIGHTS),
      samples: memory.block(POINTS.length * values),
      passed: memory.block(values),
      changes: memory.block(values),
      marks: this.offsets,
      ...{ span: 0, shadow: 0, count: 0, lastOffset: 0, intervals: 0, exhausted: 0 },
    });
  }

  /** Offsets into the next step, of signed length `span`, between any two of which no value crosses twice. */
  marks(watch: Routine, span: number): number[] {
    const { runner, record } = this;
    const { memory, snapshots } = runner;
    memory.update(record, Scan, { span });
    const scan = { run: kernels().scanAhead, argument: watch.argument };
    snapshots.onCopy("step", () =>
      runner.run(scan, runner.index, Math.sign(span), 1, span * Infinity),
    );
    if (memory.field(record, Scan, "exhausted")) {
      warn(
        `near t = ${runner.time}, an event crosses too often within one step for all of its crossings ` +
          "to be found. If it is not rounding noise, give the scheme a maxStep.",
      );
    }
    return [...this.offsets.part(0, memory.field(record, Scan, "count")).read()];
  }
}
