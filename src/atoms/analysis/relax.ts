import { Workspace } from "../../../bindings/workspace.js";
import { invalid, PhaseflowError } from "../../core/errors.js";
import {
  check,
  type Checked,
  finite,
  type Input,
  integer,
  optional,
  options,
  positive,
} from "../../core/options.js";
import { determinant, identity, multiply, transpose } from "../../numerics/matrices.js";
import { type AtomsProblem, systemOf } from "../atoms.js";
import { makeCell, requireVolume, transformed } from "../cell.js";
import { ForceField, measureOnce } from "../force-field.js";
import { deformed, type System } from "../system.js";
import { minimise, type Slope } from "./minimise.js";

/** Its multiples spread evenly modulo 1. */
const GOLDEN = 0.6180339887498949;

export const convergenceEntries = {
  /**
   * The largest component of a force, and of the stress times volume per length, to be left.
   * Default: 1e-8 of a typical force between these atoms, in any units.
   */
  tolerance: optional(positive()),
  maxIterations: optional(integer(1, 1e7), 5000),
};

const relaxOptions = options({
  /** Lets the cell change its size and shape too, against this pressure, which may be 0. */
  pressure: optional(finite()),
  ...convergenceEntries,
});

export interface Relaxed {
  readonly position: Float64Array;
  /** Three vectors one after another; present if the problem has a cell. */
  readonly cell?: Float64Array;
  /** The potential energy. */
  readonly energy: number;
  readonly iterations: number;
}

interface Landscape {
  readonly start: Float64Array;
  readonly systemAt: (x: Float64Array) => System;
  readonly slopeAt: (x: Float64Array) => Slope;
}

/** The forces that can move an atom. */
const onMobile = ({ mobile }: System, forces: Float64Array): Float64Array =>
  mobile ? forces.map((f, i) => f * mobile[Math.floor(i / 3)]) : forces;

function inFixedCell(where: string, system: System): Landscape {
  const field = new ForceField(where, new Workspace(), system);
  return {
    start: system.position,
    systemAt: (position) => ({ ...system, position }),
    slopeAt: (position) => {
      field.position.write(position);
      const { energy, forces } = field.measure();
      return { value: energy, gradient: onMobile(system, forces).map((f) => -f) };
    },
  };
}

/**
 * The enthalpy, over the positions before a symmetric strain and then that strain times a length,
 * which makes it about as stiff as one atom.
 */
function inFreeCell(where: string, system: System, pressure: number): Landscape {
  const volume = requireVolume(where, system.cell);
  if (system.mobile)
    throw invalid(where, "a pressure moves every atom with the cell, so none can be fixed.");
  const size = system.position.length;
  const length = (Math.sqrt(size) * system.potential.cutoff) / 4;
  const unit = identity();
  const stretchAt = (x: Float64Array): Float64Array => unit.map((e, k) => e + x[size + k] / length);
  const systemAt = (x: Float64Array): System =>
    deformed(where, { ...system, position: x.slice(0, size) }, stretchAt(x));
  const { periodic, vectors } = system.cell;
  // The projection on the periodic vectors: a slab or a wire is strained only along itself.
  const along = multiply(transpose(vectors), makeCell(where, vectors, periodic).dual);
  const start = new Float64Array(size + 9);
  start.set(system.position);
  return {
    start,
    systemAt,
    slopeAt: (x) => {
      const stretch = stretchAt(x);
      const { energy, forces, virial } = measureOnce(where, systemAt(x));
      const work = pressure * volume * determinant(stretch);
      const load = virial.map((w, k) => w + work * unit[k]);
      const byStretch = multiply(load, makeCell(where, stretch).dual);
      const free = multiply(multiply(along, byStretch), along);
      const mirror = transpose(free);
      const gradient = new Float64Array(size + 9);
      gradient.set(transformed(stretch, forces).map((f) => -f));
      gradient.set(
        free.map((g, k) => (g + mirror[k]) / (2 * length)),
        size,
      );
      return { value: energy + work, gradient };
    },
  };
}

/** An atom's energy over the cut-off or, if that is more, what a small shake does to the forces. */
function typicalForce(
  { mass, potential: { cutoff } }: System,
  slopeAt: Landscape["slopeAt"],
  x: Float64Array,
): number {
  const here = slopeAt(x);
  const shaken = slopeAt(x.map((value, i) => value + 1e-3 * cutoff * (((i * GOLDEN) % 1) - 0.5)));
  return here.gradient.reduce(
    (most, slope, i) => Math.max(most, Math.abs(shaken.gradient[i] - slope)),
    Math.abs(here.value) / (mass.length * cutoff),
  );
}

function unrelaxed(
  where: string,
  residual: number,
  iterations: number,
  limit: number,
): PhaseflowError {
  const advice =
    iterations < limit
      ? "No step lowers the energy: raise the tolerance, or check that the potential is smooth."
      : "Raise maxIterations or the tolerance.";
  return new PhaseflowError(
    "NO_CONVERGENCE",
    `${where}: a force of ${residual.toExponential(1)} is left after ${iterations} iterations. ${advice}`,
    { residual, iterations },
  );
}

export function relaxSystem(
  where: string,
  system: System,
  { pressure, tolerance, maxIterations }: Checked<typeof relaxOptions>,
): { system: System; iterations: number } {
  const still = { ...system, velocity: undefined };
  const { start, systemAt, slopeAt } =
    pressure === undefined ? inFixedCell(where, still) : inFreeCell(where, still, pressure);
  const longestStep = system.potential.cutoff / 40;
  const toleranceAt = (x: Float64Array): number =>
    tolerance ?? 1e-8 * typicalForce(system, slopeAt, x);
  // Forces at a crowded start are far from typical, so the tolerance is taken again at each end.
  for (let x = start, allowed = toleranceAt(x), iterations = 0; ;) {
    const limits = { tolerance: allowed, maxIterations: maxIterations - iterations, longestStep };
    const found = minimise(slopeAt, x, limits);
    x = found.x;
    iterations += found.iterations;
    const stuck = !(found.residual <= allowed);
    allowed = toleranceAt(x);
    if (found.residual <= allowed) return { system: systemAt(x), iterations };
    if (stuck || found.iterations === 0)
      throw unrelaxed(where, found.residual, iterations, maxIterations);
  }
}

/**
 * Moves the atoms, and with a `pressure` the cell, to the nearest minimum of the energy.
 *
 * It goes downhill by L-BFGS, so it keeps a symmetry that the start has, even at a saddle.
 *
 * @example
 * const { position, cell, energy } = relax(crystal, { pressure: 0 });
 */
export function relax(problem: AtomsProblem, input: Input<typeof relaxOptions> = {}): Relaxed {
  const given = check("relax", relaxOptions, input);
  const { system, iterations } = relaxSystem("relax", systemOf("relax", problem), given);
  const { vectors } = system.cell;
  return {
    position: system.position.slice(),
    ...(vectors.some((x) => x !== 0) && { cell: vectors.slice() }),
    energy: measureOnce("relax", system).energy,
    iterations,
  };
}
