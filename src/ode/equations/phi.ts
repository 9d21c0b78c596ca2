// Set-up shared by the schemes that are built on matrix exponentials.
import type { Block } from "../../../bindings/block.js";
import { Phi } from "../../../bindings/generated/ode-exponential.js";
import type { Workspace } from "../../../bindings/workspace.js";

/** A `Phi`, for φ_0 to φ_highest of multiples of a square `generator`. */
export function phiFunctions(memory: Workspace, generator: Block, highest: number): Block {
  const size = Math.sqrt(generator.length);
  return memory.record(Phi, {
    size,
    highest,
    generator,
    values: memory.block((highest + 1) * generator.length),
    work: memory.block(2 * generator.length + size),
  });
}

/** The product of polynomials, each given by its coefficients from the constant up. */
export const polynomialProduct = (factors: readonly (readonly number[])[]): number[] =>
  factors.reduce<number[]>(
    (product, factor) =>
      Array.from({ length: product.length + factor.length - 1 }, (_, k) =>
        factor.reduce((sum, x, j) => sum + x * (product[k - j] ?? 0), 0),
      ),
    [1],
  );
