// Forces between a primary and the bodies that orbit it. With x and v taken from the primary, a
// body's acceleration is its strength times
//   - along v - 2 radial (x . v) x / r² - 2 vertical v_z z + (light / r²) [(1 - (x . v) / (r c)) x / r - v / c],
// and the primary feels the reaction. Lanes: two bodies.
import { Status } from "../../core/status";
import { dot3, load2, loadSplat, splat, sqrt2 } from "../../math/lanes";
import { addSums, addXyz, loadX, loadY, loadZ, PAIR } from "../pairs";
import { Ports, STRENGTH, STRENGTH_GM } from "./strengths";

@unmanaged
export class Drag {
  ports: Ports;
  /** The offsets of the pairs that it acts on, and their table. */
  begin: usize;
  end: usize;
  strengths: usize;
  /** The offset of the primary, and G times its mass. */
  own: usize;
  gm: f64;
  along: f64;
  radial: f64;
  vertical: f64;
  light: f64;
  inverseLightSpeed: f64;
}

export function addDrag(f: Drag): Status {
  const p = f.ports;
  const own = p.position + f.own;
  const motion = p.velocity + f.own;
  let fx = splat(0);
  let fy = splat(0);
  let fz = splat(0);
  for (let at = f.begin, table = f.strengths; at < f.end; at += PAIR, table += PAIR) {
    const x = loadX(p.position + at) - loadSplat(own);
    const y = loadY(p.position + at) - loadSplat(own + 16);
    const z = loadZ(p.position + at) - loadSplat(own + 32);
    const vx = loadX(p.velocity + at) - loadSplat(motion);
    const vy = loadY(p.velocity + at) - loadSplat(motion + 16);
    const vz = loadZ(p.velocity + at) - loadSplat(motion + 32);
    const r2 = dot3(x, y, z, x, y, z);
    const i2 = (splat(1) / r2) & (r2 > splat(0));
    const rise = dot3(x, y, z, vx, vy, vz) * i2;
    const flux = splat(f.light) * i2;
    const slowing = flux * splat(f.inverseLightSpeed);
    const strength = load2(table + STRENGTH);
    const outward = strength * (flux * sqrt2(i2) - rise * (splat(2 * f.radial) + slowing));
    const backward = strength * (splat(f.along) + slowing);
    const ax = outward * x - backward * vx;
    const ay = outward * y - backward * vy;
    const az = outward * z - (backward + strength * splat(2 * f.vertical)) * vz;
    addXyz(p.acceleration + at, ax, ay, az);
    const gm = load2(table + STRENGTH_GM);
    fx += gm * ax;
    fy += gm * ay;
    fz += gm * az;
  }
  addSums(p.acceleration + f.own, -1 / f.gm, fx, fy, fz);
  return Status.Ok;
}
