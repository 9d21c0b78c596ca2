// Wave schemes in plain JavaScript.
type Row = Float64Array;

function leap(u: Row, old: Row, n: number, courant2: number): void {
  u[0] = u[n];
  u[n + 1] = u[1];
  let left = u[0];
  let middle = u[1];
  for (let i = 1; i <= n; i++) {
    const right = u[i + 1];
    old[i] = 2 * middle - old[i] + courant2 * (left - 2 * middle + right);
    left = middle;
    middle = right;
  }
}

/** Periodic leapfrog for u_tt = u_xx from two equal levels, which have one ghost at each end. */
export function linearWave(start: Row, steps: number, courant2: number, u: Row, old: Row): Row {
  const n = start.length;
  u.set(start, 1);
  old.set(start, 1);
  for (let step = 0; step < steps; step++) {
    leap(u, old, n, courant2);
    [u, old] = [old, u];
  }
  return u.subarray(1, n + 1);
}

/** The stages are P d + Q N and the upper edges R d + W N, where N = sin U - `curvature` U. */
export interface DiamondMatrices {
  readonly inputs: number;
  readonly unknowns: number;
  readonly references: readonly number[];
  readonly toStages: Row;
  readonly feedback: Row;
  /** R beside W. */
  readonly toOutputs: Row;
}

/** to = matrix x, two rows at a time; an odd last row is done twice. */
function multiply(to: Row, at: number, matrix: Row, rows: number, columns: number, x: Row): void {
  for (let i = 0; i < rows; i += 2) {
    const next = Math.min(i + 1, rows - 1);
    const first = i * columns;
    const second = next * columns;
    let a = 0;
    let b = 0;
    for (let j = 0; j < columns; j++) {
      const entry = x[j];
      a += matrix[first + j] * entry;
      b += matrix[second + j] * entry;
    }
    to[at + i] = a;
    to[at + next] = b;
  }
}

interface Diamonds extends Omit<DiamondMatrices, "references"> {
  readonly references: Int32Array;
  readonly curvature: number;
  readonly scale: number;
  readonly d: Row;
  readonly base: Row;
  readonly stages: Row;
  readonly forces: Row;
  readonly pull: Row;
}

function solveRow(s: Diamonds, from: Row, to: Row, shift: number): void {
  const { inputs, unknowns, references, curvature, scale, d, base, stages, forces, pull } = s;
  for (let at = 0; at < from.length - inputs; at += inputs) {
    for (let i = 0; i < inputs; i++) {
      const reference = references[i];
      d[i] = from[at + shift + i] - (reference < 0 ? 0 : d[reference]);
    }
    multiply(base, 0, s.toStages, unknowns, inputs, d);
    for (let i = 0; i < unknowns; i++) stages[i] = base[i];
    for (let change = 1, size = 0; change > Number.EPSILON * size;) {
      for (let i = 0; i < unknowns; i++) forces[i] = Math.sin(stages[i]) - curvature * stages[i];
      multiply(pull, 0, s.feedback, unknowns, unknowns, forces);
      change = 0;
      size = unknowns * scale;
      for (let i = 0; i < unknowns; i++) {
        const value = base[i] + pull[i];
        change += Math.abs(value - stages[i]);
        size += Math.abs(value);
        stages[i] = value;
      }
    }
    for (let i = 0; i < unknowns; i++) d[inputs + i] = forces[i];
    multiply(to, at + (inputs >> 1), s.toOutputs, inputs, inputs + unknowns, d);
  }
}

/** The diamond scheme for periodic sine-Gordon. `start` has each cell's west and east edge in turn. */
export function plainDiamonds(
  matrices: DiamondMatrices,
  curvature: number,
  scale: number,
  start: Row,
): (steps: number) => Row {
  const { inputs, unknowns } = matrices;
  const [length, half] = [start.length, inputs / 2];
  const [zigzag, between] = [0, 1].map(() => new Float64Array(length + inputs));
  const [base, stages, forces, pull] = [0, 1, 2, 3].map(() => new Float64Array(unknowns));
  const d = new Float64Array(inputs + unknowns);
  const references = Int32Array.from(matrices.references);
  const diamonds = { ...matrices, references, curvature, scale, d, base, stages, forces, pull };
  return (steps) => {
    zigzag.set(start, half);
    for (let step = 0; step < steps; step++) {
      zigzag.copyWithin(0, length, length + half);
      solveRow(diamonds, zigzag, between, 0);
      between.copyWithin(length + half, half, inputs);
      solveRow(diamonds, between, zigzag, inputs);
    }
    return zigzag.subarray(half, half + length);
  };
}
