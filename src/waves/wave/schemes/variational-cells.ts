import type { Block } from "../../../../bindings/block.js";
import type { Routine } from "../../../../bindings/record.js";
import { makeScheme } from "../../../core/define.js";
import { invalid } from "../../../core/errors.js";
import { once } from "../../../core/once.js";
import { choice, flag, type Input, optional, options, positive } from "../../../core/options.js";
import type { Quantities, Scheme, Stepper } from "../../../core/types.js";
import type { Node } from "../../../formula/graph/node.js";
import { isValues } from "../../../formula/options.js";
import { lastWhere } from "../../../numerics/bisection.js";
import {
  curvatureRange,
  ON_LIMIT,
  requireAxes,
  requireFeatures,
  requireWaveStable,
  stiffness,
  topSpeedSquared,
} from "../limits.js";
import { sampleSpeedSquared } from "../sample.js";
import type { HasWaveEquation, WaveEquation } from "../types.js";
import { WaveFields } from "../wave-fields.js";
import type { WaveProgram } from "../wave-program.js";
import { type Cells, squares, triangles } from "./cells.js";
import { type Denominator, denominatorsOption, readDenominators } from "./denominators.js";
import { levelStepper } from "./levels.js";

const where = "variationalCells";

export const variationalCellsOptions = options({
  dt: positive(),
  /** Triangles are explicit when there is no potential. Squares are implicit, and need a line. */
  cell: optional(choice(["triangle", "square"]), "triangle"),
  /** What replaces dt and dx in the quotients: h, 2 sin(h / 2), exp(h) - 1, or a formula in h. */
  denominators: optional(denominatorsOption, "standard"),
  /** Where a triangle takes c: at its node, or half a cell to the right, which has order 1. */
  speedAt: optional(choice(["node", "midpoint"]), "node"),
  /** Sums each node's energy density over time, for `diagnostics().nodeEnergy`. */
  nodeEnergy: optional(flag(), false),
});

/**
 * The variational schemes of Kosmas, Boom and Jivkov, on triangles or squares of space and time.
 *
 * Multisymplectic, at a constant or varying speed. With no potential a discrete energy of two
 * levels is kept to round-off, and `invariants().energy` is that one. Order 2 with the standard
 * or sine denominators. The exponential ones multiply the wave's speed by
 * `diagnostics().speedFactor`, about 1 + (dt - dx) / 2, and so have order 1 unless dt = dx.
 * Triangles need c dt ≤ dx, in terms of the denominators; squares have no such limit.
 *
 * @example
 * simulate(problem, variationalCells({ dt: 0.1, cell: "square" })).advanceTo(400);
 *
 * @see Kosmas, Boom and Jivkov (2021).
 */
export function variationalCells(
  options: Input<typeof variationalCellsOptions>,
): Scheme<HasWaveEquation> {
  return makeScheme(where, variationalCellsOptions, options, (given) => {
    const { dt, cell, speedAt, nodeEnergy } = given;
    const { time, space, order } = readDenominators(where, given.denominators);
    const phi = time(dt);
    return {
      order: cell === "triangle" && speedAt === "midpoint" ? 1 : order,
      preserves: ["multisymplectic form", "reversibility"],
      reference: "Kosmas, Boom and Jivkov (2021)",
      backwards: true,
      start: ({ wave }: HasWaveEquation, memory, start) => {
        requireFeatures(where, wave, []);
        const shifted = cell === "square" || speedAt === "midpoint";
        if (shifted) requireAxes(`${where}, with squares or midpoints`, wave, 1);
        const { axes } = wave.lattice;
        const psi = axes.map(({ spacing }) => space(spacing));
        const c2 = (shifted ? midpointSpeedSquared : sampleSpeedSquared)(wave, start.parameters);
        const fields = new WaveFields(withDenominators(wave, psi), memory, start, c2);
        fields.define({ phi });
        let cells: Cells;
        if (cell === "square") {
          const slowness = axes[0].nodes.map((_, i) => 1 / (typeof c2 === "number" ? c2 : c2[i]));
          fields.stillSawtooth();
          cells = squares(where, fields, slowness, phi);
        } else {
          requireTriangles(fields, time, dt);
          cells = triangles(fields);
        }
        const factors = Float64Array.from(axes, ({ spacing }, a) => phi / dt / (psi[a] / spacing));
        const speedFactor = axes.length === 1 ? factors[0] : factors;
        return cellStepper(fields, cells, dt, nodeEnergy, { speedFactor });
      },
    };
  });
}

