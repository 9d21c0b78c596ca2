// Fourier transforms of whole grids, whose fields have no ghosts.
import type { Block } from "../../bindings/block.js";
import { AxisTransform, kernels } from "../../bindings/generated/fields-fourier.js";
import { fourierPlan, needsPadding } from "../../bindings/linalg.js";
import type { Routine } from "../../bindings/record.js";
import { parallel } from "../../bindings/threads/parallel.js";
import type { Workspace } from "../../bindings/workspace.js";

export type ComplexField = readonly [real: Block, imaginary: Block];

/** Lines in a batch: a cache line of each array holds so many. */
const BATCH = 8;
/** Threads share the transforms of a grid of so many nodes or more. */
const SHARED_NODES = 2 ** 14;

/** The angle from node to node of each mode of a transform, from -pi to pi. */
export const modeAngles = (points: number): Float64Array =>
  new Float64Array(points).map(
    (_, j) => Math.PI * ((2 * (2 * j > points ? j - points : j)) / points),
  );

export class GridFourier {
  private readonly count: number;
  private readonly axes: { scratch: Block; stride: number; lines: number; batch: number }[] = [];

  /** `points` has the nodes along each axis, x first. */
  constructor(
    private readonly memory: Workspace,
    private readonly points: readonly number[],
  ) {
    this.count = points.reduce((product, n) => product * n);
    let stride = 1;
    for (const n of points) {
      const lines = this.count / n;
      const batch = needsPadding(n) ? 1 : Math.min(BATCH, lines);
      const scratch = Array.from({ length: lines > 1 ? memory.threads : 1 }, () => [
        fourierPlan(memory, n, batch).address,
        memory.block(2 * n * batch).address,
      ]);
      this.axes.push({ scratch: memory.integers(scratch.flat()), stride, lines, batch });
      stride *= n;
    }
  }

  /** The steps of the transform of `from`, which may be real, into `to`. */
  forward(from: readonly Block[], to: ComplexField): Routine[] {
    return this.axes.map((_, axis) => this.along(axis, axis === 0 ? from : to, to, 1));
  }

  /** The steps of the inverse, in place. */
  back([real, imaginary]: ComplexField): Routine[] {
    const exchanged = [imaginary, real] as const;
    return this.axes.map((_, axis) =>
      this.along(axis, exchanged, exchanged, axis === 0 ? 1 / this.count : 1),
    );
  }

  /** Multiplies each mode along one axis by its entry of `factors`, in place. */
  filter(axis: number, field: ComplexField, factors: ComplexField): Routine {
    return this.along(axis, field, field, 1 / this.points[axis], factors);
  }

  private along(
    axis: number,
    from: readonly Block[],
    [real, imaginary]: ComplexField,
    scale: number,
    factors?: ComplexField,
  ): Routine {
    return this.memory.routine(kernels().transformAxis, AxisTransform, {
      ...this.axes[axis],
      ...{ fromReal: from[0], fromImaginary: from.at(1), real, imaginary, scale },
      ...{ filterReal: factors?.[0], filterImaginary: factors?.[1] },
      loop: parallel(this.memory, kernels().transformTile, this.count >= SHARED_NODES),
    });
  }
}
