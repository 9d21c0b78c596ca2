// Whether an explicit step is stable, by the Fourier modes of the equations frozen at the start.
import { PhaseflowError } from "../core/errors.js";
import type { Start, Stepper } from "../core/types.js";
import { symbolOf } from "../fields/operators.js";
import type { Node } from "../formula/graph/node.js";
import { lastWhere } from "../numerics/bisection.js";
import { type Complex, modulus, plus, scaled, times } from "../numerics/complex.js";
import { eigenvalues } from "../numerics/spectrum.js";
import type { Tableau } from "../ode/equations/tableau.js";
import type { Coupling, Evolution } from "./evolution.js";
import { orderOf } from "./graph.js";
import { scaleOf } from "./layout.js";

/** What a step multiplies a mode by, at the most, whose rate times the step is z. */
export type Amplification = (z: Complex) => number;

/** Growth in a step that is let pass, and growth that is refused where it is certain. */
const [HARMLESS, RUINOUS] = [1.001, 1.05];
/** The last stops just short of the sawtooth, which odd derivatives by modes leave out. */
const ANGLES = [0, 1, 2, 3, 4, 5, 6, 7, 7.99999].map((k) => (k * Math.PI) / 8);

export const amplificationOf =
  ({ a, b }: Tableau): Amplification =>
  (z) => {
    const slopes: Complex[] = [];
    const stage = (row: Float64Array): Complex =>
      slopes.reduce((sum, slope, j) => plus(sum, scaled(slope, row[j])), [1, 0]);
    for (const row of a) slopes.push(times(z, stage(row)));
    return modulus(stage(b));
  };

/** The values of some coefficients at each node where one of them is largest or least. */
function extremes(evolution: Evolution, start: Start, coefficients: readonly Node[]): number[][] {
  const { space, graph } = evolution;
  const distinct = [...new Set(coefficients)];
  const varying = distinct.filter((node) => graph.varies(node) !== 0);
  const values = new Map<Node, Float64Array>();
  for (const node of distinct)
    if (!varying.includes(node))
      values.set(node, space.sample(node, start.parameters, start.t, [0]));
  if (varying.length > 0)
    evolution
      .valuesAt(start, varying, space.names[0])
      .forEach((column, k) => values.set(varying[k], column));
  const nodes = new Set<number>();
  for (const column of values.values()) {
    let [least, most] = [0, 0];
    for (let i = 1; i < column.length; i++) {
      if (column[i] < column[least]) least = i;
      if (column[i] > column[most]) most = i;
    }
    nodes.add(least).add(most);
  }
  const at = (column: Float64Array, i: number): number => column[i % column.length];
  return [...nodes].map((i) => coefficients.map((node) => at(values.get(node) as Float64Array, i)));
}

/** The eigenvalues of a complex matrix, perhaps with their conjugates, which a step treats alike. */
function spectrumOf(matrix: readonly (readonly Complex[])[]): readonly Complex[] {
  if (matrix.length === 1) return matrix[0];
  const real = matrix.flatMap((row) => [
    ...row.flatMap(([a, b]) => [a, -b]),
    ...row.flatMap(([a, b]) => [b, a]),
  ]);
  return (eigenvalues(Float64Array.from(real)) ?? []).map(({ re, im }) => [re, im]);
}

