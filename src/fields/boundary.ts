// The kinds of end that a grid can have, for every stencil and every field equation.
import { End } from "../../bindings/generated/fields.js";
import { invalid } from "../core/errors.js";
import { choice, either, list, type Schema } from "../core/options.js";

export type BoundaryKind = "periodic" | "dirichlet" | "neumann";
export type Boundary = BoundaryKind | readonly BoundaryKind[];

/** One kind for all ends, or a list: low and high for each axis in turn. */
export function boundaryKinds(): Schema<Boundary> {
  const kind = choice(["periodic", "dirichlet", "neumann"]);
  return either('"periodic", "dirichlet", "neumann" or a list of them', [kind, list(kind, 2, 6)]);
}

/**
 * Each kind has one meaning.
 * - `periodic`: the line goes on from its other end.
 * - `dirichlet`: the end node is held, and the field is odd about it.
 * - `neumann`: the field is even about the end node, so it has no slope there.
 * - `wall`: as `neumann`, but the normal velocity is odd.
 * - `free`: the ghost repeats the end node, so there is no slope half a spacing beyond it. This is
 *   what `phaseflow/spin` means by "neumann".
 */
export type EndKind = BoundaryKind | "wall" | "free";

/** How the ghosts of a scalar field are filled at an end. */
export const endCode = (kind: EndKind): number =>
  ({
    periodic: End.Periodic,
    dirichlet: End.Dirichlet,
    neumann: End.Neumann,
    wall: End.Neumann,
    free: End.Free,
  })[kind];

/** The kind of each of `count` ends. */
export function readEnds<Kind extends string>(
  where: string,
  boundary: Kind | readonly Kind[],
  count: number,
): readonly Kind[] {
  const kinds = typeof boundary === "string" ? new Array<Kind>(count).fill(boundary) : boundary;
  if (kinds.length !== count)
    throw invalid(
      where,
      `boundary must be one kind or a list of length ${count}; it has ${kinds.length}.`,
    );
  if (kinds.some((kind, i) => (kind === "periodic") !== (kinds[i ^ 1] === "periodic")))
    throw invalid(where, "a periodic end needs the opposite end to be periodic too.");
  return kinds;
}
