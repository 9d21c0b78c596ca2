// The secular equations of a spin axis in the orbital frame, as sweeps over spins.
import { BATCH_ROW, Signal } from "../../../bindings/generated/spin.js";
import type { Routine } from "../../../bindings/record.js";
import type { Workspace } from "../../../bindings/workspace.js";
import type { Quantities, Start } from "../../core/types.js";
import { sequence } from "../../fields/routines.js";
import type { Node } from "../../formula/graph/node.js";
import { sum } from "../../numerics/sums.js";
import type { VectorField } from "../../ode/vector-field.js";
import type { Vector } from "../../rigid/vectors.js";
import { RowTable, SpinFields, SpinProgram } from "../spin-fields.js";
import type { Forcing } from "./signals.js";

/** Spin axes on one orbit, as their schemes see them. */
export interface Axes {
  readonly count: number;
  readonly forcing: Forcing;
  /** The user's unit of angular frequency, in radians. */
  readonly unit: number;
  /** The product of each spin's rate and its multiple of the precession signal, which is constant. */
  pull(parameters: Quantities): Float64Array;
  /** The torque over the angular momentum, if there is one. */
  readonly torque?: (p: SpinProgram, spin: Vector, rate: Node, t: Node) => Vector;
  /** For a Colombo top, the frequency of the orbit's one term. */
  readonly nodalRate?: number;
  /** The same for members that can run one program on one orbit. */
  signature(parameters: Quantities): string | undefined;
}

/** The ability of spin axes under secular torques. */
export interface Precessing {
  readonly axes: Axes;
}

/** The precession constant of a spin, and the angular velocity (A, B, -2 C) of the frame. */
function motion(p: SpinProgram): { alpha: Node; omega: Vector } {
  const signal = (row: number): Node => p.shared(row * BATCH_ROW);
  const names = {
    q: signal(Signal.Q),
    p: signal(Signal.P),
    dq: signal(Signal.QRate),
    dp: signal(Signal.PRate),
  };
  const C = p.maths("q * dp - p * dq", names);
  const omega = [
    "2 * (dq + p * C) / sqrt(1 - q^2 - p^2)",
    "2 * (dp - q * C) / sqrt(1 - q^2 - p^2)",
    "-2 * C",
  ];
  return {
    alpha: p.mul(signal(Signal.Precession), p.div(p.row("pull"), p.row("spinRate"))),
    omega: omega.map((text) => p.maths(text, { ...names, C })),
  };
}

/** Lays out one sweep that follows the signals at a single time. */
function sweepAtOneTime(
  axes: Axes,
  memory: Workspace,
  { parameters }: Start,
  write: (p: SpinProgram) => void,
): { rows: SpinFields; run: Routine; callback?: string } {
  const p = new SpinProgram(new RowTable(axes.count, []));
  write(p);
  p.finish();
  const signals = axes.forcing.layOut(memory, parameters, true);
  const rows = new SpinFields(memory, p.table, signals.rows, [parameters]);
  rows.row("pull").write(axes.pull(parameters));
  const callback = axes.forcing.callback(true) ?? p.callback;
  return { rows, run: sequence(rows.memory, [signals.sample, rows.link(p)]), callback };
}

/** Measures H', and the Colombo integral if there is one, summed over the spins. */
export function energyMeter(
  axes: Axes,
  memory: Workspace,
  start: Start,
): (state: Start["state"], t: number) => Record<string, number> {
  const { rows, run } = sweepAtOneTime(axes, memory, start, (p) => {
    const { alpha, omega } = motion(p);
    const spin = p.read("spin");
    p.write("energy", [
      p.add(p.maths("alpha * z^2 / 2", { alpha, z: spin[2] }), p.v.dot(omega, spin)),
    ]);
  });
  const { unit, nodalRate } = axes;
  return ({ spin, spinRate }, t) => {
    rows.writeVector("spin", spin);
    rows.row("spinRate").write(spinRate);
    rows.shared.set(Signal.Time, t);
    // The frame has no angular velocity at an inclination of 180 degrees.
    const energy = memory.call(run) ? NaN : sum(rows.row("energy").view()) / unit;
    const height = sum(rows.row("spin", 2).view());
    return { energy, ...(nodalRate !== undefined && { colombo: energy + nodalRate * height }) };
  };
}

export function secularField(axes: Axes, memory: Workspace, start: Start): VectorField {
  const { count, forcing } = axes;
  const y = memory
    .state("y", 4 * count)
    .write(start.state.spin)
    .write(start.state.spinRate, 3 * count);
  const { rows, run, callback } = sweepAtOneTime(axes, memory, start, (p) => {
    const { v } = p;
    const { alpha, omega } = motion(p);
    const [spin, rate] = [p.read("spin"), p.row("spinRate")];
    const torque = axes.torque?.(p, spin, rate, p.shared(Signal.Time)) ?? v.zero;
    const turning = v.add(omega, [p.zero, p.zero, p.mul(alpha, spin[2])], v.cross(torque, spin));
    p.write("velocity", v.cross(spin, turning));
    p.write("spinUp", [p.mul(rate, v.dot(spin, torque))]);
  });
  return {
    y,
    rate: rows.rate(y, rows.places("spin", "spinRate"), rows.places("velocity", "spinUp"), run),
    output: { spin: y.part(0, 3 * count), spinRate: y.part(3 * count) },
    callback,
    explain: (failure) => forcing.explain(failure),
  };
}
