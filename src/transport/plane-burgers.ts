// Lays out the fused invariant step for Burgers' equation on a rectangle.
import type { Block } from "../../bindings/block.js";
import { Direction, kernels, PlaneBurgers } from "../../bindings/generated/transport-burgers.js";
import type { Routine } from "../../bindings/record.js";
import { AXES, evenSpacing } from "../fields/grid.js";
import type { StepLayout } from "./types.js";

/**
 * The end row of each derivative, scaled to have 1 off the diagonal: its diagonal, and the weights
 * of its right side at a low end. A row that sets the derivative to 0 has an infinite diagonal.
 */
const END_ROWS = {
  dirichlet: [
    { diagonal: 1 / 2, weights: [4 / 12, 1 / 12, 0, 0] },
    { diagonal: 1 / 11, weights: [-27 / 132, 15 / 132, -1 / 132, 0] },
  ],
  neumann: [
    { diagonal: Infinity, weights: [0, 0, 0, 0] },
    { diagonal: 5, weights: [1, 0, 0, 0] },
  ],
  // The pivots that the elimination settles to, so that every row is the same.
  periodic: [
    { diagonal: 2 + Math.sqrt(3), weights: [1, 0, 0, -1] },
    { diagonal: 5 + Math.sqrt(24), weights: [1, 0, 0, 1] },
  ],
};

function direction({ memory, grid, state }: StepLayout, axis: number): Block {
  const { points, periodic } = grid.axes[axis];
  const [low, high] = grid.ends.slice(2 * axis) as (keyof typeof END_ROWS)[];
  const inverses = new Float64Array(4 * points);
  const ring = new Float64Array(4);
  [4, 10].forEach((centre, k) => {
    let inverse = 1 / END_ROWS[low][k].diagonal;
    let power = 1;
    for (let i = 0; i < points; i++) {
      if (i > 0 && !periodic)
        inverse = 1 / ((i < points - 1 ? centre : END_ROWS[high][k].diagonal) - inverse);
      inverses.fill(inverse, 4 * i + 2 * k, 4 * i + 2 * k + 2);
      power *= -inverse;
    }
    ring.fill(1 / (1 - power), 2 * k);
  });
  const [first, second] = END_ROWS[high].map(({ weights }) => weights);
  const ends = [
    ...END_ROWS[low].flatMap(({ weights }) => weights),
    ...first.map((w) => -w),
    ...second,
  ];
  return memory.record(Direction, {
    points,
    spacing: evenSpacing(grid.axes[axis], state[AXES[axis]].read()) as number,
    from: low === "dirichlet" ? 1 : 0,
    to: points - (high === "dirichlet" ? 2 : 1),
    inverses: memory.block(inverses),
    ends: memory.block(ends),
    ring: periodic ? memory.block(ring) : undefined,
  });
}

export function planeBurgersRoutine(stages: StepLayout, fallbacks: Block): Routine {
  const { memory, grid, state } = stages;
  const row = 4 * (grid.axes[0].points + 1);
  return memory.routine(kernels().stepPlaneBurgers, PlaneBurgers, {
    viscosity: stages.terms.nu as number,
    fallbacks,
    u: state.u,
    v: state.v,
    x: direction(stages, 0),
    y: direction(stages, 1),
    alongX: memory.block(3 * row + 12).part(12),
    alongY: memory.block(row * (grid.axes[1].points + 2)).part(row),
  });
}
