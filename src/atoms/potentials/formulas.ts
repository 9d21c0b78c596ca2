// Potentials that the user writes: only ever an energy.
import { invalid, suggest } from "../../core/errors.js";
import {
  check,
  type Checked,
  choice,
  list,
  named,
  nonNegative,
  optional,
  options,
  positive,
  size,
} from "../../core/options.js";
import type { Quantities } from "../../core/types.js";
import { gradient } from "../../formula/graph/derivatives.js";
import type { Node } from "../../formula/graph/node.js";
import { type AnyFormula, formula } from "../../formula/options.js";
import type { Program } from "../../formula/program.js";
import { UserFormula } from "../../formula/user-formula.js";
import {
  type BySpecies,
  bySpecies,
  coefficients,
  type Design,
  type Layer,
  ofSpecies,
  pairLayer,
  pairTable,
  type Range,
  switched,
} from "./design.js";
import { MAX_DEPTH, MAX_FEATURES } from "./network.js";

const shared = {
  cutoff: positive(),
  /** Where the switch begins. Without it, the terms themselves should reach 0 at the cut-off. */
  onset: optional(nonNegative()),
  /** Named numbers that depend on the species. A formula of one atom gets that of a like pair. */
  coefficients: optional(named(bySpecies())),
};

export const pairOptions = options({
  type: choice(["pair"]),
  /** Of a pair at the distance `r`. */
  energy: formula(),
  ...shared,
});

export const embeddedAtomOptions = options({
  type: choice(["embeddedAtom"]),
  /** Of `r`: the energy of a pair, and what a neighbour adds to an atom's density. */
  pair: optional(formula()),
  density: formula(),
  /** An atom's energy at the density `rho`. */
  embedding: formula(),
  ...shared,
});

export const messagePassingOptions = options({
  type: choice(["messagePassing"]),
  /** Named numbers that each atom carries, with their first values. */
  features: optional(named(bySpecies())),
  layers: list(
    options({
      /** Of `r`, the edge `x`, `y`, `z`, and `h_i`, `h_j` for a feature h. Summed over neighbours. */
      messages: named(formula()),
      /** New values of features, from the features and the summed messages. */
      update: optional(named(formula())),
    }),
    1,
    MAX_DEPTH,
  ),
  /** Of an atom, from its last features and the sums of the last layer. */
  energy: formula(),
  ...shared,
});

type Term = (g: Program, values: readonly Node[], tables: readonly Node[]) => Node;

/** The tables of a potential, and a reader for its formulas, which may use the coefficients. */
interface Vocabulary {
  readonly tables: Design["tables"];
  readonly term: (what: string, source: AnyFormula, variables: readonly string[]) => Term;
}

function vocabulary(
  given: Readonly<Record<string, BySpecies>> = {},
  species: readonly string[],
  parameters: Quantities,
): Vocabulary {
  const names = Object.keys(given);
  check("atoms", size(0, MAX_FEATURES), names.length, "the number of potential.coefficients");
  const { tables, read } = coefficients(
    names.map((name) => pairTable(`potential.coefficients.${name}`, given[name], species)),
  );
  const term: Vocabulary["term"] = (what, source, variables) => {
    const order = [...variables, ...names];
    const twice = order.find((name, i) => order.indexOf(name) !== i);
    if (twice) throw invalid("atoms", `in potential.${what}, "${twice}" names two things.`);
    const parsed = new UserFormula(source, {
      where: "atoms",
      what: `potential.${what}`,
      variables: Object.fromEntries(order.map((name) => [name, "number"])),
      parameters,
    });
    if (parsed.callback) throw parsed.callback.notDifferentiable();
    return (g, values, nodes) => {
      const all = [...values, ...read(g, nodes)];
      return parsed.value(g, Object.fromEntries(order.map((name, k) => [name, all[k]])));
    };
  };
  return { tables, term };
}

/** A term of the distance, and then of `more`, with the switch. */
const radial =
  (term: Term, range: Range) =>
  (g: Program, square: Node, tables: readonly Node[], more: readonly Node[] = []): Node =>
    switched(g, term(g, [g.round("sqrt", square), ...more], tables), square, range);

const halved = (g: Program, node: Node): Node => g.mul(g.constant(0.5), node);

