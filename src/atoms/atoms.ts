import { canonicalBracket } from "../core/bracket.js";
import { makeProblem } from "../core/define.js";
import { invalid, show } from "../core/errors.js";
import {
  type Checked,
  either,
  finite,
  type Input,
  named,
  nonNegative,
  numbers,
  optional,
  options,
  positive,
  vectors,
} from "../core/options.js";
import { internals, type Problem } from "../core/types.js";
import { parameterValues } from "../formula/options.js";
import { kineticEnergy } from "../numerics/particles.js";
import { sum } from "../numerics/sums.js";
import { type Splittable, splittingRoutine } from "../ode/splitting.js";
import { arrange, arrangementEntries, MAX_ATOMS } from "./arrangement.js";
import { stretchOf } from "./bath/barostat.js";
import { atRest, chargesOf, massesOf, mobilityOf, requirePositiveMasses } from "./by-atom.js";
import { type Cell, isOpen, isSameCell, makeCell, tiled } from "./cell.js";
import { conservedByParticles } from "./conserved.js";
import { ForceField } from "./force-field.js";
import { batheAtoms, layOutMotion } from "./motion.js";
import { makePotential, potentialOptions } from "./potentials/potential.js";
import {
  type Atomistic,
  type HasParticles,
  kineticEnergies,
  orbitalMomentum,
  type System,
  weightedSum,
} from "./system.js";
import { type HasThermostat, seedOption, thermalVelocities } from "./bath/thermal.js";
import { UNITS, unitsOption } from "./units.js";
import type { HasFrame } from "./xyz/frame-of.js";

export const atomsOptions = options({
  ...arrangementEntries,
  /** One for all, by species or by atom. By default the standard atomic weights. */
  mass: optional(
    either("a number, an array of them, or an object of them by species", [
      positive(),
      numbers(),
      named(positive()),
    ]),
  ),
  /** x, y, z by atom, of the cell or of the whole supercell. */
  velocity: optional(vectors()),
  /** Draws velocities at this temperature, with no total momentum. They replace any given. */
  temperature: optional(nonNegative()),
  seed: seedOption,
  /** One term, or a list of terms to be summed. */
  potential: potentialOptions,
  /** For the Coulomb term, in elementary charges: one for all, by species or by atom. */
  charge: optional(
    either("a number, an array of them, or an object of them by species", [
      finite(),
      numbers(),
      named(finite()),
    ]),
  ),
  /** The indices of the atoms that do not move, in the whole supercell. */
  fixed: optional(numbers()),
  /** Numbers that the potential's formulas use by name. */
  parameters: optional(parameterValues()),
  units: unitsOption,
  /** How far past the cut-off neighbours are listed. By default a tenth of the cut-off. */
  skin: optional(nonNegative()),
});

export type AtomsOptions = Input<typeof atomsOptions>;
export type AtomsState = {
  readonly position: Float64Array;
  readonly velocity: Float64Array;
  /** Three vectors. Present once the cell is not the problem's, by a pressure or by `set`. */
  readonly cell?: Float64Array;
};
export type AtomsInvariants = {
  readonly energy: number;
  readonly momentum: Float64Array;
  /** Present in open space; a periodic cell does not keep it. */
  readonly angularMomentum?: Float64Array;
  readonly mass: number;
};
export type AtomsProblem = Problem<
  AtomsState,
  AtomsInvariants,
  Atomistic & Splittable & HasThermostat & HasFrame & HasParticles
>;

type Given = Checked<typeof atomsOptions>;

const IDLE_CHARGE =
  'The option charge has no effect, because the potential has no term { type: "coulomb" }.';

/** The system in any cell. Its own is the default. */
function makeSystem(given: Given): (cell?: Cell) => System {
  const { parameters = {}, temperature } = given;
  const {
    names,
    distinct,
    cell: first,
    position,
    kinds,
  } = arrange("atoms", given, MAX_ATOMS, ["mass", "cell"]);
  const [basis, count] = [names.length, kinds.length];
  const units = UNITS[given.units];
  const charge = chargesOf(given, names, count);
  const shared = { names: distinct, parameters, units, position };
  const potentialIn = makePotential([given.potential].flat(), {
    ...shared,
    where: "atoms",
    charge,
  });
  const weights = massesOf(given, names);
  const mass = new Float64Array(count).map((_, i) => weights[i % basis]);
  const mobile = mobilityOf(given, count);
  const velocity =
    temperature === undefined
      ? given.velocity &&
        atRest(tiled("atoms", "velocity", given.velocity, 3 * basis, 3 * count), mobile)
      : thermalVelocities(
          mass,
          (units.boltzmann * temperature) / units.kinetic,
          given.seed,
          mobile,
        );
  return (cell = first) => {
    const potential = potentialIn(cell);
    return {
      ...shared,
      cell,
      potential,
      kinds,
      mass,
      velocity,
      mobile,
      skin: given.skin ?? potential.cutoff / 10,
      hasOwnCell: !isSameCell(cell, first),
      warnings: potential.coulomb?.warnings ?? (charge ? [IDLE_CHARGE] : []),
    };
  };
}

