// The wave as a system of ordinary differential equations, for schemes of one step.
import type { Block } from "../../../bindings/block.js";
import type { Routine } from "../../../bindings/record.js";
import type { Start, Stepper } from "../../core/types.js";
import { maxNorm } from "../../numerics/sums.js";
import type { SplittingTable } from "../../ode/coefficients.js";
import { splittingRoutine } from "../../ode/splitting.js";
import { stableAngle } from "../../ode/stable-angle.js";
import { requireFeatures, requireTurn, SPACE_FEATURES } from "./limits.js";
import type { WaveEquation } from "./types.js";
import type { WaveFields } from "./wave-fields.js";

/** Where the discretisation in space, of this order, falls short of what a scheme promises. */
export function spaceWarnings(
  fields: WaveFields,
  order = fields.equation.given.laplacian,
): string[] {
  const { equation, grid: lattice } = fields;
  const warnings: string[] = [];
  if (equation.given.forceShift !== 0) {
    warnings.push(
      "With a forceShift the equations are not variational: the run is not symplectic, and energy and momentum drift.",
    );
  }
  if (order !== 2 && lattice.ends.includes("dirichlet")) {
    const slopes = lattice.trim(fields.atStart("slope", (g, u) => equation.potential.slope(g, u)));
    const inside = lattice.pinned(slopes);
    if (maxNorm(slopes.map((x, i) => x - inside[i])) > 1e-6 * maxNorm(slopes))
      warnings.push("The force is not 0 at a Dirichlet end, which lowers the order in space to 2.");
  }
  return warnings;
}

export const secondLevelWarnings = ({ given }: WaveEquation, start: Start): string[] =>
  start.original && given.next
    ? ["The ut that comes from `next` has order 2 only. Give ut itself."]
    : [];

/** Fills the ghosts of `u`, and then `force` with u_tt. */
export const accelerate = (fields: WaveFields, u: Block, force: Block): Routine =>
  fields.sequence(
    fields.halo(u),
    fields.sweep("acceleration", { u, force }, (g) =>
      g.write("force", g.acceleration(g.field("u"))),
    ),
  );

/** The state of a scheme of order `order`, and all of its stepper but `advance`. */
export function methodOfLines(
  fields: WaveFields,
  dt: number,
  order: number,
): { u: Block; ut: Block; force: Block; stepper: Omit<Stepper, "advance"> } {
  const { memory, grid: lattice, start, equation } = fields;
  const u = memory.state("u", lattice.pad(start.state.u));
  const ut = memory.state("ut", lattice.pad(fields.startingRates, lattice.free));
  const force = memory.state("acceleration", lattice.size);
  const warnings = spaceWarnings(fields);
  if (order > 2) warnings.push(...secondLevelWarnings(equation, start));
  return { u, ut, force, stepper: { ...fields.view({ u, ut }), clock: { dt }, warnings } };
}

export function splitWave(
  fields: WaveFields,
  table: SplittingTable,
  dt: number,
  where = table.drifts.length === 1 ? "verlet" : "composition",
): Stepper {
  requireFeatures(where, fields.equation, SPACE_FEATURES);
  const warnings = requireTurn(where, fields, dt, stableAngle(table));
  const { u: q, ut: p, force, stepper } = methodOfLines(fields, dt, table.order);
  const system = { q, p, force, computeForce: accelerate(fields, q, force), plainSums: true };
  return {
    ...stepper,
    warnings: [...(stepper.warnings ?? []), ...warnings],
    advance: splittingRoutine(fields.memory, table, system, fields.start.t),
  };
}
