import type { Block } from "../../bindings/block.js";
import { kernels } from "../../bindings/generated/linalg.js";
import { fourierPlan } from "../../bindings/linalg.js";
import { type NumberArray, requireNumbers, requireOut } from "../core/arrays.js";
import { layoutCache, refuseNonFinite } from "../numerics/staging.js";

export interface Complex<Values> {
  real: Values;
  imaginary: Values;
}

const cache = /* @__PURE__ */ layoutCache<{ plan: Block; data: Block }>();

function run<Out extends NumberArray>(
  where: string,
  kernel: "transform" | "transformBack",
  real: ArrayLike<number>,
  imaginary: ArrayLike<number> | undefined,
  out: Complex<Out> | undefined,
): Complex<Out> {
  requireNumbers(where, "real", real);
  const n = real.length;
  if (imaginary !== undefined) requireNumbers(where, "imaginary", imaginary, n);
  for (const part of ["real", "imaginary"] as const)
    requireOut(where, `out.${part}`, out && (out[part] ?? null), n);
  const { plan, data } = cache(n, (memory) => ({
    plan: fourierPlan(memory, n),
    data: memory.block(2 * n),
  }));
  const values = data.view();
  for (let i = 0; i < n; i++) {
    values[2 * i] = real[i];
    values[2 * i + 1] = imaginary ? imaginary[i] : 0;
  }
  kernels()[kernel](plan.address, data.address);
  if (Number.isNaN(kernels().maxNorm(data.address, 2 * n)))
    refuseNonFinite(where, { real, imaginary: imaginary ?? [] });
  const result =
    out ?? ({ real: new Float64Array(n), imaginary: new Float64Array(n) } as Complex<Out>);
  for (let i = 0; i < n; i++) {
    result.real[i] = values[2 * i];
    result.imaginary[i] = values[2 * i + 1];
  }
  return result;
}

/**
 * The discrete Fourier transform X[k] = sum of x[j] exp(-2 pi i j k / n), in O(n log n) for any n.
 *
 * @example
 * fft([1, 2, 3]).real; // [6, -1.5, -1.5]
 */
export function fft<Out extends NumberArray = Float64Array>(
  real: ArrayLike<number>,
  imaginary?: ArrayLike<number>,
  out?: Complex<Out>,
): Complex<Out> {
  return run("fft", "transform", real, imaginary, out);
}

/** The inverse of {@link fft}, with its factor 1 / n. */
export function inverseFft<Out extends NumberArray = Float64Array>(
  real: ArrayLike<number>,
  imaginary?: ArrayLike<number>,
  out?: Complex<Out>,
): Complex<Out> {
  return run("inverseFft", "transformBack", real, imaginary, out);
}
