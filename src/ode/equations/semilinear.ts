import { makeProblem } from "../../core/define.js";
import { invalid, PhaseflowError } from "../../core/errors.js";
import { either, type Input, list, numbers, options } from "../../core/options.js";
import type { Problem } from "../../core/types.js";
import type { HasSymbolicField } from "../symbolic-field.js";
import type { HasVectorField } from "../vector-field.js";
import { type OdeInvariants, type OdeState, System, systemOptions, type Trace } from "./system.js";

const MAX_SIZE = 256;

export const semilinearOdeOptions = options({
  ...systemOptions.entries,
  /** As a list of rows, or row by row in one array. */
  A: either("a matrix: a list of rows, or one array", [numbers(), list(numbers(), 1, MAX_SIZE)]),
});

/** The ability of y' + A y = f(t, y). */
export interface Semilinear {
  readonly semilinear: {
    /** Row by row. */
    readonly matrix: Float64Array;
    /** The field of f alone. */
    readonly forcing: HasVectorField["vectorField"];
  };
}

export type SemilinearOdeProblem = Problem<
  OdeState,
  OdeInvariants,
  HasVectorField & HasSymbolicField & Semilinear
>;

/**
 * y' + A y = f(t, y), where the constant matrix A holds what is stiff or oscillates fast.
 * The other options, and the state, are those of {@link ode}.
 *
 * @example
 * semilinearOde({ A: [[0, -100], [100, 0]], f: "[0, -y[0]^3]", y: [1, 0] });
 */
export function semilinearOde(options: Input<typeof semilinearOdeOptions>): SemilinearOdeProblem {
  const where = "semilinearOde";
  return makeProblem(where, semilinearOdeOptions, options, (checked) => {
    const system = new System(where, checked);
    const n = system.size;
    if (n > MAX_SIZE)
      throw new PhaseflowError(
        "LIMIT_EXCEEDED",
        `${where}: y has ${n} entries; the limit is ${MAX_SIZE}.`,
      );
    const { A } = checked;
    const matrix = Array.isArray(A) ? Float64Array.from(A.flatMap((row) => [...row])) : A;
    if (matrix.length !== n * n || (Array.isArray(A) && A.some((row) => row.length !== n)))
      throw invalid(where, `y has ${n} entries, so A must be ${n} by ${n}.`);
    const rate: Trace = (g, y, t) =>
      system
        .rate(g, y, t)
        .map((f, i) => g.sub(f, g.sum(y.map((x, j) => g.mul(g.constant(matrix[i * n + j]), x)))));
    return {
      ...system.model(rate),
      abilities: {
        vectorField: system.vectorField(rate),
        symbolicField: { fields: ["y"], rates: rate },
        semilinear: { matrix, forcing: system.vectorField(system.rate) },
      },
    };
  });
}