export function pairPotential(
  potential: Checked<typeof pairOptions>,
  species: readonly string[],
  parameters: Quantities,
): Design {
  const { cutoff } = potential;
  const { tables, term } = vocabulary(potential.coefficients, species, parameters);
  const count = species.length;
  const mirrored = (i: number): number => (i % count) * count + Math.floor(i / count);
  if (tables.some((table) => table.some((x, i) => x !== table[mirrored(i)]))) {
    throw invalid("atoms", 'a pair\'s coefficients must be the same for "A-B" and "B-A".');
  }
  const energy = radial(term("energy", potential.energy, ["r"]), potential);
  return {
    cutoff,
    tables,
    features: [],
    layers: [pairLayer((g, edge) => halved(g, energy(g, edge.square, edge.tables)))],
    pair: (g, square, nodes) => {
      const u = energy(g, square, nodes);
      const [slope] = gradient(g, u, [square]);
      const within = g.compare("lt", square, g.constant(cutoff * cutoff));
      return [
        g.select(within, halved(g, u), g.zero),
        g.select(within, g.add(slope, slope), g.zero),
      ];
    },
  };
}

export function embeddedAtom(
  potential: Checked<typeof embeddedAtomOptions>,
  species: readonly string[],
  parameters: Quantities,
): Design {
  const { tables, term } = vocabulary(potential.coefficients, species, parameters);
  const pair = radial(term("pair", potential.pair ?? 0, ["r"]), potential);
  const density = radial(term("density", potential.density, ["r"]), potential);
  const embedding = term("embedding", potential.embedding, ["rho"]);
  const layer: Layer = {
    messages: (g, edge) => [pair, density].map((part) => part(g, edge.square, edge.tables)),
    update: (g, _, [pairs, rho], nodes) => [g.add(halved(g, pairs), embedding(g, [rho], nodes))],
  };
  return { cutoff: potential.cutoff, tables, features: [], layers: [layer] };
}

export function messagePassing(
  potential: Checked<typeof messagePassingOptions>,
  species: readonly string[],
  parameters: Quantities,
): Design {
  const { tables, term } = vocabulary(potential.coefficients, species, parameters);
  const { features = {} } = potential;
  const carried = Object.keys(features);
  check("atoms", size(0, MAX_FEATURES), carried.length, "the number of potential.features");
  const ends = ["i", "j"].flatMap((end) => carried.map((name) => `${name}_${end}`));
  const layers = potential.layers.map(({ messages, update = {} }, depth): Layer => {
    const place = `layers[${depth}]`;
    const ofAtom = [...carried, ...Object.keys(messages)];
    const count = ofAtom.length - carried.length;
    check("atoms", size(1, 4 * MAX_FEATURES), count, `the number of potential.${place}.messages`);
    const stray = Object.keys(update).find((name) => !carried.includes(name));
    if (stray) {
      const hint = suggest(stray, carried);
      throw invalid("atoms", `potential.${place}.update.${stray} is not a feature. ${hint}`);
    }
    const sent = Object.entries(messages).map(([name, source]) =>
      radial(term(`${place}.messages.${name}`, source, ["r", "x", "y", "z", ...ends]), potential),
    );
    const updates = carried.map((name) =>
      Object.hasOwn(update, name)
        ? term(`${place}.update.${name}`, update[name], ofAtom)
        : undefined,
    );
    const last = depth + 1 === potential.layers.length;
    const energy = last ? term("energy", potential.energy, ofAtom) : undefined;
    return {
      messages: (g, { square, tables: nodes, vector, own, other }) =>
        sent.map((message) => message(g, square, nodes, [...vector, ...own, ...other])),
      update: (g, before, sums, nodes) => {
        const next = before.map((h, k) => updates[k]?.(g, [...before, ...sums], nodes) ?? h);
        return energy ? [energy(g, [...next, ...sums], nodes)] : next;
      },
    };
  });
  const first = Object.entries(features).map(([name, value]) =>
    species.map((kind) =>
      typeof value === "number" ? value : ofSpecies(`potential.features.${name}`, value, kind),
    ),
  );
  return { cutoff: potential.cutoff, tables, features: first, layers };
}
