// The symmetric Laplacians of a wave: central differences, Fourier collocation and uneven nodes.
import { invalid, PhaseflowError } from "../../core/errors.js";
import { once } from "../../core/once.js";
import type { Axis } from "../../fields/axis.js";
import { portable } from "../../numerics/portable.js";

export const MAX_SPECTRAL_POINTS = 512;

export type LaplacianKind = 2 | 4 | 6 | 8 | "spectral";

/** The nodes `reach` places to either side count with this weight, times their excess over the centre. */
export interface Link {
  readonly reach: number;
  readonly weight: number;
}

/** The second derivative along one axis. */
export interface SecondDifference {
  /** On uneven nodes there is one link, and `uneven` has its weights node by node. */
  readonly links: readonly Link[];
  readonly uneven?: { readonly left: Float64Array; readonly right: Float64Array };
  /** The length that each node stands for; the operator is symmetric under these. */
  readonly widths: () => Float64Array;
  /** A close upper bound on the eigenvalues of minus the operator. */
  readonly stiffness: () => number;
}

const CENTRAL = {
  2: [1],
  4: [4 / 3, -1 / 12],
  6: [3 / 2, -3 / 20, 1 / 90],
  8: [8 / 5, -1 / 5, 8 / 315, -1 / 560],
};

/** The second derivative of the trigonometric interpolant, for a spacing of 1. */
function collocation({ points, periodic }: Axis): number[] {
  if (!periodic) throw invalid("wave", 'laplacian: "spectral" needs periodic ends.');
  if (points > MAX_SPECTRAL_POINTS) {
    throw new PhaseflowError(
      "LIMIT_EXCEEDED",
      `wave: laplacian: "spectral" takes ${MAX_SPECTRAL_POINTS} points an axis at most; got ${points}.`,
    );
  }
  const half = Math.PI / points;
  return Array.from({ length: points >> 1 }, (_, i) => {
    const angle = (i + 1) * half;
    const ratio = half / portable("sin", angle);
    const weight = (i & 1 ? -2 : 2) * ratio * ratio * (points & 1 ? portable("cos", angle) : 1);
    // The node opposite is reached from both sides.
    return 2 * (i + 1) === points ? weight / 2 : weight;
  });
}

function halveEnds(widths: Float64Array, { periodic }: Axis): Float64Array {
  if (!periodic) for (const end of [0, widths.length - 1]) widths[end] /= 2;
  return widths;
}

/** `copies` interleaved grids each see only their own nodes. */
export function evenDifference(axis: Axis, kind: LaplacianKind, copies: number): SecondDifference {
  const h = copies * axis.spacing;
  const links = (kind === "spectral" ? collocation(axis) : CENTRAL[kind]).map((weight, i) => ({
    reach: copies * (i + 1),
    weight: weight / (h * h),
  }));
  // The shortest wave sees only the odd neighbours.
  const shortest = links.reduce((sum, { weight }, i) => (i & 1 ? sum : sum + 4 * weight), 0);
  return {
    links,
    widths: () => halveEnds(new Float64Array(axis.points).fill(axis.spacing), axis),
    stiffness: () => (kind === "spectral" ? (Math.PI / h) * (Math.PI / h) : shortest),
  };
}

/** The difference of the fluxes to either side, over the mean of the two gaps. */
export function unevenDifference(axis: Axis, copies: number): SecondDifference {
  const { nodes, points, periodic, length } = axis;
  const neighbour = (i: number): number =>
    periodic ? (i + points) % points : Math.abs(i < points ? i : 2 * (points - 1) - i);
  const gap = (i: number, j: number): number =>
    Math.abs(nodes[neighbour(j)] - nodes[i] + (periodic ? Math.floor(j / points) * length : 0));
  const means = nodes.map((_, i) => (gap(i, i - copies) + gap(i, i + copies)) / 2);
  const left = means.map((mean, i) => 1 / (mean * gap(i, i - copies)));
  const right = means.map((mean, i) => 1 / (mean * gap(i, i + copies)));

  // Collatz and Wielandt: the largest ratio of |A| v to any positive v bounds the spectrum.
  const stiffness = once(() => {
    let v = nodes.map(() => 1);
    let bound = Infinity;
    for (let pass = 0; pass < 100 && pass * points < 2e6; pass++) {
      const image = v.map(
        (x, i) =>
          left[i] * (x + v[neighbour(i - copies)]) + right[i] * (x + v[neighbour(i + copies)]),
      );
      const ratio = image.reduce((most, x, i) => Math.max(most, x / v[i]), 0);
      bound = Math.min(bound, ratio);
      v = image.map((x) => Math.max(x / ratio, 1e-200));
    }
    return bound;
  });
  const widths = means.map((mean) => mean / copies);
  return {
    links: [{ reach: copies, weight: NaN }],
    uneven: { left, right },
    widths: () => halveEnds(widths.slice(), axis),
    stiffness,
  };
}
