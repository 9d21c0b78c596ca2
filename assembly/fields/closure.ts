// Ghosts that are weighted sums of the nodes on their line, and the transpose of that map.
import { Status } from "../core/status";
import { get, getInt } from "../math/lanes";

@unmanaged
export class Ghosts {
  field: usize;
  /** An i32 for each line: the bytes from the field to its first node. */
  lines: i32;
  firsts: usize;
  /** Two i32 a ghost: its bytes from the first node, and where its terms end. */
  count: i32;
  ghosts: usize;
  /** For each term, as an i32 the bytes from the first node to its source, and as a double its weight. */
  sources: usize;
  weights: usize;
}

export function fillFromNodes(g: Ghosts): Status {
  const firsts = g.firsts;
  for (let k = 0, from = 0; k < g.count; k++) {
    const ghost = g.field + usize(getInt(g.ghosts, 2 * k));
    const to = getInt(g.ghosts, 2 * k + 1);
    for (let term = from; term < to; term++) {
      const source = g.field + usize(getInt(g.sources, term));
      const weight = get(g.weights, term);
      for (let line = 0, lines = g.lines; line < lines; line++) {
        const at = usize(getInt(firsts, line));
        const value = weight * load<f64>(source + at);
        store<f64>(ghost + at, term == from ? value : load<f64>(ghost + at) + value);
      }
    }
    from = to;
  }
  return Status.Ok;
}

/** Adds each ghost to the nodes that it is made of, and leaves it 0. */
export function foldOntoNodes(g: Ghosts): Status {
  for (let k = 0, from = 0; k < g.count; k++) {
    const ghost = usize(getInt(g.ghosts, 2 * k));
    const to = getInt(g.ghosts, 2 * k + 1);
    for (let line = 0; line < g.lines; line++) {
      const first = g.field + usize(getInt(g.firsts, line));
      for (let term = from; term < to; term++) {
        const node = first + usize(getInt(g.sources, term));
        store<f64>(node, load<f64>(node) + get(g.weights, term) * load<f64>(first + ghost));
      }
      store<f64>(first + ghost, 0);
    }
    from = to;
  }
  return Status.Ok;
}
