// One-step explicit schemes: take differences, update node by node, set the boundary.
import type { Block } from "../../bindings/block.js";
import type { Workspace } from "../../bindings/workspace.js";
import { once } from "../core/once.js";
import type { Start, Stepper } from "../core/types.js";
import { CLOSURES } from "../kernels/compact.js";
import { Closure, differenceRoutine, type Lines, Operator } from "../kernels/differences.js";
import { VELOCITIES } from "./flow.js";
import { AXES, evenSpacing, type Grid } from "./grid.js";
import { crossing, type Limit, limitRule, positivity, Stages } from "./stages.js";
import { byName } from "./terms.js";
import type { Flow, Update } from "./types.js";

export interface Plan extends Update {
  readonly compact: boolean;
  readonly limit: Limit;
  /** Whether to check the limit at every step. On a moving mesh it always is. */
  readonly watch?: boolean;
  readonly warnings?: (stages: Stages) => string[];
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

/** An operator of some values, which becomes a stage when it is first used. */
const lazily = (
  stages: Stages,
  operator: number,
  compact: boolean,
  along: Lines,
  values: Block,
): (() => Block) =>
  once(() => {
    const result = stages.array();
    stages.add(differenceRoutine(stages.memory, operator, compact, along, values, result));
    return result;
  });

/**
 * Defines `ux`, `uxx`, the neighbours `uxBefore` and `uxAfter` and the gap `hx`, and the like for
 * every field and axis. Without a spacing, derivatives are taken by node number and mapped to x.
 */
function defineDifferences(stages: Stages, compact: boolean, axis: number, spacing?: number): void {
  const by = AXES[axis];
  const of = (name: string, operator: number, solved = compact): (() => Block) =>
    lazily(
      stages,
      operator,
      solved,
      linesOf(stages.grid, axis, name, spacing ?? 1),
      stages.state[name],
    );
  for (const w of stages.fields) {
    const [first, second] = [of(w, Operator.First), of(w, Operator.Second)];
    stages.define({
      [`${w}${by}Before`]: of(w, Operator.Before, false),
      [`${w}${by}After`]: of(w, Operator.After, false),
      [`${w}1`]: first,
      [`${w}2`]: second,
      [w + by]: spacing ? first : `${w}1 * perGap`,
      [w + by + by]: spacing ? second : `(${w}2 - ${w}x * x2) * perGap^2`,
    });
  }
  if (spacing) return stages.define({ [`h${by}`]: spacing });
  stages.define({ hx: of("x", Operator.First), x2: of("x", Operator.Second), perGap: "1 / hx" });
}

function requireOrdered(stages: Stages, x: Block): void {
  const after = lazily(stages, Operator.After, false, linesOf(stages.grid, 0, "x", 1), x);
  const gaps = stages.array();
  stages.define({ moved: x, movedAfter: after });
  stages.compute([["movedAfter - moved", gaps]]);
  stages.requirePositive(
    gaps,
    crossing("A shock may be forming; try more viscosity or a fixed mesh."),
  );
}

export function explicitStepper(
  where: string,
  flow: Flow,
  memory: Workspace,
  start: Start,
  dt: number,
  plan: Plan,
): Stepper {
  const stages = new Stages(flow, memory, start);
  // A mesh that moves as a whole stays even.
  const deforms = plan.next.x !== undefined && typeof plan.terms?.c !== "number";
  flow.grid.axes.forEach((axis, k) => {
    const spacing = deforms ? undefined : evenSpacing(axis, start.state[AXES[k]]);
    defineDifferences(stages, plan.compact, k, spacing);
  });
  stages.define(plan.terms);
  stages.requireStable(where, dt, plan.limit);
  const warnings = plan.warnings?.(stages);

  const names = Object.keys(plan.next);
  const next = byName(names, () => stages.array());
  const flags = plan.fallbacks ? ([[plan.fallbacks, stages.array()]] as const) : [];
  stages.compute(
    [...names.map((name) => [plan.next[name], next[name]] as const), ...flags],
    [...(plan.watch || deforms ? [limitRule(plan.limit)] : []), ...(plan.rules ?? [])],
  );
  const fallbacks = memory.state("fallbacks", 1);
  for (const [, block] of flags) {
    stages.hold(block, () => 0);
    stages.pass("tally", block, fallbacks);
  }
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
  for (const name of names) stages.pass("commit", next[name], stages.state[name]);
  const counts = plan.fallbacks ? () => ({ fallbacks: fallbacks.get(0) }) : undefined;
  return { ...stages.finish(dt, counts), warnings, keep: ["fallbacks"] };
}
