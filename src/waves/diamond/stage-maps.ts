// The linear algebra of one diamond, done once for each kind.
//
// A diamond takes a west and an east edge from below, and gives a west and an east edge above.
// An edge has its components in turn, each at r Gauss nodes that run in the direction of time.
// Stage (i, j) lies c_i along the east edge and c_j along the west edge from the lowest corner.
import { PhaseflowError } from "../../core/errors.js";
import { factorDense } from "../../kernels/dense.js";
import { gaussRule, lagrange, lagrangeSlopes } from "../../numerics/quadrature.js";
import type { Nonlinearity } from "./nonlinearity.js";
import type { Condition, FirstOrderSystem } from "./system.js";

/** U = P d + Q N(U) and out = R d + W N(U), where U has the nonlinear components at the stages. */
export interface StageMap {
  readonly inputs: number;
  readonly unknowns: number;
  readonly outputs: number;
  /**
   * For each input, an earlier one that d has it relative to, or -1. The matrices then meet small
   * differences, and their rounding cannot act as a force on a constant field.
   */
  readonly references: readonly number[];
  /** P, Q, and R beside W, row by row. */
  readonly toStages: Float64Array;
  readonly feedback: Float64Array;
  readonly toOutputs: Float64Array;
}

/** 0 for west and 1 for east. */
export type Side = 0 | 1;

export interface DiamondShape {
  /** Negative to run backwards. */
  readonly dt: number;
  /** Half a diamond, on the starting line: its lower edges are the two halves of that line. */
  readonly triangle?: boolean;
  /** The lower edges that are not known. Conditions at r stages stand in for them. */
  readonly missing?: readonly Side[];
  readonly conditions?: readonly Condition[];
}

/** A linear function of all that a diamond holds, as its coefficients. */
type Form = Float64Array;

const range = (count: number, from = 0): number[] =>
  Array.from({ length: count }, (_, i) => from + i);

/**
 * The inputs are the known lower edges, and then the value of each condition at each of its stages.
 * The outputs are the two upper edges; at a wall, the missing edge takes the place of the outer one.
 */
export function stageMap(
  { K, L, axis: { spacing: dx } }: FirstOrderSystem,
  { hessian, components }: Nonlinearity,
  r: number,
  { dt, triangle, missing = [], conditions = [] }: DiamondShape,
): StageMap {
  const n = Math.sqrt(K.length);
  const c = gaussRule(r).nodes;
  const collocation = [0, ...c];
  const slopes = Array.from(c, (node) => lagrangeSlopes(collocation, node));
  const atEnd = lagrange(collocation, 1);

  // The columns of a form: the stages, the two lower edges, the conditions' values, N, and for
  // each component the level that its stages and edges are measured from.
  const stage = (k: number, i: number, j: number): number => (k * r + i) * r + j;
  const edge = (side: number): number[] => range(n * r, (r + side) * n * r);
  const data = range(conditions.length * r, (r + 2) * n * r);
  const forces = range(components.length * r * r, (r + 2) * n * r + data.length);
  const levels = range(n, (r + 2) * n * r + data.length + forces.length);
  const blank = (): Form => new Float64Array(levels[0] + n);
  const levelOf = (k: number): Form => blank().fill(1, levels[k], levels[k] + 1);

  /** Adds a weighted sum over the line of stages that starts at `node` of a lower edge. */
  const addLine = (
    form: Form,
    k: number,
    side: Side,
    node: number,
    w: Form,
    factor: number,
  ): Form => {
    form[(r + side) * n * r + k * r + node] += factor * w[0];
    for (let m = 0; m < r; m++)
      form[side ? stage(k, node, m) : stage(k, m, node)] += factor * w[m + 1];
    return form;
  };
  /** Adds `factor` times a component of z, z_x or z_t at a stage. */
  const add = (form: Form, [of, k]: Condition, i: number, j: number, factor: number): Form => {
    if (of === "z") for (const column of [stage(k, i, j), levels[k]]) form[column] += factor;
    else {
      const weights = of === "t" ? [1, 1] : triangle ? [c[i], -c[j]] : [1, -1];
      const unit = (of === "t" ? dt : dx) * (triangle ? (c[i] + c[j]) / 2 : 1);
      addLine(form, k, 0, j, slopes[i], (factor * weights[0]) / unit);
      addLine(form, k, 1, i, slopes[j], (factor * weights[1]) / unit);
    }
    return form;
  };

  const equations = range(n * r * r).map((row) => {
    const [k, i, j] = [Math.floor(row / (r * r)), Math.floor(row / r) % r, row % r];
    const form = blank();
    for (let l = 0; l < n; l++) {
      add(form, ["t", l], i, j, K[k * n + l]);
      add(form, ["x", l], i, j, L[k * n + l]);
      add(form, ["z", l], i, j, -hessian[k * n + l]);
    }
    if (components.includes(k)) form[forces[stage(components.indexOf(k), i, j)]] = -1;
    return form;
  });
  // The stages on a wall have i = j, and those on the starting line have c_i + c_j = 1.
  data.forEach((column, row) => {
    const i = row % r;
    const form = add(
      blank(),
      conditions[Math.floor(row / r)],
      i,
      missing.length > 1 ? r - 1 - i : i,
      1,
    );
    form[column] = -1;
    equations.push(form);
  });

  const sides: Side[] = [0, 1];
  const unknown = [...range(n * r * r), ...missing.flatMap(edge)];
  const edges = sides.filter((side) => !missing.includes(side)).flatMap(edge);
  // The level of a component is its first input.
  const references = edges.map((_, i) => (i < n * r && i % r === 0 ? -1 : (i - (i % r)) % (n * r)));
  const firsts = edges.map((column, i) => (references[i] < 0 ? levels[i / r] : column));
  const known = [...firsts, ...data, ...forces];
  const units = balance(
    hessian.map((h, at) => Math.abs(K[at] / dt) + Math.abs(L[at] / dx) + Math.abs(h)),
  );
  const sizes = unknown.map((_, i) => units[Math.floor(i < n * r * r ? i / (r * r) : i / r) % n]);
  const express = eliminate(equations, unknown, sizes, known);
  const outputs = sides.flatMap((side) =>
    edge(side).map((column, at) => {
      const k = Math.floor(at / r);
      if (missing.length === 1 && missing[0] === side)
        return levelOf(k).fill(1, column, column + 1);
      return addLine(levelOf(k), k, side ? 0 : 1, at % r, atEnd, 1);
    }),
  );
  const stages = components.flatMap((k) =>
    range(r * r).map((at) => express(add(blank(), ["z", k], Math.floor(at / r), at % r, 1))),
  );
  const inputs = known.length - forces.length;
  return {
    inputs,
    unknowns: forces.length,
    outputs: outputs.length,
    references: [...references, ...data.map(() => -1)],
    toStages: Float64Array.from(stages.flatMap((row) => row.slice(0, inputs))),
    feedback: Float64Array.from(stages.flatMap((row) => row.slice(inputs))),
    toOutputs: Float64Array.from(outputs.flatMap(express)),
  };
}

