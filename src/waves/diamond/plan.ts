// All that it takes to step diamonds, in a form that a worker can be sent.
import type { Quantities } from "../../core/types.js";
import { Program } from "../../formula/program.js";
import { type Nonlinearity, splitGradient } from "./nonlinearity.js";
import { type Side, stageMap, type StageMap } from "./stage-maps.js";
import type { FirstOrderSystem } from "./system.js";

/** The kinds of diamond in one direction of time. */
export interface Diamonds {
  readonly inner: StageMap;
  /** West and east, or none. */
  readonly walls: readonly StageMap[];
}

export interface Plan<Code = Program> {
  /** The components of z, and the stages in each direction. */
  readonly size: number;
  readonly stages: number;
  readonly forward: Diamonds;
  readonly nonlinearity: Code;
  readonly nonlinearComponents: number;
  readonly scale: number;
  /** The values of each wall's conditions. Ports: a fraction of the step; the time and the step; each value. */
  readonly wallValues: readonly Code[];
  readonly parameters: Quantities;
}

export function diamondsOf(
  system: FirstOrderSystem,
  split: Nonlinearity,
  stages: number,
  dt: number,
): Diamonds {
  return {
    inner: stageMap(system, split, stages, { dt }),
    walls: (system.walls ?? []).map(({ conditions }, side) =>
      stageMap(system, split, stages, { dt, missing: [side as Side], conditions }),
    ),
  };
}

export function planDiamonds(
  system: FirstOrderSystem,
  stages: number,
  dt: number,
): { plan: Plan; split: Nonlinearity } {
  const split = splitGradient(system);
  const wallValues = (system.walls ?? []).map(({ values }) => {
    const g = new Program();
    const [fraction, [t, h]] = [g.input(), g.inputs(2, true)];
    for (const value of values(g, g.add(t, g.mul(fraction, h)))) g.output([value]);
    return g;
  });
  const plan = {
    size: Math.sqrt(system.K.length),
    stages,
    forward: diamondsOf(system, split, stages, dt),
    nonlinearity: split.program,
    nonlinearComponents: split.components.length,
    scale: split.scale,
    wallValues,
    parameters: { ...system.parameters, "#hessian": split.hessian },
  };
  return { plan, split };
}

/** Why a plan calls JavaScript, if it does. */
export const callbackOf = ({ nonlinearity, wallValues }: Plan): string | undefined =>
  [nonlinearity, ...wallValues].map(({ callback }) => callback).find(Boolean);

export const convertCode = <From, To>(plan: Plan<From>, convert: (code: From) => To): Plan<To> => ({
  ...plan,
  nonlinearity: convert(plan.nonlinearity),
  wallValues: plan.wallValues.map(convert),
});
