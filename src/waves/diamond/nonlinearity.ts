// Splits grad S(z) into H z, which the matrices of a diamond take in, and the rest, N(z).
import { jacobian } from "../../formula/graph/derivatives.js";
import { isConstant, type Node, reachable } from "../../formula/graph/node.js";
import { Program } from "../../formula/program.js";
import { tabulate } from "../../formula/sample.js";
import { maxNorm } from "../../numerics/sums.js";
import type { FirstOrderSystem } from "./system.js";

export interface Nonlinearity {
  /** H, row by row: the mean Hessian of the starting data. */
  readonly hessian: Float64Array;
  /** The components that N reads and has. None when the system is linear. */
  readonly components: readonly number[];
  /** N, with a port for each of them and then for each result. It reads H as `#hessian`. */
  readonly program: Program;
  /** Their size at the start. */
  readonly scale: number;
}

/** The degree of a node in z if it is homogeneous of degree 0 or 1, and otherwise NaN. */
function degree(root: Node, z: readonly Node[]): number {
  const degrees = new Map<Node, number>();
  for (const node of reachable([root])) {
    const args = node.args.map((arg) => degrees.get(arg) as number);
    let result = NaN;
    if (z.includes(node)) result = 1;
    else if (args.every((d) => d === 0)) result = 0;
    else if ((node.op === "add" || node.op === "sub") && args[0] === args[1]) result = 1;
    else if (node.op === "mul" && args[0] + args[1] === 1) result = 1;
    else if (node.op === "div" && args[0] === 1 && args[1] === 0) result = 1;
    degrees.set(node, result);
  }
  return degrees.get(root) as number;
}

/** Each entry of the Hessian of S, at each of these values of z. */
export function hessianSamples(
  system: FirstOrderSystem,
  samples: readonly Float64Array[],
): Float64Array[] {
  const size = Math.max(...samples.map(maxNorm)) || 1;
  const columns = Object.fromEntries(samples.map((values, k) => [k, values]));
  return tabulate(columns, samples[0].length, system.parameters, (g, named) => {
    const z = Object.values(named);
    return system.gradient(g, z).flatMap((row, i) => {
      if (!reachable([row]).some(({ op }) => op === "callback")) return jacobian(g, [row], z);
      return z.map((x) => {
        const nudge = g.constant(size / 65536);
        const [up, down] = [g.add(x, nudge), g.sub(x, nudge)].map(
          (moved) =>
            system.gradient(
              g,
              z.map((y) => (y === x ? moved : y)),
            )[i],
        );
        return g.div(g.sub(up, down), g.add(nudge, nudge));
      });
    });
  });
}

function meanHessian(system: FirstOrderSystem, samples: readonly Float64Array[]): Float64Array {
  return Float64Array.from(hessianSamples(system, samples), (column) => {
    const values = column.filter(Number.isFinite);
    // Summing differences leaves a constant entry exact.
    return values.reduce((mean, x) => mean + (x - values[0]) / values.length, values[0] ?? 0);
  });
}

export function splitGradient(system: FirstOrderSystem): Nonlinearity {
  const samples = system.initial([0]);
  const n = samples.length;
  const trial = new Program();
  const z = trial.inputs(n);
  const rows = system.gradient(trial, z);
  const nonlinear = rows.filter((row) => !isConstant(row, 0) && degree(row, z) !== 1);
  const read = reachable(nonlinear);
  const components = z.flatMap((x, k) =>
    nonlinear.includes(rows[k]) || read.includes(x) ? [k] : [],
  );

  const g = new Program();
  const inputs = z.map((_, k) => (components.includes(k) ? g.input() : g.zero));
  const gradient = system.gradient(g, inputs);
  for (const i of components) {
    const linear = components.map((k) => g.mul(g.parameter("#hessian", i * n + k), inputs[k]));
    g.output([g.sub(gradient[i], g.sum(linear))]);
  }
  const scale = Math.max(1e-290, ...components.map((k) => maxNorm(samples[k])));
  return { hessian: meanHessian(system, samples), components, program: g, scale };
}
