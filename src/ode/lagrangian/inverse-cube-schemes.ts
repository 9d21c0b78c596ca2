import { InverseCube, kernels, Mesh } from "../../../bindings/generated/ode-lagrangian.js";
import { makeScheme } from "../../core/define.js";
import { invalid } from "../../core/errors.js";
import { type Input, optional, options, positive } from "../../core/options.js";
import type { Explanation, Scheme } from "../../core/types.js";
import type { InverseCubeInvariants, InverseCubic } from "./inverse-cube.js";

export const inverseCubeSchemeOptions = options({
  /** The step; on a moving mesh, the first. */
  dt: positive(),
  /** u after the first step, in place of the problem's slope. */
  secondValue: optional(positive()),
});
type Options = Input<typeof inverseCubeSchemeOptions>;

const REFERENCE = "Bihlo, Jackaman and Valiquette (preprint)";

const fallen = (g: number): Explanation => ({
  what: "u falls to 0",
  advice: g > 0 ? "The true u does not: try a smaller dt." : "The solution ends there.",
});

const PAST_INFINITY: Explanation = {
  what: "the next mesh point lies past infinity",
  stop: "the mesh has reached infinity",
};

/**
 * Equation 31, on the edge of slope v from (x, u). It is written in `product` = 1 / (u u') and
 * e = `product` dx, which stay finite as the far end goes to infinity.
 */
function edgeCharges(
  g: number,
  [x, u, v]: readonly number[],
  product: number,
  e: number,
): InverseCubeInvariants {
  const intercept = v * x - u;
  return {
    energy: v * v + g * product,
    dilation: g * (2 * x * product + e) + 2 * v * intercept,
    projective: g * x * (x * product + e) + intercept * intercept,
  };
}

/**
 * The variational scheme for {@link inverseCube} that is invariant under SL(2).
 *
 * Order 2, explicit and symmetric; keeps the discrete forms of all three charges to round-off.
 * The mesh moves: each step is in proportion to u², so it slows down for a close approach, and
 * for g > 0 it reaches infinity in finitely many steps. `step` then stops; `advanceTo` still works.
 *
 * @example
 * simulate(inverseCube({ u: 1, slope: -3 }), invariantInverseCube({ dt: 0.01 })).advanceTo(5);
 *
 * @see Bihlo, Jackaman and Valiquette (preprint), equations 30 to 32.
 */
export function invariantInverseCube(
  options: Options,
): Scheme<InverseCubic, InverseCubeInvariants> {
  const where = "invariantInverseCube";
  return makeScheme(where, inverseCubeSchemeOptions, options, ({ dt, secondValue }) => ({
    order: 2,
    preserves: ["SL(2) symmetry", "energy", "Noether charges", "reversibility"],
    reference: REFERENCE,
    backwards: true,
    start: (_: InverseCubic, memory, { state, parameters, t, original }) => {
      const g = parameters.g as number;
      const [u, slope] = state.y;
      const next = original ? secondValue : undefined;
      const e = next ? dt / (u * next) : kernels().edgeParameter(g, 1 / u, slope, dt);
      if (!(e > 0 && e < Infinity))
        throw invalid(where, `u falls to 0 within the first step. Try a dt below ${dt}.`);
      const p = next ? (next - u) / dt - (g * e) / (2 * u) : slope;
      const y = memory.state("y", [u, p]);
      const mesh = memory.state("mesh", Mesh.Length).write([1 / u, p], Mesh.Inverse);
      return {
        clock: { elapsed: mesh.part(Mesh.Elapsed, 2) },
        advance: memory.routine(kernels().advanceMovingMesh, InverseCube, { g, y, e, mesh }),
        output: { y },
        invariants: () => {
          const w = mesh.get(Mesh.Inverse);
          const v = mesh.get(Mesh.Slope) + (g * e * w) / 2;
          return edgeCharges(g, [t + mesh.get(Mesh.Elapsed), 1 / w, v], w * (w - e * v), e);
        },
        explain: ({ code }) =>
          code === "LIMIT_EXCEEDED"
            ? PAST_INFINITY
            : code === "OUT_OF_DOMAIN"
              ? fallen(g)
              : undefined,
      };
    },
  }));
}

/**
 * The central difference for {@link inverseCube}: the baseline of {@link invariantInverseCube}.
 *
 * Order 2, explicit, symmetric and symplectic, at a fixed step. It reports the same discrete
 * charges, and keeps them only to O(dt²).
 *
 * @see Bihlo, Jackaman and Valiquette (preprint), equation 47.
 */
export function centralInverseCube(options: Options): Scheme<InverseCubic, InverseCubeInvariants> {
  const where = "centralInverseCube";
  return makeScheme(where, inverseCubeSchemeOptions, options, ({ dt, secondValue }) => ({
    order: 2,
    preserves: ["symplectic form", "reversibility"],
    reference: REFERENCE,
    backwards: true,
    start: (_: InverseCubic, memory, { state, parameters, original }) => {
      const g = parameters.g as number;
      const kick = (u: number): number => (dt * g) / (2 * u * u * u);
      const y = memory.state("y", state.y);
      if (original && secondValue) y.set(1, (secondValue - state.y[0]) / dt - kick(state.y[0]));
      const values = { g, y, e: 0, mesh: undefined };
      return {
        clock: { dt },
        advance: memory.routine(kernels().advanceCentral, InverseCube, values),
        output: { y },
        invariants: ({ y: [u, slope] }, t) => {
          const v = slope + kick(u);
          const product = 1 / (u * (u + dt * v));
          return edgeCharges(g, [t, u, v], product, dt * product);
        },
        explain: ({ code }) => (code === "OUT_OF_DOMAIN" ? fallen(g) : undefined),
      };
    },
  }));
}
