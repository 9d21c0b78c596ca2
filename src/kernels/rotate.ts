import { arenaOf } from "../../bindings/arena.js";
import { type Kernels, kernels } from "../../bindings/generated/kernels.js";
import { scratch } from "../../bindings/workspace.js";
import { type NumberArray, readVectors, requireFinite, requireOut } from "../core/arrays.js";
import { invalid } from "../core/errors.js";
import type { Vectors } from "../core/vectors.js";
import { copyIn, copyOut, refuseNonFinite, room } from "../numerics/staging.js";

type Kernel = "rotateCayley" | "rotateRodrigues";

/** No rotation of numbers below this size overflows. */
const HARMLESS = 1e70;

/** Turns all whole pairs of vectors where they lie, if that is in one arena and all goes well. */
function rotateInArena(
  name: Kernel,
  vectors: ArrayLike<number>,
  generators: ArrayLike<number>,
  out: unknown,
): boolean {
  const arena = arenaOf(out);
  if (!arena || arenaOf(vectors) !== arena || arenaOf(generators) !== arena) return false;
  const there = arena.exportsOf(kernels.module()) as unknown as Kernels;
  const [to, from, by] = [out, vectors, generators].map(
    (array) => (array as Float64Array).byteOffset,
  );
  const { length } = vectors;
  const overlaps = [from, by].filter((input) => Math.abs(input - to) < 8 * length);
  if (overlaps.some((input) => input !== to)) return false;
  // An input is written over only if nothing can fail.
  if (overlaps.length > 0 && !(there.maxNorm(from, length) + there.maxNorm(by, length) < HARMLESS))
    return false;
  return Boolean(there[name](to, from, by, 2 * Math.floor(length / 6)));
}

function rotate<Out extends NumberArray>(
  where: string,
  name: Kernel,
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
  if (out && rotateInArena(name, vectors, generators, out)) {
    if (length % 2 === 0) return out;
    const [v, f, last] = [vectors, generators, out].map((array) =>
      (array as Float64Array).subarray(-3),
    );
    if (![...v, ...f].every(Number.isFinite)) requireFinite(where, { vectors, generators });
    rotate(where, name, v, f, last);
    return out;
  }
  const turned = scratch(room(length) / 4);
  const by = turned + room(length);
  copyIn(turned, vectors);
  copyIn(by, generators);
  const kernel = name === "rotateCayley" ? kernels().rotateCayley : kernels().rotateRodrigues;
  if (!kernel(turned, turned, by, length / 3)) refuseNonFinite(where, { vectors, generators });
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
  return rotate("cayleyRotate", "rotateCayley", vectors, generators, out);
}

/** Turns each vector about its generator f by the angle |f|. Both arrays hold x, y, z by vector. */
export function rodriguesRotate<Out extends NumberArray = Float64Array>(
  vectors: Vectors,
  generators: Vectors,
  out?: Out,
): Out {
  return rotate("rodriguesRotate", "rotateRodrigues", vectors, generators, out);
}
