import { makeProblem } from "../../core/define.js";
import { invalid } from "../../core/errors.js";
import {
  callable,
  check,
  type Checked,
  choice,
  either,
  type Input,
  named,
  nonNegative,
  numbers,
  optional,
  options,
  positive,
  size,
  vectors,
} from "../../core/options.js";
import type { Bracket, Problem, Start } from "../../core/types.js";
import { parameterValues } from "../../formula/options.js";
import { multiply, transform, transpose } from "../../numerics/matrices.js";
import { cross } from "../../numerics/vectors.js";
import { sum } from "../../numerics/sums.js";
import { splittingTables } from "../../ode/coefficients.js";
import type { Splittable } from "../../ode/splitting.js";
import type { HasRotationSplitting } from "../../rigid/split-rotation.js";
import { arrange, arrangementEntries } from "../arrangement.js";
import { stretchOf } from "../bath/barostat.js";
import { AXES, isOpen, isSameCell, makeCell, vectorAt } from "../cell.js";
import { conservedByParticles } from "../conserved.js";
import { type HasParticles, weightedSum } from "../system.js";
import { type HasThermostat, seedOption } from "../bath/thermal.js";
import { UNITS, unitsOption } from "../units.js";
import type { HasFrame } from "../xyz/frame-of.js";
import { chargedSites } from "./charges.js";
import { MoleculeField } from "./field.js";
import { modelOptions, shapeOf } from "./model.js";
import { stepMolecules } from "./motion.js";
import { isDriven, outsideProgram } from "./outside.js";
import { moleculePotentialOptions, readTerms } from "./potential.js";
import { firstState, readAttitudes } from "./start.js";
import {
  angularMomentumOf,
  attitudeAt,
  kineticEnergyOf,
  type Molecular,
  type MoleculeForce,
  type MoleculesState,
} from "./system.js";

const WHERE = "molecules";
const MAX_MOLECULES = 200_000;
const MAX_WITHOUT_CUTOFF = 10_000;
/** Sites of all the models together, and of all the molecules. */
const MAX_MODEL_SITES = 1024;
const MAX_SITES = 10_000_000;

export const moleculesOptions = options({
  ...arrangementEntries,
  /** The model of each species. `"tip4p"` and `"spce"` need none. */
  models: optional(named(modelOptions), {}),
  /** From body to space, by molecule: a row-major matrix, or a quaternion x, y, z, w. */
  attitude: optional(either('an array of numbers, or "random"', [numbers(), choice(["random"])])),
  /** x, y, z by molecule: of its centre; and its angular momentum, in its body frame. */
  velocity: optional(vectors()),
  momentum: optional(vectors()),
  /** Draws both at this temperature, with no total momentum. They replace any given. */
  temperature: optional(nonNegative()),
  seed: seedOption,
  /** On the distance of two centres. In open space it may be left out. */
  cutoff: optional(positive()),
  /** Where the switch begins. By default at 0.8 of the cut-off. */
  onset: optional(nonNegative()),
  /** How far past the cut-off neighbours are listed. By default a tenth of the cut-off. */
  skin: optional(nonNegative()),
  /** A uniform electric field: in V/Å, with the default units. */
  field: optional(vectors(3)),
  /**
   * An energy of each molecule: of its centre `x`, `y`, `z`, its attitude `R` and the time `t`. Or
   * `{ type: "coulomb" }`, which sums the charges in full, with no cut-off. Or a list of both.
   */
  potential: optional(moleculePotentialOptions),
  parameters: optional(parameterValues()),
  /** Any other forces and torques, as JavaScript. */
  force: optional(callable<MoleculeForce>()),
  units: unitsOption,
});

export type MoleculesOptions = Input<typeof moleculesOptions>;
export type MoleculesInvariants = {
  readonly energy: number;
  readonly momentum: Float64Array;
  /** Of orbits and spins together. Present in open space; a periodic cell does not keep it. */
  readonly angularMomentum?: Float64Array;
  readonly mass: number;
};
export type MoleculesProblem = Problem<
  MoleculesState,
  MoleculesInvariants,
  Splittable & HasRotationSplitting & HasThermostat & HasFrame & HasParticles
