import type { Block } from "../../../bindings/block.js";
import { Curve, kernels, Strand } from "../../../bindings/generated/ode-lagrangian.js";
import type { Workspace } from "../../../bindings/workspace.js";
import { magnitude } from "../../core/accuracy/drift.js";
import { makeProblem } from "../../core/define.js";
import { invalid } from "../../core/errors.js";
import { finite, type Input, numbers, optional, options } from "../../core/options.js";
import type { Fields, Problem } from "../../core/types.js";

export const elasticaOptions = options({
  /** The first coordinates of four points in a row. */
  x: numbers(4),
  /** Their second coordinates. */
  u: numbers(4),
  /** λ in κ'' + κ³/2 = λ κ: the Lagrange multiplier of the length. */
  multiplier: optional(finite(), 0),
});

export type ElasticaState = {
  readonly x: Float64Array;
  readonly u: Float64Array;
  /** On the middle edge. */
  readonly multiplier: Float64Array;
};

export type ElasticaInvariants = {
  /** The charge of translations: the force that the rod carries. */
  readonly momentum: Float64Array;
  /** The charge of rotations about the origin: the moment that it carries. */
  readonly angularMomentum: number;
};

/** The ability of a problem whose state is four points of an elastica. */
export interface Elastic {
  readonly elastic: true;
}

export type ElasticaProblem = Problem<ElasticaState, ElasticaInvariants, Elastic>;

export const chordsOf = ({ x, u }: Fields): number[] =>
  [0, 1, 2].map((i) => {
    const [dx, du] = [x[i + 1] - x[i], u[i + 1] - u[i]];
    return Math.sqrt(dx * dx + du * du);
  });

function requireChords(where: string, state: ElasticaState): ElasticaState {
  const chords = chordsOf(state);
  const bad = chords.findIndex((chord) => !(chord > 0 && chord < Infinity));
  if (bad < 0) return state;
  throw invalid(
    where,
    `points ${bad} and ${bad + 1} must be a finite distance above 0 apart; it is ${chords[bad]}.`,
  );
}

/** A `Curve`, in blocks from `allocate`. */
export class CurveLayout {
  readonly fields: Readonly<Record<keyof ElasticaState, Block>>;
  readonly strand: Block;
  readonly record: Block;
  private readonly charges: Block;

  constructor(
    private readonly memory: Workspace,
    allocate: (name: string, length: number) => Block,
  ) {
    this.fields = {
      x: allocate("x", 4),
      u: allocate("u", 4),
      multiplier: allocate("multiplier", 1),
    };
    this.strand = allocate("strand", Strand.bytes / 8);
    this.charges = memory.block(3);
    const { fields, strand, charges } = this;
    this.record = memory.record(Curve, { ...fields, strand, charges });
  }

  write(state: Fields): this {
    for (const [name, block] of Object.entries(this.fields)) block.write(state[name]);
    kernels().readCurve(this.record.address);
    return this;
  }

  measure(): ElasticaInvariants {
    this.memory.enter();
    kernels().measureCurve(this.record.address);
    return { momentum: this.charges.part(0, 2).read(), angularMomentum: this.charges.get(2) };
  }
}

/**
 * Euler's elastica: the plane curve (x, u) that makes ∫ (κ²/2 + λ) ds stationary.
 *
 * The state is four points in a row, and `t` is the length along the curve to the first.
 * {@link elasticaWalk} gives start points on the exact solutions.
 *
 * @example
 * elastica(elasticaWalk({ alpha: 4, mu: -1, s0: -2, chord: 0.01 }));
 */
export function elastica(options: Input<typeof elasticaOptions>): ElasticaProblem {
  return makeProblem("elastica", elasticaOptions, options, ({ x, u, multiplier }) => {
    const initial = requireChords("elastica", { x, u, multiplier: Float64Array.of(multiplier) });
    return {
      initial: () => initial,
      parameters: {},
      accept: ({ state }) => requireChords("set", state),
      meter: (memory) => {
        const curve = new CurveLayout(memory, (_, length) => memory.block(length));
        return (state) => curve.write(state).measure();
      },
      conserved: () => {
        // The momentum is the force along the curve, and the angular momentum its moment plus the curvature.
        const force = (_: Fields, { momentum }: ElasticaInvariants): number =>
          Math.max(magnitude(momentum), Math.abs(multiplier));
        return {
          momentum: force,
          angularMomentum: (state, values) =>
            force(state, values) * (Math.abs(state.x[0]) + Math.abs(state.u[0])) +
            Math.sqrt(force(state, values)) +
            Math.abs(values.angularMomentum),
        };
      },
      abilities: { elastic: true },
    };
  });
}
