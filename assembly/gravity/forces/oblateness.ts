// The zonal harmonics J2 and J4 of one body, about a fixed axis, with their reaction on it.
// Lanes: two of the bodies that it pulls. Its own lane has r = 0, and adds nothing.
import { Status } from "../../core/status";
import { dot3, load2, loadSplat, splat, sqrt2 } from "../../math/lanes";
import { addSums, addXyz, loadX, loadY, loadZ, PAIR } from "../pairs";
import { Ports, STRENGTH, STRENGTH_GM } from "./strengths";

@unmanaged
export class Oblateness {
  ports: Ports;
  strengths: usize;
  /** The offset of the body, and G times its mass. */
  own: usize;
  gm: f64;
  /** J2 radius², J4 radius⁴, and the unit axis. */
  second: f64;
  fourth: f64;
  x: f64;
  y: f64;
  z: f64;
}

export function addOblateness(f: Oblateness): Status {
  const p = f.ports;
  const own = p.position + f.own;
  let fx = splat(0);
  let fy = splat(0);
  let fz = splat(0);
  for (let at: usize = 0, end = usize(p.pairs) * PAIR; at < end; at += PAIR) {
    const x = loadX(p.position + at) - loadSplat(own);
    const y = loadY(p.position + at) - loadSplat(own + 16);
    const z = loadZ(p.position + at) - loadSplat(own + 32);
    const r2 = dot3(x, y, z, x, y, z);
    const i2 = (splat(1) / r2) & (r2 * load2(f.strengths + at + STRENGTH) > splat(0));
    const height = dot3(splat(f.x), splat(f.y), splat(f.z), x, y, z);
    const s2 = height * height * i2;
    const second = splat(f.second) * i2 * i2 * sqrt2(i2);
    const fourth = splat(f.fourth) * i2 * i2 * (i2 * sqrt2(i2));
    const radial =
      second * (splat(7.5) * s2 - splat(1.5)) +
      fourth * (splat(1.875) + s2 * (splat(39.375) * s2 - splat(26.25)));
    const polar = height * (fourth * (splat(7.5) - splat(17.5) * s2) - splat(3) * second);
    const ax = radial * x + polar * splat(f.x);
    const ay = radial * y + polar * splat(f.y);
    const az = radial * z + polar * splat(f.z);
    addXyz(p.acceleration + at, splat(f.gm) * ax, splat(f.gm) * ay, splat(f.gm) * az);
    const gm = load2(f.strengths + at + STRENGTH_GM);
    fx += gm * ax;
    fy += gm * ay;
    fz += gm * az;
  }
  addSums(p.acceleration + f.own, -1, fx, fy, fz);
  return Status.Ok;
}