>;

function makeSystem(given: Checked<typeof moleculesOptions>): [Molecular, Float64Array] {
  const { models, field, cutoff = Infinity, onset = 0.8 * cutoff } = given;
  const { cell, position, distinct, kinds } = arrange(WHERE, given, MAX_MOLECULES, [
    "field",
    "cell",
  ]);
  if (given.cutoff === undefined) {
    if (!isOpen(cell) || given.onset !== undefined) {
      throw invalid(WHERE, "a periodic cell needs a cutoff, and so does an onset.");
    }
    check(
      WHERE,
      size(1, MAX_WITHOUT_CUTOFF),
      kinds.length,
      "without a cutoff, the number of molecules",
    );
  } else if (onset >= cutoff) {
    throw invalid(WHERE, `onset must be below the cutoff, ${cutoff}; got ${onset}.`);
  }
  const units = UNITS[given.units];
  const shapes = distinct.map((name) => shapeOf(name, models, units));
  const { formula, coulomb } = readTerms(given.potential);
  const counts = Float64Array.from(shapes, ({ sites }) => sites.length);
  check(WHERE, size(1, MAX_MODEL_SITES), sum(counts), "the number of sites in all models");
  check(WHERE, size(1, MAX_SITES), Math.max(...counts) * kinds.length, "the number of sites");
  const charges = coulomb && chargedSites(coulomb, shapes, kinds, units);
  charges?.potentialIn(cell);
  const system = {
    names: distinct,
    shapes,
    kinds,
    mass: Float64Array.from(kinds, (kind) => shapes[kind].mass),
    cell,
    units,
    onset,
    cutoff,
    skin: given.cutoff === undefined ? Infinity : (given.skin ?? cutoff / 10),
    parameters: { ...given.parameters, ...(field && { field }), cell: cell.vectors },
    charges,
    chargeSkin: given.skin,
    isForced: formula !== undefined || given.force !== undefined,
    outside: outsideProgram(formula, field !== undefined, given.parameters ?? {}),
    callback: given.force,
  };
  return [system, position];
}

/** Canonical for the centres; {m_i, v_j} = -ε_ijk v_k for a momentum and the rows of its attitude. */
function bracketOf({ mass }: Molecular, { momentum, attitude }: MoleculesState): Bracket {
  const n = momentum.length;
  const matrix = new Float64Array(36 * n * n);
  const set = (i: number, j: number, value: number): void => {
    matrix[6 * n * i + j] = value;
    matrix[6 * n * j + i] = -value;
  };
  const vectors = Float64Array.from([...momentum, ...attitude]);
  for (let i = 0; i < n; i++) set(i, n + i, 1 / mass[Math.floor(i / 3)]);
  for (let at = 0; at < 4 * n; at += 3) {
    const own = at < n ? at : 3 * Math.floor((at - n) / 9);
    for (const k of AXES) {
      const [i, j] = [(k + 1) % 3, (k + 2) % 3];
      set(2 * n + own + i, 2 * n + at + j, -vectors[at + k]);
      set(2 * n + own + j, 2 * n + at + i, vectors[at + k]);
    }
  }
  return { fields: ["position", "velocity", "momentum", "attitude"], matrix };
}

/** The sites that have a `species`; of a model in which none has, all of them, as "X". */
function sitesOf(
  { shapes, kinds }: Molecular,
  state: MoleculesState,
): { species: string[]; position: number[]; velocity: number[]; molecule: number[] } {
  const result: ReturnType<typeof sitesOf> = {
    species: [],
    position: [],
    velocity: [],
    molecule: [],
  };
  kinds.forEach((kind, i) => {
    const { sites, offsets, axes, moments } = shapes[kind];
    const attitude = attitudeAt(state.attitude, i);
    const arms = multiply(offsets, transpose(attitude));
    const rates = multiply(vectorAt(state.momentum, i), axes).map((m, k) => m / moments[k]);
    const spin = transform(attitude, transform(axes, rates));
    const anyNamed = sites.some(({ species }) => species);
    sites.forEach(({ species }, site) => {
      if (anyNamed && !species) return;
      result.species.push(species ?? "X");
      result.position.push(...vectorAt(arms, site).map((x, k) => x + state.position[3 * i + k]));
      const turning = cross(spin, vectorAt(arms, site));
      result.velocity.push(...turning.map((v, k) => v + state.velocity[3 * i + k]));
      result.molecule.push(i);
    });
  });
  return result;
}

