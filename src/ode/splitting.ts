import type { Block } from "../../bindings/block.js";
import { kernels, Splitting } from "../../bindings/generated/ode-splitting.js";
import type { Routine } from "../../bindings/record.js";
import type { Workspace } from "../../bindings/workspace.js";
import type { Method, Nothing, SchemeFacts, Start, Stepper } from "../core/types.js";
import type { SplittingTable } from "./coefficients.js";

/** The ability of a problem whose flow is made of kicks and drifts. */
export interface Splittable {
  readonly split: (table: SplittingTable, dt: number, memory: Workspace, start: Start) => Stepper;
  /** Whether T is known to be quadratic in the momenta, with constant coefficients. */
  readonly isQuadratic?: () => boolean;
  /** For sweeps: any member can lay out all those of its `kind`, as `Method.together` asks. */
  readonly splitTogether?: {
    readonly kind: () => string;
    readonly start: (
      table: SplittingTable,
      dt: number,
      memory: Workspace,
      starts: readonly Start[],
    ) => Stepper | undefined;
  };
}

/** The scheme that applies a table to any splittable problem, or `nystrom` where that holds. */
export function splittingMethod(
  table: SplittingTable,
  dt: number,
  nystrom?: SplittingTable,
): SchemeFacts & Method<Splittable, Nothing> {
  const tableFor = (problem: Splittable): SplittingTable =>
    nystrom && problem.isQuadratic?.() ? nystrom : table;
  return {
    order: table.order,
    preserves: [
      "symplectic form",
      "momentum",
      "angular momentum",
      ...(table.symmetric ? ["reversibility"] : []),
    ],
    reference: [...new Set([table.reference, (nystrom ?? table).reference])].join("; "),
    backwards: true,
    start: (problem, memory, start) => problem.split(tableFor(problem), dt, memory, start),
    together(problems, memory, starts) {
      const [first] = problems;
      const kinds = new Set(problems.map(({ splitTogether }) => splitTogether?.kind()));
      return kinds.size === 1
        ? first.splitTogether?.start(tableFor(first), dt, memory, starts)
        : undefined;
    },
  };
}

/** q' = velocity(p), p' = force(q, t), in any layout that the four arrays share. */
export interface SeparableSystem {
  /** State blocks. */
  readonly q: Block;
  readonly p: Block;
  readonly force: Block;
  /** Fills `force` from `q`, and from `time` if there is one. */
  readonly computeForce: Routine;
  readonly time?: Block;
  /** Left out when the velocity is `p`. */
  readonly velocity?: { readonly block: Block; readonly compute: Routine };
  /** Plain sums in place of compensated ones: for fields, whose grid error dwarfs round-off. */
  readonly plainSums?: boolean;
}

/** The `advance` routine of a separable system that starts at time `t`. */
export function splittingRoutine(
  memory: Workspace,
  table: SplittingTable,
  system: SeparableSystem,
  t: number,
): Routine {
  const { q, p, force, computeForce, velocity, plainSums, time = memory.block(1) } = system;
  time.set(0, t);
  memory.call(computeForce);
  return memory.routine(kernels().advanceSplitting, Splitting, {
    size: q.length,
    q,
    p,
    qCarry: plainSums ? undefined : memory.state("qCarry", q.length),
    pCarry: plainSums ? undefined : memory.state("pCarry", p.length),
    force,
    computeForce,
    velocity: velocity?.block,
    computeVelocity: velocity?.compute,
    time,
    stages: table.drifts.length,
    kicks: memory.block(table.kicks),
    drifts: memory.block(table.drifts),
  });
}
