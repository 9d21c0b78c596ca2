import { compensatedSum } from "../../numerics/sums.js";
import { damping, type Material } from "./material.js";

export type RodState = {
  readonly velocity: Float64Array;
  readonly strain: Float64Array;
  readonly stress: Float64Array;
  readonly temperature: Float64Array;
};

export type Solid = Material & { readonly specificHeat: number };

/** The trapezoidal rule over the nodes. */
export const overNodes = (values: Float64Array, dx: number): number =>
  dx * (compensatedSum(values) - (values[0] + values[values.length - 1]) / 2);

/** The stress beyond Hooke's, which drives both the rheological energy and the heating. */
export const overstress = ({ stress, strain }: RodState, modulus: number): Float64Array =>
  stress.map((x, i) => x - modulus * strain[i]);

const squares = (values: Float64Array): Float64Array => values.map((x) => x * x);

/** The four energies of equation 4 of Fülöp, Kovács, Szücs and Fawaier, over the whole rod. */
export function energiesOf(
  state: RodState,
  solid: Solid,
  dx: number,
): Record<"kinetic" | "elastic" | "rheological" | "thermal", number> {
  const { density, modulus, relaxationTime, specificHeat } = solid;
  const index = damping(solid);
  const stored = index && relaxationTime / (2 * index);
  return {
    kinetic: (density / 2) * dx * compensatedSum(squares(state.velocity)),
    elastic: (modulus / 2) * overNodes(squares(state.strain), dx),
    rheological: stored * overNodes(squares(overstress(state, modulus)), dx),
    thermal: density * specificHeat * overNodes(state.temperature, dx),
  };
}
