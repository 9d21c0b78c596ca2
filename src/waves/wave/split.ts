// The wave as a system of ordinary differential equations, for schemes of one step.
import type { Block } from "../../../bindings/block.js";
import { End } from "../../../bindings/generated/kernels.js";
import type { Routine } from "../../../bindings/record.js";
import type { Start, Stepper } from "../../core/types.js";
import type { SplittingTable } from "../../ode/coefficients.js";
import { splittingRoutine } from "../../ode/splitting.js";
import { lastWhere, requireFeatures, requireTurn, SPACE_FEATURES } from "./limits.js";
import { largest } from "./potential.js";
import type { Sweeper } from "./sweeper.js";
import type { WaveEquation } from "./types.js";

/** Where the discretisation in space, of this order, falls short of what a scheme promises. */
export function spaceWarnings(
  sweeper: Sweeper,
  order = sweeper.equation.given.laplacian,
): string[] {
  const { equation, lattice, start } = sweeper;
  const warnings: string[] = [];
  if (equation.given.forceShift !== 0) {
    warnings.push(
      "With a forceShift the equations are not variational: the run is not symplectic, and energy and momentum drift.",
    );
  }
  if (order !== 2 && lattice.ends.includes(End.Dirichlet)) {
    const slopes = sweeper.nodal("slope", { u: sweeper.field(start.state.u) }, (g) =>
      equation.potential.slope(g, g.field("u")()),
    )();
    const inside = lattice.pinned(slopes);
    if (largest(slopes.map((x, i) => x - inside[i])) > 1e-6 * largest(slopes))
      warnings.push("The force is not 0 at a Dirichlet end, which lowers the order in space to 2.");
  }
  return warnings;
}

export const secondLevelWarnings = ({ given }: WaveEquation, start: Start): string[] =>
  start.original && given.next
    ? ["The ut that comes from `next` has order 2 only. Give ut itself."]
    : [];

/** Fills the ghosts of `u`, and then `force` with u_tt. */
export const accelerate = (sweeper: Sweeper, u: Block, force: Block): Routine =>
  sweeper.sequence(
    sweeper.halo(u),
    sweeper.sweep("acceleration", { u, force }, (g) =>
      g.write("force", g.acceleration(g.field("u"))),
    ),
  );

/** The state of a scheme of order `order`, and all of its stepper but `advance`. */
export function methodOfLines(
  sweeper: Sweeper,
  dt: number,
  order: number,
): { u: Block; ut: Block; force: Block; stepper: Omit<Stepper, "advance"> } {
  const { memory, lattice, start, equation } = sweeper;
  const u = memory.state("u", lattice.pad(start.state.u));
  const ut = memory.state("ut", lattice.pad(start.state.ut, lattice.free));
  const force = memory.state("acceleration", lattice.size);
  const warnings = spaceWarnings(sweeper);
  if (order > 2) warnings.push(...secondLevelWarnings(equation, start));
  return { u, ut, force, stepper: { ...sweeper.view({ u, ut }), grid: { dt }, warnings } };
}

/** The angle a step up to which a table keeps a harmonic oscillator bounded. */
function stableAngle({ kicks, drifts }: SplittingTable): number {
  const bounded = (h: number): boolean => {
    const [fromQ, fromP] = [
      [1, 0],
      [0, 1],
    ].map(([q, p]) => {
      kicks.forEach((kick, i) => {
        p -= h * kick * q;
        q += h * (drifts[i] ?? 0) * p;
      });
      return { q, p };
    });
    return Math.abs(fromQ.q + fromP.p) <= 2;
  };
  const stride = 1 / 64;
  let angle = stride;
  while (bounded(angle + stride)) angle += stride;
  return lastWhere(bounded, angle, angle + stride);
}

export function splitWave(
  sweeper: Sweeper,
  table: SplittingTable,
  dt: number,
  where = table.drifts.length === 1 ? "verlet" : "composition",
): Stepper {
  requireFeatures(where, sweeper.equation, SPACE_FEATURES);
  const warnings = requireTurn(where, sweeper, dt, stableAngle(table));
  const { u: q, ut: p, force, stepper } = methodOfLines(sweeper, dt, table.order);
  const system = { q, p, force, computeForce: accelerate(sweeper, q, force), plainSums: true };
  return {
    ...stepper,
    warnings: [...(stepper.warnings ?? []), ...warnings],
    advance: splittingRoutine(sweeper.memory, table, system, sweeper.start.t),
  };
}
