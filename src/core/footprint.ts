// Refuses a grid that is too large for its scheme, before any of its memory is taken. What a scheme
// lays out grows evenly with the slowest axis, so two thin slabs of the grid tell the whole.
import { requireWithinLimit } from "../../bindings/heap.js";
import { withWorkspace } from "../../bindings/workspace.js";
import { originalStart } from "./changes.js";
import { PhaseflowError } from "./errors.js";
import { internals, type Problem, type Quantities, type Scheme } from "./types.js";

/** Below this many points, no scheme comes near the limit. */
const LARGE = 2 ** 21;
/** A slab has about this many points, and at least 8 layers. */
const SLAB = 2 ** 13;

export function requireRoom(
  problem: Problem,
  scheme: Scheme<unknown, Quantities>,
  t: number,
): void {
  const { options, remake } = problem[internals];
  const { domain, points } = options;
  if (points === undefined) return;
  const axes = Array.isArray(domain) ? domain : [domain];
  const sizes = Array.isArray(points) ? (points as number[]) : axes.map(() => points as number);
  const count = sizes.reduce((product, n) => product * n);
  // A user's function may count its calls, as a random generator does.
  if (!(count >= LARGE) || Object.values(options).some((x) => typeof x === "function")) return;
  const layers = sizes[sizes.length - 1];
  const thin = Math.max(8, 2 ** Math.ceil(Math.log2((SLAB * layers) / count)));
  if (4 * thin > layers) return;
  const bytesAt = (last: number): number => {
    const slab = axes.length > 1 ? [...sizes.slice(0, -1), last] : last;
    const { model, abilities } = (remake({ ...options, points: slab }) as Problem)[internals];
    return withWorkspace((memory) => {
      scheme[internals].method.start(abilities, memory, originalStart(model, t));
      return memory.bytes;
    });
  };
  let perLayer = 0;
  try {
    perLayer = (bytesAt(2 * thin) - bytesAt(thin)) / thin;
  } catch (error) {
    // Data given as arrays fit no slab. The limit is then met as the memory is taken.
    if (!(error instanceof PhaseflowError)) throw error;
  }
  requireWithinLimit(perLayer * layers);
}
