/** Direct summation; the masses include G. */
export function accelerate(x: Float64Array, mass: Float64Array, a: Float64Array): Float64Array {
  a.fill(0);
  for (let i = 0, n = mass.length; i < n; i++) {
    const xi = x[3 * i],
      yi = x[3 * i + 1],
      zi = x[3 * i + 2],
      mi = mass[i];
    let ax = 0,
      ay = 0,
      az = 0;
    for (let j = i + 1; j < n; j++) {
      const dx = x[3 * j] - xi,
        dy = x[3 * j + 1] - yi,
        dz = x[3 * j + 2] - zi;
      const r2 = dx * dx + dy * dy + dz * dz;
      const factor = 1 / (r2 * Math.sqrt(r2));
      const toward = factor * mass[j],
        back = factor * mi;
      ax += toward * dx;
      ay += toward * dy;
      az += toward * dz;
      a[3 * j] -= back * dx;
      a[3 * j + 1] -= back * dy;
      a[3 * j + 2] -= back * dz;
    }
    a[3 * i] += ax;
    a[3 * i + 1] += ay;
    a[3 * i + 2] += az;
  }
  return a;
}
