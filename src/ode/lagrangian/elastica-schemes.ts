import { Elastica, kernels, Rule, Strand } from "../../../bindings/generated/ode-lagrangian.js";
import type { Workspace } from "../../../bindings/workspace.js";
import { makeScheme } from "../../core/define.js";
import { type ErrorCode, invalid } from "../../core/errors.js";
import {
  choice,
  flag,
  type Input,
  integer,
  optional,
  options,
  positive,
} from "../../core/options.js";
import type { Explanation, Fields, Scheme, Stepper } from "../../core/types.js";
import { chordsOf, CurveLayout, type Elastic, type ElasticaInvariants } from "./elastica.js";

const REFERENCE = "Bihlo, Jackaman and Valiquette (preprint)";
/** How far start chords may differ, relative to their length. */
const CHORD_TOLERANCE = 1e-6;

interface Settings {
  readonly rule: number;
  readonly dt: number;
  readonly chord?: number;
  readonly shift?: number;
  readonly iterations?: number;
}

const TOO_SHARP: Explanation = {
  what: "the curve bends too sharply for this chord",
  advice: "Try start points that are closer together.",
};

function explain(rule: number, code: ErrorCode): Explanation {
  if (code === "OUT_OF_DOMAIN") {
    return {
      what: "the equations have no solution, as at an inflection or on a straight line",
      advice: "Use fixedChordElastica, or regularised: true.",
    };
  }
  if (rule === Rule.Regularised)
    return { what: "the updates diverged", advice: "Try a larger shift, or fixedChordElastica." };
  if (rule !== Rule.VariationalOnly) return TOO_SHARP;
  return {
    what: "no next point was found, as happens where the tangent is vertical",
    advice: 'Use equation: "perEdge".',
  };
}

function stepper(
  memory: Workspace,
  state: Fields,
  { rule, dt, chord = 0, shift = 0, iterations = 0 }: Settings,
  vet?: (curve: CurveLayout) => void,
): Stepper<ElasticaInvariants> {
  const curve = new CurveLayout(memory, (name, length) => memory.state(name, length)).write(state);
  vet?.(curve);
  const residual = memory.state("residual", 1);
  const values = { curve: curve.record, rule, chord, shift, iterations, residual };
  const advance = memory.routine(kernels().advanceElastica, Elastica, values);
  kernels().prepareElastica(advance.argument);
  return {
    clock: { dt },
    advance,
    output: curve.fields,
    interpolation: 5,
    invariants: () => curve.measure(),
    diagnostics: rule === Rule.Regularised ? () => ({ residual: residual.get(0) }) : undefined,
    explain: ({ code }) => explain(rule, code),
  };
}

const meanChord = (state: Fields): number => chordsOf(state).reduce((a, b) => a + b) / 3;

const CHARGES = ["momentum", "angular momentum", "reversibility"];
const equations = {
  perEdge: { order: 2, preserves: ["rigid motions", ...CHARGES], rule: Rule.PerEdge },
  bisector: { order: 2, preserves: ["rigid motions", "reversibility"], rule: Rule.Bisector },
  axis: { order: 2, preserves: [], rule: Rule.Axis },
  invariantOnly: { order: 1, preserves: ["rigid motions"], rule: Rule.InvariantOnly },
  variationalOnly: { order: 1, preserves: [], rule: Rule.VariationalOnly },
};

export const fixedChordElasticaOptions = options({
  /** The chord, which the start points must have too. Default: theirs. */
  dt: optional(positive()),
  /** What gives the next turn. "axis" is the paper's scheme, and the last two its baselines. */
  equation: optional(choice(Object.keys(equations) as (keyof typeof equations)[]), "perEdge"),
});

/**
 * Traces an {@link elastica} by chords of one length.
 *
 * The default has a multiplier for each edge. It is explicit, of order 2, invariant under rigid
 * motions, and keeps all three charges to round-off. "axis" (Algorithm 1) and "bisector" hold the
 * multiplier constant, so they can meet only one of the two Euler-Lagrange equations, and keep
 * the charges to O(dt²). "invariantOnly" and "variationalOnly" are there for comparison.
 *
 * @example
 * simulate(elastica({ x, u, multiplier: 4 }), fixedChordElastica()).step(500);
 *
 * @see Bihlo, Jackaman and Valiquette (preprint), equations 37, 38, 45 and 46.
 */
export function fixedChordElastica(
  options: Input<typeof fixedChordElasticaOptions> = {},
): Scheme<Elastic, ElasticaInvariants> {
  const where = "fixedChordElastica";
  return makeScheme(where, fixedChordElasticaOptions, options, ({ dt, equation }) => ({
    order: equations[equation].order,
    preserves: ["chord length", ...equations[equation].preserves],
    reference: REFERENCE,
    backwards: true,
    start: (_: Elastic, memory, { state }) => {
      const chord = dt ?? meanChord(state);
      const chords = chordsOf(state);
      if (chords.some((length) => Math.abs(length - chord) > CHORD_TOLERANCE * chord)) {
        throw invalid(
          where,
          `the three chords must be equal${dt ? ` to dt = ${dt}` : ""}; they are ` +
            `${chords.join(", ")}. freeChordElastica takes unequal ones.`,
        );
      }
      const settings = { rule: equations[equation].rule, dt: chord, chord };
      return stepper(memory, state, settings, ({ strand }) => {
        const cosines = (["cos0", "cos1"] as const).map((x) => memory.field(strand, Strand, x));
        if (Math.min(...cosines) < Math.SQRT1_2)
          throw invalid(where, `the points turn by more than 45 degrees. ${TOO_SHARP.advice}`);
      });
    },
  }));
}

export const freeChordElasticaOptions = options({
  /** What `t` gains with each point, whatever its chord. Default: the mean of the start chords. */
  dt: optional(positive()),
  /** Updates with a shifted Jacobian, as the paper does, in place of the exact solution. */
  regularised: optional(flag(), false),
  /** What is added to the Jacobian's diagonal. Default: 10 times the square of the start chord. */
  shift: optional(positive()),
  /** The updates for each point, when regularised. */
  iterations: optional(integer(1, 10_000), 200),
});

/**
 * Traces an {@link elastica} by both Euler-Lagrange equations, which choose the chords too.
 *
 * Explicit, of order 2, invariant under rigid motions, and keeps all three charges to round-off;
 * but near an inflection the chords go wild or the solution ends. `regularised` carries on there
 * by leaving a `residual`, which `diagnostics()` reports, and so does not keep the charges.
 * Prefer {@link fixedChordElastica}.
 *
 * @see Bihlo, Jackaman and Valiquette (preprint), equations 26, 27 and 35.
 */
export function freeChordElastica(
  options: Input<typeof freeChordElasticaOptions> = {},
): Scheme<Elastic, ElasticaInvariants> {
  const where = "freeChordElastica";
  return makeScheme(where, freeChordElasticaOptions, options, (checked) => {
    const { dt, regularised, shift, iterations } = checked;
    if (shift && !regularised) throw invalid(where, "a shift needs regularised: true.");
    return {
      order: 2,
      preserves: ["rigid motions", ...(regularised ? [] : CHARGES)],
      reference: REFERENCE,
      backwards: true,
      start: (_: Elastic, memory, { state }) => {
        const chord = meanChord(state);
        return stepper(memory, state, {
          rule: regularised ? Rule.Regularised : Rule.Free,
          dt: dt ?? chord,
          shift: shift ?? 10 * chord * chord,
          iterations,
        });
      },
    };
  });
}
