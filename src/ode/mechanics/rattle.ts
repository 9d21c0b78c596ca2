import { makeScheme } from "../../core/define.js";
import { choice, type Input, optional, options, positive } from "../../core/options.js";
import type { Scheme } from "../../core/types.js";
import { splittingTables } from "../coefficients.js";
import type { HasVariationalStep } from "./variational.js";

export const rattleOptions = options({
  dt: positive(),
  order: optional(choice([2, 4, 6, 8]), 2),
});

const TABLES = { 2: "strang", 4: "suzuki", 6: "kahanLi6", 8: "kahanLi8" } as const;

/**
 * RATTLE, for a {@link lagrangian} with or without constraints, and with any mass matrix.
 *
 * Symmetric and symplectic. Keeps the constraints and their rates to round-off, and momentum and
 * angular momentum where the system has those symmetries; the energy error stays bounded. Orders 2,
 * 4, 6 and 8 take 1, 5, 9 and 17 stages a step. Each is solved by Newton's method, with a sparse
 * elimination whose cost for a chain is proportional to its length.
 *
 * @example
 * simulate(problem, rattle({ dt: 0.01, order: 4 })).advanceTo(100);
 *
 * @see Andersen (1983); Reich (1996); Marsden and West (2001), section 3.5.
 */
export function rattle(options: Input<typeof rattleOptions>): Scheme<HasVariationalStep> {
  return makeScheme("rattle", rattleOptions, options, ({ dt, order }) => {
    const table = splittingTables[TABLES[order]];
    return {
      order,
      preserves: [
        "symplectic form",
        "constraints",
        "momentum",
        "angular momentum",
        "reversibility",
      ],
      reference: order === 2 ? "Andersen (1983)" : `Andersen (1983); ${table.reference}`,
      backwards: true,
      start: (problem: HasVariationalStep, memory, start) =>
        problem.variationalStep(table, dt, memory, start),
    };
  });
}
