import { kernels } from "../../bindings/generated/kernels.js";
import { scratch } from "../../bindings/workspace.js";
import { type NumberArray, readVectors, requireOut } from "../core/arrays.js";
import { invalid } from "../core/errors.js";
import type { Vectors } from "../core/vectors.js";
import { copyIn, copyOut, refuseNonFinite, room } from "../numerics/staging.js";

function rotate<Out extends NumberArray>(
  where: string,
  kernel: ReturnType<typeof kernels>["rotateCayley"],
  givenVectors: Vectors,
  givenGenerators: Vectors,
  out?: Out,
): Out {
  const vectors = readVectors(where, "vectors", givenVectors);
  const { length } = vectors;
  if (length % 3 !== 0)
    throw invalid(where, `vectors must hold x, y, z by vector; its length is ${length}.`);
  const generators = readVectors(where, "generators", givenGenerators, length);
  requireOut(where, "out", out, length);
  const turned = scratch(room(length) / 4);
  const by = turned + room(length);
  copyIn(turned, vectors);
  copyIn(by, generators);
  if (!kernel(turned, by, length / 3)) refuseNonFinite(where, { vectors, generators });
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
  vectors: Vectors,
  generators: Vectors,
  out?: Out,
): Out {
  return rotate("cayleyRotate", kernels().rotateCayley, vectors, generators, out);
}

/** Turns each vector about its generator f by the angle |f|. Both arrays hold x, y, z by vector. */
export function rodriguesRotate<Out extends NumberArray = Float64Array>(
  vectors: Vectors,
  generators: Vectors,
  out?: Out,
): Out {
  return rotate("rodriguesRotate", kernels().rotateRodrigues, vectors, generators, out);
}
