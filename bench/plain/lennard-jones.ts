// Switched Lennard-Jones forces, stress and heat flux in a cubic box, on a half neighbour list
// with a skin. Each entry of the list has its periodic image, so the loop does no wrapping.
export interface Argon {
  /** The energy of an atom's mass times a unit velocity squared. */
  readonly inertia: number;
  readonly sigma: number;
  readonly epsilon: number;
  readonly onset: number;
  readonly cutoff: number;
}

export interface NeighbourList {
  readonly starts: Int32Array;
  readonly others: Int32Array;
  /** For each entry, the place of its image's vector in `shifts`. */
  readonly images: Uint8Array;
  readonly shifts: Float64Array;
  /** Scratch, by atom. */
  readonly energies: Float64Array;
}

/** The list for positions inside a box of at least twice `reach`. It is made once. */
export function listNeighbours(x: Float64Array, edge: number, reach: number): NeighbourList {
  const n = x.length / 3;
  const [starts, others, images] = [new Int32Array(n + 1), [] as number[], [] as number[]];
  for (let i = 0; i < n; i++) {
    for (let j = i + 1; j < n; j++) {
      let [square, image] = [0, 0];
      for (let k = 0; k < 3; k++) {
        const d = x[3 * j + k] - x[3 * i + k];
        const turns = -Math.round(d / edge);
        square += (d + turns * edge) * (d + turns * edge);
        image = 3 * image + turns + 1;
      }
      if (square >= reach * reach) continue;
      others.push(j);
      images.push(3 * image);
    }
    starts[i + 1] = others.length;
  }
  const shifts = new Float64Array(81).map(
    (_, i) => edge * ((Math.floor(i / 3 / [9, 3, 1][i % 3]) % 3) - 1),
  );
  return {
    starts,
    others: Int32Array.from(others),
    images: Uint8Array.from(images),
    shifts,
    energies: new Float64Array(n),
  };
}

/** Fills `out` with the energy, the virial (6), the flux (3) and then the forces. */
export function lennardJones(
  x: Float64Array,
  v: Float64Array,
  { starts, others, images, shifts, energies }: NeighbourList,
  { sigma, epsilon, onset, cutoff, inertia }: Argon,
  out: Float64Array,
): Float64Array {
  const n = energies.length,
    f = out.subarray(10);
  const size = sigma * sigma,
    depth = 4 * epsilon,
    inner = onset * onset,
    outer = cutoff * cutoff;
  const steepness = 1 / (outer - inner);
  out.fill(0);
  energies.fill(0);
  let xx = 0,
    yy = 0,
    zz = 0,
    yz = 0,
    xz = 0,
    xy = 0,
    jx = 0,
    jy = 0,
    jz = 0;
  for (let i = 0; i < n; i++) {
    const a = 3 * i;
    const xi = x[a],
      yi = x[a + 1],
      zi = x[a + 2],
      ui = v[a],
      vi = v[a + 1],
      wi = v[a + 2];
    let fx = 0,
      fy = 0,
      fz = 0,
      own = 0;
    for (let e = starts[i], end = starts[i + 1]; e < end; e++) {
      const j = others[e],
        b = 3 * j,
        image = images[e];
      const dx = x[b] + shifts[image] - xi,
        dy = x[b + 1] + shifts[image + 1] - yi,
        dz = x[b + 2] + shifts[image + 2] - zi;
      const square = dx * dx + dy * dy + dz * dz;
      const inverse = 1 / square,
        ratio = size * inverse,
        s = ratio * ratio * ratio;
      // Clamped to [0, 1] without a branch, which would be mispredicted.
      const line = (outer - square) * steepness;
      const t = 0.5 * (Math.abs(line) - Math.abs(line - 1) + 1);
      const fade = t * t * (3 - 2 * t);
      const bare = depth * s * (s - 1);
      const u = bare * fade;
      const factor =
        depth * s * (6 - 12 * s) * inverse * fade + 12 * steepness * bare * t * (t - 1);
      const gx = factor * dx,
        gy = factor * dy,
        gz = factor * dz;
      fx += gx;
      fy += gy;
      fz += gz;
      f[b] -= gx;
      f[b + 1] -= gy;
      f[b + 2] -= gz;
      own += u;
      energies[j] += u;
      xx += gx * dx;
      yy += gy * dy;
      zz += gz * dz;
      yz += gy * dz;
      xz += gx * dz;
      xy += gx * dy;
      const power = gx * (v[b] + ui) + gy * (v[b + 1] + vi) + gz * (v[b + 2] + wi);
      jx -= power * dx;
      jy -= power * dy;
      jz -= power * dz;
    }
    f[a] += fx;
    f[a + 1] += fy;
    f[a + 2] += fz;
    own += energies[i];
    out[0] += own / 2;
    const carried = own + inertia * (ui * ui + vi * vi + wi * wi);
    jx += carried * ui;
    jy += carried * vi;
    jz += carried * wi;
  }
  out.set([xx, yy, zz, yz, xz, xy, jx / 2, jy / 2, jz / 2], 1);
  return out;
}
