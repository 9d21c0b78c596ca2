// Noether's charges of a discrete Lagrangian (Bihlo, Jackaman and Valiquette, theorems 3.8, 3.9).
import type { Workspace } from "../../../bindings/workspace.js";
import { once } from "../../core/once.js";
import type { Fields, Quantities } from "../../core/types.js";
import type { Node } from "../../formula/graph/node.js";
import { Program } from "../../formula/program.js";
import type { Action } from "./action.js";
import type { Symmetries } from "./frames.js";
import type { Point } from "./variables.js";

/** A symmetry may change L by this fraction of the terms that cancel. */
const TOLERANCE = 1e-7;

export interface Reading {
  readonly charges: Quantities;
  /** For each charge, the size of the terms that make it up. */
  readonly sizes: Readonly<Record<string, number>>;
  /** The symmetries that change L at these points. */
  readonly broken: readonly string[];
  /** L at the first points, if L was given. */
  readonly lagrangian: number | undefined;
}

/** Lays out the measurement of a state. `parameters` includes dt. */
export type Noether = (
  memory: Workspace,
  parameters: Quantities,
) => (state: Fields, t: number) => Reading;

export function noether(action: Action, symmetries: Symmetries): Noether {
  const { variables } = action;
  const { size, span } = variables;
  const generators = Object.entries(symmetries).flatMap(([name, given]) =>
    [given].flat().map((texts) => variables.ofPoint(`symmetries.${name}`, texts, ["t"])),
  );

  /** Ports: the window, its time, the charges, how much each generator changes L, L, and the sizes. */
  const measures = once(() => {
    const g = new Program();
    const window = variables.inputs(g, 2 * span);
    const t = g.uniform();
    const times = window.map((_, k) => g.add(t, g.mul(g.constant(k), g.parameter("dt"))));
    const slopes = window
      .slice(0, span)
      .map((_, k) => action.slopes(g, window.slice(k, k + span + 1), times[k]));
    const still: Point = Array.from({ length: size }, () => g.zero);
    const terms = generators.map((generator) => {
      const moves = window.map((point, k) => generator(g, point, still, { t: times[k] }));
      return (k: number, from: number): Node[] =>
        slopes[k].flatMap((slope, j) =>
          k + j < from ? [] : slope.map((x, i) => g.mul(x, moves[k + j][i])),
        );
    });
    g.output(terms.map((of) => g.sum(slopes.flatMap((_, k) => of(k, span)))));
    g.output(
      terms.map((of) => {
        const parts = of(0, 0);
        return g.div(g.sum(parts), g.sum(parts.map((x) => g.round("abs", x))));
      }),
    );
    g.output([action.value?.(g, window.slice(0, span + 1), t) ?? g.zero]);
    g.output(terms.map((of) => g.sum(of(0, 0).map((x) => g.round("abs", x)))));
    return g;
  });

  return (memory, parameters) => {
    const ports = [
      2 * span * size,
      1,
      generators.length,
      generators.length,
      1,
      generators.length,
    ].map((length) => memory.block(length));
    const [window, time, values, changes, value, terms] = ports;
    const measure = measures().link(memory, "point", ports, parameters);
    return (state, t) => {
      window.write(variables.window(state));
      time.set(0, t);
      measure.call();
      const charges: Record<string, number | Float64Array> = {};
      const sizes: Record<string, number> = {};
      const broken: string[] = [];
      let at = 0;
      for (const [name, given] of Object.entries(symmetries)) {
        const count = [given].flat().length;
        charges[name] = Array.isArray(given) ? values.part(at, count).read() : values.get(at);
        sizes[name] = Math.max(...terms.part(at, count).read());
        const change = changes.part(at, count).read();
        if (change.some((x) => Math.abs(x) > TOLERANCE)) broken.push(name);
        at += count;
      }
      return { charges, sizes, broken, lagrangian: action.value && value.get(0) };
    };
  };
}
