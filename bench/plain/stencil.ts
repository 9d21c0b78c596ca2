// Periodic stencils in plain JavaScript, on two levels that have one ghost at each end.
type Row = Float64Array;

export function diffuse(start: Row, sweeps: number, r: number, u: Row, next: Row): Row {
  const n = start.length;
  u.set(start, 1);
  for (let sweep = 0; sweep < sweeps; sweep++) {
    u[0] = u[n];
    u[n + 1] = u[1];
    for (let i = 1; i <= n; i++) next[i] = u[i] + r * (u[i - 1] - 2 * u[i] + u[i + 1]);
    [u, next] = [next, u];
  }
  return u.subarray(1, n + 1);
}

export function sineGordon(
  start: Row,
  sweeps: number,
  courant2: number,
  dt2: number,
  u: Row,
  old: Row,
): Row {
  const n = start.length;
  u.set(start, 1);
  old.set(start, 1);
  for (let sweep = 0; sweep < sweeps; sweep++) {
    u[0] = u[n];
    u[n + 1] = u[1];
    for (let i = 1; i <= n; i++) {
      old[i] =
        2 * u[i] - old[i] + courant2 * (u[i - 1] - 2 * u[i] + u[i + 1]) - dt2 * Math.sin(u[i]);
    }
    [u, old] = [old, u];
  }
  return u.subarray(1, n + 1);
}

/** One sweep of a square whose edges are held. `next` has those edges already. */
export function diffusePlane(u: Row, next: Row, side: number, r: number): Row {
  for (let row = 1; row < side - 1; row++) {
    for (let i = row * side + 1, end = i + side - 2; i < end; i++)
      next[i] = u[i] + r * (u[i - 1] + u[i + 1] + u[i - side] + u[i + side] - 4 * u[i]);
  }
  return next;
}
