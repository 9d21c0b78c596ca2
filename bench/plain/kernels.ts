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
