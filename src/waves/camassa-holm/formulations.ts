// The general Euler box scheme as a check on given fields, and the two multisymplectic forms of
// the Camassa–Holm equation to use it on.
import { invalid } from "../../core/errors.js";
import {
  check,
  choice,
  type Input,
  list,
  named,
  numbers,
  optional,
  options,
  positive,
  text,
} from "../../core/options.js";
import { gradient } from "../../formula/graph/derivatives.js";
import { formula, parameterValues } from "../../formula/options.js";
import { tabulate } from "../../formula/sample.js";
import { UserFormula } from "../../formula/user-formula.js";

/** M z_t + K z_x = grad S(z), with skew matrices given row by row. */
export interface MultisymplecticForm {
  variables: string[];
  M: number[];
  K: number[];
  S: string;
}

function skew(size: number, upper: readonly (readonly [number, number, number])[]): number[] {
  const matrix = new Array<number>(size * size).fill(0);
  for (const [i, j, value] of upper) [matrix[i * size + j], matrix[j * size + i]] = [value, -value];
  return matrix;
}

/**
 * A multisymplectic form of the Camassa–Holm equation: `"velocity"`, in five variables, behind the
 * forms of {@link eulerBox} that keep u alone; or `"energy"`, in eight, behind its default.
 *
 * @see Cohen, Owren and Raynaud (2008), sections 3.1 and 3.2.
 */
export function camassaHolmForm(name: "velocity" | "energy"): MultisymplecticForm {
  if (check("camassaHolmForm", choice(["velocity", "energy"]), name, "the name") === "velocity") {
    return {
      variables: ["u", "phi", "w", "v", "nu"],
      M: skew(5, [
        [0, 1, 0.5],
        [0, 4, -0.5],
      ]),
      K: skew(5, [
        [0, 3, -1],
        [1, 2, 1],
      ]),
      S: "-w*u - u^3/2 - u*nu^2/2 + nu*v",
    };
  }
  return {
    variables: ["u", "beta", "w", "alpha", "phi", "gamma", "P", "r"],
    M: skew(8, [
      [0, 1, -0.5],
      [3, 4, -0.5],
    ]),
    K: skew(8, [
      [1, 2, 1],
      [1, 6, 1],
      [4, 5, 1],
      [6, 7, -2],
    ]),
    S: "-gamma*u + u^2*alpha/2 - u^4/4 + P*u^2 - alpha*w - P^2 + r^2",
  };
}

const residualOptions = options({
  variables: list(text(), 1, 64),
  M: numbers(),
  K: numbers(),
  S: formula<[values: Readonly<Record<string, number>>]>(),
  parameters: optional(parameterValues(), {}),
  /** The parts of M and K that take forward differences. Default: half of each. */
  forwardM: optional(numbers()),
  forwardK: optional(numbers()),
  dx: positive(),
  dt: positive(),
  /** Three successive time levels, each with an array for every variable. */
  levels: list(named(numbers()), 3, 3),
});

/** Every array is for the inner nodes of the middle level, so two shorter than the fields. */
export interface EulerBoxResidual {
  /** The left side less the right, for the equation of each variable. */
  readonly residual: Readonly<Record<string, Float64Array>>;
  /** The local laws E_t + F_x = 0 and I_t + G_x = 0, by central differences. */
  readonly energyDensity: Float64Array;
  readonly energyFlux: Float64Array;
  readonly momentumDensity: Float64Array;
  readonly momentumFlux: Float64Array;
}

const WHERE = "eulerBoxResidual";

/** The forward part of a skew matrix; the backward part is minus its transpose. */
function forwardPart(
  name: string,
  size: number,
  matrix: Float64Array,
  forward: Float64Array = matrix.map((x) => x / 2),
): Float64Array {
  if (matrix.length !== size * size || forward.length !== size * size)
    throw invalid(WHERE, `${name} and forward${name} must have ${size} by ${size} entries.`);
  const misfit = matrix.findIndex((x, at) => {
    const [a, b] = [forward[at], forward[(at % size) * size + Math.floor(at / size)]];
    return Math.abs(a - b - x) > 1e-14 * (Math.abs(a) + Math.abs(b));
  });
  if (misfit < 0) return forward;
  throw invalid(
    WHERE,
    `${name} must be skew, and equal to forward${name} less its transpose; entry ${misfit} is not.`,
  );
}

/**
 * How far given fields are from solving the Euler box scheme
 * M+ D+t z + M- D-t z + K+ D+x z + K- D-x z = grad S(z), for any splitting of M and K, with the
 * densities and fluxes of energy and momentum. Not every splitting can be solved for the new
 * level, so this is a check and not a scheme. The fields need not be periodic.
 *
 * @example
 * eulerBoxResidual({ ...camassaHolmForm("velocity"), dx, dt, levels }).residual.u;
 *
 * @see Cohen, Owren and Raynaud (2008), equations 8 and 11.
 */
export function eulerBoxResidual(options: Input<typeof residualOptions>): EulerBoxResidual {
  const given = check(WHERE, residualOptions, options);
  const { variables, M, K, parameters, dx, dt, levels } = given;
  const size = variables.length;
  if (new Set(variables).size < size) throw invalid(WHERE, "variables must all differ.");
  const forwardM = forwardPart("M", size, M, given.forwardM);
  const forwardK = forwardPart("K", size, K, given.forwardK);
  const lengths = levels.flatMap((level) =>
    variables.map((name) => (Object.hasOwn(level, name) ? level[name].length : 0)),
  );
  if (lengths.some((length) => length < 3 || length !== lengths[0]))
    throw invalid(WHERE, `each level needs ${variables.join(", ")}, of one length, 3 or more.`);
  const count = lengths[0] - 2;
  const S = new UserFormula(given.S, {
    where: WHERE,
    what: "S",
    variables: Object.fromEntries(variables.map((name) => [name, "number"])),
    parameters,
  });
  const inner = Object.fromEntries(variables.map((name) => [name, levels[1][name].slice(1, -1)]));
  const [potential, ...slopes] = tabulate(inner, count, parameters, (program, args) => {
    const value = S.value(program, args);
    return [
      value,
      ...gradient(
        program,
        value,
        variables.map((name) => args[name]),
      ),
    ];
  });
  const residuals = slopes.map((slope) => slope.map((x) => -x));
  const [energyDensity, momentumFlux] = [potential, potential.slice()];
  const [energyFlux, momentumDensity] = [new Float64Array(count), new Float64Array(count)];
  variables.forEach((name, j) => {
    const [old, now, next] = levels.map((level) => level[name]);
    for (let n = 0; n < count; n++) {
      const [later, earlier] = [(next[n + 1] - now[n + 1]) / dt, (now[n + 1] - old[n + 1]) / dt];
      const [right, left] = [(now[n + 2] - now[n + 1]) / dx, (now[n + 1] - now[n]) / dx];
      for (let i = 0; i < size; i++) {
        const [at, mirror] = [i * size + j, j * size + i];
        residuals[i][n] += forwardM[at] * later - forwardM[mirror] * earlier;
        residuals[i][n] += forwardK[at] * right - forwardK[mirror] * left;
        const z = inner[variables[i]][n] / 4;
        energyDensity[n] -= z * K[at] * (right + left);
        energyFlux[n] += z * K[at] * (later + earlier);
        momentumDensity[n] += z * M[at] * (right + left);
        momentumFlux[n] -= z * M[at] * (later + earlier);
      }
    }
  });
  const residual = Object.fromEntries(variables.map((name, i) => [name, residuals[i]]));
  return { residual, energyDensity, energyFlux, momentumDensity, momentumFlux };
}
