// The tables of a step on [0, 1]. In Legendre's polynomials the force-free equations are
// diagonal, so their solution is written down and nothing is inverted.
import { portable } from "../../numerics/portable.js";
import { gaussRule, lagrange } from "../../numerics/quadrature.js";

export interface Shape {
  /** The degrees of q and p. */
  readonly degree: number;
  readonly momentumDegree: number;
  readonly gaussPoints: number;
  readonly nodes: "chebyshev" | "equidistant";
}

/** As `Sqq` in assembly/ode/sqq describes them. */
export type Tables = Record<"nodes" | "times" | "weights" | "basis" | "response", number[]>;

function nodesOf(degree: number, kind: Shape["nodes"]): number[] {
  if (degree === 0) return [0.5];
  return Array.from({ length: degree + 1 }, (_, k) =>
    kind === "equidistant" ? k / degree : (1 - portable("cos", (Math.PI * k) / degree)) / 2,
  );
}

/** P_l(2 x - 1) and its integral from 0 to x, for l up to `degree`. */
function legendre(degree: number, x: number): { value: number[]; integral: number[] } {
  const u = 2 * x - 1;
  const value = [1, u];
  for (let l = 1; l <= degree; l++)
    value.push(((2 * l + 1) * u * value[l] - l * value[l - 1]) / (l + 1));
  const integral = [x];
  for (let l = 1; l <= degree; l++) integral.push((value[l + 1] - value[l - 1]) / (4 * l + 2));
  return { value, integral };
}

/** The sum of (2 l + 1) term(l) for `from` <= l < `to`. */
function modeSum(from: number, to: number, term: (l: number) => number): number {
  let sum = 0;
  for (let l = to - 1; l >= from; l--) sum += (2 * l + 1) * term(l);
  return sum;
}

export function sqqTables({ degree: m, momentumDegree: n, gaussPoints, nodes }: Shape): Tables {
  const rule = gaussRule(gaussPoints);
  const twin = gaussPoints & 1;
  const times = [...rule.nodes, ...rule.nodes.slice(gaussPoints - twin)];
  const weights = times.map((_, j) => rule.weights[j] ?? 0);
  const [qNodes, pNodes] = [nodesOf(m, nodes), nodesOf(n, nodes)];
  const top = Math.max(m, n);
  const modes = times.map((x) => legendre(top, x));
  /** What a unit dK/dq at point j adds to mode l of p. */
  const impulse = (j: number, l: number): number => modes[j].integral[l] - (l === 0 ? 1 : 0);

  // The modes of p below m follow from the kicks, and give those of q'. The others are
  // whatever leaves dK/dp without them.
  const responses = [
    ...qNodes.slice(1).map((x) => {
      const { integral } = legendre(top, x);
      return times.map((_, j) => [
        modeSum(0, m, (l) => integral[l] * impulse(j, l)),
        modeSum(0, m, (l) => integral[l] * modes[j].value[l]),
      ]);
    }),
    ...pNodes.map((x) => {
      const { value } = legendre(top, x);
      return times.map((_, j) => [
        modeSum(0, m, (l) => value[l] * impulse(j, l)),
        -modeSum(m, n + 1, (l) => value[l] * modes[j].value[l]),
      ]);
    }),
  ];
  const bases = times.map((x) => [...lagrange(qNodes, x).slice(1), ...lagrange(pNodes, x)]);
  const pairs = Array.from({ length: times.length / 2 }, (_, k) => [2 * k, 2 * k + 1]);
  return {
    nodes: qNodes.slice(1),
    times,
    weights,
    basis: pairs.flatMap((pair) => responses.flatMap((_, row) => pair.map((j) => bases[j][row]))),
    response: responses.flatMap((row) =>
      pairs.flatMap((pair) => [0, 1].flatMap((part) => pair.map((j) => weights[j] * row[j][part]))),
    ),
  };
}