const withDenominators = (equation: WaveEquation, psi: readonly number[]): WaveEquation => ({
  ...equation,
  differences: equation.differences.map(({ widths }, a) => {
    const weight = 1 / (psi[a] * psi[a]);
    return { links: [{ reach: 1, weight }], widths, stiffness: () => 4 * weight };
  }),
  programs: new Map(),
});

/** c² half a cell to the right of each node; the last node of a line with ends keeps its own. */
function midpointSpeedSquared(wave: WaveEquation, parameters: Quantities): number | Float64Array {
  const { nodes, spacing, points, periodic } = wave.lattice.axes[0];
  const inside = (i: number): boolean => periodic || i < points - 1;
  const { speed } = wave.given;
  if (isValues(speed)) {
    const means = speed.map((c, i) => (inside(i) ? (c + speed[(i + 1) % points]) / 2 : c));
    return means.map((c) => c * c);
  }
  const x = nodes.map((node, i) => (inside(i) ? node + spacing / 2 : node));
  return sampleSpeedSquared(wave, parameters, { x });
}

function requireTriangles(fields: WaveFields, time: Denominator, dt: number): void {
  const { grid: lattice, equation } = fields;
  const averaged = lattice.axes.length === 1 && !equation.potential.absent;
  if (averaged && lattice.ends.includes("neumann"))
    throw invalid(
      where,
      'with a potential, triangles cannot meet a Neumann end. Use cell: "square".',
    );
  // A wave that changes sign at each step leaves a third of itself in a triangle's mean.
  const curvature = curvatureRange(fields).most / (averaged ? 9 : 1);
  const limit = 2 / Math.sqrt(topSpeedSquared(fields) * (stiffness(equation) + curvature));
  if (time(dt) >= ON_LIMIT * limit) fields.stillSawtooth();
  const largestDt = lastWhere((step) => time(step) <= limit, 0, dt);
  requireWaveStable(
    where,
    equation,
    dt,
    largestDt,
    `its denominator is ${time(dt)}, and may be ${limit} at most`,
  );
}

function cellStepper(
  fields: WaveFields,
  { leap, keptEnergy, tables }: Cells,
  dt: number,
  summed: boolean,
  constants: Quantities,
): Stepper {
  const { memory, grid: lattice, equation } = fields;
  const density = (g: WaveProgram): Node => {
    const later = g.field("later");
    return g.maths("((rise / phi)^2 / c2 + gradient) / 2 + V", {
      rise: g.sub(later(), g.field("earlier")()),
      phi: g.parameter("#phi"),
      c2: g.speedSquared,
      gradient: g.gradientProduct(later, later),
      V: equation.potential.value(g, later()),
    });
  };
  const total = summed ? memory.state("nodeEnergy", lattice.size) : undefined;
  const tally = (total: Block, old: Block, now: Block, forward: boolean): Routine =>
    fields.sweep(
      `node energy ${forward}`,
      { total, earlier: forward ? old : now, later: forward ? now : old },
      (g) => {
        const term = g.mul(g.parameter("#dt"), density(g));
        g.write("total", g[forward ? "add" : "sub"](g.field("total")(), term));
      },
      lattice.all,
    );
  const { stepper, levels } = levelStepper(fields, {
    where,
    dt,
    leap: total
      ? (old, now, forward) =>
          fields.sequence(tally(total, old, now, forward), leap(old, now, forward))
      : leap,
  });
  total?.view().fill(0);
  const blocks = { ...tables, earlier: levels.present, later: levels.ahead };
  const levelEnergy = once(() => fields.integral("cell energy", blocks, density));
  const kept = once(() =>
    fields.integral("kept energy", blocks, (g) =>
      keptEnergy(g, g.field("earlier"), g.field("later")),
    ),
  );
  return {
    ...stepper,
    keep: ["nodeEnergy"],
    invariants: equation.potential.absent ? () => ({ energy: kept()() }) : undefined,
    diagnostics: () => ({
      ...constants,
      levelEnergy: levelEnergy()(),
      ...(total && { nodeEnergy: lattice.trim(total.view()) }),
    }),
  };
}