/**
 * A unit for each component, in which every row of a symmetric matrix of sizes sums to about 1
 * (Sinkhorn and Knopp 1967). Pivots chosen in these units do not depend on the user's.
 */
function balance(matrix: Float64Array): Float64Array {
  const n = Math.sqrt(matrix.length);
  const units = new Float64Array(n).fill(1);
  for (let pass = 0; pass < 400; pass++) {
    for (let k = 0; k < n; k++) {
      let sum = 0;
      for (let l = 0; l < n; l++) sum += matrix[k * n + l] * units[l];
      if (sum > 0) units[k] = Math.sqrt(units[k] / sum);
    }
  }
  return units;
}

/**
 * Solves the equations for unknowns of about these sizes, and returns the function that writes a
 * form in the known columns alone.
 */
function eliminate(
  equations: readonly Form[],
  unknown: readonly number[],
  sizes: readonly number[],
  known: readonly number[],
): (form: Form) => number[] {
  const size = unknown.length;
  const matrix = new Float64Array(size * size);
  const sides = new Float64Array(size * known.length);
  equations.forEach((form, row) => {
    unknown.forEach((column, i) => (matrix[row * size + i] = form[column] * sizes[i]));
    known.forEach((column, i) => (sides[i * size + row] = -form[column]));
  });
  let solution: Float64Array;
  try {
    solution = factorDense(matrix)
      .solve(sides)
      .map((x, at) => x * sizes[at % size]);
  } catch (error) {
    if (!(error instanceof PhaseflowError && error.code === "SINGULAR_MATRIX")) throw error;
    throw new PhaseflowError(
      "SINGULAR_MATRIX",
      "diamond: the stage equations of this K, L and S are singular, so the lower edges of a " +
        "diamond do not determine it. That is so for the KdV equation in four components. " +
        "Try another formulation, or a scheme on rectangles such as preissman.",
    );
  }
  return (form) => {
    const row = known.map((column) => form[column]);
    unknown.forEach((column, i) => {
      if (form[column] === 0) return;
      for (let k = 0; k < row.length; k++) row[k] += form[column] * solution[k * size + i];
    });
    return row;
  };
}

/**
 * z at a corner from the `lines` that cross there, each given as the edge below the corner and
 * then the edge above. Interpolating across the corner keeps the order of the edges.
 */
export function cornerMap(n: number, r: number, lines: number): StageMap {
  const c = gaussRule(r).nodes;
  const weights = lagrange([...c.map((node) => node - 1), ...c], 0);
  const inputs = 2 * lines * n * r;
  const toOutputs = new Float64Array(n * inputs).map((_, at) => {
    const [row, edge] = [Math.floor(at / inputs), Math.floor(at / (n * r))];
    return Math.floor(at / r) % n === row ? weights[(edge % 2) * r + (at % r)] / lines : 0;
  });
  return linearMap(inputs, toOutputs);
}

export const linearMap = (inputs: number, toOutputs: Float64Array): StageMap => ({
  inputs,
  unknowns: 0,
  outputs: toOutputs.length / inputs,
  references: new Array<number>(inputs).fill(-1),
  toStages: new Float64Array(0),
  feedback: new Float64Array(0),
  toOutputs,
});
