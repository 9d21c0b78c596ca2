// Small bodies, which pull on the big ones and are pulled by them, but not by each other.
// Lanes: one big body meets two small ones at a time.
import { Routine } from "../../core/routine";
import { Status } from "../../core/status";
import { fill } from "../../math/arrays";
import { loadSplat, splat, sqrt2, sumLanes } from "../../math/lanes";
import {
  addSums,
  addXyz,
  loadX,
  loadY,
  loadZ,
  PAIR,
  slotOffset,
  SOURCE_GM,
  SOURCE_SOFTENING,
} from "../pairs";
import { squared } from "../rows";

@unmanaged
export class SmallBodies {
  /** With the next two fields, a routine with two ports. */
  big: i32;
  position: usize;
  acceleration: usize;
  sources: usize;
  /** The offsets of the pairs of small bodies, and their number. */
  begin: usize;
  end: usize;
  count: i32;
  /** The gravity of the other bodies, with the same ports. */
  others: Routine;
}

export function accelerateWithSmall(s: SmallBodies): Status {
  const position = s.position;
  const acceleration = s.acceleration;
  const sources = s.sources;
  const end = s.end;
  s.others.bind(0, position);
  s.others.bind(1, acceleration);
  const status = s.others.run();
  fill(acceleration + s.begin, 0, i32((end - s.begin) >> 3));
  for (let slot = 0; slot < s.big; slot++) {
    const own = slotOffset(slot, PAIR);
    const x = loadSplat(position + own);
    const y = loadSplat(position + own + 16);
    const z = loadSplat(position + own + 32);
    const gm = loadSplat(sources + own + SOURCE_GM);
    let ax = splat(0);
    let ay = splat(0);
    let az = splat(0);
    for (let at = s.begin; at < end; at += PAIR) {
      const dx = x - loadX(position + at);
      const dy = y - loadY(position + at);
      const dz = z - loadZ(position + at);
      const r2 = squared(dx, dy, dz, v128.load(sources + at, SOURCE_SOFTENING));
      const cube = sqrt2(r2) / (r2 * r2);
      const pull = gm * cube;
      const push = v128.load(sources + at, SOURCE_GM) * cube;
      addXyz(acceleration + at, pull * dx, pull * dy, pull * dz);
      ax += push * dx;
      ay += push * dy;
      az += push * dz;
    }
    addSums(acceleration + own, -1, ax, ay, az);
  }
  if (s.count & 1) for (let at = end - 40; at < end; at += 16) store<f64>(acceleration + at, 0);
  return status;
}

/** The sum of (G m)(G m') / r over the pairs of a big body and a small one. */
export function smallBindingSum(s: SmallBodies): f64 {
  const position = s.position;
  let total: f64 = 0;
  for (let slot = 0; slot < s.big; slot++) {
    const own = position + slotOffset(slot, PAIR);
    let sum = splat(0);
    for (let at = s.begin; at < s.end; at += PAIR) {
      const dx = loadSplat(own) - loadX(position + at);
      const dy = loadSplat(own + 16) - loadY(position + at);
      const dz = loadSplat(own + 32) - loadZ(position + at);
      const r2 = squared(dx, dy, dz, v128.load(s.sources + at, SOURCE_SOFTENING));
      sum += v128.load(s.sources + at, SOURCE_GM) / sqrt2(r2);
    }
    total += load<f64>(s.sources + slotOffset(slot, PAIR), SOURCE_GM) * sumLanes(sum);
  }
  return total;
}
