// Rotations of vectors that lie as x, y, z by vector. `to` may be either input. Each returns
// whether all results are finite. An odd count needs a vector of zeros after all three arrays.
//
// Lanes: [x0 y0] [z0 x1] [y1 z1] are shuffled to [x0 x1] [y0 y1] [z0 z1], and back.
import { bytes, dot3, load2, splat, store2 } from "../math/lanes";
import { turnedX, turnedY, turnedZ, turnRodrigues } from "../math/rotation";

/** @inline */
function rotate(to: usize, vectors: usize, generators: usize, count: i32, cayley: bool): bool {
  let poison = splat(0);
  for (
    const end = vectors + bytes(3 * count);
    vectors < end;
    vectors += 48, generators += 48, to += 48
  ) {
    const a = load2(vectors);
    const b = v128.load(vectors, 16);
    const c = v128.load(vectors, 32);
    const p = load2(generators);
    const q = v128.load(generators, 16);
    const r = v128.load(generators, 32);
    const x = v128.shuffle<f64>(a, b, 0, 3);
    const y = v128.shuffle<f64>(a, c, 1, 2);
    const z = v128.shuffle<f64>(b, c, 0, 3);
    const fx = v128.shuffle<f64>(p, q, 0, 3);
    const fy = v128.shuffle<f64>(p, r, 1, 2);
    const fz = v128.shuffle<f64>(q, r, 0, 3);
    let nx: v128, ny: v128, nz: v128;
    if (cayley) {
      // In locals: the globals of `turn` would cost this short loop a tenth of its time.
      const weight = splat(4) / (splat(4) + dot3(fx, fy, fz, fx, fy, fz));
      const cx = fy * z - fz * y;
      const cy = fz * x - fx * z;
      const cz = fx * y - fy * x;
      nx = x + weight * (cx + splat(0.5) * (fy * cz - fz * cy));
      ny = y + weight * (cy + splat(0.5) * (fz * cx - fx * cz));
      nz = z + weight * (cz + splat(0.5) * (fx * cy - fy * cx));
    } else {
      turnRodrigues(x, y, z, fx, fy, fz);
      nx = turnedX;
      ny = turnedY;
      nz = turnedZ;
    }
    // Every input reaches x, so one component shows a bad one.
    poison |= nx - nx;
    store2(to, v128.shuffle<f64>(nx, ny, 0, 2));
    v128.store(to, v128.shuffle<f64>(nz, nx, 0, 3), 16);
    v128.store(to, v128.shuffle<f64>(ny, nz, 1, 3), 32);
  }
  return !v128.any_true(poison);
}

export function rotateCayley(to: usize, vectors: usize, generators: usize, count: i32): bool {
  return rotate(to, vectors, generators, count, true);
}

export function rotateRodrigues(to: usize, vectors: usize, generators: usize, count: i32): bool {
  return rotate(to, vectors, generators, count, false);
}
