// The compiled passes of a potential: values, adjoints (reverse mode) and tangents (forward
// mode) of each layer. Ports follow the rows of `assembly/atoms/forces`.
import { once } from "../../core/once.js";
import { gradient, tangent } from "../../formula/graph/derivatives.js";
import type { Node } from "../../formula/graph/node.js";
import { Program } from "../../formula/program.js";
import type { Design, Layer } from "./design.js";

export interface Pass {
  /** Over edges, with the ports: the atom's own numbers, a strain, and then a row each. */
  readonly edges: Program;
  /** Over atoms, with an array for each port: the tables first. */
  readonly atoms: Program;
}

export interface LayerPrograms {
  /** How many sums it forms, and how many features it gives. */
  readonly sums: number;
  readonly results: number;
  readonly forward: Pass;
  readonly reverse: () => Pass;
  readonly tangent: () => Pass;
}

const rows = (g: Program, length: number): Node[] => Array.from({ length }, () => g.input());

const inner = (g: Program, a: readonly Node[], b: readonly Node[]): Node =>
  g.sum(a.map((x, k) => g.mul(x, b[k])));

function withOutputs(g: Program, nodes: readonly Node[]): Program {
  for (const node of nodes) g.output([node]);
  return g;
}

/** The features that have derivatives: none in the first layer, where the species fix them. */
export const varying = <T>(depth: number, features: readonly T[]): readonly T[] =>
  depth > 0 ? features : [];

/** A program in the making, with the nodes by which its results are differentiated. */
interface Trace {
  readonly g: Program;
  readonly inputs: Node[];
}

type EdgeTrace = Trace &
  Record<"strain" | "vector" | "rate" | "messages" | "ownRest" | "otherRest", Node[]>;

function layerPrograms(layer: Layer, depth: number, width: number, tables: number): LayerPrograms {
  /** `ownCount` and `otherCount` are the inputs that follow the features at each end. */
  const overEdges = (ownCount: number, otherCount: number): EdgeTrace => {
    const g = new Program();
    const given = g.inputs(width + ownCount, true);
    const strain = g.inputs(9, true);
    const [vector, rate, table, other, otherRest] = [3, 3, tables, width, otherCount].map((count) =>
      rows(g, count),
    );
    const own = given.slice(0, width);
    const square = inner(g, vector, vector);
    const messages = layer.messages(g, { vector, square, own, other, tables: table });
    const inputs = [...varying(depth, own), ...varying(depth, other), ...vector];
    return { g, strain, vector, rate, messages, inputs, ownRest: given.slice(width), otherRest };
  };
  const first = overEdges(0, 0);
  const sums = first.messages.length;
  const overAtoms = (): Trace & { results: Node[] } => {
    const g = new Program();
    const [table, features, summed] = [tables, width, sums].map((count) => rows(g, count));
    const results = layer.update(g, features, summed, table);
    return { g, results, inputs: [...varying(depth, features), ...summed] };
  };
  const update = overAtoms();
  return {
    sums,
    results: update.results.length,
    forward: {
      edges: withOutputs(first.g, first.messages),
      atoms: withOutputs(update.g, update.results),
    },
    reverse: once(() => {
      const e = overEdges(sums, 0);
      const { g, results, inputs } = overAtoms();
      return {
        edges: withOutputs(e.g, gradient(e.g, inner(e.g, e.messages, e.ownRest), e.inputs)),
        atoms: withOutputs(g, gradient(g, inner(g, results, rows(g, results.length)), inputs)),
      };
    }),
    tangent: once(() => {
      const moving = depth > 0 ? width : 0;
      const e = overEdges(moving, moving);
      const stretch = e.rate.map((x, k) => e.g.add(x, inner(e.g, e.vector, e.strain.slice(3 * k))));
      const direction = [...e.ownRest, ...e.otherRest, ...stretch];
      const { g, results, inputs } = overAtoms();
      const rates = rows(g, inputs.length);
      // An isolated atom may sit where the update has an infinite slope, as sqrt has at 0.
      const still = g.compare("eq", g.sum(rates.map((x) => g.round("abs", x))), g.zero);
      const slopes = tangent(g, results, inputs, rates).map((x) => g.select(still, g.zero, x));
      return {
        edges: withOutputs(e.g, tangent(e.g, e.messages, e.inputs, direction)),
        atoms: withOutputs(g, slopes),
      };
    }),
  };
}

export const compileLayers = ({ layers, features, tables }: Design): LayerPrograms[] =>
  layers.map((layer, depth) => layerPrograms(layer, depth, features.length, tables.length));
