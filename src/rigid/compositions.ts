import { splittingTables } from "../ode/coefficients.js";

const { strang, suzuki, kahanLi6, kahanLi8 } = splittingTables;

/** By order, the sizes of the symmetric steps that make up one step. None reaches outside it. */
export const symmetricWeights = {
  2: strang.weights,
  4: suzuki.weights,
  6: kahanLi6.weights,
  8: kahanLi8.weights,
} as Readonly<Record<2 | 4 | 6 | 8, readonly number[]>>;
