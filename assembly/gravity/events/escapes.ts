// The bodies that pass a distance from the barycentre within a step. Lanes: x and y.
import { Status } from "../../core/status";
import { fill } from "../../math/arrays";
import { get, getInt, load2, put, splat, sumLanes } from "../../math/lanes";
import {
  addPath,
  entryOf,
  extremeOf,
  Past,
  Paths,
  product,
  remember,
  report,
  squareAt,
} from "./paths";

@unmanaged
export class Escapes {
  /** As `found` of the paths. */
  found: i32;
  paths: Paths;
  /** As i32 the bodies with mass, and the share of the whole that each has. */
  massive: usize;
  shares: usize;
  massiveCount: i32;
  distance: f64;
}

/** The squared distance of a body, moved on by `time`, from the control point at `origin`. @inline */
function squareFrom(origin: usize, position: usize, velocity: usize, time: f64): f64 {
  const xy = load2(position) + splat(time) * load2(velocity) - load2(origin);
  const z = get(position, 2) + time * get(velocity, 2) - get(origin, 2);
  return sumLanes(xy * xy) + z * z;
}

function examine(p: Paths, body: i32, line: f64): void {
  const curve = p.curve;
  for (let k = 0; k < 12; k++) put(curve, k, -get(p.origin, k));
  addPath(p, curve, body, 1);
  if (product(curve, 0, 0) >= line) {
    if (p.past == Past.All) report(p, body, -1, 0, 0, true);
    return;
  }
  const extreme = product(curve, 3, 3) >= line ? 1 : extremeOf(curve, 1);
  if (squareAt(curve, extreme) >= line)
    report(p, body, -1, entryOf(curve, 1, line, extreme), extreme, true);
}

export function searchEscapes(e: Escapes): Status {
  const p = e.paths;
  const origin = p.origin;
  const line = e.distance * e.distance;
  // A distance of escape is far longer than one of contact.
  const near = line * (1 - 0.01 * p.slack);
  p.found = p.doubt = 0;
  if (e.found) {
    fill(origin, 0, 12);
    for (let i = 0; i < e.massiveCount; i++)
      addPath(p, origin, getInt(e.massive, i), get(e.shares, i));
    const third = (load<f64>(p.time) - p.earlierTime) / 3;
    for (let i = 0; i < p.count; i++) {
      const body = getInt(p.bodies, i);
      const at = usize(body) * 24;
      const start = squareFrom(origin, p.earlierPosition + at, p.earlierVelocity + at, 0);
      if (start >= near && start < line + (line - near)) p.doubt = 1;
      if (start >= line && p.past == Past.None) continue;
      // A curve lies within the hull of its control points.
      const leaving = squareFrom(
        origin + 24,
        p.earlierPosition + at,
        p.earlierVelocity + at,
        third,
      );
      const arriving = squareFrom(origin + 48, p.position + at, p.velocity + at, -third);
      const end = squareFrom(origin + 72, p.position + at, p.velocity + at, 0);
      if (end >= near && end < line) p.doubt = 1;
      if (start >= line || leaving >= line || arriving >= line || end >= line)
        examine(p, body, line);
    }
  }
  remember(p);
  e.found = p.found + p.doubt;
  return Status.Ok;
}
