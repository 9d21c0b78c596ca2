// The embedded-atom energy from tables: U_i = F(sum of rho(r)) + sum of z(r) / 2r. One sweep adds
// up the densities, the atoms are embedded, and a second sweep finds the slopes.
//
// Layout: a table is the four coefficients of a cubic for each interval, lowest power first.
// Lanes: two neighbours, a and b.
import { Status } from "../../core/status";
import { fill } from "../../math/arrays";
import {
  accumulate,
  bytes,
  first,
  firsts,
  get,
  getInt,
  load2,
  loadSplat,
  min2,
  put,
  second,
  seconds,
  splat,
  sqrt2,
  sumLanes,
} from "../../math/lanes";
import { MOTION, Site, SiteDetail, SLOPE, SLOPE_Z } from "../list/sites";
import { Field } from "./field";
import { gatherTwo } from "./pairs";

@unmanaged
export class Embedded {
  from: i32;
  to: i32;
  field: Field;
  cutoff: f64;
  /** Intervals in a unit of distance; the tables of r reach past the cut-off. */
  perDistance: f64;
  /** Intervals in a unit of density, and the last of them, which goes on as a straight line. */
  perDensity: f64;
  lastDensity: f64;
  /** By species, the address of F. */
  embedding: usize;
  /** For each ordered pair (i, j), the addresses of z, of rho at i from j, and of rho at j from i. */
  pairs: usize;
  /** 1 unless the two densities of every pair are the same. */
  mixed: i32;
  /** By atom: its density, and then F'. */
  slopes: usize;
}

const PAIR_BYTES: usize = 16;

/** The cubics at `a` and `b`, at the fractions `p` of their intervals. @inline */
function valueAt(a: usize, b: usize, p: v128): v128 {
  const lowA = load2(a);
  const lowB = load2(b);
  const highA = v128.load(a, 16);
  const highB = v128.load(b, 16);
  const high = firsts(highA, highB) + p * seconds(highA, highB);
  return firsts(lowA, lowB) + p * (seconds(lowA, lowB) + p * high);
}

/** Their derivatives by p. @inline */
function slopeAt(a: usize, b: usize, p: v128): v128 {
  const highA = v128.load(a, 16);
  const highB = v128.load(b, 16);
  const high = firsts(highA, highB) + splat(1.5) * p * seconds(highA, highB);
  return seconds(load2(a), load2(b)) + (p + p) * high;
}

/** Adding this leaves a whole number in the low bits of a double. */
const WHOLE: f64 = 4503599627370496;

/** Takes a (da . v_b) + b (da . v_a), times d, from the heat flux; a and b are the atoms' slopes. */
function addFlux(field: Field, centre: Site, other: Site, own: f64, theirs: f64): void {
  const here = changetype<usize>(centre);
  const there = changetype<usize>(other);
  const motion = field.list.toDetail + MOTION;
  let power: f64 = 0;
  for (let k = 0; k < 3; k++) {
    const velocity = own * get(there + motion, k) + theirs * get(here + motion, k);
    power += (get(there, k) - get(here, k)) * velocity;
  }
  for (let k = 0; k < 3; k++) {
    put(field.flux, k, get(field.flux, k) - power * (get(there, k) - get(here, k)));
  }
}

