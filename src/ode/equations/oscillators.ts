import { kernels, Oscillators } from "../../../bindings/generated/ode-exponential.js";
import { canonicalBracket } from "../../core/bracket.js";
import { makeProblem, makeScheme } from "../../core/define.js";
import { invalid, requireStable } from "../../core/errors.js";
import { once } from "../../core/once.js";
import {
  choice,
  either,
  finite,
  type Input,
  numbers,
  optional,
  options,
  positive,
} from "../../core/options.js";
import type { Problem, Quantities, Scheme } from "../../core/types.js";
import type { HasSymbolicField, SymbolicField } from "../symbolic-field.js";
import type { HasVectorField } from "../vector-field.js";
import { System } from "./system.js";

const values = either("a finite number or an array of them", [finite(), numbers()]);

export const harmonicOscillatorOptions = options({
  /** The angular frequency. An array gives independent oscillators; a number serves them all. */
  frequency: values,
  /** The displacement at the start. */
  z: values,
  /** z' at the start. */
  velocity: optional(values, 0),
});

export type OscillatorState = { readonly z: Float64Array; readonly velocity: Float64Array };
export type OscillatorInvariants = { readonly energy: number };

/** The ability of a problem whose parameter `frequency` says all. */
export interface Harmonic {
  readonly harmonic: true;
}

const frequencies = ({ frequency }: Quantities, count: number): Float64Array =>
  typeof frequency === "number"
    ? new Float64Array(count).fill(Math.abs(frequency))
    : frequency.map(Math.abs);

/** The same oscillators as a first-order system, for the general schemes. */
function oscillatorField(where: string, count: number): HasVectorField["vectorField"] {
  const compiled = once(() => {
    const y = new Float64Array(2 * count);
    const system = new System(where, { y, f: "y", parameters: {}, invariants: {} });
    return system.vectorField((g, nodes) => [
      ...nodes.slice(count),
      ...nodes.slice(0, count).map((z, i) => g.mul(g.parameter("stiffness", i), g.neg(z))),
    ]);
  });
  return (memory, start) => {
    const field = compiled()(memory, {
      ...start,
      state: { y: Float64Array.from([...start.state.z, ...start.state.velocity]) },
      parameters: { stiffness: frequencies(start.parameters, count).map((w) => w * w) },
    });
    return { ...field, output: { z: field.y.part(0, count), velocity: field.y.part(count) } };
  };
}

const symbolicOscillators = (count: number, oneFrequency: boolean): SymbolicField => ({
  fields: ["z", "velocity"],
  rates: (g, y) => [
    ...y.slice(count),
    ...y.slice(0, count).map((z, i) => {
      const frequency = g.parameter("frequency", oneFrequency ? 0 : i);
      return g.neg(g.mul(g.mul(frequency, frequency), z));
    }),
  ],
});

/**
 * z'' + frequency² z = 0. The state is `z` and `velocity`; the parameter is `frequency`.
 *
 * @example
 * harmonicOscillator({ frequency: [1, 30], z: [1, 0.5] });
 */
export function harmonicOscillator(
  options: Input<typeof harmonicOscillatorOptions>,
): Problem<OscillatorState, OscillatorInvariants, Harmonic & HasVectorField & HasSymbolicField> {
  const where = "harmonicOscillator";
  return makeProblem(where, harmonicOscillatorOptions, options, ({ frequency, z, velocity }) => {
    const arrays = [frequency, z, velocity].filter((x) => typeof x !== "number");
    const count = arrays[0]?.length ?? 1;
    if (count === 0 || arrays.some(({ length }) => length !== count))
      throw invalid(
        where,
        "the arrays among frequency, z and velocity must have one length, above 0.",
      );
    const spread = (x: number | Float64Array): Float64Array =>
      typeof x === "number" ? new Float64Array(count).fill(x) : x;
    return {
      initial: () => ({ z: spread(z), velocity: spread(velocity) }),
      parameters: { frequency },
      bracket: () => canonicalBracket("z", "velocity", count),
      meter: (_, { parameters }) => {
        const squares = frequencies(parameters, count).map((w) => w * w);
        return ({ z, velocity: v }) => ({
          energy:
            squares.reduce((sum, square, i) => sum + v[i] * v[i] + square * z[i] * z[i], 0) / 2,
        });
      },
      conserved: () => ({ energy: (_, { energy }) => energy }),
      abilities: {
        harmonic: true,
        vectorField: oscillatorField(where, count),
        symbolicField: symbolicOscillators(count, typeof frequency === "number"),
      },
    };
  });
}

export const coherentDifferenceOptions = options({
  /** The step. */
  dt: positive(),
  /** "central" cuts the cosine to two terms, which gives the central difference. */
  coefficient: optional(choice(["cosine", "central"]), "cosine"),
});

/**
 * z(t - dt) - 2 cos(ω dt) z(t) + z(t + dt) = 0, from Hersch's principle of coherence.
 *
 * Exact at any step, and symplectic. The "central" coefficient has order 2, and needs ω dt < 2.
 *
 * @see Meyer-Spasche (2004), equations 58 and 62.
 */
export function coherentDifference(
  options: Input<typeof coherentDifferenceOptions>,
): Scheme<Harmonic> {
  const where = "coherentDifference";
  return makeScheme(where, coherentDifferenceOptions, options, ({ dt, coefficient }) => {
    const coherent = coefficient === "cosine";
    return {
      order: coherent ? Infinity : 2,
      preserves: ["symplectic form", "reversibility", ...(coherent ? ["energy"] : [])],
      reference: "Hersch (1958)",
      backwards: true,
      start: (_: Harmonic, memory, { state, parameters }) => {
        const count = state.z.length;
        const frequency = frequencies(parameters, count);
        const fastest = frequency.reduce((most, w) => Math.max(most, w));
        const why = "frequency times dt must be below 2";
        if (!coherent) requireStable(where, dt, (2 - 1e-11) / fastest, why, 1.8 / fastest);
        const output = {
          z: memory.state("z", state.z),
          velocity: memory.state("velocity", state.velocity),
        };
        return {
          clock: { dt },
          output,
          advance: memory.routine(kernels().advanceOscillators, Oscillators, {
            ...output,
            count,
            coherent,
            frequency: memory.block(frequency),
            maps: memory.block(3 * (count + 1)),
          }),
        };
      },
    };
  });
}