/**
 * Rigid molecules, whose sites carry charges and Lennard-Jones terms, in open space or a periodic
 * cell. TIP4P and SPC/E water are ready to use. By default in eV, Å, fs, amu, K and elementary charges.
 *
 * The state is `position`, `velocity`, `attitude` and `momentum`. Under `verlet` and `composition`
 * each molecule turns exactly between kicks: `verlet` is SIER2, and the coefficients `"omelyan4"`
 * give SIER4. Charges are cut off smoothly, unless the `potential` is `{ type: "coulomb" }`. The diagnostics of a run are those
 * of {@link atoms}, but for the heat flux.
 *
 * @example
 * molecules({
 *   species: "tip4p",
 *   position: [0, 0, 0],
 *   cell: [3.1, 3.1, 3.1],
 *   repeat: [8, 8, 8],
 *   attitude: "random",
 *   temperature: 297,
 *   cutoff: 11,
 * });
 *
 * @see van Zon and Schofield (2007).
 */
export function molecules(options: MoleculesOptions): MoleculesProblem {
  return makeProblem(WHERE, moleculesOptions, options, (given) => {
    const [base, position] = makeSystem(given);
    const state = firstState(given, base, position);
    const systemAt = ({ parameters }: Pick<Start, "parameters">): Molecular => {
      const cell = makeCell("set", parameters.cell as Float64Array, base.cell.periodic);
      return { ...base, parameters, cell, hasOwnCell: !isSameCell(cell, base.cell) };
    };
    const splitRotation: HasRotationSplitting["splitRotation"] = (splitting, memory, start) =>
      stepMolecules(systemAt(start), splitting, memory, start);
    const abilities: Splittable & HasRotationSplitting & HasThermostat & HasFrame & HasParticles = {
      particles: base,
      splitRotation,
      split: (table, dt, ...rest) => splitRotation({ table, dt, freeStep: "exact" }, ...rest),
      thermostat: (bath, dt, memory, start) =>
        stepMolecules(
          systemAt(start),
          { table: splittingTables.strang, dt, freeStep: "exact", bath },
          memory,
          start,
        ),
      toFrame: (now) => {
        const { molecule, ...sites } = sitesOf(base, now as MoleculesState);
        const columns = { molecule: { type: "integer", width: 1, values: molecule } } as const;
        return { ...sites, periodic: base.cell.periodic, columns };
      },
    };
    return {
      initial: () => state,
      parameters: base.parameters,
      movable: ["cell"],
      accept: (start, changed) => {
        const { length } = systemAt(start).kinds;
        if (!changed.includes("attitude")) return start.state;
        return { ...start.state, attitude: readAttitudes("set", start.state.attitude, length) };
      },
      bracket: (start) => bracketOf(base, start.state),
      meter: (memory, start) => {
        const system = { ...systemAt(start), skin: 0, chargeSkin: 0 };
        const field = new MoleculeField(memory, system, start.state);
        return (now, t) => ({
          energy:
            field.write(now, stretchOf(system.cell, now.cell)).measure(t).energy +
            kineticEnergyOf(system, now),
          momentum: weightedSum(system.mass, now.velocity),
          ...(isOpen(system.cell) && { angularMomentum: angularMomentumOf(system, now) }),
          mass: sum(system.mass),
        });
      },
      conserved: (_, start) => {
        const system = systemAt(start);
        // The user's force need not have an energy, and whatever acts from outside takes momentum.
        if (system.callback || (system.outside && isDriven(system.outside))) return {};
        const kineticOf = (now: MoleculesState): number => kineticEnergyOf(system, now);
        const all = conservedByParticles(system.mass, system.units.kinetic, kineticOf, start.state);
        return system.outside ? { energy: all.energy, mass: all.mass } : all;
      },
      abilities,
    };
  });
}
