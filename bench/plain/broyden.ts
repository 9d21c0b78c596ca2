type Row = Float64Array;

/** Broyden's method on the inverse of a finite-difference Jacobian, with its buffers made once. */
export function plainBroyden(n: number): (f: (x: Row) => Row, x0: Row) => Row {
  const h = new Float64Array(n * n);
  const [x, value, step, change, hy, sh] = [0, 1, 2, 3, 4, 5].map(() => new Float64Array(n));
  const pivots = new Int32Array(n);

  const swap = (a: number, b: number, stride: number): void => {
    for (let j = 0; j < n; j++, a += stride, b += stride) {
      const kept = h[a];
      h[a] = h[b];
      h[b] = kept;
    }
  };

  /** Gauss-Jordan in place, with partial pivoting. */
  function invert(): void {
    for (let k = 0; k < n; k++) {
      let best = k;
      for (let i = k + 1; i < n; i++)
        if (Math.abs(h[i * n + k]) > Math.abs(h[best * n + k])) best = i;
      if ((pivots[k] = best) !== k) swap(k * n, best * n, 1);
      const inverse = 1 / h[k * n + k];
      h[k * n + k] = 1;
      for (let j = 0; j < n; j++) h[k * n + j] *= inverse;
      for (let i = 0; i < n; i++) {
        const factor = h[i * n + k];
        if (i === k || factor === 0) continue;
        h[i * n + k] = 0;
        for (let j = 0; j < n; j++) h[i * n + j] -= factor * h[k * n + j];
      }
    }
    for (let k = n - 1; k >= 0; k--) if (pivots[k] !== k) swap(k, pivots[k], n);
  }

  function multiply(to: Row, by: Row): void {
    for (let i = 0; i < n; i++) {
      let sum = 0;
      for (let j = 0; j < n; j++) sum += h[i * n + j] * by[j];
      to[i] = sum;
    }
  }

  return (f, x0) => {
    x.set(x0);
    value.set(f(x));
    for (let j = 0; j < n; j++) {
      x[j] += 1.5e-8;
      const nudged = f(x);
      for (let i = 0; i < n; i++) h[i * n + j] = (nudged[i] - value[i]) / 1.5e-8;
      x[j] = x0[j];
    }
    invert();
    for (;;) {
      multiply(step, value);
      let largest = 0;
      for (let i = 0; i < n; i++) {
        x[i] -= step[i];
        largest = Math.max(largest, Math.abs(step[i]));
      }
      if (!(largest > 1e-13)) return x;
      const next = f(x);
      for (let i = 0; i < n; i++) change[i] = value[i] - next[i];
      value.set(next);
      multiply(hy, change);
      sh.fill(0);
      let denominator = 0;
      for (let i = 0; i < n; i++) {
        const s = step[i];
        denominator += s * hy[i];
        for (let j = 0; j < n; j++) sh[j] += s * h[i * n + j];
      }
      for (let i = 0; i < n; i++) {
        const factor = (step[i] - hy[i]) / denominator;
        for (let j = 0; j < n; j++) h[i * n + j] += factor * sh[j];
      }
    }
  };
}

/** A chain with a mean field, so that the Jacobian is dense and the residual itself costs little. */
export function chainResidual(n: number): (x: Row) => Row {
  const residual = new Float64Array(n);
  return (x) => {
    let mean = 0;
    for (let i = 0; i < n; i++) mean += x[i];
    mean /= n;
    for (let i = 0; i < n; i++) {
      const neighbours = (i ? x[i - 1] : 0) + (i < n - 1 ? 2 * x[i + 1] : 0);
      residual[i] = (3 - 2 * x[i] + 0.1 * mean) * x[i] - neighbours + 1;
    }
    return residual;
  };
}
