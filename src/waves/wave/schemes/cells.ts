// The discrete Euler-Lagrange equations on triangles and squares of space and time.
import type { Block } from "../../../../bindings/block.js";
import type { Routine } from "../../../../bindings/record.js";
import type { Reader } from "../../../fields/field-program.js";
import type { Blocks } from "../../../fields/routines.js";
import type { Node } from "../../../formula/graph/node.js";
import type { WaveFields } from "../wave-fields.js";
import type { WaveProgram } from "../wave-program.js";
import type { LevelScheme } from "./levels.js";

export interface Cells {
  readonly leap: LevelScheme["leap"];
  /** With no potential, the density of an energy that is kept, between two levels. */
  readonly keptEnergy: (g: WaveProgram, earlier: Reader, later: Reader) => Node;
  /** The fields that it reads besides. */
  readonly tables: Blocks;
}

/** V' at the mean of a cell's corners. */
const slopeInCell = ({ equation }: WaveFields, g: WaveProgram, corners: readonly Node[]): Node =>
  equation.potential.slope(g, g.mul(g.constant(1 / corners.length), g.sum(corners)));

/** The square of the time denominator. */
const phi2 = (g: WaveProgram): Node => g.mul(g.parameter("#phi"), g.parameter("#phi"));

/** Iterates `improve`, which corrects `next`, from a guess that is explicit. */
function settle(
  fields: WaveFields,
  { old, next, change }: Blocks,
  guess: Routine,
  ...improve: Routine[]
): Routine {
  const pass = fields.sequence(fields.halo(next), ...improve);
  return fields.sequence(
    guess,
    fields.iterate(pass, change, next),
    fields.copy(next, old),
    fields.halo(old),
  );
}

/** Corners (i, j), (i, j + 1) and (i + 1, j + 1). Beyond a line, the force is taken at the node. */
export function triangles(fields: WaveFields): Cells {
  const keptEnergy: Cells["keptEnergy"] = (g, earlier, later) =>
    g.maths("(rise^2 / (phi2 * c2) + gradient) / 2", {
      rise: g.sub(later(), earlier()),
      phi2: phi2(g),
      c2: g.speedSquared,
      gradient: g.gradientProduct(earlier, later),
    });
  if (fields.equation.potential.absent || fields.grid.axes.length > 1) {
    const leap: Cells["leap"] = (old, now) =>
      fields.sequence(
        fields.sweep("triangles", { old, now }, (g) =>
          g.leap(g.acceleration(g.field("now"), phi2(g))),
        ),
        fields.halo(old),
      );
    return { leap, keptEnergy, tables: {} };
  }
  const [known, change] = [fields.field(), fields.field()];
  const next = fields.field(fields.start.state.u);
  /** A third of V' over the triangles between the node's level and a later or an earlier one. */
  const pull = (g: WaveProgram, other: Reader, later: boolean): Node => {
    const u = g.field("now");
    const cells = later
      ? [[u(), other(), other(1)]]
      : [
          [other(), u(), u(1)],
          [other(-1), u(-1), u()],
        ];
    const factor = g.div(g.mul(phi2(g), g.speedSquared), g.constant(3));
    return g.mul(factor, g.sum(cells.map((corners) => slopeInCell(fields, g, corners))));
  };
  const leap: Cells["leap"] = (old, now, forward) => {
    const blocks = { old, now, known, next, change };
    const guess = fields.sweep(`triangle guess ${forward}`, blocks, (g) => {
      const bend = g.laplacian(g.field("now"), g.mul(phi2(g), g.speedSquared));
      const value = g.beyond(g.sub(bend, pull(g, g.field("old"), !forward)));
      g.write("known", value);
      g.write("next", value);
    });
    const residual = fields.sweep(`triangle residual ${forward}`, blocks, (g) => {
      const level = g.field("next");
      g.write("change", g.add(g.sub(level(), g.field("known")()), pull(g, level, forward)));
    });
    const update = fields.sweep("triangle update", blocks, (g) =>
      g.write("next", g.sub(g.field("next")(), g.field("change")())),
    );
    return settle(fields, blocks, guess, residual, update);
  };
  return { leap, keptEnergy, tables: {} };
}

/**
 * Solves (M / φ² - δ² / (4 ψ²)) δt² u = δ² u / ψ² - mean V', where M averages over the two cells
 * beside a node. `slowness` has 1 / c² in the cell to the right of each node.
 */
export function squares(
  where: string,
  fields: WaveFields,
  slowness: Float64Array,
  phi: number,
): Cells {
  const { count: points, axes } = fields.grid;
  const { weight } = fields.equation.differences[0].links[0];
  const wraps = axes[0].periodic;
  const toRight = slowness.map((x, i) => (wraps || i < points - 1 ? x : slowness[i - 1]));
  const toLeft = toRight.map((x, i) => (i > 0 ? toRight[i - 1] : wraps ? toRight[points - 1] : x));
  const [bend, known, change] = [fields.field(), fields.field(), fields.field()];
  const next = fields.field(fields.start.state.u);
  const solve = fields.solveLine(where, bend, (i) => {
    const [left, right] = [toLeft[i], toRight[i]].map((x) => x / (4 * phi * phi));
    return [left - weight / 4, left + right + weight / 2, right - weight / 4];
  });
  /** A quarter of V' over the two squares between the node's level and another. */
  const pull = (g: WaveProgram, other: Reader): Node => {
    const u = g.field("now");
    const cells = [-1, 1].map((side) => [u(), other(), u(side), other(side)]);
    return g.mul(g.constant(1 / 4), g.sum(cells.map((corners) => slopeInCell(fields, g, corners))));
  };
  const leap = (old: Block, now: Block): Routine => {
    const blocks = { old, now, bend, known, next, change };
    if (fields.equation.potential.absent) {
      return fields.sequence(
        fields.sweep("square source", blocks, (g) => g.write("bend", g.laplacian(g.field("now")))),
        solve,
        fields.sweep("square leap", blocks, (g) => g.leap(g.field("bend")())),
        fields.halo(old),
      );
    }
    const guess = fields.sweep("square guess", blocks, (g) => {
      g.write("known", g.sub(g.laplacian(g.field("now")), pull(g, g.field("old"))));
      g.write("next", g.beyond(g.zero));
    });
    const source = fields.sweep("square source", blocks, (g) =>
      g.write("bend", g.sub(g.field("known")(), pull(g, g.field("next")))),
    );
    const update = fields.sweep("square update", blocks, (g) =>
      g.correct("next", g.sub(g.field("next")(), g.beyond(g.field("bend")()))),
    );
    return settle(fields, blocks, guess, source, solve, update);
  };
  const keptEnergy: Cells["keptEnergy"] = (g, earlier, later) => {
    const inCell = (side: number): Node =>
      g.maths("(slowness * (b + d - a - c)^2 / phi2 + weight * (c + d - a - b)^2) / 16", {
        ...{ a: earlier(), b: later(), c: earlier(side), d: later(side), weight, phi2: phi2(g) },
        slowness: g.field(side < 0 ? "toLeft" : "toRight")(),
      });
    return g.add(inCell(-1), inCell(1));
  };
  const tables = { toLeft: fields.field(toLeft), toRight: fields.field(toRight) };
  return { leap, keptEnergy, tables };
}
