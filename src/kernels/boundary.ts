// The kinds of end that a grid can have, for every stencil and every field equation.
import { End } from "../../bindings/generated/kernels.js";
import { invalid } from "../core/errors.js";
import { choice, either, list, type Schema } from "../core/options.js";

export type BoundaryKind = "periodic" | "dirichlet" | "neumann";
export type Boundary = BoundaryKind | readonly BoundaryKind[];

/** One kind for all ends, or a list: low and high for each axis in turn. */
export function boundaryKinds(): Schema<Boundary> {
  const kind = choice(["periodic", "dirichlet", "neumann"]);
  return either('"periodic", "dirichlet", "neumann" or a list of them', [kind, list(kind, 2, 6)]);
}

/** The `End` of each of `count` ends. */
export function readEnds(where: string, boundary: Boundary, count: number): number[] {
  const kinds =
    typeof boundary === "string" ? new Array<BoundaryKind>(count).fill(boundary) : boundary;
  if (kinds.length !== count)
    throw invalid(
      where,
      `boundary must be one kind or a list of ${count}; it has ${kinds.length}.`,
    );
  if (kinds.some((kind, i) => (kind === "periodic") !== (kinds[i ^ 1] === "periodic"))) {
    throw invalid(where, "a periodic end needs the opposite end to be periodic too.");
  }
  return kinds.map(
    (kind) => ({ periodic: End.Periodic, dirichlet: End.Dirichlet, neumann: End.Neumann })[kind],
  );
}
