import { compensatedSum } from "../../numerics/sums.js";
import type { PeriodicLine } from "../dispersive/periodic-line.js";

const centered = (values: Float64Array): Float64Array => {
  const mean = compensatedSum(values) / values.length;
  return values.map((x) => x - mean);
};

/** The sum over cells of (v² + u² + u_x²)/2 + G(u), where v has mean 0 and v_x = u_t - mean. */
export function energyMeter(line: PeriodicLine): (u: Float64Array, ut: Float64Array) => number {
  const [u, v] = [line.scratch("measured u"), line.scratch("measured v")];
  const { dx, size } = line;
  const density = "(v^2 + (A(u)/2)^2 + (B(u)/dx)^2)/2 + potential(A(u)/2)";
  const energy = line.integral(density, { u, v, dx });
  return (values, rates) => {
    let sum = 0;
    const sums = centered(rates).map((rate, i, all) => (sum += (rate + all[(i + 1) % size]) / 2));
    line.write(u, values);
    line.write(
      v,
      centered(sums).map((x) => dx * x),
    );
    return energy();
  };
}
