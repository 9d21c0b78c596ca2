// Any sum of pair energies u(r). For each atom, three short loops: one gathers the edges d, the
// compiled potential turns r^2 into u / 2 and u' / r, and one scatters d u' / r.
//
// Lanes: two neighbours, a and b. The x and y of one edge stay together, as they lie in a site.
import { Routine } from "../../core/routine";
import { Status } from "../../core/status";
import {
  accumulate,
  bytes,
  firsts,
  get,
  load2,
  loadSplat,
  put,
  seconds,
  splat,
  store2,
  sumLanes,
} from "../../math/lanes";
import { MOTION, MOTION_Z, Site, SLOPE, SLOPE_Z } from "../list/sites";
import { Field, ROW } from "./field";

/** Rows of scratch. The potential reads `Square` and from `Charge` on, and writes the two between. */
export enum PairRow {
  EdgeA,
  EdgeB,
  EdgeZ,
  Square,
  Energy,
  Factor,
  Charge,
  Tables,
}

/** Bytes from one row to the next: over `ROW` doubles, as a power of two would crowd the cache. */
export const PAIR_STRIDE: usize = 2368;

const EDGE_B: usize = usize(PairRow.EdgeB) * PAIR_STRIDE;
const EDGE_Z: usize = usize(PairRow.EdgeZ) * PAIR_STRIDE;
const SQUARE: usize = usize(PairRow.Square) * PAIR_STRIDE;
const ENERGY: usize = usize(PairRow.Energy) * PAIR_STRIDE;
const FACTOR: usize = usize(PairRow.Factor) * PAIR_STRIDE;
const CHARGE: usize = usize(PairRow.Charge) * PAIR_STRIDE;
const TABLES: usize = usize(PairRow.Tables) * PAIR_STRIDE;

@unmanaged
export class PairSweep {
  from: i32;
  to: i32;
  field: Field;
  rows: usize;
  potential: Routine;
}

/** The doubles at two addresses. @inline */
export function gatherTwo(a: usize, b: usize): v128 {
  return v128.load64_lane(b, v128.load64_zero(a), 1);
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

/** Fills the rows of the products of charges, and of the coefficients of the species. */
function gatherTraits(field: Field, centre: Site, sites: usize, rows: usize, end: usize): void {
  const charges = field.charges;
  const charge = splat(charges ? get(charges, centre.atom) : 0);
  const size = bytes(field.species * field.species);
  const first = field.tables + bytes(centre.kind * field.species);
  const last = first + usize(field.tableCount) * size;
  for (let at = rows; at < end; at += 16, sites += 8) {
    const a = load<Site>(sites);
    const b = load<Site>(sites, 4);
    if (charges) {
      v128.store(at, charge * gatherTwo(charges + bytes(a.atom), charges + bytes(b.atom)), CHARGE);
    }
    const kindA = bytes(a.kind);
    const kindB = bytes(b.kind);
    for (let table = first, to = at; table < last; table += size, to += PAIR_STRIDE) {
      v128.store(to, gatherTwo(table + kindA, table + kindB), TABLES);
    }
  }
}

/** With a `flux`, also takes d (d . (v_i + v_j)) u' / 2r from that. @inline */
function scatter(
  centre: usize,
  sites: usize,
  rows: usize,
  end: usize,
  flux: usize,
  toDetail: usize,
): void {
  const ownPlane = v128.load(centre + toDetail, MOTION);
  const ownHeight = loadSplat(centre + toDetail + MOTION_Z);
  let fluxPlane = splat(0);
  let fluxHeight = splat(0);
  let plane = splat(0);
  let rest = splat(0);
  for (let at = rows; at < end; at += 16, sites += 8) {
    const a = load<usize>(sites);
    const b = load<usize>(sites, 4);
    const ga = load2(at) * v128.load64_splat(at, FACTOR);
    const gb = v128.load(at, EDGE_B) * v128.load64_splat(at, FACTOR + 8);
    const gz = v128.load(at, EDGE_Z) * v128.load(at, FACTOR);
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
    const wa = ga * (v128.load(a + toDetail, MOTION) + ownPlane);
    const wb = gb * (v128.load(b + toDetail, MOTION) + ownPlane);
    const heights = firsts(v128.load(a + toDetail, MOTION_Z), v128.load(b + toDetail, MOTION_Z));
    const power = firsts(wa, wb) + seconds(wa, wb) + gz * (heights + ownHeight);
    fluxPlane += load2(at) * firsts(power, power) + v128.load(at, EDGE_B) * seconds(power, power);
    fluxHeight += v128.load(at, EDGE_Z) * power;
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
  for (let row = sweep.from; row < sweep.to; row++) {
    const centre = changetype<usize>(list.site(row));
    const last = list.rowEnd(row);
    for (let sites = list.rowStart(row); sites < last; sites += 4 * ROW) {
      const count = min(ROW, i32((last - sites) >> 2));
      const end = rows + bytes(count);
      gather(centre, sites, rows, end);
      if (field.tableCount || field.charges) gatherTraits(field, list.site(row), sites, rows, end);
      // An odd row ends in its own site, which must count for nothing.
      store<f64>(end, 0, ENERGY);
      store<f64>(end, 0, FACTOR);
      const status = sweep.potential.runRows(count);
      if (status) return status;
      if (field.velocity) scatter(centre, sites, rows, end, field.flux, list.toDetail);
      else scatter(centre, sites, rows, end, 0, 0);
    }
  }
  return Status.Ok;
}
