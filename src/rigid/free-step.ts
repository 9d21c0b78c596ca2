// The choice of free rotation step, for tops, molecules and planets alike.
import type { Block } from "../../bindings/block.js";
import {
  BATCH_PAIRS,
  FreeStep,
  FreeStepKind,
  TABLE_DOUBLES,
  WORK_BYTES,
} from "../../bindings/generated/rigid.js";
import type { Workspace } from "../../bindings/workspace.js";
import { choice, type Schema } from "../core/options.js";
import type { Explanation } from "../core/types.js";

export interface FreeStepFacts {
  /** The order of the attitude, which is never above that of the momentum. */
  readonly order: number;
  readonly symplectic: boolean;
  /** Whether it keeps the angular momentum in space, R m. Every one is reversible. */
  readonly keepsAngularMomentum: boolean;
  readonly reference: string;
  /** The kernel's `kind` and `order`. */
  readonly kernel: readonly [number, number];
}

const VAN_ZON = "van Zon and Schofield (2007)";
const CELLEDONI = "Celledoni and Säfström (2006)";

const hermite = (terms: number): FreeStepFacts => ({
  order: 2 * terms,
  symplectic: false,
  keepsAngularMomentum: true,
  reference: VAN_ZON,
  kernel: [FreeStepKind.Hermite, terms],
});

const magnus = (order: number): FreeStepFacts => ({
  order,
  symplectic: false,
  keepsAngularMomentum: false,
  reference: CELLEDONI,
  kernel: [FreeStepKind.Magnus, order],
});

const mclachlanReich = (order: number): FreeStepFacts => ({
  order,
  symplectic: true,
  keepsAngularMomentum: true,
  reference: "McLachlan (1993); Reich (1996)",
  kernel: [FreeStepKind.McLachlanReich, order],
});

const moserVeselov = (order: number): FreeStepFacts => ({
  order: 2,
  symplectic: order === 2,
  keepsAngularMomentum: true,
  reference: "Moser and Veselov (1991); McLachlan and Zanna (2005)",
  kernel: [FreeStepKind.MoserVeselov, order],
});

export const freeSteps = {
  exact: {
    order: Infinity,
    symplectic: true,
    keepsAngularMomentum: true,
    reference: VAN_ZON,
    kernel: [FreeStepKind.Exact, 0],
  },
  hermite1: hermite(1),
  hermite2: hermite(2),
  hermite3: hermite(3),
  hermite4: hermite(4),
  hermite5: hermite(5),
  hermite6: hermite(6),
  magnus2: magnus(2),
  magnus4: magnus(4),
  mclachlanReich2: mclachlanReich(2),
  mclachlanReich4: mclachlanReich(4),
  moserVeselov2: moserVeselov(2),
  moserVeselov4: moserVeselov(4),
  moserVeselov6: moserVeselov(6),
} as const satisfies Record<string, FreeStepFacts>;

export type FreeStepName = keyof typeof freeSteps;

/** The schema of a `freeStep` option; wrap it as `optional(freeStepOption(), "exact")`. */
export const freeStepOption = (): Schema<FreeStepName> =>
  choice(Object.keys(freeSteps) as FreeStepName[]);

/** The `FreeStep` record that `freeStep` in assembly/rigid/free-step.ts takes. */
export function layOutFreeStep(memory: Workspace, name: FreeStepName): Block {
  const [kind, order] = freeSteps[name].kernel;
  const work = memory.block((BATCH_PAIRS * WORK_BYTES) / 8);
  return memory.record(FreeStep, { kind, order, scratch: memory.block(TABLE_DOUBLES), work });
}

/** The words for a free step's `NO_CONVERGENCE`. */
export const explainFreeStep = (body: string): Explanation => ({
  what: `the Moser-Veselov iteration for ${body} did not converge`,
  advice: 'Try a smaller dt, or freeStep: "exact", which takes any step.',
});