/** One row of either sweep. @inline */
function sweepRow(e: Embedded, row: i32, forces: bool, mixed: bool, flux: bool): void {
  const list = e.field.list;
  const site = list.site(row);
  const centre = changetype<usize>(site);
  const toDetail = list.toDetail;
  const slopes = e.slopes;
  const pairs = e.pairs + usize(site.kind * e.field.species) * PAIR_BYTES;
  const cutoff = splat(e.cutoff);
  const perDistance = splat(e.perDistance);
  let plane = splat(0);
  let rest = splat(0);
  for (let at = list.rowStart(row), end = list.rowEnd(row); at < end; at += 8) {
    const a = load<usize>(at);
    const b = load<usize>(at, 4);
    const da = load2(a) - load2(centre);
    const db = load2(b) - load2(centre);
    const dz = firsts(v128.load(a, 16), v128.load(b, 16)) - loadSplat(centre + 16);
    const dx = firsts(da, db);
    const dy = seconds(da, db);
    const r = sqrt2(dx * dx + dy * dy + dz * dz);
    const within = (r < cutoff) & (r > splat(0));
    const x = min2(cutoff, r) * perDistance;
    const whole = f64x2.floor(x);
    const p = x - whole;
    const offsets = i64x2.shl(whole + splat(WHOLE), 5);
    const offsetA = usize(i32x4.extract_lane(offsets, 0));
    const offsetB = usize(i32x4.extract_lane(offsets, 2));
    const pairA = pairs + usize(changetype<Site>(a).kind) * PAIR_BYTES;
    const pairB = pairs + usize(changetype<Site>(b).kind) * PAIR_BYTES;
    const ownA = load<usize>(pairA, 4) + offsetA;
    const ownB = load<usize>(pairB, 4) + offsetB;
    const theirA = mixed ? load<usize>(pairA, 8) + offsetA : ownA;
    const theirB = mixed ? load<usize>(pairB, 8) + offsetB : ownB;
    if (!forces) {
      const own = valueAt(ownA, ownB, p) & within;
      const theirs = mixed ? valueAt(theirA, theirB, p) & within : own;
      rest += own;
      changetype<SiteDetail>(a + toDetail).density += first(theirs);
      changetype<SiteDetail>(b + toDetail).density += second(theirs);
      continue;
    }
    const inverse = splat(1) / r;
    const zA = load<usize>(pairA) + offsetA;
    const zB = load<usize>(pairB) + offsetB;
    // The table holds z / 2.
    const energy = (valueAt(zA, zB, p) * inverse) & within;
    const half = (slopeAt(zA, zB, p) * perDistance - energy) * inverse;
    const ownRate = slopeAt(ownA, ownB, p) * perDistance;
    const theirRate = mixed ? slopeAt(theirA, theirB, p) * perDistance : ownRate;
    const embedded = gatherTwo(
      slopes + bytes(changetype<Site>(a).atom),
      slopes + bytes(changetype<Site>(b).atom),
    );
    const own = half + loadSplat(slopes + bytes(site.atom)) * ownRate;
    const theirs = half + embedded * theirRate;
    const factor = ((own + theirs) * inverse) & within;
    const ga = da * firsts(factor, factor);
    const gb = db * seconds(factor, factor);
    const restA = firsts(dz * factor, energy);
    const restB = seconds(dz * factor, energy);
    accumulate(a + SLOPE, ga);
    accumulate(a + SLOPE_Z, restA);
    accumulate(b + SLOPE, gb);
    accumulate(b + SLOPE_Z, restB);
    plane += ga + gb;
    rest += restA + restB;
    if (!flux) continue;
    const here = (own * inverse) & within;
    const there = (theirs * inverse) & within;
    addFlux(e.field, site, changetype<Site>(a), first(here), first(there));
    addFlux(e.field, site, changetype<Site>(b), second(here), second(there));
  }
  if (forces) {
    accumulate(centre + SLOPE, -plane);
    accumulate(centre + SLOPE_Z, rest * f64x2(-1, 1));
  } else list.detail(site).density += sumLanes(rest);
}

/** The densities on the sites are 0 before this. */
export function sweepDensities(e: Embedded): Status {
  for (let row = e.from; row < e.to; row++) {
    if (e.mixed) sweepRow(e, row, false, true, false);
    else sweepRow(e, row, false, false, false);
  }
  return Status.Ok;
}

/** Adds up each atom's density and clears it from the sites; then finds F and F'. */
export function embedAtoms(e: Embedded): Status {
  const list = e.field.list;
  const slopes = e.slopes;
  fill(slopes, 0, list.count);
  for (let index = 0; index < list.siteCount; index++) {
    const site = list.site(index);
    put(slopes, site.atom, get(slopes, site.atom) + list.detail(site).density);
    list.detail(site).density = 0;
  }
  for (let index = 0; index < list.count; index++) {
    const site = list.site(index);
    const x = get(slopes, site.atom) * e.perDensity;
    const whole = x > 0 ? floor(x < e.lastDensity ? x : e.lastDensity) : 0;
    const cubic = usize(getInt(e.embedding, site.kind)) + (usize(i32(whole)) << 5);
    site.energy += first(valueAt(cubic, cubic, splat(x - whole)));
    put(slopes, site.atom, first(slopeAt(cubic, cubic, splat(x - whole))) * e.perDensity);
  }
  return Status.Ok;
}

export function sweepEmbedded(e: Embedded): Status {
  for (let row = e.from; row < e.to; row++) {
    if (e.field.velocity) sweepRow(e, row, true, true, true);
    else if (e.mixed) sweepRow(e, row, true, true, false);
    else sweepRow(e, row, true, false, false);
  }
  return Status.Ok;
}
