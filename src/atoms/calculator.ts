import { Workspace } from "../../bindings/workspace.js";
import { requireFinite, requireNumbers } from "../core/arrays.js";
import { invalid, show } from "../core/errors.js";
import { check, choice, flag, isArrayLike, optional, options } from "../core/options.js";
import { internals, type Quantities } from "../core/types.js";
import { warn } from "../core/warnings.js";
import { type AtomsProblem, systemOf } from "./atoms.js";
import { cellEntries, requireVolume } from "./cell.js";
import { ForceField, type Reading, requireShortRange } from "./force-field.js";
import { type HeatFlux, heatFluxOf, minimumImageFlux, unfoldedFlux } from "./heat-flux.js";
import { atomicVirials, type Edges, edgesOf, stressForms, voigt } from "./stress.js";
import type { System } from "./system.js";

/** Where the atoms are and how they move, such as the `state` of a simulation. */
export interface Configuration {
  readonly position: ArrayLike<number>;
  readonly velocity?: ArrayLike<number>;
  /** Three edges or three vectors, in place of the problem's. A state has them once they have changed. */
  readonly cell?: ArrayLike<number>;
}

/** A configuration; or a simulation, whose present masses and parameters then count too. */
type Place = Configuration | { readonly state: Configuration; readonly parameters?: Quantities };

export type StressForm = keyof typeof stressForms;

export interface FluxOptions {
  /** By default `"edges"` for a potential of depth 1, and `"unfolded"` for a deeper one. */
  readonly form?: "edges" | "unfolded" | "minimumImage";
  /** Computes a form even where it may be wrong. */
  readonly unchecked?: boolean;
}

export interface Evaluation {
  /** The potential energy, and its part for each atom. */
  readonly energy: number;
  readonly energies: Float64Array;
  readonly forces: Float64Array;
  /** xx, yy, zz, yz, xz, xy, with no kinetic part; present if the cell has a volume. */
  readonly stress?: Float64Array;
  /** Present if there are velocities, and no Coulomb term. */
  readonly heatFlux?: HeatFlux;
}

export interface PairForces extends Pick<Edges, "from" | "to" | "vectors"> {
  /** x, y, z by edge: the force on `from`, which is minus that of the opposite edge. */
  readonly forces: Float64Array;
}

/** Without a configuration, each method takes that of the problem. */
export interface Calculator {
  /** Of the problem's cell, if it has one. */
  readonly volume: number | undefined;
  evaluate(at?: Place): Evaluation;
  /** The stress by one of several routes, which agree to round-off. */
  stress(at?: Place, options?: { readonly form?: StressForm }): Float64Array;
  /** Six components by atom. They add up to the stress. */
  atomicStress(at?: Place): Float64Array;
  heatFlux(at?: Place, options?: FluxOptions): HeatFlux;
  /** Every directed edge within the cut-off, periodic images included. */
  pairForces(at?: Place): PairForces;
}

const stressOptions = options({ form: optional(choice(Object.keys(stressForms) as StressForm[])) });
const fluxOptions = options({
  form: optional(choice(["edges", "unfolded", "minimumImage"])),
  unchecked: optional(flag()),
});

/** The system at a user's configuration. */
function placed(where: string, problem: AtomsProblem, place: Place | undefined): System {
  const system = systemOf(where, problem);
  if (place === undefined) return system;
  if (typeof place !== "object" || place === null || isArrayLike(place)) {
    throw invalid(where, `give a configuration as { position, velocity }; got ${show(place)}.`);
  }
  const [at, changed] = "state" in place ? [place.state, place.parameters] : [place];
  const read = (name: "position" | "velocity"): Float64Array => {
    const given = at[name];
    requireNumbers(where, name, given, system.position.length);
    const values = given instanceof Float64Array ? given : Float64Array.from(given);
    let poison = 0;
    for (let i = 0; i < values.length; i++) poison += 0 * values[i];
    if (poison !== 0) requireFinite(where, { [name]: values });
    return values;
  };
  const state = { position: read("position"), velocity: at.velocity && read("velocity") };
  const cell = check(where, cellEntries.cell, at.cell, "cell");
  if (!cell && !changed) return { ...system, ...state };
  const { model, abilities } = problem[internals];
  const parameters = { ...model.parameters, ...changed, ...(cell && { cell }) };
  return { ...abilities.atoms({ state: {}, parameters }), ...state };
}

const keyOf = ({ cell, parameters }: System): string =>
  JSON.stringify({ ...parameters, mass: undefined, cell: cell.vectors });

