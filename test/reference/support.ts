// Plain numerical tools for the generators. Nothing in this folder imports the library.

export function table(count, entry) {
  const values = [];
  for (let i = 0; i < count; i++) values.push(entry(i));
  return values;
}

export const sum = (values) => values.reduce((a, b) => a + b, 0);
export const dot = (a, b) => a.reduce((total, x, i) => total + x * b[i], 0);
export const largest = (values) => values.reduce((most, x) => Math.max(most, Math.abs(x)), 0);
export const maxError = (a, b) => largest(a.map((x, i) => x - b[i]));
/** The vector a + factor b. */
export const add = (a, b, factor = 1) => a.map((x, i) => x + factor * b[i]);
/** Entry i of a periodic array. */
export const at = (values, i) => values[(i + values.length) % values.length];
export const transpose = (rows) => rows[0].map((_, j) => rows.map((row) => row[j]));

/** Factors a matrix of rows with partial pivoting, and returns its solver. */
export function denseSolver(matrix) {
  const [n, a] = [matrix.length, matrix.map((row) => [...row])];
  const order = table(n, (i) => i);
  for (let k = 0; k < n; k++) {
    let p = k;
    for (let i = k; i < n; i++) if (Math.abs(a[i][k]) > Math.abs(a[p][k])) p = i;
    [a[k], a[p], order[k], order[p]] = [a[p], a[k], order[p], order[k]];
    for (let i = k + 1; i < n; i++) {
      a[i][k] /= a[k][k];
      for (let j = k + 1; j < n; j++) a[i][j] -= a[i][k] * a[k][j];
    }
  }
  return (right) => {
    const x = order.map((i) => right[i]);
    for (let i = 0; i < n; i++) for (let j = 0; j < i; j++) x[i] -= a[i][j] * x[j];
    for (let i = n - 1; i >= 0; i--) {
      for (let j = i + 1; j < n; j++) x[i] -= a[i][j] * x[j];
      x[i] /= a[i][i];
    }
    return x;
  };
}

/** Thomas's algorithm. Row i is lower[i], diagonal[i], upper[i]. The solver has the `pivots`. */
export function tridiagonalSolver(lower, diagonal, upper) {
  const [n, pivots] = [diagonal.length, [...diagonal]];
  for (let i = 1; i < n; i++) pivots[i] -= (lower[i] * upper[i - 1]) / pivots[i - 1];
  const [inverse, below, above] = [table(n, () => 1), lower, upper].map((band) =>
    Float64Array.from(band, (x, i) => x / pivots[i]),
  );
  const solve = (right) => {
    const x = right.slice();
    x[0] *= inverse[0];
    for (let i = 1; i < n; i++) x[i] = x[i] * inverse[i] - below[i] * x[i - 1];
    for (let i = n - 2; i >= 0; i--) x[i] -= above[i] * x[i + 1];
    return x;
  };
  return Object.assign(solve, { pivots });
}

/** The periodic system with rows side, middle, side, by Sherman and Morrison's formula. */
export function cyclicSolver(n, middle, side) {
  const isEnd = (i) => i === 0 || i === n - 1;
  const sides = table(n, () => side);
  const diagonal = table(n, (i) => (isEnd(i) ? middle - side : middle));
  const solve = tridiagonalSolver(sides, diagonal, sides);
  const z = solve(table(n, (i) => (isEnd(i) ? side : 0)));
  return (right) => {
    const y = solve(right);
    const factor = (y[0] + y[n - 1]) / (1 + z[0] + z[n - 1]);
    for (let i = 0; i < n; i++) y[i] -= factor * z[i];
    return y;
  };
}

/** The Jacobian of a vector function by central differences, as rows. */
export function jacobian(f, x, step) {
  const moved = (k, by) => f(x.map((value, i) => (i === k ? value + by : value)));
  return transpose(
    x.map((_, k) => add(moved(k, step), moved(k, -step), -1).map((d) => d / step / 2)),
  );
}

/** A root of a vector function by Newton's method, or undefined if it does not converge. */
export function newton(f, x, step = 1e-6) {
  for (let k = 0; k < 50; k++) {
    const update = denseSolver(jacobian(f, x, step))(f(x));
    x = add(x, update, -1);
    if (largest(update) < 1e-11) return x;
  }
}

