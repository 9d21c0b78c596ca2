// Derivatives along one axis of an even grid, of any order, by differences or by Fourier modes.
import { portable } from "../numerics/portable.js";
import { type Complex, times } from "../numerics/complex.js";

export type SpaceOrder = 2 | 4 | 6 | "spectral";

/** An operator at a spacing of 1. At a spacing h it is divided by h to the power `order`. */
export interface Operator {
  readonly order: number;
  /** For differences: the weights from `reach` nodes behind to as many ahead. */
  readonly weights?: readonly number[];
  /** For Fourier modes: its sign, and whether it takes the sawtooth, which has no slope, to 0. */
  readonly sign?: number;
  readonly skipsSawtooth?: boolean;
}

export const IDENTITY: Operator = { order: 0, weights: [1] };

export const reachOf = ({ weights = [1] }: Operator): number => (weights.length - 1) / 2;

/** The coefficients of the product of two polynomials. */
export function convolve(a: readonly number[], b: readonly number[]): number[] {
  const product = new Array<number>(a.length + b.length - 1).fill(0);
  a.forEach((x, i) => b.forEach((y, j) => (product[i + j] += x * y)));
  return product;
}

/** The coefficients, from the constant up, of the polynomial with these roots. */
export const withRoots = (roots: readonly number[]): number[] =>
  roots.reduce((product, root) => convolve(product, [-root, 1]), [1]);

/** For each node, the coefficients of the polynomial that is 1 there and 0 at the others. */
export const cardinals = (nodes: readonly number[]): number[][] =>
  nodes.map((node) => {
    const others = nodes.filter((other) => other !== node);
    const value = others.reduce((product, other) => product * (node - other), 1);
    return withRoots(others).map((coefficient) => coefficient / value);
  });

/**
 * The centred derivative. An odd one with a `bias` of 1 or -1 leaves out its last node behind or
 * ahead, and loses an order; the two average to the centred one, and each sees the sawtooth.
 */
export function derivative(order: number, spaceOrder: SpaceOrder, bias = 0): Operator {
  if (order === 0) return IDENTITY;
  if (spaceOrder === "spectral") return { order, sign: 1, skipsSawtooth: order % 2 === 1 };
  const reach = Math.ceil(order / 2) - 1 + spaceOrder / 2;
  const offsets = Array.from({ length: 2 * reach + 1 }, (_, j) => j - reach);
  const nodes = offsets.filter((j) => order % 2 === 0 || j * bias !== -reach);
  const factorial = [1, 1, 2, 6, 24][order];
  const basis = cardinals(nodes);
  const weights = offsets.map((j) => factorial * (basis[nodes.indexOf(j)]?.[order] ?? 0));
  return { order, weights };
}

export const adjoint = (operator: Operator): Operator =>
  operator.weights
    ? { ...operator, weights: [...operator.weights].reverse() }
    : { ...operator, sign: operator.order % 2 === 1 ? -1 : 1 };

/** The adjoint of a derivative times the derivative, in the mean of its two biases. */
export function gram(order: number, spaceOrder: SpaceOrder): Operator {
  const operator = derivative(order, spaceOrder, 1);
  const { weights } = operator;
  if (!weights) return { ...adjoint(operator), order: 2 * order };
  const product = convolve(weights, [...weights].reverse());
  const even = product.map((x, j) => (x + product[product.length - 1 - j]) / 2);
  return { order: 2 * order, weights: even[0] === 0 ? even.slice(1, -1) : even };
}

/** What an operator multiplies the mode by that turns through `angle` from node to node. */
export function symbolOf(operator: Operator, angle: number): Complex {
  const { order, weights, sign = 1, skipsSawtooth } = operator;
  if (!weights) {
    let value: Complex = [skipsSawtooth && angle === Math.PI ? 0 : sign, 0];
    for (let k = 0; k < order; k++) value = times(value, [0, angle]);
    return value;
  }
  const reach = reachOf(operator);
  // The weights of a derivative sum to 0, so long waves need not be found by cancellation.
  let [real, imaginary] = [order === 0 ? 1 : 0, 0];
  for (let j = 1; j <= reach; j++) {
    const [ahead, behind] = [weights[reach + j], weights[reach - j]];
    const half = portable("sin", (j * angle) / 2);
    real -= 2 * (ahead + behind) * half * half;
    if (ahead !== behind) imaginary += (ahead - behind) * portable("sin", j * angle);
  }
  return [real, imaginary];
}
