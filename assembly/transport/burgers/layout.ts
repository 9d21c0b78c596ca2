// The records of the step, and the slots of its scratch. A slot is two vectors, for the first and
// the second derivative.
//
// Lanes: along x, [u, v] of one node, which obey the same equations. Along y and in the update,
// two neighbouring nodes: the first one's slot by y holds u at both, and the second one's holds v.

@unmanaged
export class Direction {
  points: i32;
  spacing: f64;
  /** The range of nodes that no boundary holds. */
  from: i32;
  to: i32;
  /** A slot for each node: ρ of each derivative, in both lanes. */
  inverses: usize;
  /** For each end and derivative, its right side: four weights, on the three nodes inwards and the far end. */
  ends: usize;
  /** If periodic, a slot with 1 / (1 - (-ρ)^points); else null. */
  ring: usize;
}

@unmanaged
export class PlaneBurgers {
  viscosity: f64;
  u: usize;
  v: usize;
  /** One double: the count of nodes that fell back to forward Euler. */
  fallbacks: usize;
  x: Direction;
  y: Direction;
  /**
   * Scratch: for each node of a row, a slot by x for two rows and one by y; and a slot by y for each node of the
   * grid and one more a row. Each has a node, or a row, on either side.
   */
  alongX: usize;
  alongY: usize;
}

export const SLOT: usize = 32;
/** Bytes a node in `alongX`. */
export const NODE: usize = 3 * SLOT;
export const BY_Y: usize = 2 * SLOT;

/** The slot by y of node i in row j. @inline */
export function slotAt(p: PlaneBurgers, i: i32, j: i32): usize {
  return p.alongY + SLOT * usize(j * (p.x.points + 1) + i);
}
