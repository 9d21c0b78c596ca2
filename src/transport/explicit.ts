// One-step explicit schemes: take differences, update node by node, set the boundary.
import type { Block } from "../../bindings/block.js";
import type { Workspace } from "../../bindings/workspace.js";
import { byName } from "../core/by-name.js";
import { once } from "../core/once.js";
import type { Start, Stepper } from "../core/types.js";
import {
  Closure,
  compactRoutine,
  differenceRoutine,
  type Lines,
  Operator,
} from "../fields/differences.js";
import { AXES, evenSpacing, type Grid } from "../fields/grid.js";
import { CLOSURES } from "../kernels/compact.js";
import { crossing, ExplicitStep, type Limit, limitRule, positivity } from "./explicit-step.js";
import { VELOCITIES } from "./flow.js";
import type { Flow, Update } from "./types.js";

export interface Plan extends Update {
  readonly compact: boolean;
  readonly limit: Limit;
  /** Whether to check the limit at every step. On a moving mesh it always is. */
  readonly watch?: boolean;
  readonly warnings?: (stages: ExplicitStep) => string[];
}

function linesOf(grid: Grid, axis: number, name: string, spacing: number): Lines {
  const { points, periodic, length } = grid.axes[axis];
  const [low, high] = grid.ends.slice(2 * axis).map((kind) => {
    if (kind === "periodic" || kind === "dirichlet") return CLOSURES[kind];
    const odd = name === "x" || (kind === "wall" && name === VELOCITIES[axis]);
    return odd ? Closure.Odd : Closure.Even;
  });
  const jump = periodic && name === "x" ? length : 0;
  return { points, lines: grid.count / points, alongRows: axis === 0, low, high, spacing, jump };
}

type Operators = Record<"first" | "second" | "before" | "after", () => Block>;

/** The operators of a field or the mesh, each of which joins the step when it is first used. */
function operatorsOf(
  stages: ExplicitStep,
  compact: boolean,
  along: Lines,
  values: Block,
): Operators {
  const { memory } = stages;
  const solver = once(() => stages.add(compactRoutine(memory, along, values)));
  const lazily = (operator: number, solved: boolean): (() => Block) =>
    once(() => {
      const result = stages.array();
      if (solved) solver().include(operator, result);
      else stages.add(differenceRoutine(memory, operator, along, values, result));
      return result;
    });
  return {
    first: lazily(Operator.First, compact),
    second: lazily(Operator.Second, compact),
    before: lazily(Operator.Before, false),
    after: lazily(Operator.After, false),
  };
}

/**
 * Defines `ux`, `uxx`, the neighbours `uxBefore` and `uxAfter` and the gap `hx`, and the like for
 * every field and axis. Without a spacing, derivatives are taken by node number and mapped to x.
 */
function defineDifferences(
  stages: ExplicitStep,
  compact: boolean,
  axis: number,
  spacing?: number,
): void {
  const by = AXES[axis];
  const of = (name: string): Operators =>
    operatorsOf(
      stages,
      compact,
      linesOf(stages.grid, axis, name, spacing ?? 1),
      stages.state[name],
    );
  for (const w of stages.fields) {
    const { first, second, before, after } = of(w);
    stages.define({
      [`${w}${by}Before`]: before,
      [`${w}${by}After`]: after,
      [`${w}1`]: first,
      [`${w}2`]: second,
      [w + by]: spacing ? first : `${w}1 * perGap`,
      [w + by + by]: spacing ? second : `(${w}2 - ${w}x * x2) * perGap^2`,
    });
  }
  if (spacing) return stages.define({ [`h${by}`]: spacing });
  const mesh = of("x");
  stages.define({ hx: mesh.first, x2: mesh.second, perGap: "1 / hx" });
}

function requireOrdered(stages: ExplicitStep, x: Block): void {
  const { after } = operatorsOf(stages, false, linesOf(stages.grid, 0, "x", 1), x);
  const gaps = stages.array();
  stages.define({ moved: x, movedAfter: after });
  stages.compute([["movedAfter - moved", gaps]]);
  stages.requirePositive(
    gaps,
    crossing("A shock may be forming; try more viscosity or a fixed mesh."),
  );
}

/** Neighbours come in through the differences alone, so the update can be made in place. */
function compileUpdate(stages: ExplicitStep, plan: Plan, watch: boolean, fallbacks: Block): void {
  const fields = Object.entries(plan.next).map(
    ([name, text]) => [text, stages.state[name]] as const,
  );
  const flags = plan.fallbacks ? ([[plan.fallbacks, stages.array()]] as const) : [];
  stages.compute(
    [...fields, ...flags],
    [...(watch ? [limitRule(plan.limit)] : []), ...(plan.rules ?? [])],
  );
  for (const [, block] of flags) {
    stages.hold(block, () => 0);
    stages.pass("tally", block, fallbacks);
  }
}

export function explicitStepper(
  where: string,
  flow: Flow,
  memory: Workspace,
  start: Start,
  dt: number,
  plan: Plan,
): Stepper {
  const stages = new ExplicitStep(flow, memory, start);
  // A mesh that moves as a whole stays even.
  const deforms = plan.next.x !== undefined && typeof plan.terms?.c !== "number";
  flow.grid.axes.forEach((axis, k) => {
    const spacing = deforms ? undefined : evenSpacing(axis, start.state[AXES[k]]);
    defineDifferences(stages, plan.compact, k, spacing);
  });
  stages.define(plan.terms);
  stages.requireStable(where, dt, plan.limit);
  const warnings = plan.warnings?.(stages);

  const names = plan.kernel ? stages.fields : Object.keys(plan.next);
  const next = byName(names, (name) => stages.state[name]);
  const fallbacks = memory.state("fallbacks", 1);
  if (plan.kernel) stages.add(plan.kernel(stages, fallbacks));
  else compileUpdate(stages, plan, plan.watch || deforms, fallbacks);
  stages.impose(next);
  if (deforms) requireOrdered(stages, next.x);
  const { positive } = flow.equation;
  if (positive)
    stages.requirePositive(
      next[positive],
      positivity(
        positive,
        "There can be no dry beds; if none is due, the scheme has become unstable.",
      ),
    );
  for (const name of names) stages.pass("locateNonFinite", next[name]);
  const counts =
    plan.fallbacks || plan.kernel ? () => ({ fallbacks: fallbacks.get(0) }) : undefined;
  return { ...stages.finish(dt, counts), warnings, keep: ["fallbacks"] };
}
