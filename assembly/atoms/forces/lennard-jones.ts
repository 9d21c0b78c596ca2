// The forces of Lennard-Jones alone with a plain cut-off, in one loop. Whatever also wants energies or a flux takes the
// general sweep over pairs.
//
// Lanes: two neighbours, a and b. The x and y of one edge stay together, as they lie in a site.
import { Status } from "../../core/status";
import { accumulate, firsts, load2, loadSplat, seconds, splat, sumLanes } from "../../math/lanes";
import { Site, SLOPE, SLOPE_Z } from "../list/sites";
import { gatherTwo, PairSweep, sweepPairs } from "./pairs";

@unmanaged
export class LennardJones {
  from: i32;
  to: i32;
  general: PairSweep;
  /** For each ordered pair of species: 48 ε σ¹², 24 ε σ⁶, the square of the cut-off, and a spare. */
  terms: usize;
}

const TERM_BYTES: usize = 32;

/** @inline */
function sweep(s: LennardJones, mixed: bool): void {
  const field = s.general.field;
  const list = field.list;
  let repulsion = loadSplat(s.terms);
  let attraction = loadSplat(s.terms + 8);
  let limit = loadSplat(s.terms + 16);
  for (let row = s.from; row < s.to; row++) {
    const centre = changetype<usize>(list.site(row));
    const terms = s.terms + usize(list.site(row).kind * field.species) * TERM_BYTES;
    const ownPlane = load2(centre);
    const ownHeight = loadSplat(centre + 16);
    let plane = splat(0);
    let height = splat(0);
    for (let at = list.rowStart(row), end = list.rowEnd(row); at < end; at += 8) {
      const a = load<usize>(at);
      const b = load<usize>(at, 4);
      const da = load2(a) - ownPlane;
      const db = load2(b) - ownPlane;
      const dz = firsts(v128.load(a, 16), v128.load(b, 16)) - ownHeight;
      const squareA = da * da;
      const squareB = db * db;
      const square = firsts(squareA, squareB) + seconds(squareA, squareB) + dz * dz;
      if (mixed) {
        const termA = terms + usize(changetype<Site>(a).kind) * TERM_BYTES;
        const termB = terms + usize(changetype<Site>(b).kind) * TERM_BYTES;
        repulsion = firsts(load2(termA), load2(termB));
        attraction = seconds(load2(termA), load2(termB));
        limit = gatherTwo(termA + 16, termB + 16);
      }
      // An odd row ends in its own site, which must count for nothing.
      const inverse = (splat(1) / square) & ((square < limit) & (square > splat(0)));
      const fourth = inverse * inverse;
      const sixth = fourth * inverse;
      const factor = (attraction - repulsion * sixth) * (fourth * fourth);
      const ga = da * firsts(factor, factor);
      const gb = db * seconds(factor, factor);
      const gz = dz * factor;
      const heights = firsts(v128.load(a, SLOPE_Z), v128.load(b, SLOPE_Z)) + gz;
      v128.store(a, v128.load(a, SLOPE) + ga, SLOPE);
      v128.store(b, v128.load(b, SLOPE) + gb, SLOPE);
      store<f64>(a, f64x2.extract_lane(heights, 0), SLOPE_Z);
      store<f64>(b, f64x2.extract_lane(heights, 1), SLOPE_Z);
      plane += ga + gb;
      height += gz;
    }
    accumulate(centre + SLOPE, -plane);
    list.site(row).slopeZ -= sumLanes(height);
  }
}

export function sweepLennardJones(s: LennardJones): Status {
  const general = s.general;
  if (general.field.energies) {
    general.from = s.from;
    general.to = s.to;
    return sweepPairs(general);
  }
  if (general.field.tableCount) sweep(s, true);
  else sweep(s, false);
  return Status.Ok;
}
