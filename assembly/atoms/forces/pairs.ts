// Any sum of pair energies u(r), on a half list. For each atom, three short loops: one gathers
// the edges d, the compiled potential turns r^2 into u / 2 and u' / r, and one scatters d u' / r.
//
// Lanes: two neighbours, a and b. The x and y of one edge stay together, as they lie in a site.
import { Routine } from "../../core/routine";
import { Status } from "../../core/status";
import {
  accumulate,
  bytes,
  firsts,
  get,
  getInt,
  load2,
  loadSplat,
  put,
  seconds,
  splat,
  store2,
  sumLanes,
} from "../../math/lanes";
import { MOTION, MOTION_Z, SLOPE, SLOPE_Z } from "../sites";
import { Field, gatherTables, ROW } from "./field";

/** Rows of scratch. The potential reads `Square` and the tables, and writes the two between. */
export enum PairRow {
  EdgeA,
  EdgeB,
  EdgeZ,
  Square,
  Energy,
  Factor,
  Tables,
}

const EDGE_B: usize = PairRow.EdgeB * ROW * 8;
const EDGE_Z: usize = PairRow.EdgeZ * ROW * 8;
const SQUARE: usize = PairRow.Square * ROW * 8;
const ENERGY: usize = PairRow.Energy * ROW * 8;
const FACTOR: usize = PairRow.Factor * ROW * 8;

@unmanaged
export class PairSweep {
  field: Field;
  rows: usize;
  potential: Routine;
}

/** @inline */
function gather(centre: usize, sites: usize, rows: usize, end: usize): void {
  const plane = load2(centre);
  const height = loadSplat(centre + 16);
  for (let at = rows; at < end; at += 16, sites += 8) {
    const a = load<usize>(sites);
    const b = load<usize>(sites, 4);
    const da = load2(a) - plane;
    const db = load2(b) - plane;
    const dz = firsts(v128.load(a, 16), v128.load(b, 16)) - height;
    const dx = firsts(da, db);
    const dy = seconds(da, db);
    store2(at, da);
    v128.store(at, db, EDGE_B);
    v128.store(at, dz, EDGE_Z);
    v128.store(at, dx * dx + dy * dy + dz * dz, SQUARE);
  }
}

/** With `flux`, also sums d (d . (v_i + v_j)) u' / r. @inline */
function scatter(centre: usize, sites: usize, rows: usize, end: usize, flux: usize): void {
  const ownPlane = v128.load(centre, MOTION);
  const ownHeight = loadSplat(centre + MOTION_Z);
  let plane = splat(0);
  let rest = splat(0);
  let fluxPlane = splat(0);
  let fluxHeight = splat(0);
  for (let at = rows; at < end; at += 16, sites += 8) {
    const a = load<usize>(sites);
    const b = load<usize>(sites, 4);
    const da = load2(at);
    const db = v128.load(at, EDGE_B);
    const dz = v128.load(at, EDGE_Z);
    const ga = da * v128.load64_splat(at, FACTOR);
    const gb = db * v128.load64_splat(at, FACTOR + 8);
    const gz = dz * v128.load(at, FACTOR);
    const energy = v128.load(at, ENERGY);
    const restA = firsts(gz, energy);
    const restB = seconds(gz, energy);
    v128.store(a, v128.load(a, SLOPE) + ga, SLOPE);
    v128.store(a, v128.load(a, SLOPE_Z) + restA, SLOPE_Z);
    v128.store(b, v128.load(b, SLOPE) + gb, SLOPE);
    v128.store(b, v128.load(b, SLOPE_Z) + restB, SLOPE_Z);
    plane += ga + gb;
    rest += restA + restB;
    if (!flux) continue;
    const wa = ga * (v128.load(a, MOTION) + ownPlane);
    const wb = gb * (v128.load(b, MOTION) + ownPlane);
    const wz = gz * (firsts(v128.load(a, MOTION_Z), v128.load(b, MOTION_Z)) + ownHeight);
    const power = firsts(wa, wb) + seconds(wa, wb) + wz;
    fluxPlane += da * firsts(power, power) + db * seconds(power, power);
    fluxHeight += dz * power;
  }
  accumulate(centre + SLOPE, -plane);
  accumulate(centre + SLOPE_Z, rest * f64x2(-1, 1));
  if (!flux) return;
  accumulate(flux, splat(-0.5) * fluxPlane);
  put(flux, 2, get(flux, 2) - 0.5 * sumLanes(fluxHeight));
}

export function sweepPairs(sweep: PairSweep): Status {
  const field = sweep.field;
  const list = field.list;
  const rows = sweep.rows;
  for (let atom = 0; atom < list.count; atom++) {
    const centre = changetype<usize>(list.site(atom));
    const last = getInt(list.starts, atom + 1);
    for (let edge = getInt(list.starts, atom); edge < last; edge += ROW) {
      const count = min(ROW, last - edge);
      const sites = list.neighbours + (usize(edge) << 2);
      const end = rows + bytes(count);
      gather(centre, sites, rows, end);
      if (field.tableCount) {
        gatherTables(field, list.site(atom).kind, sites, count, rows + bytes(PairRow.Tables * ROW));
      }
      // An odd row ends in a neighbour of the next atom, which must count for nothing.
      store<f64>(end, 0, ENERGY);
      store<f64>(end, 0, FACTOR);
      const status = sweep.potential.runRows(count);
      if (status) return status;
      if (field.velocity) scatter(centre, sites, rows, end, field.flux);
      else scatter(centre, sites, rows, end, 0);
    }
  }
  return Status.Ok;
}
