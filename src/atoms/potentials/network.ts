import { invalid } from "../../core/errors.js";
import {
  check,
  type Checked,
  choice,
  type Input,
  integer,
  list,
  named,
  numbers,
  optional,
  options,
  positive,
  size,
  text,
} from "../../core/options.js";
import type { Node } from "../../formula/graph/node.js";
import type { Program } from "../../formula/program.js";
import { type Design, type Layer, ofSpecies } from "./design.js";

export const MAX_DEPTH = 16;
export const MAX_FEATURES = 64;
const MAX_BASIS = 32;

const matrix = list(numbers(), 1, MAX_FEATURES);

export const networkOptions = options({
  type: choice(["network"]),
  cutoff: positive(),
  /** The F features that each species starts with. */
  embedding: named(numbers()),
  /** Matrices by rows: `filter` is F by K, for K radial functions; the others are F by F. */
  layers: list(options({ filter: matrix, scalar: matrix, angular: matrix }), 1, MAX_DEPTH),
  /** An atom's energy is this times its last features. */
  readout: numbers(),
});

type Network = Checked<typeof networkOptions>;

const combine = (g: Program, weights: Float64Array, nodes: readonly Node[]): Node =>
  g.sum(nodes.map((node, k) => g.mul(g.constant(weights[k]), node)));

/** cos(k π r / cutoff) (1 - r² / cutoff²)², by Chebyshev's recurrence. */
function radialBasis(g: Program, square: Node, cutoff: number, count: number): Node[] {
  const cosine = g.maths("cos(sqrt(square) * rate)", { square, rate: Math.PI / cutoff });
  const envelope = g.maths("(1 - square * rate)^2", { square, rate: 1 / (cutoff * cutoff) });
  const basis = [envelope, g.mul(cosine, envelope)];
  for (let k = 2; k < count; k++) {
    basis.push(g.sub(g.mul(g.add(cosine, cosine), basis[k - 1]), basis[k - 2]));
  }
  return basis.slice(0, count);
}

function networkLayer({ cutoff, layers, readout }: Network, depth: number): Layer {
  const { filter, scalar, angular } = layers[depth];
  return {
    messages: (g, { vector, square, other }) => {
      const basis = radialBasis(g, square, cutoff, filter[0].length);
      const inverse = g.maths("1 / sqrt(square)", { square });
      const harmonics = [g.one, ...vector.map((x) => g.mul(x, inverse))];
      const messages = other.map((h, f) => g.mul(h, combine(g, filter[f], basis)));
      return harmonics.flatMap((y) => messages.map((message) => g.mul(message, y)));
    },
    update: (g, features, sums) => {
      const width = features.length;
      const powers = features.map((_, f) =>
        g.sum([1, 2, 3].map((k) => g.mul(sums[k * width + f], sums[k * width + f]))),
      );
      const next = features.map((h, f) => {
        const linear = combine(g, scalar[f], sums.slice(0, width));
        return g.add(h, g.call("tanh", g.add(linear, combine(g, angular[f], powers))));
      });
      return depth + 1 < layers.length ? next : [combine(g, readout, next)];
    },
  };
}

export function network(potential: Network, species: readonly string[]): Design {
  const { cutoff, embedding, layers, readout } = potential;
  const width = readout.length;
  const requireShape = (
    what: string,
    rows: Float64Array[],
    height: number,
    columns: number,
  ): void => {
    if (rows.length === height && rows.every((row) => row.length === columns)) return;
    throw invalid("atoms", `potential.${what} must be ${height} by ${columns}.`);
  };
  layers.forEach(({ filter, scalar, angular }, k) => {
    requireShape(`layers[${k}].filter`, filter, width, filter[0].length || 1);
    requireShape(`layers[${k}].scalar`, scalar, width, width);
    requireShape(`layers[${k}].angular`, angular, width, width);
    check(
      "atoms",
      size(1, MAX_BASIS),
      filter[0].length,
      `the width of potential.layers[${k}].filter`,
    );
  });
  const rows = species.map((name) => ofSpecies("potential.embedding", embedding, name));
  rows.forEach((row, k) => requireShape(`embedding.${species[k]}`, [row], 1, width));
  return {
    cutoff,
    tables: [],
    features: Array.from(readout, (_, f) => rows.map((row) => row[f])),
    layers: layers.map((_, depth) => networkLayer(potential, depth)),
  };
}

const seededOptions = options({
  species: list(text(), 1, 128),
  depth: size(1, MAX_DEPTH),
  cutoff: positive(),
  features: optional(size(1, MAX_FEATURES), 4),
  /** The number of radial functions. */
  basis: optional(size(1, MAX_BASIS), 4),
  seed: optional(integer(0, 2 ** 32 - 1), 7),
});

/**
 * A `network` potential with random weights in [-1, 1), as plain data. It is a model to test
 * with, not a material: no trained model is shipped.
 *
 * @example
 * seededNetwork({ species: ["Sn", "Se"], depth: 2, cutoff: 4 });
 */
export function seededNetwork(input: Input<typeof seededOptions>): Input<typeof networkOptions> {
  const checked = check("seededNetwork", seededOptions, input);
  const { species, depth, cutoff, features, basis } = checked;
  let { seed } = checked;
  const draw = (): number => (seed = (Math.imul(1664525, seed) + 1013904223) >>> 0) / 2 ** 31 - 1;
  const row = (length: number): number[] => Array.from({ length }, draw);
  const rows = (length: number): number[][] => Array.from({ length: features }, () => row(length));
  return {
    type: "network",
    cutoff,
    embedding: Object.fromEntries(species.map((name) => [name, row(features)])),
    readout: row(features),
    layers: Array.from({ length: depth }, () => ({
      filter: rows(basis),
      scalar: rows(features),
      angular: rows(features),
    })),
  };
}
