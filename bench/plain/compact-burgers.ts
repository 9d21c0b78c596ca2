// The invariant compact step for Burgers' equation on a square with held edges, in plain JavaScript.

/** Thomas's factors for rows 1, `centre`, 1 between end rows 1, `coupling`. */
function factor(
  n: number,
  centre: number,
  coupling: number,
): { inverse: Float64Array; ratio: Float64Array } {
  const lower = new Float64Array(n).fill(1);
  const [inverse, ratio] = [new Float64Array(n), new Float64Array(n)];
  lower[n - 1] = coupling;
  inverse[0] = 1;
  ratio[0] = coupling;
  for (let i = 1; i < n; i++)
    ratio[i] = inverse[i] = 1 / ((i < n - 1 ? centre : 1) - lower[i] * ratio[i - 1]);
  return { inverse, ratio };
}

/** Returns a function that takes some steps of `u` and `v`, in place. */
export function compactBurgers(
  u: Float64Array,
  v: Float64Array,
  n: number,
  h: number,
  nu: number,
  dt: number,
): (steps: number) => void {
  const { inverse: inverse1, ratio: ratio1 } = factor(n, 4, 2);
  const { inverse: inverse2, ratio: ratio2 } = factor(n, 10, 11);
  const [uy, uyy, vy, vyy] = [0, 1, 2, 3].map(() => new Float64Array(n * n));
  const [ux, uxx, vx, vxx] = [0, 1, 2, 3].map(() => new Float64Array(n));
  const [scale1, scale2] = [3 / h, 12 / (h * h)];
  const last = n - 1;
  const end1 = (w: Float64Array, i: number, s: number): number =>
    (4 * w[i + s] + w[i + 2 * s] - 5 * w[i]) / (2 * h);
  const end2 = (w: Float64Array, i: number, s: number): number =>
    (13 * w[i] - 27 * w[i + s] + 15 * w[i + 2 * s] - w[i + 3 * s]) / (h * h);

  // The four solves by y go a row to a call, which the engine optimises more reliably than one long loop.
  function endRow(row: number, inward: number, carry: number): void {
    const side = Math.sign(inward);
    const a = carry ? inverse1[last] : 1;
    const b = carry ? inverse2[last] : 1;
    for (let i = row; i < row + n; i++) {
      uy[i] = (side * end1(u, i, inward) - 2 * carry * uy[i + inward]) * a;
      uyy[i] = (end2(u, i, inward) - 11 * carry * uyy[i + inward]) * b;
      vy[i] = (side * end1(v, i, inward) - 2 * carry * vy[i + inward]) * a;
      vyy[i] = (end2(v, i, inward) - 11 * carry * vyy[i + inward]) * b;
    }
  }

  function forwardRow(j: number): void {
    const a = inverse1[j];
    const b = inverse2[j];
    for (let i = j * n, stop = i + n; i < stop; i++) {
      let above = u[i - n];
      let below = u[i + n];
      uy[i] = (scale1 * (below - above) - uy[i - n]) * a;
      uyy[i] = (scale2 * (below + above - 2 * u[i]) - uyy[i - n]) * b;
      above = v[i - n];
      below = v[i + n];
      vy[i] = (scale1 * (below - above) - vy[i - n]) * a;
      vyy[i] = (scale2 * (below + above - 2 * v[i]) - vyy[i - n]) * b;
    }
  }

  function backwardRow(j: number): void {
    const a = ratio1[j];
    const b = ratio2[j];
    for (let i = j * n, stop = i + n; i < stop; i++) {
      uy[i] -= a * uy[i + n];
      uyy[i] -= b * uyy[i + n];
      vy[i] -= a * vy[i + n];
      vyy[i] -= b * vyy[i + n];
    }
  }

  /** The four solves along one row, interleaved, with the update inside the backward sweep. */
  function across(row: number): void {
    let a = end1(u, row, 1);
    let b = end2(u, row, 1);
    let c = end1(v, row, 1);
    let d = end2(v, row, 1);
    for (let i = 1, at = row + 1; i < last; i++, at++) {
      ux[i] = a = (scale1 * (u[at + 1] - u[at - 1]) - a) * inverse1[i];
      uxx[i] = b = (scale2 * (u[at + 1] + u[at - 1] - 2 * u[at]) - b) * inverse2[i];
      vx[i] = c = (scale1 * (v[at + 1] - v[at - 1]) - c) * inverse1[i];
      vxx[i] = d = (scale2 * (v[at + 1] + v[at - 1] - 2 * v[at]) - d) * inverse2[i];
    }
    a = (-end1(u, row + last, -1) - 2 * a) * inverse1[last];
    b = (end2(u, row + last, -1) - 11 * b) * inverse2[last];
    c = (-end1(v, row + last, -1) - 2 * c) * inverse1[last];
    d = (end2(v, row + last, -1) - 11 * d) * inverse2[last];
    for (let i = last - 1, at = row + i; i > 0; i--, at--) {
      a = ux[i] - ratio1[i] * a;
      b = uxx[i] - ratio2[i] * b;
      c = vx[i] - ratio1[i] * c;
      d = vxx[i] - ratio2[i] * d;
      const p = u[at];
      const q = v[at];
      let carried = dt * (p * a + q * uy[at]);
      let spread = dt * nu * (b + uyy[at]);
      let frame = p / (p + carried);
      u[at] =
        2 * Math.abs(carried) < Math.abs(p) ? (p + spread * frame) * frame : p + spread - carried;
      carried = dt * (p * c + q * vy[at]);
      spread = dt * nu * (d + vyy[at]);
      frame = q / (q + carried);
      v[at] =
        2 * Math.abs(carried) < Math.abs(q) ? (q + spread * frame) * frame : q + spread - carried;
    }
  }

  return (steps) => {
    for (let step = 0; step < steps; step++) {
      endRow(0, n, 0);
      for (let j = 1; j < last; j++) forwardRow(j);
      endRow(last * n, -n, 1);
      for (let j = last - 1; j > 0; j--) {
        backwardRow(j);
        across(j * n);
      }
    }
  };
}
