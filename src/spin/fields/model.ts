// What every field of unit vectors does as a problem.
import type { Workspace } from "../../../bindings/workspace.js";
import { once } from "../../core/once.js";
import type { Model, Problem, Quantities, Start } from "../../core/types.js";
import { Timing } from "../../fields/routines.js";
import { sum } from "../../numerics/sums.js";
import type { HasVectorField, VectorField } from "../../ode/vector-field.js";
import type { SpinFields } from "../spin-fields.js";
import { firstSpin, normDefect, readUnitVectors, sphereBracket } from "../unit-vectors.js";
import type { Field, Spinning } from "./field.js";
import { linkAll, Plan, type Sweep } from "./plan.js";

/** `spin` is x, y, z by vector. */
export type SpinState = { readonly spin: Float64Array };
/** `normDefect` is the largest distance of a spin's length from 1. */
export type SpinInvariants = { readonly energy: number; readonly normDefect: number };
export type SpinProblem<Invariants extends Quantities = SpinInvariants> = Problem<
  SpinState,
  Invariants,
  Spinning & HasVectorField
>;

/** Lays out sweeps that keep no state, and returns what runs them on given spins. */
export function probe(
  plan: Plan,
  sweeps: readonly Sweep[],
  memory: Workspace,
  { state, parameters }: Start,
): (spin: Float64Array, t: number, h?: number) => SpinFields {
  const rows = plan.layOut(memory, [{ spin: state.spin, parameters }]);
  const routine = linkAll(rows, sweeps);
  return (spin, t, h = 0) => {
    rows.writeVector("spin", spin);
    rows.shared.write([t, h], Timing.Start);
    memory.call(routine);
    return rows;
  };
}

const energyPlans = new WeakMap<Field, readonly [Plan, Sweep[]]>();

export function energyMeter(
  field: Field,
  memory: Workspace,
  start: Start,
): (spin: Float64Array, t: number) => number {
  let made = energyPlans.get(field);
  if (!made) {
    const plan = new Plan({ ...field, nonlocal: undefined }, [], 1, false);
    const site = plan.visit("spin", 0);
    plan.program.write("energy", [field.energy?.(plan.program, site) ?? plan.program.zero]);
    energyPlans.set(field, (made = [plan, plan.cut("energy")]));
  }
  const run = probe(...made, memory, start);
  return (spin, t) => sum(run(spin, t).row("energy").view());
}

/** The model of a field that starts at `spin`. `vet` refuses bad parameters. */
export function fieldModel(
  field: Field,
  spin: Float64Array,
  normalize: boolean,
  vet?: (parameters: Quantities) => unknown,
): Model<SpinState, SpinInvariants> & { readonly abilities: Spinning & HasVectorField } {
  const rate = once(() => {
    const plan = new Plan(field, []);
    const site = plan.visit("spin", 0);
    const p = plan.program;
    p.write("velocity", p.v.cross(field.generator(p, site), site.m));
    return { plan, sweeps: plan.cut("velocity") };
  });
  const vectorField = (memory: Workspace, { state, parameters }: Start): VectorField => {
    const { plan, sweeps } = rate();
    const y = memory.state("y", state.spin);
    const rows = plan.layOut(memory, [{ spin: state.spin, parameters }]);
    return {
      y,
      rate: rows.rate(y, rows.places("spin"), rows.places("velocity"), linkAll(rows, sweeps)),
      output: { spin: y },
      callback: plan.callback,
    };
  };
  return {
    initial: () => ({ spin }),
    parameters: field.parameters,
    coordinates: firstSpin("m"),
    accept: ({ state, parameters }, changed) => {
      vet?.(parameters);
      return changed.includes("spin")
        ? { spin: readUnitVectors("set", "spin", state.spin, normalize) }
        : state;
    },
    bracket: ({ state }) => sphereBracket(state.spin),
    meter: (memory, start) => {
      const energy = field.energy && energyMeter(field, memory, start);
      return (state, t) =>
        ({
          ...(energy && { energy: energy(state.spin, t) }),
          normDefect: normDefect(state.spin),
        }) as SpinInvariants;
    },
    conserved: (_, { parameters }) => {
      const size = field.conservedEnergy?.(parameters);
      return {
        normDefect: () => 1,
        energy:
          size === undefined ? undefined : (_, { energy }) => Math.max(size, Math.abs(energy)),
      };
    },
    abilities: { spins: field, vectorField },
  };
}