const haveSameForces = (a: System, b: System): boolean =>
  (a.cell === b.cell && a.parameters === b.parameters) || keyOf(a) === keyOf(b);

function requireForm({ potential: { depth, cutoff }, cell }: System, form?: string): void {
  const advice = 'Use the form "unfolded", or pass unchecked: true.';
  if (form === "edges" && depth > 1) {
    throw invalid(
      "heatFlux",
      `the edge form is wrong for a potential of depth ${depth}. ${advice}`,
    );
  }
  const room = Math.min(...cell.widths) / 2;
  if (form === "minimumImage" && depth * cutoff > room) {
    throw invalid(
      "heatFlux",
      `the potential reaches ${depth * cutoff}, past half the width of the cell, ${room}. ${advice}`,
    );
  }
}

function pairForcesOf({ from, to, vectors, offsets, slopes }: Edges): PairForces {
  const key = (a: number, b: number, edge: number, sign: number): string =>
    `${a} ${b} ${sign * offsets[3 * edge]} ${sign * offsets[3 * edge + 1]} ${sign * offsets[3 * edge + 2]}`;
  const forces = slopes.slice();
  const unmatched = new Map<string, number>();
  from.forEach((atom, edge) => {
    const wanted = key(to[edge], atom, edge, -1);
    const opposite = unmatched.get(wanted);
    if (opposite === undefined) return void unmatched.set(key(atom, to[edge], edge, 1), edge);
    unmatched.delete(wanted);
    for (let k = 0; k < 3; k++) {
      forces[3 * opposite + k] = -(forces[3 * edge + k] -= slopes[3 * opposite + k]);
    }
  });
  return { from, to, vectors, forces };
}

/**
 * Energies, forces, stress and heat flux of some atoms, outside a run.
 *
 * It keeps its neighbour list from call to call, so nearby configurations are cheap, and the
 * rounding of a result may depend on earlier calls.
 *
 * @example
 * const { energy, forces, stress } = calculator(crystal).evaluate(sim.state);
 *
 * @see Langer, Frank and Knoop (2023).
 */
export function calculator(problem: AtomsProblem): Calculator {
  const base = systemOf("calculator", problem);
  for (const message of base.warnings) warn(message);
  let kept: { field: ForceField; system: System } | undefined;
  const measure = (system: System): Reading => {
    if (!kept || !haveSameForces(kept.system, system)) {
      kept?.field.memory.release();
      kept = undefined;
      kept = { field: new ForceField("calculator", new Workspace(), system), system };
    }
    kept.field.position.write(system.position);
    return kept.field.measure(system.velocity);
  };
  return {
    volume: base.cell.volume,
    evaluate(at) {
      const system = placed("evaluate", problem, at);
      const { volume } = system.cell;
      const velocity = system.potential.coulomb ? undefined : system.velocity;
      const reading = measure(system);
      const { energy, energies, forces, virial } = reading;
      return {
        energy,
        energies,
        forces,
        ...(volume ? { stress: voigt(virial).map((x) => x / volume) } : {}),
        ...(velocity && { heatFlux: heatFluxOf("evaluate", { ...system, velocity }, reading) }),
      };
    },
    stress(at, input = {}) {
      const { form } = check("stress", stressOptions, input);
      const system = placed("stress", problem, at);
      const size = requireVolume("stress", system.cell);
      const virial = form ? stressForms[form]("stress", system) : voigt(measure(system).virial);
      return Float64Array.from(virial, (x) => x / size);
    },
    atomicStress(at) {
      const system = placed("atomicStress", problem, at);
      const size = requireVolume("atomicStress", system.cell);
      const columns = atomicVirials("atomicStress", system);
      const stresses = new Float64Array(6 * base.kinds.length);
      return stresses.map((_, i) => columns[i % 6][Math.floor(i / 6)] / size);
    },
    heatFlux(at, input = {}) {
      const { form, unchecked } = check("heatFlux", fluxOptions, input);
      const { velocity, ...rest } = placed("heatFlux", problem, at);
      requireShortRange("heatFlux", rest);
      if (!velocity) throw invalid("heatFlux", "a heat flux needs the velocity of the atoms.");
      const system = { ...rest, velocity };
      if (!unchecked) requireForm(system, form);
      const reading = measure(system);
      const forms = {
        edges: () => reading.flux,
        unfolded: unfoldedFlux,
        minimumImage: minimumImageFlux,
      };
      return heatFluxOf("heatFlux", system, reading, form && forms[form]("heatFlux", system));
    },
    pairForces: (at) => pairForcesOf(edgesOf("pairForces", placed("pairForces", problem, at))),
  };
}
