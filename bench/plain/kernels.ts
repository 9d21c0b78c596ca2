// Plain JavaScript peers: tight loops over typed arrays that allocate nothing.
type Row = Float64Array;

export function thomas(lower: Row, diagonal: Row, upper: Row, rhs: Row, x: Row, ratios: Row): Row {
  const n = diagonal.length;
  let inverse = 1 / diagonal[0];
  let y = (x[0] = rhs[0] * inverse);
  for (let i = 1; i < n; i++) {
    const ratio = (ratios[i - 1] = upper[i - 1] * inverse);
    inverse = 1 / (diagonal[i] - lower[i - 1] * ratio);
    x[i] = y = (rhs[i] - lower[i - 1] * y) * inverse;
  }
  for (let i = n - 2; i >= 0; i--) x[i] = y = x[i] - ratios[i] * y;
  return x;
}

type Factors = Readonly<Record<"inverse" | "below" | "above", Row>>;

export function factorThomas(lower: Row, diagonal: Row, upper: Row): Factors {
  const [inverse, below, above] = [0, 1, 2].map(() => new Float64Array(diagonal.length));
  for (let i = 0; i < diagonal.length; i++) {
    inverse[i] = 1 / (diagonal[i] - (i ? lower[i - 1] * above[i - 1] : 0));
    below[i] = i ? lower[i - 1] * inverse[i] : 0;
    above[i] = (upper[i] ?? 0) * inverse[i];
  }
  return { inverse, below, above };
}

export function solveFactored({ inverse, below, above }: Factors, rhs: Row, x: Row): Row {
  for (let n = inverse.length, at = 0; at < rhs.length; at += n) {
    let y = 0;
    for (let i = 0; i < n; i++) x[at + i] = y = rhs[at + i] * inverse[i] - below[i] * y;
    for (let i = n - 2; i >= 0; i--) x[at + i] = y = x[at + i] - above[i] * y;
  }
  return x;
}

export function cayley(v: Row, f: Row, out: Row): Row {
  for (let i = 0; i < v.length; i += 3) {
    const x = v[i],
      y = v[i + 1],
      z = v[i + 2],
      a = f[i],
      b = f[i + 1],
      c = f[i + 2];
    const scale = 1 / (1 + 0.25 * (a * a + b * b + c * c));
    const cx = b * z - c * y,
      cy = c * x - a * z,
      cz = a * y - b * x;
    out[i] = x + scale * (cx + 0.5 * (b * cz - c * cy));
    out[i + 1] = y + scale * (cy + 0.5 * (c * cx - a * cz));
    out[i + 2] = z + scale * (cz + 0.5 * (a * cy - b * cx));
  }
  return out;
}

/** Jacobi's functions by the descending Landen transformation, with its table built once for all u. */
export function landen(
  u: Float64Array,
  m: number,
  { sn, cn, dn }: Record<"sn" | "cn" | "dn", Float64Array>,
): Float64Array {
  const moduli = new Float64Array(12);
  let [a, b, levels] = [1, Math.sqrt(1 - m), 0];
  for (; a - b > 1e-15 * a; levels++) {
    moduli[levels] = (a - b) / (a + b);
    [a, b] = [(a + b) / 2, Math.sqrt(a * b)];
  }
  const scale = (a + b) / 2;
  for (let i = 0; i < u.length; i++) {
    let s = Math.sin(scale * u[i]);
    let c = Math.cos(scale * u[i]);
    let d = 1;
    for (let level = levels - 1; level >= 0; level--) {
      const term = moduli[level] * s * s;
      const inverse = 1 / (1 + term);
      s *= (1 + moduli[level]) * inverse;
      c *= d * inverse;
      d = (1 - term) * inverse;
    }
    sn[i] = s;
    cn[i] = c;
    dn[i] = d;
  }
  return sn;
}
