import { Signal } from "../../../bindings/generated/spin.js";
import { lastFailure } from "../../../bindings/status.js";
import { withWorkspace } from "../../../bindings/workspace.js";
import { makeProblem } from "../../core/define.js";
import { invalid, PhaseflowError } from "../../core/errors.js";
import { once } from "../../core/once.js";
import {
  type Checked,
  choice,
  either,
  finite,
  flag,
  type Input,
  numbers,
  optional,
  options,
} from "../../core/options.js";
import type { Problem, Quantities } from "../../core/types.js";
import { parameterValues, vectorFormula } from "../../formula/options.js";
import { tabulate } from "../../formula/sample.js";
import { UserFormula } from "../../formula/user-formula.js";
import { sumOfSizes } from "../../numerics/sums.js";
import type { HasVectorField } from "../../ode/vector-field.js";
import { shapesOf, signatureOf, withParameters } from "../../rigid/parameters.js";
import {
  firstSpin,
  normDefect,
  readUnitVectors,
  requireSpinCount,
  sphereBracket,
  vectorsOption,
} from "../unit-vectors.js";
import { type Axes, energyMeter, type Precessing, secularField } from "./equations.js";
import { Forcing, orbitOption, precessionOption, UNITS, WHERE } from "./signals.js";

/** `(spin, spinRate, t) => ...`, or `({ x, y, z, spinRate, t }) => ...`. */
type OfAxis = [
  spin: Float64Array & Readonly<Record<string, number & Float64Array>>,
  spinRate: number,
  t: number,
  parameters: Readonly<Record<string, number & Float64Array>>,
];

const eachSpin = either("a number, or one for each spin", [finite(), numbers()]);

export const secularSpinOptions = options({
  /** `"astronomical"`: angles and phases in degrees; precession, frequencies and energy in arcseconds per unit of time. */
  units: optional(choice(["radians", "astronomical"]), "radians"),
  /** The spin axis in the orbital frame, or several. */
  spin: optional(vectorsOption()),
  /** In its place: the angle from the orbit's normal, and the longitude about it (default 0). */
  obliquity: optional(eachSpin),
  longitude: optional(eachSpin),
  /** Rescales each spin to length 1. Otherwise another length is refused. */
  normalize: optional(flag(), false),
  /** The constant α at the first spin rate: a number, a formula of `t`, a cosine series or a table. */
  precession: precessionOption,
  /** Each spin's multiple of `precession`. */
  precessionScale: optional(eachSpin, 1),
  /** q + ip = sin(I / 2) exp(iΩ): a series of exponentials, a table, or formulas of `t`. Default: 0. */
  orbit: optional(orbitOption, { terms: [] }),
  /** The rate of rotation, in any unit. α varies as its inverse. */
  spinRate: optional(eachSpin, 1),
  /** The rate γ of the tidal torque -γ (x / 2, y / 2, z - meanMotion / spinRate). */
  tidalRate: optional(finite()),
  /** For the tide, in the unit of `spinRate`. */
  meanMotion: optional(finite()),
  /** A torque over the angular momentum, in the orbital frame, of `spin` (or `x`, `y`, `z`), `spinRate` and `t`. */
  torque: optional(vectorFormula<OfAxis>()),
  /** Constants for the formulas. */
  parameters: optional(parameterValues()),
});

type Given = Checked<typeof secularSpinOptions>;

export type SecularSpinState = Readonly<Record<"spin" | "spinRate", Float64Array>>;
/**
 * Sums over the spins: `energy`, the Hamiltonian H' in the orbital frame, which a moving orbit
 * changes; and for one orbital term and a constant α, `colombo`, which it does not.
 */
export type SecularSpinInvariants = Readonly<Record<string, number> & { normDefect: number }>;
export type SecularSpinProblem = Problem<
  SecularSpinState,
  SecularSpinInvariants,
  Precessing & HasVectorField
>;

/** The state and the scales, with whatever was given once repeated for every spin. */
function readSpins(given: Given): SecularSpinState & { scale: Float64Array } {
  const { obliquity, longitude = 0, spinRate, precessionScale } = given;
  if ((obliquity === undefined) === !given.spin || (given.spin && given.longitude !== undefined))
    throw invalid(WHERE, "give either spin, or obliquity and longitude.");
  const vectors = given.spin && readUnitVectors(WHERE, "spin", given.spin, given.normalize);
  const lengths = Object.entries({ obliquity, longitude, spinRate, precessionScale }).flatMap(
    ([name, x]) => (typeof x === "object" ? [[name, x.length] as const] : []),
  );
  if (vectors && vectors.length > 3) lengths.push(["spin", vectors.length / 3]);
  const count = Math.max(1, ...lengths.map(([, length]) => length));
  requireSpinCount(WHERE, count);
  const short = lengths.find(([, length]) => length !== count);
  if (short)
    throw invalid(
      WHERE,
      `${short[0]} must be one number, or one for each of ${count} spins; it has ${short[1]}.`,
    );
  const each = (x: number | Float64Array): Float64Array =>
    typeof x === "number" ? new Float64Array(count).fill(x) : x;

  const unit = UNITS[given.units].angle;
  const rows = vectors
    ? []
    : tabulate({ e: each(obliquity ?? 0), l: each(longitude) }, count, {}, (g, { e, l }) =>
        [
          "sin(unit * tilt) * cos(unit * l)",
          "sin(unit * tilt) * sin(unit * l)",
          "cos(unit * tilt)",
        ].map((text) => g.maths(text, { unit, tilt: e, l })),
      );
  const spin = new Float64Array(3 * count).map((_, k) =>
    vectors ? vectors[k % vectors.length] : rows[k % 3][Math.floor(k / 3)],
  );
  return { spin, spinRate: requireSpinning(WHERE, each(spinRate)), scale: each(precessionScale) };
}

