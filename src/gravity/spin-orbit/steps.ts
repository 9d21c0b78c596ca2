// The steps of Chen, Li and Tao (2021) as lists of exact flows, built from their Tables 5 and 6.
import { Flow } from "../../../bindings/generated/gravity-spin-orbit.js";
import { tripleJump, yoshida6 } from "../../ode/coefficients.js";

type Flows = (readonly [flow: number, size: number])[];
/** The flows that stand for some part of the Hamiltonian over a time, in steps. */
type Part = (size: number) => Flows;

const inTurn =
  (...parts: Part[]): Part =>
  (size) =>
    parts.flatMap((part) => part(size));

const exact =
  (flow: number): Part =>
  (size) => [[flow, size]];

const strang =
  (outer: Part, inner: Part): Part =>
  (size) => [...outer(size / 2), ...inner(size), ...outer(size / 2)];

/** Laskar and Robutel's SABA2, with the small part at Gauss's two nodes. */
const gaussNodes =
  (large: Part, small: Part): Part =>
  (size) => {
    const edge = ((3 - Math.sqrt(3)) / 6) * size;
    const ends = (inner: Flows): Flows => [...large(edge), ...inner, ...large(edge)];
    return ends([...small(size / 2), ...large(size - 2 * edge), ...small(size / 2)]);
  };

/** Strang steps of the given sizes. `centre` takes the whole time, in the cut of the middle kick. */
const composed =
  (weights: readonly number[], outer: Part, inner: Part, centre?: Part): Part =>
  (size) =>
    weights.flatMap((weight, i) => {
      const cut: Part = (own) => [
        ...inner(own).map(([flow]) => [flow, flow === Flow.Kick ? own / 2 : own] as const),
        ...(centre?.(size) ?? []),
        [Flow.KickAgain, own / 2],
      ];
      return strang(outer, centre && 2 * i + 1 === weights.length ? cut : inner)(weight * size);
    });

function build(method: SpinOrbitMethod, atEnds: boolean): Flows {
  const { Drift, Top, Jump, Kick, Figure, Perturb } = Flow;
  const [drift, top, jump, kick, figure, perturb] = [Drift, Top, Jump, Kick, Figure, Perturb].map(
    exact,
  );
  const [free, potential] = [inTurn(drift, top), inTurn(kick, figure)];
  const slow = strang(top, inTurn(figure, perturb));
  const [fourth, sixth] = [tripleJump, yoshida6].map(({ weights }) => weights ?? []);
  // Within a composition the velocities are only of order 2, which would bias a tide.
  const ends: Partial<Record<SpinOrbitMethod, Part>> = {
    T4: strang(perturb, composed(fourth, free, potential)),
    T6: strang(perturb, composed(sixth, free, potential)),
    M42: strang(perturb, composed(fourth, drift, kick, strang(top, figure))),
  };
  const steps: Record<SpinOrbitMethod, Part> = {
    T1: inTurn(free, potential, perturb),
    T2: composed([1], free, potential, perturb),
    T4: composed(fourth, free, potential, perturb),
    T6: composed(sixth, free, potential, perturb),
    M42: composed(fourth, drift, kick, slow),
    M42Halves: strang(composed(fourth, drift, kick), slow),
    M642: gaussNodes(composed(sixth, drift, kick), slow),
    K2: strang(drift, composed([1], inTurn(jump, top), potential, perturb)),
  };
  return ((atEnds ? ends[method] : undefined) ?? steps[method])(1);
}

/** Each method's order when the figures are not small. */
export const ORDERS = { T1: 1, T2: 2, T4: 4, T6: 6, M42: 2, M42Halves: 2, M642: 2, K2: 2 } as const;
export type SpinOrbitMethod = keyof typeof ORDERS;

/** Leaves a kick to the figures' that follows it; a free rotation may lie between. */
const joinKicks = (flows: Flows): Flows =>
  flows.map(([flow, size], i) => {
    const next = flows.find(([later], k) => k > i && later !== Flow.Top);
    return [flow === Flow.Kick && next?.[0] === Flow.Figure ? Flow.JointKick : flow, size];
  });

/** One step, without the flows that have nothing to act on. */
export function spinOrbitFlows(
  method: SpinOrbitMethod,
  rigid: boolean,
  perturbed: boolean,
  atEnds: boolean,
): Flows {
  const idle: number[] = [
    ...(rigid ? [] : [Flow.Top, Flow.Figure]),
    ...(perturbed ? [] : [Flow.Perturb]),
  ];
  const flows = build(method, atEnds).filter(([flow]) => !idle.includes(flow));
  const cut = flows.findIndex(([flow]) => flow === Flow.KickAgain);
  if (cut < 0 || (perturbed && flows[0][0] !== Flow.Perturb)) return joinKicks(flows);
  // Nothing in the cut reads the velocities, so the kick can stay whole.
  const opening = flows
    .slice(0, cut)
    .map(([flow]) => flow)
    .lastIndexOf(Flow.Kick);
  flows[opening] = [Flow.Kick, 2 * flows[cut][1]];
  return joinKicks(flows.filter((_, i) => i !== cut));
}