/** The rates of a sample of modes, without any growth that the equations have of their own. */
function frozenRates(
  evolution: Evolution,
  start: Start,
  couplings: readonly Coupling[],
): Complex[] {
  const { space, grid, equations } = evolution;
  const samples = extremes(
    evolution,
    start,
    couplings.map(({ coefficient }) => coefficient as Node),
  );
  const directions = grid.axes.reduce<number[][]>(
    (shorter, _, a) =>
      shorter.flatMap((signs) => (a > 0 ? [0, 1, -1] : [0, 1]).map((sign) => [...signs, sign])),
    [[]],
  );
  const scales = couplings.map(({ operators }) =>
    scaleOf(
      grid,
      operators.map((chain) => ({ order: chain.reduce((sum, { order }) => sum + order, 0) })),
    ),
  );
  return directions.slice(1).flatMap((signs) =>
    ANGLES.flatMap((angle) => {
      const symbols = couplings.map(({ from, operators }, k) =>
        operators.reduce<Complex>(
          (product, chain, a) =>
            chain.reduce((inner, operator) => {
              const excess =
                operator.order > 1 && angle > 3 ? (equations.excess?.(from, a) ?? 1) : 1;
              return times(inner, scaled(symbolOf(operator, signs[a] * angle), excess));
            }, product),
          [scales[k], 0],
        ),
      );
      return samples.flatMap((values) => {
        const matrix = space.names.map(() => space.names.map((): Complex => [0, 0]));
        couplings.forEach(({ to, from }, k) => {
          const [i, j] = [to, from].map((name) => space.names.indexOf(name));
          if (Number.isFinite(values[k]))
            matrix[i][j] = plus(matrix[i][j], scaled(symbols[k], values[k]));
        });
        return spectrumOf(matrix).map(([real, imaginary]): Complex => [
          Math.min(real, 0),
          imaginary,
        ]);
      });
    }),
  );
}

export interface ExplicitStep {
  readonly scheme: string;
  readonly dt: number;
  readonly amplification: Amplification;
  /** The terms that it takes explicitly. Default: all. */
  readonly couplings?: readonly Coupling[];
  /** A sentence that names a scheme without this limit. */
  readonly alternative: string;
}

const orderIn = ({ operators }: Coupling): number => orderOf({ operators: operators.flat() });

/** Whether the terms with constant coefficients, if they include the highest derivatives, ruin a step alone. */
function isRuinous(
  evolution: Evolution,
  start: Start,
  couplings: readonly Coupling[],
  { dt, amplification }: ExplicitStep,
): boolean {
  const highest = Math.max(...couplings.map(orderIn));
  const constant = couplings.filter(
    ({ coefficient }) => evolution.graph.varies(coefficient as Node) === 0,
  );
  if (
    highest === 0 ||
    couplings.some((term) => orderIn(term) === highest && !constant.includes(term))
  )
    return false;
  return frozenRates(evolution, start, constant).some(
    (rate) => !(amplification(scaled(rate, dt)) <= RUINOUS),
  );
}

/** Refuses a step that is sure to be unstable, warns of one that seems so, and words a blow-up. */
export function checkStep(
  evolution: Evolution,
  start: Start,
  step: ExplicitStep,
): Pick<Stepper, "warnings" | "explain"> {
  const {
    scheme,
    dt,
    amplification,
    couplings = evolution.equations.couplings(),
    alternative,
  } = step;
  const known = couplings.filter(({ coefficient }) => coefficient);
  const rates = known.length > 0 ? frozenRates(evolution, start, known) : [];
  const growth = (h: number): number =>
    rates.reduce((most, rate) => Math.max(most, amplification(scaled(rate, h))), 1);
  const warnings = [...(evolution.equations.warnings ?? [])];
  let advice = `The solution may blow up here; if it should not, try a smaller dt. ${alternative}`;
  if (!(growth(dt) <= HARMLESS)) {
    const limit = lastWhere((h) => growth(h) <= HARMLESS, 0, dt, 1e-4);
    const suggested = Number((0.9 * limit).toPrecision(2));
    const cause = `dt = ${dt} is past the stability limit of about ${limit.toPrecision(3)}`;
    advice = `Use dt = ${suggested} or less. ${alternative}`;
    if (!step.couplings && isRuinous(evolution, start, known, step))
      throw new PhaseflowError("UNSTABLE_STEP", `${scheme}: ${cause}. ${advice}`, {
        dt,
        limit,
        suggested,
      });
    warnings.push(`${scheme}: at the start, ${cause}. ${advice}`);
  }
  return {
    warnings,
    explain: ({ code }) =>
      code === "NON_FINITE"
        ? (evolution.explainStart(start) ?? { what: "the fields are no longer finite", advice })
        : undefined,
  };
}
