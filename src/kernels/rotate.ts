import { kernels } from "../../bindings/generated/kernels.js";
import { type NumberArray, requireNumbers, requireOut } from "../core/arrays.js";
import { invalid } from "../core/errors.js";
import { copyIn, copyOut, refuseNonFinite, stage } from "../numerics/staging.js";

function rotate<Out extends NumberArray>(
  where: string,
  kernel: "rotateCayley" | "rotateRodrigues",
  vectors: ArrayLike<number>,
  generators: ArrayLike<number>,
  out?: Out,
): Out {
  requireNumbers(where, "vectors", vectors);
  const { length } = vectors;
  if (length % 3 !== 0)
    throw invalid(where, `vectors must hold x, y, z by vector; its length is ${length}.`);
  requireNumbers(where, "generators", generators, length);
  requireOut(where, "out", out, length);
  const [turned, by] = stage(length, length);
  copyIn(turned, vectors);
  copyIn(by, generators);
  if (!kernels()[kernel](turned, by, length / 3)) refuseNonFinite(where, { vectors, generators });
  return copyOut(turned, length, out);
}

/**
 * Turns each vector about its generator f by the angle 2 atan(|f| / 2), keeping its length to
 * round-off. Both arrays hold x, y, z by vector.
 *
 * @example
 * cayleyRotate([1, 0, 0], [0, 0, 2]); // [0, 1, 0]
 */
export function cayleyRotate<Out extends NumberArray = Float64Array>(
  vectors: ArrayLike<number>,
  generators: ArrayLike<number>,
  out?: Out,
): Out {
  return rotate("cayleyRotate", "rotateCayley", vectors, generators, out);
}

/** Turns each vector about its generator f by the angle |f|. Both arrays hold x, y, z by vector. */
export function rodriguesRotate<Out extends NumberArray = Float64Array>(
  vectors: ArrayLike<number>,
  generators: ArrayLike<number>,
  out?: Out,
): Out {
  return rotate("rodriguesRotate", "rotateRodrigues", vectors, generators, out);
}
