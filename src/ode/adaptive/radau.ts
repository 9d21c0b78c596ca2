import type { Block } from "../../../bindings/block.js";
import {
  History,
  Jacobian,
  kernels,
  Radau,
  ShiftedSparse,
} from "../../../bindings/generated/ode-radau.js";
import { makeScheme } from "../../core/define.js";
import { PhaseflowError } from "../../core/errors.js";
import { between, type Checked, type Input, optional, options } from "../../core/options.js";
import type { Scheme, Stepper } from "../../core/types.js";
import { colourColumns, type Pattern, planElimination } from "../../numerics/elimination.js";
import { FlowLayout } from "../equations/flow.js";
import type { HasVectorField, Sparsity } from "../vector-field.js";
import { adaptiveOptions, StepControl } from "./control.js";

export const radauIIAOptions = options({
  ...adaptiveOptions.entries,
  /** The error allowed in one step, relative to the recent size of each entry. */
  tolerance: optional(between(1e-15, 0.1), 1e-8),
});

/** The most unknowns whose couplings are unknown, and the most entries of the factors. */
const MAX_DENSE = 2048;
const MAX_ENTRIES = 2 ** 23;
/** The tails of a profile are followed down to this share of its peak. */
const TAIL = 1e-3;

const tooLarge = (cause: string): PhaseflowError =>
  new PhaseflowError("LIMIT_EXCEEDED", `radauIIA: ${cause}`);

function sparsityOf({ field, size }: FlowLayout): Sparsity {
  const known = field.sparsity?.();
  if (known) return known;
  if (size > MAX_DENSE) {
    const cause = field.callback ?? "any of them may depend on any other";
    throw tooLarge(
      `${size} unknowns are past the limit of ${MAX_DENSE} for a dense matrix: ${cause}`,
    );
  }
  const row = Array.from({ length: size }, (_, j) => j);
  return { pattern: row.map(() => row), entries: field.jacobian };
}

/** The entries of a pattern by the colours of their columns, for differences. */
function byColour(pattern: Pattern): { colourOf: Int32Array; groups: number[][] } {
  const colourOf = colourColumns(pattern);
  const groups: number[][] = [];
  for (const colour of colourOf) groups[colour] ??= [];
  let index = 0;
  pattern.forEach((row, i) => row.forEach((j) => groups[colourOf[j]].push(index++, i, j)));
  return { colourOf, groups };
}

function layOutJacobian(flow: FlowLayout, { pattern, entries }: Sparsity, values: Block): Block {
  const { memory } = flow;
  const exact = entries?.();
  if (exact) [flow.time, values].forEach((block, k) => memory.bind(exact, 1 + k, block));
  const { colourOf, groups } = byColour(exact ? [] : pattern);
  const starts = [0];
  for (const { length } of groups) starts.push(starts[starts.length - 1] + length / 3);
  return memory.record(Jacobian, {
    flow: flow.record,
    count: values.length,
    values,
    exact,
    colours: groups.length,
    colourOf: memory.integers(colourOf),
    starts: memory.integers(starts),
    entries: memory.integers(groups.flat()),
    central: flow.field.onGrid === true,
    work: flow.vectors(2),
  });
}

function radauStepper(flow: FlowLayout, checked: Checked<typeof radauIIAOptions>): Stepper {
  const { memory, size, stride } = flow;
  const sparsity = sparsityOf(flow);
  const plan = planElimination(sparsity.pattern, MAX_ENTRIES);
  if (!plan) {
    throw tooLarge(
      `the factors of its matrix would have more than ${MAX_ENTRIES} entries. Use fewer unknowns, or an explicit scheme.`,
    );
  }
  const values = memory.block(sparsity.pattern.reduce((count, { length }) => count + length, 0));
  const control = new StepControl(flow, checked, { share: TAIL });
  const history = memory.state("history", History.Length);
  const advance = memory.routine(kernels().advanceRadau, Radau, {
    controller: control.record,
    jacobian: layOutJacobian(flow, sparsity, values),
    matrix: memory.record(ShiftedSparse, {
      size,
      starts: memory.integers(plan.starts),
      diagonals: memory.integers(plan.diagonals),
      columns: memory.integers(plan.columns.map((column) => 32 * column)),
      sources: memory.integers(plan.sources),
      order: memory.integers(plan.order),
      values,
      factors: memory.block(4 * plan.columns.length),
      work: memory.block(4 * size),
    }),
    history,
    increments: memory.state("increments", 3 * stride),
    base: memory.state("base", 2 * stride),
    slope: flow.vectors(1),
    trial: flow.vectors(3),
    slopes: flow.vectors(3),
    point: flow.vectors(1),
    noisy: flow.vectors(1),
    error: flow.vectors(1),
    floors: flow.vectors(1),
    ...{ heldTime: NaN, heldCount: NaN, heldStep: NaN, iterations: 0, contraction: 0, fresh: 0 },
  });
  return control.stepper(advance, () => ({
    iterations: history.get(History.Iterations),
    jacobians: history.get(History.Jacobians),
  }));
}

/**
 * Radau IIA of three stages, with an adaptive step, for stiff problems.
 *
 * Order 5 and L-stable, so its steps follow the solution and not the fastest rate. A formula gives
 * it the exact df/dy and shows which entries are 0, and the cost of a banded system grows only in
 * proportion to its size. It keeps linear invariants, and damps oscillations that it does not resolve.
 *
 * @example
 * simulate(problem, radauIIA({ tolerance: 1e-6 })).advanceTo(1e11);
 *
 * @see Hairer and Wanner (1996), section IV.8.
 */
export function radauIIA(options: Input<typeof radauIIAOptions> = {}): Scheme<HasVectorField> {
  return makeScheme("radauIIA", radauIIAOptions, options, (checked) => ({
    order: 5,
    preserves: ["linear invariants"],
    reference: "Hairer and Wanner (1996)",
    backwards: true,
    start: (problem: HasVectorField, memory, start) =>
      radauStepper(new FlowLayout(memory, problem.vectorField(memory, start)), checked),
  }));
}
