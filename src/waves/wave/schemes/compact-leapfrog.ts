import type { Block } from "../../../../bindings/block.js";
import type { Routine } from "../../../../bindings/record.js";
import { makeScheme } from "../../../core/define.js";
import { type Input, options, positive } from "../../../core/options.js";
import type { Scheme } from "../../../core/types.js";
import type { Reader } from "../../../fields/field-program.js";
import { lastWhere } from "../../../numerics/bisection.js";
import {
  constantSpeedSquared,
  curvatureRange,
  extremeModes,
  ON_LIMIT,
  requireAxes,
  requireFeatures,
  requireWaveStable,
} from "../limits.js";
import { spaceWarnings } from "../split.js";
import type { HasWaveEquation } from "../types.js";
import { WaveFields } from "../wave-fields.js";
import { levelStepper } from "./levels.js";

const where = "compactLeapfrog";

export const compactLeapfrogOptions = options({ dt: positive() });

/**
 * The compact scheme FD4: Numerov's rule in time and in space, on three levels and three nodes
 * an axis. For a line or a plane, at a constant speed.
 *
 * Order 4 in dt and dx together, symmetric; keeps a weighted symplectic form in the variable
 * φ = u + c² dt² V'(u) / 12. A step costs a tridiagonal solve (Jacobi's iteration on a plane) and
 * about two Newton steps a node. On a line it needs c dt a little below dx.
 *
 * @example
 * simulate(problem, compactLeapfrog({ dt: dx / 2 })).advanceTo(100);
 *
 * @see Duncan (1997), section 2.4.
 */
export function compactLeapfrog(
  options: Input<typeof compactLeapfrogOptions>,
): Scheme<HasWaveEquation> {
  return makeScheme(where, compactLeapfrogOptions, options, ({ dt }) => ({
    order: 4,
    preserves: ["weighted symplectic form", "reversibility"],
    reference: "Duncan (1997)",
    backwards: true,
    start: ({ wave }: HasWaveEquation, memory, start) => {
      requireFeatures(where, wave, []);
      requireAxes(where, wave, 2);
      const fields = new WaveFields(wave, memory, start);
      const c2 = constantSpeedSquared(where, fields.speedSquared);
      requireLimit(fields, c2, dt);
      const courants = courantSquares(fields, c2, dt);
      fields.define({ twelfth: (c2 * dt * dt) / 12, courants: Float64Array.from(courants) });
      const { stepper } = levelStepper(fields, {
        where,
        dt,
        ...levelRoutines(fields, courants),
        velocity: (behind, ahead, ut) =>
          fields.sweep(`${where} velocity`, { behind, ahead, ut }, (g) => {
            const [before, after, dt] = [g.field("behind"), g.field("ahead"), g.parameter("#dt")];
            const rise = g.sub(after(), before());
            const jerk = g.sub(g.acceleration(after), g.acceleration(before));
            g.write("ut", g.maths("rise / (2 * dt) - dt / 12 * jerk", { rise, jerk, dt }));
          }),
      });
      return { ...stepper, warnings: spaceWarnings(fields, 4) };
    },
  }));
}

const courantSquares = ({ grid: lattice }: WaveFields, c2: number, dt: number): number[] =>
  lattice.axes.map(({ spacing }) => c2 * (dt / spacing) * (dt / spacing));

/**
 * A level is u, then φ. With δ² the undivided second difference and λ the Courant number,
 * δt² φ = 12 (u - φ) + M⁻¹ L (2 u - φ), where M = 1 + Σ (1 - λ²) δ² / 12 and
 * L = Σ λ² δ² + (λx² + λy²) δx² δy² / 12.
 */