export const root = (f, x) => newton(([y]) => [f(y)], [x])?.[0];

/** The place of the minimum of f, which must have only one between a and b. */
export function goldenSection(f, a, b) {
  for (let k = 0; k < 45; k++) {
    const [left, right] = [b - 0.618 * (b - a), a + 0.618 * (b - a)];
    if (f(left) < f(right)) b = right;
    else a = left;
  }
  return (a + b) / 2;
}

/** The nodes c and weights b of Gauss's rule on [0, 1]. */
export function gaussRule(count) {
  const legendre = (x) => {
    let [before, p] = [1, x];
    for (let k = 2; k <= count; k++)
      [before, p] = [p, ((2 * k - 1) * x * p - (k - 1) * before) / k];
    return [p, (count * (x * p - before)) / (x * x - 1)];
  };
  const roots = table(count, (i) => {
    let x = -Math.cos((Math.PI * (i + 0.75)) / (count + 0.5));
    for (let k = 0; k < 10; k++) x -= legendre(x)[0] / legendre(x)[1];
    return x;
  });
  return {
    c: roots.map((x) => (1 + x) / 2),
    b: roots.map((x) => 1 / ((1 - x * x) * legendre(x)[1] ** 2)),
  };
}

const RULE = gaussRule(20);
export const integral = (f, from, to) =>
  (to - from) * sum(RULE.c.map((c, i) => RULE.b[i] * f(from + c * (to - from))));

/** The polynomial that is 1 at node j and 0 at the other nodes, at x. */
export const lagrange = (nodes, j, x) =>
  nodes.reduce((p, node, k) => (k === j ? p : (p * (x - node)) / (nodes[j] - node)), 1);

/** The tableau of Gauss's collocation method. */
export function gaussTableau(stages) {
  const { b, c } = gaussRule(stages);
  return { a: c.map((end) => c.map((_, j) => integral((x) => lagrange(c, j, x), 0, end))), b, c };
}

/** Solves y' = f(y) over a time, by the classical Runge-Kutta method at steps of at most `step`. */
export function flow(f, y, time, step) {
  const count = Math.ceil(Math.abs(time) / step);
  const h = time / count;
  for (let n = 0; n < count; n++) {
    const k1 = f(y);
    const k2 = f(add(y, k1, h / 2));
    const k3 = f(add(y, k2, h / 2));
    const k4 = f(add(y, k3, h));
    y = y.map((x, i) => x + (h / 6) * (k1[i] + 2 * k2[i] + 2 * k3[i] + k4[i]));
  }
  return y;
}

const CALVO_NODES = [0, 0.205177661542286386, 0.608198943146500973, 0.487278066807586965, 1];
const CALVO_WEIGHTS = [
  0.061758858135626325, 0.338978026553643355, 0.614791307175577566, -0.14054801465937338,
  0.125019822794526133,
];

/** Steps of Calvo and Sanz-Serna's (1993) method of order 4 for q'' = force(q). */
export function calvo(force, [q, p], dt, steps) {
  [q, p] = [q.slice(), p.slice()];
  let f = force(q);
  for (let n = 0; n < steps; n++)
    for (let stage = 0; stage < 5; stage++) {
      const kick = dt * CALVO_WEIGHTS[stage];
      for (let i = 0; i < q.length; i++) p[i] += kick * f[i];
      if (stage === 4) break;
      const drift = dt * (CALVO_NODES[stage + 1] - CALVO_NODES[stage]);
      for (let i = 0; i < q.length; i++) q[i] += drift * p[i];
      f = force(q);
    }
  return [q, p];
}

/** The derivative of this order by Fourier collocation on n points, as a dense product. */
export function fourierDerivative(n, period, order) {
  const modes = table(n, (k) => k - Math.floor(n / 2));
  const term = (k, j) =>
    ((2 * Math.PI * k) / period) ** order * Math.cos(Math.PI * ((2 * k * j) / n + order / 2));
  const column = table(n, (j) => sum(modes.map((k) => term(k, j))) / n);
  const rows = table(n, (i) => Float64Array.from(column, (_, j) => at(column, i - j)));
  return (u) =>
    rows.map((row, i) => {
      let total = 0;
      for (let j = 0; j < n; j++) total += row[j] * (u[j] - u[i]);
      return total;
    });
}
