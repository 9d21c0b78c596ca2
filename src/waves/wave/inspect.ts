// What the functions that analyse a wave share.
import { invalid, show } from "../../core/errors.js";
import { check, data, numbers } from "../../core/options.js";
import { internals } from "../../core/types.js";
import type { WaveEquation, WaveProblem, WaveState } from "./types.js";

/** A state whose arrays may be plain or typed. */
export type WaveValues = Readonly<Record<keyof WaveState, ArrayLike<number>>>;

export function equationOf(where: string, problem: WaveProblem): WaveEquation {
  const equation = (problem as Partial<WaveProblem> | undefined)?.[internals]?.abilities?.wave;
  if (equation) return equation;
  throw invalid(where, `the problem must come from wave({ ... }); got ${show(problem)}.`);
}

export function periodicLineOf(where: string, problem: WaveProblem): WaveEquation {
  const equation = equationOf(where, problem);
  const { axes } = equation.lattice;
  if (axes.length === 1 && axes[0].periodic) return equation;
  throw invalid(where, "it needs a wave on a periodic line.");
}

export function readState(where: string, { lattice }: WaveEquation, state: WaveValues): WaveState {
  const field = numbers(lattice.count);
  return check(where, data({ u: field, ut: field }), state, "state");
}

/**
 * The coordinates of a wave's nodes along each of its axes.
 *
 * @example
 * const [x] = waveNodes(problem);
 */
export const waveNodes = (problem: WaveProblem): Float64Array[] =>
  equationOf("waveNodes", problem).lattice.axes.map(({ nodes }) => nodes.slice());