function levelRoutines(
  fields: WaveFields,
  courants: readonly number[],
): { leap: (old: Block, now: Block) => Routine; complete: (level: Block) => Routine } {
  const { size, strides, all } = fields.grid;
  const { potential } = fields.equation;
  const [bend, change] = [fields.field(), fields.field()];
  const off = (1 - courants[0]) / 12;
  const line =
    strides.length === 1 ? fields.solveLine(where, bend, () => [off, 1 - 2 * off, off]) : undefined;
  const source = line ? bend : fields.field();

  const leap = (old: Block, now: Block): Routine => {
    const blocks = { old, now, oldPhi: old.part(size), phi: now.part(size), source, bend, change };
    const differences = fields.sweep(`${where} differences`, blocks, (g) => {
      const [u, phi] = [g.field("now"), g.field("phi")];
      const w: Reader = (at) => g.sub(g.add(u(at), u(at)), phi(at));
      const squares = strides.map((_, a) => g.parameter("#courants", a));
      const terms = strides.map((stride, a) => g.mul(squares[a], g.secondDifference(w, stride)));
      if (strides.length === 2) {
        const alongX: Reader = (row = 0) => g.secondDifference((at = 0) => w(row + at), 1);
        const weight = g.div(g.sum(squares), g.constant(12));
        terms.push(g.mul(weight, g.secondDifference(alongX, strides[1])));
      }
      g.write("source", g.sum(terms));
    });
    const advance = fields.sweep(`${where} advance`, blocks, (g) => {
      const names = ["now", "old", "phi", "oldPhi", "bend"];
      const fields = Object.fromEntries(names.map((name) => [name, g.field(name)()]));
      const next = g.maths("2 * phi - oldPhi + (bend - 12 * (phi - now))", fields);
      g.write("old", g.sub(next, g.maths("2 * (phi - now) - (oldPhi - old)", fields)));
      g.write("oldPhi", next);
    });
    const newton = fields.sweep(`${where} inversion`, blocks, (g) => {
      const u = g.field("old")();
      const excess = g.maths("(u - phi + k * slope) / (1 + k * curvature)", {
        u,
        phi: g.field("oldPhi")(),
        k: g.parameter("#twelfth"),
        slope: potential.slope(g, u),
        curvature: potential.curvature(g, u),
      });
      g.correct("old", excess);
    });
    return fields.sequence(
      differences,
      line ?? jacobi(fields, { source, bend, change }, now),
      advance,
      fields.iterate(newton, change, old),
      fields.halo(old),
      fields.halo(blocks.oldPhi),
    );
  };
  const complete = (u: Block): Routine => {
    const phi = u.part(size);
    const derive = fields.sweep(
      `${where} phi`,
      { u, phi },
      (g) => {
        const slope = potential.slope(g, g.field("u")());
        g.write("phi", g.add(g.field("u")(), g.mul(g.parameter("#twelfth"), slope)));
      },
      all,
    );
    return fields.sequence(derive, fields.halo(phi));
  };
  return { leap, complete };
}

/** Solves M bend = source on a plane. Each pass at least halves the error. */
function jacobi(
  fields: WaveFields,
  blocks: Readonly<Record<"source" | "bend" | "change", Block>>,
  scale: Block,
): Routine {
  const { strides } = fields.grid;
  const residual = fields.sweep(`${where} residual`, blocks, (g) => {
    const bend = g.field("bend");
    const offs = strides.map((_, a) => g.maths("(1 - s) / 12", { s: g.parameter("#courants", a) }));
    const spread = g.sum(strides.map((at, a) => g.mul(offs[a], g.secondDifference(bend, at))));
    const gain = g.maths("1 / (1 - 2 * off)", { off: g.sum(offs) });
    g.write("change", g.mul(gain, g.sub(g.sub(g.field("source")(), bend()), spread)));
  });
  const update = fields.sweep(`${where} update`, blocks, (g) =>
    g.write("bend", g.add(g.field("bend")(), g.field("change")())),
  );
  const pass = fields.sequence(fields.halo(blocks.bend), residual, update);
  return fields.sequence(
    fields.copy(blocks.source, blocks.bend),
    fields.iterate(pass, blocks.change, scale),
  );
}

function requireLimit(fields: WaveFields, c2: number, dt: number): void {
  const { least, most } = curvatureRange(fields);
  const stable = (step: number): boolean => {
    const twelfth = (c2 * step * step) / 12;
    const bounded = (short: readonly number[]): boolean => {
      const sum = short.reduce((total, square) => total + square, 0);
      const ratio = ((short.length === 2 ? 8 / 3 : 4) * sum) / (1 - (short.length - sum) / 3);
      return [0, twelfth * most].every((k) => ratio * (1 - k) + 12 * k <= 4 * (1 + k));
    };
    return 1 + twelfth * least > 0 && extremeModes(courantSquares(fields, c2, step)).every(bounded);
  };
  const why = "the fastest mode of the grid would grow";
  requireWaveStable(where, fields.equation, dt, lastWhere(stable, 0, dt), why);
  if (!stable(dt / ON_LIMIT)) fields.stillSawtooth();
}
