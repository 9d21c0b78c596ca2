// Langer, Frank and Knoop (2023). Every force, stress and flux here is a directional derivative of
// the atomic energies on the unfolded graph, taken with dual numbers.
import { add, denseSolver, dot, jacobian, root, sum, table, transpose } from "./support.js";

/** A value and its rate of change. */
class Dual {
  constructor(value, rate = 0) {
    this.value = value;
    this.rate = rate;
  }
  plus(other) {
    return new Dual(this.value + other.value, this.rate + other.rate);
  }
  times(other) {
    return new Dual(this.value * other.value, this.rate * other.value + this.value * other.rate);
  }
  /** This number times a constant, plus a constant. */
  affine(factor, shift = 0) {
    return new Dual(factor * this.value + shift, factor * this.rate);
  }
  power(n) {
    return new Dual(this.value ** n, n * this.value ** (n - 1) * this.rate);
  }
  cos() {
    return new Dual(Math.cos(this.value), -Math.sin(this.value) * this.rate);
  }
  tanh() {
    return new Dual(Math.tanh(this.value), this.rate / Math.cosh(this.value) ** 2);
  }
}

const total = (terms) => terms.reduce((a, b) => a.plus(b), new Dual(0));
const weighted = (weights, terms) => total(terms.map((term, k) => term.affine(weights[k])));
const squared = (vector) => total(vector.map((x) => x.times(x)));
const generator = (seed) => () => (seed = (1664525 * seed + 1013904223) % 2 ** 32) / 2 ** 31 - 1;

/** Equation 2 of the supplement. */
function switched(r, onset, cutoff) {
  if (r.value < onset || r.value > cutoff) return new Dual(Number(r.value < onset));
  const [square, o, c] = [r.times(r), onset ** 2, cutoff ** 2];
  return square
    .affine(-1, c)
    .power(2)
    .times(square.affine(2, c - 3 * o))
    .affine(1 / (c - o) ** 3);
}

function argonPair(r) {
  const sixth = r.affine(1 / 3.405).power(-6);
  return sixth
    .times(sixth.affine(1, -1))
    .affine(4 * 0.01042)
    .times(switched(r, 9, 10.5));
}

// A potential maps nodes, each with a species and edges { to, vector, r }, to their energies.
const ARGON = {
  cutoff: 10.5,
  depth: 1,
  energies: (nodes) =>
    nodes.map(({ edges }) => total(edges.map(({ r }) => argonPair(r))).affine(0.5)),
};

const COPPER = {
  cutoff: 5.5,
  depth: 1,
  energies: (nodes) =>
    nodes.map(({ edges }) => {
      const shell = (n) =>
        total(
          edges.map(({ r }) =>
            r
              .affine(1 / 3.61)
              .power(-n)
              .times(switched(r, 4.5, 5.5)),
          ),
        );
      return weighted([0.5, -39.432], [shell(9), shell(6).power(0.5)]).affine(0.012382);
    }),
};

/** The seeded network, with 2 species, 4 features and 4 radial functions. */
function network(depth) {
  const draw = generator(7);
  const matrix = (rows) => table(rows, () => table(4, draw));
  const [embedding, [readout]] = [matrix(2), matrix(1)];
  const layers = table(depth, () => table(3, () => matrix(4)));
  function energies(nodes) {
    let h = nodes.map(({ species }) => embedding[species].map((x) => new Dual(x)));
    for (const [layer, [W, A, B]] of layers.entries())
      h = nodes.map(({ edges, hops }, i) => {
        // The cell's atoms no longer depend on a node that is this far out.
        if (hops + layer >= depth) return h[i];
        const messages = edges.map(({ to, r }) => {
          const envelope = r
            .times(r)
            .affine(-1 / 16, 1)
            .power(2);
          const basis = table(4, (k) =>
            r
              .affine((k * Math.PI) / 4)
              .cos()
              .times(envelope),
          );
          return W.map((row, f) => h[to][f].times(weighted(row, basis)));
        });
        const directions = edges.map(({ vector, r }) => vector.map((x) => x.times(r.power(-1))));
        const a = table(4, (f) => total(messages.map((m) => m[f])));
        const p = table(4, (f) =>
          squared(table(3, (k) => total(messages.map((m, e) => m[f].times(directions[e][k]))))),
        );
        return h[i].map((x, f) => x.plus(weighted(A[f], a).plus(weighted(B[f], p)).tanh()));
      });
    return h.map((features) => weighted(readout, features));
  }
  return { cutoff: 4, depth, energies };
}

