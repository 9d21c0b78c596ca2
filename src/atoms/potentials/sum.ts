import type { Node } from "../../formula/graph/node.js";
import type { Program } from "../../formula/program.js";
import { type Design, type Layer, pairLayer } from "./design.js";

const NOTHING: Omit<Design, "cutoff"> = {
  tables: [],
  features: [],
  layers: [pairLayer((g) => g.zero)],
  pair: (g) => [g.zero, g.zero],
};

/** Cuts a list into runs of these lengths. */
function split<T>(all: readonly T[], lengths: readonly number[]): T[][] {
  let end = 0;
  return lengths.map((length) => all.slice(end, (end += length)));
}

/**
 * The sum of some designs, out to a `cutoff` that none passes. Their last layers coincide, so a
 * shallow one keeps its first features until its turn comes.
 */
export function sumOfDesigns(parts: readonly Design[], cutoff: number): Design {
  if (parts.length === 0) return { ...NOTHING, cutoff };
  if (parts.length === 1 && parts[0].cutoff === cutoff) return parts[0];
  const depth = Math.max(...parts.map(({ layers }) => layers.length));
  const [tableCounts, widths] = (["tables", "features"] as const).map((name) =>
    parts.map((part) => part[name].length),
  );
  const layerAt = (k: number): Layer => {
    const layers = parts.map(
      (part): Layer | undefined => part.layers[k - depth + part.layers.length],
    );
    // A layer's messages are always traced before its update, which needs their number.
    const sent: number[] = [];
    return {
      messages: (g, edge) => {
        const tables = split(edge.tables, tableCounts);
        const [own, other] = [split(edge.own, widths), split(edge.other, widths)];
        return layers.flatMap((layer, i) => {
          const mine = { ...edge, tables: tables[i], own: own[i], other: other[i] };
          const messages = layer?.messages(g, mine) ?? [];
          const within = g.compare(
            "lt",
            edge.square,
            g.constant(parts[i].cutoff * parts[i].cutoff),
          );
          sent[i] = messages.length;
          return messages.map((message) => g.select(within, message, g.zero));
        });
      },
      update: (g, allFeatures, allSums, allTables) => {
        const [features, sums] = [split(allFeatures, widths), split(allSums, sent)];
        const tables = split(allTables, tableCounts);
        const next = layers.flatMap(
          (layer, i) => layer?.update(g, features[i], sums[i], tables[i]) ?? features[i],
        );
        return k + 1 < depth ? next : [g.sum(next)];
      },
    };
  };
  const pairs = parts.flatMap(({ pair }) => pair ?? []);
  const pair = (g: Program, square: Node, allTables: readonly Node[]): [Node, Node] => {
    const terms = split(allTables, tableCounts).map((tables, i) => pairs[i](g, square, tables));
    return [g.sum(terms.map(([energy]) => energy)), g.sum(terms.map(([, slope]) => slope))];
  };
  return {
    cutoff,
    tables: parts.flatMap(({ tables }) => tables),
    features: parts.flatMap(({ features }) => features),
    layers: Array.from({ length: depth }, (_, k) => layerAt(k)),
    pair: pairs.length === parts.length ? pair : undefined,
  };
}
