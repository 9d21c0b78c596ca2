/** One step of the Gray-Scott equations on n by n points. The edge is held. */
export function step(
  u: Float64Array,
  v: Float64Array,
  nextU: Float64Array,
  nextV: Float64Array,
  n: number,
): void {
  const feed = 0.037;
  const kill = 0.06;
  for (let y = 1; y < n - 1; y++) {
    for (let x = 1; x < n - 1; x++) {
      const i = y * n + x;
      const bendU = u[i - 1] + u[i + 1] + u[i - n] + u[i + n] - 4 * u[i];
      const bendV = v[i - 1] + v[i + 1] + v[i - n] + v[i + n] - 4 * v[i];
      const reaction = u[i] * v[i] * v[i];
      nextU[i] = u[i] + 0.2 * bendU - reaction + feed * (1 - u[i]);
      nextV[i] = v[i] + 0.1 * bendV + reaction - (feed + kill) * v[i];
    }
  }
}