const primitive = (d) => table(3, (i) => table(3, (k) => (i === k ? 0 : d / Math.SQRT2)));
const combine = (counts, vectors) => transpose(vectors).map((column) => dot(counts, column));
const triples = (n, from = 0) =>
  table(n ** 3, (i) =>
    [Math.floor(i / (n * n)), Math.floor(i / n) % n, i % n].map((k) => k + from),
  );
const DEFORMATION = [
  [1.01, 0.004, -0.003],
  [0.004, 0.995, 0.002],
  [-0.003, 0.002, 1.007],
];

/** A displaced and strained crystal of n³ atoms, unfolded as far as the potential reaches. */
function crystal(n, d, { cutoff, depth, energies }) {
  const draw = generator(1);
  const deformed = (vector) => combine(vector, DEFORMATION);
  const places = triples(n).map((site) =>
    deformed(combine(site, primitive(d)).map((x) => x + 0.05 * draw())),
  );
  const velocities = places.map(() => table(3, () => 0.001 * draw()));
  const cell = primitive(n * d).map(deformed);

  const neighbours = places.map(() => []);
  for (const offset of triples(3, -1)) {
    const images = places.map((place) => add(place, combine(offset, cell)));
    places.forEach(([x, y, z], i) =>
      images.forEach((image, atom) => {
        const square = (image[0] - x) ** 2 + (image[1] - y) ** 2 + (image[2] - z) ** 2;
        if (square > 0 && square < cutoff ** 2)
          neighbours[i].push({ atom, offset, vector: add(image, places[i], -1) });
      }),
    );
  }

  // The cell's atoms come first, then their images in the order that edges reach them.
  const [nodes, known] = [[], new Map()];
  function indexOf(atom, offset, hops) {
    const key = `${atom} ${offset}`;
    if (!known.has(key)) {
      known.set(key, nodes.length);
      nodes.push({
        atom,
        offset,
        hops,
        r: add(places[atom], combine(offset, cell)),
        v: velocities[atom],
      });
    }
    return known.get(key);
  }
  places.forEach((_, atom) => indexOf(atom, [0, 0, 0], 0));
  for (const node of nodes)
    node.edges = (node.hops < depth ? neighbours[node.atom] : []).map(
      ({ atom, offset, vector }) => ({
        to: indexOf(atom, add(node.offset, offset), node.hops + 1),
        vector,
      }),
    );

  /** The energies of the cell's atoms, while each edge changes at `rate(from, to, vector)`. */
  function evaluate(rate) {
    const moving = nodes.map((node) => ({
      species: node.atom % 2,
      hops: node.hops,
      edges: node.edges.map(({ to, vector }) => {
        const duals = rate(node, nodes[to], vector).map((change, k) => new Dual(vector[k], change));
        return { to, vector: duals, r: squared(duals).power(0.5) };
      }),
    }));
    return energies(moving).slice(0, places.length);
  }
  const derivative = (rate) => total(evaluate(rate)).rate;
  const displacing = (shift) => (from, to) => add(shift(to), shift(from), -1);
  const atomic = () => evaluate(() => [0, 0, 0]).map(({ value }) => value);
  const times = (vector, factor) => vector.map((x) => x * factor);
  const unit = (k, size) => table(3, (j) => (j === k ? size : 0));

  // Fluxes are multiplied by 1000.
  return {
    edges: () => neighbours.flat().length,
    energy: () => sum(atomic()),
    firstForce: () =>
      table(3, (k) => -derivative(displacing(({ atom }) => unit(k, Number(atom === 0))))),
    /** V sigma, for components such as "xy". */
    virial: (components) =>
      components.map((name) => {
        const [a, b] = [...name].map((axis) => "xyz".indexOf(axis));
        return derivative((_from, _to, vector) => unit(a, vector[b]));
      }),
    /** Equation 22. */
    flux() {
      const rates = evaluate(displacing(({ v }) => v)).map(({ rate }) => rate);
      return combine(rates, places).map(
        (moment, k) => 1000 * (moment - derivative(displacing(({ r, v }) => times(v, r[k])))),
      );
    },
    /** Equation 21. */
    edgeFlux: () =>
      table(3, (k) => -1000 * derivative((_from, to, vector) => times(to.v, vector[k]))),
    /** Equation 17. */
    convectiveFlux() {
      const kinetic = velocities.map((v) => (39.948 * 103.6426965 * dot(v, v)) / 2);
      return times(combine(add(atomic(), kinetic), velocities), 1000);
    },
  };
}

