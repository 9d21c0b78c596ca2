// Ghost nodes: copies beyond the ends of a line of nodes, so that a stencil needs no special case.

export enum End {
  /** The line goes on from its other end. */
  Periodic,
  /** Odd about the end node, which holds its value. */
  Dirichlet,
  /** Even about the end node: no slope. */
  Neumann,
  /** The ghosts repeat the end node: no slope half a spacing beyond it. */
  Free,
}

/** The ghost `k` nodes beyond `end`; `inward` is the signed stride towards `other`, the far end. @inline */
function ghost(kind: End, end: usize, other: usize, inward: isize, k: i32): f64 {
  if (end == other || kind == End.Free) return load<f64>(end);
  if (kind == End.Periodic) return load<f64>(other - inward * (k - 1));
  const mirrored = load<f64>(end + inward * k);
  return kind == End.Neumann ? mirrored : 2 * load<f64>(end) - mirrored;
}

/** Fills `depth` ghosts at each end of `count` nodes that lie `stride` bytes apart. @inline */
export function fillGhosts(
  first: usize,
  count: i32,
  stride: isize,
  depth: i32,
  low: End,
  high: End,
): void {
  const last = first + stride * (count - 1);
  for (let k = 1; k <= depth; k++) {
    store<f64>(first - stride * k, ghost(low, first, last, stride, k));
    store<f64>(last + stride * k, ghost(high, last, first, -stride, k));
  }
}
