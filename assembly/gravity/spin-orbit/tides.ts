// The dissipative part of the equilibrium tide with a constant time lag. With x and u the guest's
// position and velocity relative to the host, and w the host's angular velocity, the guest feels
//   F = -6 G lag k radius^5 m² / d^10 [2 x (x . u) + d² (u + x × w)].
// Lanes: one host meets two guests at a time.
import { fail, Status } from "../../core/status";
import { dot3, loadSplat, splat, sumLanes } from "../../math/lanes";
import { addSums, addXyz, loadX, loadY, loadZ, PAIR, slotOffset } from "../pairs";
import { INVERSE_MOMENTS, RATE, RIGID, SIZE_GM, SpinSystem, TIDE, TORQUE } from "./system";

/**
 * Adds to `extra` and `TORQUE`. Fails with `UnstableStep`, the host's slot and the damping time
 * of its spin, if that is shorter than h.
 */
export function addTides(s: SpinSystem, h: f64): Status {
  const position = s.position;
  const velocity = s.velocity;
  for (let host = 0; host < s.rigid; host++) {
    const shape = s.shapes + slotOffset(host, RIGID);
    if (load<f64>(shape, TIDE) == 0) continue;
    const own = slotOffset(host, PAIR);
    const wx = loadSplat(shape + RATE);
    const wy = loadSplat(shape + RATE + 16);
    const wz = loadSplat(shape + RATE + 32);
    const recoil = 1 / load<f64>(s.sizes + own, SIZE_GM);
    let damping = splat(0);
    for (let at: usize = 0; at < s.massiveBytes; at += PAIR) {
      const x = loadX(position + at) - loadSplat(position + own);
      const y = loadY(position + at) - loadSplat(position + own + 16);
      const z = loadZ(position + at) - loadSplat(position + own + 32);
      const ux = loadX(velocity + at) - loadSplat(velocity + own);
      const uy = loadY(velocity + at) - loadSplat(velocity + own + 16);
      const uz = loadZ(velocity + at) - loadSplat(velocity + own + 32);
      const gm = v128.load(s.sizes + at, SIZE_GM);
      const d2 = dot3(x, y, z, x, y, z);
      const i2 = (splat(1) / d2) & (d2 * gm > splat(0));
      const drag = loadSplat(shape + TIDE) * gm * (i2 * i2) * (i2 * i2);
      const radial = splat(2) * i2 * dot3(x, y, z, ux, uy, uz);
      const ax = drag * (radial * x + ux + (y * wz - z * wy));
      const ay = drag * (radial * y + uy + (z * wx - x * wz));
      const az = drag * (radial * z + uz + (x * wy - y * wx));
      addXyz(s.extra + at, -ax, -ay, -az);
      const fx = gm * ax;
      const fy = gm * ay;
      const fz = gm * az;
      addSums(s.extra + own, recoil, fx, fy, fz);
      addSums(shape + TORQUE, 1, y * fz - z * fy, z * fx - x * fz, x * fy - y * fx);
      damping += gm * drag * d2;
    }
    const rate = sumLanes(damping) * s.inverseG * load<f64>(shape, INVERSE_MOMENTS);
    if (rate * abs(h) > 1) return fail(Status.UnstableStep, host, 1 / rate);
  }
  return Status.Ok;
}