/** The vectors from one atom of the perfect crystal to the others, at a neighbour distance of 1. */
const LATTICE = triples(11, -5)
  .map((site) => combine(site, primitive(1)))
  .filter((vector) => dot(vector, vector) > 0);

/** The volume, energy and pressure of an atom of perfect argon, with neighbours at the distance d. */
function perfect(d) {
  const energy = total(
    LATTICE.map((vector) => argonPair(new Dual(d, 1).affine(Math.hypot(...vector)))),
  ).affine(0.5);
  const volume = d ** 3 / Math.SQRT2;
  return { volume, energy: energy.value, pressure: (-energy.rate * d) / (3 * volume) };
}

function atRest() {
  const d = root((x) => perfect(x).pressure, 3.72);
  const [small, large] = [perfect(d - 1e-5), perfect(d + 1e-5)];
  const { volume, energy } = perfect(d);
  return [d, energy, (volume * (small.pressure - large.pressure)) / (large.volume - small.volume)];
}

/** V0, B0 and B0' of equations 3 to 5 of the supplement, by the Gauss-Newton method. */
function vinet(quantity) {
  const [d, restEnergy, modulus] = atRest();
  const samples = table(11, (k) => perfect(d * (0.98 + 0.004 * k)));
  const residuals = ([V0, B0, slope, E0]) =>
    samples.map(({ volume, energy, pressure }) => {
      const X = Math.cbrt(volume / V0);
      const decay = Math.exp(1.5 * (slope - 1) * (1 - X));
      if (quantity === "pressure") return ((3 * B0) / (X * X)) * (1 - X) * decay - pressure;
      return (
        E0 +
        ((2 * B0 * V0) / (slope - 1) ** 2) * (2 - (5 + 3 * slope * (X - 1) - 3 * X) * decay) -
        energy
      );
    });
  let fit = [perfect(d).volume, modulus, 8, restEnergy].slice(0, quantity === "pressure" ? 3 : 4);
  for (let k = 0; k < 20; k++) {
    const columns = transpose(jacobian(residuals, fit, 1e-4));
    const normal = columns.map((a) => columns.map((b) => dot(a, b)));
    fit = add(fit, denseSolver(normal)(columns.map((a) => dot(a, residuals(fit)))), -1);
  }
  return fit.slice(0, 3);
}

/** The frequency in THz at the point X on the x axis, where the dynamical matrix is diagonal. */
function phonon(axis) {
  const slope = (r) => argonPair(new Dual(r, 1)).rate;
  const terms = LATTICE.map((vector) => {
    const [r, share] = [3.72 * Math.hypot(...vector), vector[axis] ** 2 / dot(vector, vector)];
    const stiffness =
      ((slope(r + 1e-5) - slope(r - 1e-5)) / 2e-5) * share + (slope(r) / r) * (1 - share);
    return stiffness * (1 - Math.cos(Math.PI * Math.SQRT2 * vector[0]));
  });
  return (1000 * Math.sqrt(sum(terms) / (39.948 * 103.6426965))) / (2 * Math.PI);
}

const ALL = ["xx", "yy", "zz", "yz", "xz", "xy"];
const argon = () => crystal(8, 3.72, ARGON);
const copper = () => crystal(6, 2.55, COPPER);
const seeded = (depth) => crystal(8, 2.55, network(depth));
const virialAndFlux = (model, components) => [...model.virial(components), ...model.flux()];

export const figures = {
  "argon, the energy": () => argon().energy(),
  "argon, the virial and flux": () => virialAndFlux(argon(), ALL),
  "argon, the edges": () => argon().edges(),
  "argon, the first force": () => argon().firstForce(),
  "argon, the convective flux": () => argon().convectiveFlux(),
  "copper, the energy": () => copper().energy(),
  "copper, the virial and flux": () => virialAndFlux(copper(), ALL),
  "networks, the energies": () => [1, 2, 3].map((depth) => seeded(depth).energy()),
  "depth 1, the virial and flux": () => virialAndFlux(seeded(1), ["xx", "xy"]),
  "depth 2, the virial and flux": () => virialAndFlux(seeded(2), ["xx", "xy"]),
  "depth 3, the virial and flux": () => virialAndFlux(seeded(3), ["xx", "xy"]),
  "depth 2, the edge form": () => seeded(2).edgeFlux(),
  "the crystal at rest": atRest,
  "Vinet's fit of the energy": () => vinet("energy"),
  "Vinet's fit of the pressure": () => vinet("pressure"),
  "phonons at X": () => [2, 1, 0].map(phonon),
};
