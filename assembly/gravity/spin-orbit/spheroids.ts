// The forces and torques of figures.ts for the commonest case: order 2, and every body symmetric
// about its pole n. Then T = (J3 - J1) / m (1/3 - n nᵀ), and no matrix is needed.
import { Status } from "../../core/status";
import { dot3, loadSplat, max2, some, splat, sqrt2 } from "../../math/lanes";
import { addSums, loadX, loadY, loadZ, PAIR, slotOffset } from "../pairs";
import { failOverlap, overlapping, requireClear } from "./figures";
import { FIGURE, POLE, RIGID, SIZE_GM, SIZE_RADIUS, SpinSystem, TORQUE } from "./system";

/** Adds to `extra` and `TORQUE`, and fails as `addFigures` does. */
export function addSpheroids(s: SpinSystem): Status {
  const position = s.position;
  const sizes = s.sizes;
  const extra = s.extra;
  const factors = s.factors;
  const end = s.stride;
  for (let host = 0; host < s.rigid; host++) {
    const shape = s.shapes + slotOffset(host, RIGID);
    const strength = -9 * load<f64>(shape, FIGURE);
    if (strength == 0) {
      const status = requireClear(s, host);
      if (status) return status;
      continue;
    }
    const own = slotOffset(host, PAIR);
    const hx = loadSplat(position + own);
    const hy = loadSplat(position + own + 16);
    const hz = loadSplat(position + own + 32);
    const nx = loadSplat(shape + POLE);
    const ny = loadSplat(shape + POLE + 16);
    const nz = loadSplat(shape + POLE + 32);
    const radius = loadSplat(sizes + own + SIZE_RADIUS);
    const inside = radius * radius;
    const gm = load<f64>(sizes + own, SIZE_GM);
    const pull = splat(strength * gm);
    // Two loops, so that the sums do not queue behind the roots. The first finds each partner's
    // acceleration as multiples of the pole and of its place.
    let at: usize = 0;
    do {
      const x = loadX(position + at) - hx;
      const y = loadY(position + at) - hy;
      const z = loadZ(position + at) - hz;
      const d2 = dot3(x, y, z, x, y, z);
      const overlap = overlapping(d2, radius, sizes + at);
      if (some(overlap)) return failOverlap(host, at, overlap);
      const held = max2(d2, inside);
      const i2 = splat(1) / held;
      const i5 = pull * i2 * i2 * (i2 * sqrt2(held));
      const height = dot3(nx, ny, nz, x, y, z);
      const radial = (splat(0.5) - splat(2.5) * height * height * i2) * i5;
      v128.store(factors + at, height * i5);
      v128.store(factors + at, radial, 16);
      at += PAIR;
    } while (at < end);
    // Sums over the partners: the force, and the arm of its part along the pole.
    let fx = splat(0);
    let fy = splat(0);
    let fz = splat(0);
    let sx = splat(0);
    let sy = splat(0);
    let sz = splat(0);
    at = 0;
    do {
      const polar = v128.load(factors + at);
      const radial = v128.load(factors + at, 16);
      const other = v128.load(sizes + at, SIZE_GM);
      const twist = other * polar;
      const to = extra + at;
      const x = loadX(position + at) - hx;
      const gx = polar * nx + radial * x;
      v128.store(to, loadX(to) + gx);
      fx += other * gx;
      sx += twist * x;
      const y = loadY(position + at) - hy;
      const gy = polar * ny + radial * y;
      v128.store(to, loadY(to) + gy, 16);
      fy += other * gy;
      sy += twist * y;
      const z = loadZ(position + at) - hz;
      const gz = polar * nz + radial * z;
      v128.store(to, loadZ(to) + gz, 32);
      fz += other * gz;
      sz += twist * z;
      at += PAIR;
    } while (at < end);
    addSums(extra + own, -1 / gm, fx, fy, fz);
    addSums(shape + TORQUE, 1, ny * sz - nz * sy, nz * sx - nx * sz, nx * sy - ny * sx);
  }
  return Status.Ok;
}