/**
 * Atoms under a potential, in a periodic, partly periodic or open cell of any
 * shape and size. By default in eV, Å, fs, amu and K.
 *
 * The state is `position` and `velocity`, x, y, z by atom; positions are never wrapped into
 * the cell. The parameters are `mass`, `cell` and those of the formulas. The diagnostics of a
 * run are `potentialEnergy`, `kineticEnergy`, `temperature` and, without charges, `heatFlux`. A
 * cell adds its `volume`, the `stress` and `pressure` of the forces, and the `totalPressure`.
 *
 * @example
 * atoms({
 *   species: "Ar",
 *   position: [0, 0, 0],
 *   cell: [0, 2.63, 2.63, 2.63, 0, 2.63, 2.63, 2.63, 0],
 *   repeat: [6, 6, 6],
 *   temperature: 40,
 *   potential: { type: "lennardJones", sigma: 3.405, epsilon: 0.01042, onset: 9, cutoff: 10.5 },
 * });
 */
export function atoms(options: AtomsOptions): AtomsProblem {
  return makeProblem("atoms", atomsOptions, options, (given) => {
    const systemIn = makeSystem(given);
    const base = systemIn();
    const { position, velocity = new Float64Array(position.length), cell, units } = base;
    const systemAt: Atomistic["atoms"] = (start) =>
      start
        ? {
            ...systemIn(makeCell("set", start.parameters.cell as Float64Array, cell.periodic)),
            position: start.state.position as Float64Array,
            velocity: start.state.velocity as Float64Array,
            parameters: start.parameters,
            mass: start.parameters.mass as Float64Array,
          }
        : base;
    const split: Splittable["split"] = (table, dt, memory, start) => {
      const motion = layOutMotion(memory, systemAt(start));
      const { position: q, velocity: p, acceleration: force, accelerate: computeForce } = motion;
      const advance = splittingRoutine(memory, table, { q, p, force, computeForce }, start.t);
      return { ...motion.stepper, clock: { dt }, advance };
    };
    const thermostat: HasThermostat["thermostat"] = (bath, dt, memory, start) =>
      batheAtoms(memory, systemAt(start), bath, dt);
    const toFrame: HasFrame["toFrame"] = (state, { mass }) => ({
      species: Array.from(base.kinds, (kind) => base.names[kind]),
      position: state.position,
      velocity: state.velocity,
      periodic: cell.periodic,
      columns: { masses: (mass as Float64Array).slice() },
    });
    return {
      initial: (): AtomsState => ({ position, velocity }),
      parameters: { ...base.parameters, mass: base.mass, cell: cell.vectors },
      movable: ["cell"],
      accept: (start) => {
        requirePositiveMasses("set", systemAt(start).mass);
        return { ...start.state, velocity: atRest(start.state.velocity, base.mobile) };
      },
      bracket: (start) => {
        const { mass } = systemAt(start);
        const weight = (i: number): number => {
          const atom = Math.floor(i / 3);
          return (base.mobile?.[atom] ?? 1) / (units.kinetic * mass[atom]);
        };
        return canonicalBracket("position", "velocity", position.length, weight);
      },
      meter: (memory, start) => {
        const system = { ...systemAt(start), skin: 0 };
        const { mass } = system;
        const field = new ForceField("invariants", memory, system);
        return ({ position: x, velocity: v, cell: vectors }) => {
          field.position.write(x);
          field.list.stretch.set(0, stretchOf(system.cell, vectors));
          return {
            energy: field.measure().energy + sum(kineticEnergies(mass, v, units.kinetic)),
            momentum: weightedSum(mass, v),
            ...(isOpen(cell) && { angularMomentum: orbitalMomentum(mass, x, v) }),
            mass: sum(mass),
          };
        };
      },
      conserved: (_, start) => {
        const { mass } = systemAt(start);
        const kineticOf = (now: AtomsState): number =>
          units.kinetic * kineticEnergy(mass, now.velocity);
        const all = conservedByParticles(mass, units.kinetic, kineticOf, start.state);
        return base.mobile ? { energy: all.energy, mass: all.mass } : all;
      },
      abilities: { atoms: systemAt, split, thermostat, toFrame, particles: base },
    };
  });
}

/** The system of a user's problem. */
export function systemOf(where: string, problem: AtomsProblem): System {
  const ability = (problem as Partial<AtomsProblem> | undefined)?.[internals]?.abilities.atoms;
  if (!ability) throw invalid(where, `give a problem made by atoms(); got ${show(problem)}.`);
  return ability();
}
