/** Euler steps of u_t = diffusivity Δu + u - u³ on a periodic square of n by n nodes. */
export function allenCahn(
  start: Float64Array,
  n: number,
  spacing: number,
  diffusivity: number,
  dt: number,
): (steps: number) => Float64Array {
  const levels = [start.slice(), start.slice()];
  const scale = diffusivity / (spacing * spacing);
  return (steps) => {
    for (let step = 0; step < steps; step++) {
      sweep(levels[0], levels[1], n, scale, dt);
      levels.reverse();
    }
    return levels[0];
  };
}

function sweep(u: Float64Array, next: Float64Array, n: number, scale: number, dt: number): void {
  for (let j = 0; j < n; j++) {
    const row = j * n;
    const below = (j === 0 ? n - 1 : j - 1) * n;
    const above = (j === n - 1 ? 0 : j + 1) * n;
    let left = u[row + n - 1];
    let here = u[row];
    for (let i = 0; i < n; i++) {
      const right = u[i + 1 < n ? row + i + 1 : row];
      const laplacian = left + right + u[below + i] + u[above + i] - 4 * here;
      next[row + i] = here + dt * (scale * laplacian + here - here * here * here);
      left = here;
      here = right;
    }
  }
}