function requireSpinning(where: string, spinRate: Float64Array): Float64Array {
  const index = spinRate.findIndex((rate) => rate <= 0);
  if (index < 0) return spinRate;
  throw invalid(where, `spinRate must be above 0; that of spin ${index} is ${spinRate[index]}.`, {
    index,
  });
}

/** Refuses a starting time at which the signals have no value. */
function requireSignals(where: string, forcing: Forcing, parameters: Quantities, t: number): void {
  withWorkspace((memory) => {
    const { rows, sample } = forcing.layOut(memory, parameters, false);
    rows.set(Signal.Time, t);
    const status = memory.call(sample);
    if (!status) return;
    const { what, advice } = forcing.explain(lastFailure(status)) ?? {};
    throw new PhaseflowError("OUT_OF_DOMAIN", `${where}: ${what}. ${advice}`, { t });
  });
}

/**
 * The secular motion of the spin axis of a planet or an asteroid, or of many on one orbit:
 * v' = v × (α z e_z + ω) in the frame of the orbit, which turns at ω.
 *
 * The state is `spin` (x, y, z by spin) and `spinRate`, which only a torque changes. The
 * parameters are `precession` if it is a number, `tidalRate` and `meanMotion` if they were given,
 * and the user's own.
 *
 * @example
 * secularSpin({
 *   units: "astronomical",
 *   obliquity: 60,
 *   precession: 165,
 *   orbit: { terms: [{ amplitude: 0.13, frequency: -20 }] },
 * });
 *
 * @see Breiter, Nesvorný and Vokrouhlický (2005).
 */
export function secularSpin(options: Input<typeof secularSpinOptions>): SecularSpinProblem {
  return makeProblem(WHERE, secularSpinOptions, options, (given) => {
    const { precession, orbit, tidalRate, meanMotion } = given;
    if ((tidalRate === undefined) !== (meanMotion === undefined))
      throw invalid(WHERE, "a tide needs both tidalRate and meanMotion.");
    const constant = typeof precession === "number" ? precession : undefined;
    const parameters = withParameters(
      WHERE,
      { precession: constant, tidalRate, meanMotion },
      given.parameters,
    );
    const { scale, ...state } = readSpins(given);
    const units = UNITS[given.units];
    const forcing = new Forcing(precession, orbit, units, parameters);
    const variables = {
      spin: 3,
      spinRate: "number",
      t: "number",
      x: "number",
      y: "number",
      z: "number",
    } as const;
    const signature = {
      where: WHERE,
      what: "torque",
      variables,
      order: ["spin", "spinRate", "t"],
      parameters,
      results: 3,
    };
    const own = given.torque === undefined ? undefined : new UserFormula(given.torque, signature);

    const torque: Axes["torque"] = (p, spin, spinRate, t) => {
      const [x, y, z] = spin;
      const direct = own?.values(p, { spin, spinRate, t, x, y, z }) ?? p.v.zero;
      if (tidalRate === undefined) return direct;
      const lag = [
        ...p.v.scale(0.5, spin).slice(0, 2),
        p.sub(z, p.div(p.parameter("meanMotion"), spinRate)),
      ];
      return p.v.sub(direct, p.v.scale(p.parameter("tidalRate"), lag));
    };
    const shape = once(() =>
      signatureOf(
        given.units,
        constant === undefined && precession,
        orbit,
        given.torque,
        scale.length,
        shapesOf(parameters),
      ),
    );
    const isColombo = constant !== undefined && "terms" in orbit && orbit.terms.length === 1;
    const axes: Axes = {
      count: scale.length,
      forcing,
      unit: units.frequency,
      pull: (now) => {
        const alpha = units.frequency * (constant === undefined ? 1 : Number(now.precession));
        return scale.map((factor, i) => alpha * factor * state.spinRate[i]);
      },
      torque: own || tidalRate !== undefined ? torque : undefined,
      nodalRate: isColombo ? orbit.terms[0].frequency : undefined,
      signature: (now) =>
        own?.callback || forcing.callback(forcing.hasRates)
          ? undefined
          : shape() + signatureOf(forcing.parametersUsed(now)),
    };
    return {
      initial: (t) => {
        requireSignals("simulate", forcing, parameters, t);
        return state;
      },
      parameters,
      coordinates: firstSpin(""),
      accept: (start, changed) => {
        requireSignals("set", forcing, start.parameters, start.t);
        const { spin, spinRate } = start.state;
        return {
          spin: changed.includes("spin")
            ? readUnitVectors("set", "spin", spin, given.normalize)
            : spin,
          spinRate: requireSpinning("set", spinRate),
        };
      },
      bracket: (start) => sphereBracket(start.state.spin),
      meter: (memory, start) => {
        const energies = forcing.hasRates ? energyMeter(axes, memory, start) : undefined;
        return (now, t) => ({ ...energies?.(now, t), normDefect: normDefect(now.spin) });
      },
      conserved: (_, start) => {
        const { nodalRate } = axes;
        const pull = sumOfSizes(axes.pull(start.parameters)) / axes.unit;
        const size = (pull + axes.count * Math.abs(nodalRate ?? 0)) / 4;
        const isKept = nodalRate !== undefined && !axes.torque;
        return { normDefect: () => 1, colombo: isKept ? () => size : undefined };
      },
      abilities: { axes, vectorField: (memory, start) => secularField(axes, memory, start) },
    };
  });
}
