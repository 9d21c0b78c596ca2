import { BATCH, kernels, Rod } from "../../../bindings/generated/waves-rod.js";
import type { Workspace } from "../../../bindings/workspace.js";
import { makeScheme } from "../../core/define.js";
import { invalid, requireStable } from "../../core/errors.js";
import {
  between,
  type Checked,
  flag,
  type Input,
  optional,
  options,
  positive,
} from "../../core/options.js";
import type { Quantities, Scheme, Start, Stepper } from "../../core/types.js";
import { portable } from "../../numerics/portable.js";
import { compensatedSum } from "../../numerics/sums.js";
import { energiesOf, overNodes, overstress, type RodState, type Solid } from "./energies.js";
import { damping, defaultAlpha, fastSpeed, largestStep, slowSpeed } from "./material.js";
import type { RodLike } from "./rod.js";

const WHERE = "staggeredRheology";
const FIRST_ORDER =
  "A Kelvin-Voigt solid is unstable at alpha = 1/2, so this run takes alpha = 0. " +
  "It has order 1 in time, not 2, and its energy is not exact.";

export const staggeredRheologyOptions = options({
  /** Default: a Courant number of 1, the most accurate, or the largest stable step if that is less. */
  dt: optional(positive()),
  /** In place of `dt`: the cells that a front crosses in a step; for Kelvin–Voigt, a slow wave. */
  courant: optional(positive()),
  /** Keeps the default step a little below the stability limit where the ends make that unsafe. */
  margin: optional(flag(), true),
  /** The weight of the old level in the material law. Default: 1/2, but 0 for Kelvin–Voigt. */
  alpha: optional(between(0, 1)),
});

type Settings = Checked<typeof staggeredRheologyOptions>;

/**
 * The share of the stability limit that is safe. An end that is given a velocity can set the
 * shortest wave going. On the limit that wave grows between two such ends, and near the limit it
 * overheats a viscous rod.
 */
function safeShare(solid: Solid, moves: readonly boolean[]): number {
  if (damping(solid)) return moves.some(Boolean) ? 0.9 : 1;
  return moves.every(Boolean) ? 0.99 : 1;
}

function chooseStep(
  { dt, courant, margin }: Settings,
  { axis: { spacing: dx }, moves }: RodLike["rod"],
  solid: Solid,
  alpha: number,
): { dt: number; warnings: string[] } {
  const limit = largestStep(WHERE, solid, dx, alpha);
  const safe = safeShare(solid, moves) * limit;
  const front = fastSpeed(solid);
  const crossing = dx / (front < Infinity ? front : slowSpeed(solid));
  const usual = Math.min(crossing, margin ? safe : limit);
  const step = dt ?? (courant === undefined ? usual : courant * crossing);
  requireStable(WHERE, step, limit, "the shortest waves would grow", safe);
  if (safe === limit || step < 0.999 * limit) return { dt: step, warnings: [] };
  const warning =
    `${WHERE}: dt = ${step} is on the stability limit, where a fixed or driven end can make the ` +
    `shortest wave grow. Unless the motion is smooth, take dt = ${safe} at most.`;
  return { dt: step, warnings: [warning] };
}

/** The state in which loaded ends have their stress, and the strain that a sudden load gives. */
function loadEnds(state: RodState, solid: Solid, loads: (number | undefined)[]): RodState {
  const [stress, strain] = [state.stress.slice(), state.strain.slice()];
  const compliance = damping(solid) ? solid.relaxationTime / solid.viscosity : 1 / solid.modulus;
  loads.forEach((load, side) => {
    if (load === undefined) return;
    if (!Number.isFinite(load))
      throw invalid("rod", `${side ? "right" : "left"}.stress is ${load} at the start.`);
    const node = side * (stress.length - 1);
    strain[node] += compliance * (load - stress[node]);
    stress[node] = load;
  });
  return { ...state, stress, strain };
}

function rodStepper(
  rod: RodLike["rod"],
  settings: Settings,
  memory: Workspace,
  start: Start,
): Stepper {
  const { axis, moves, loads: program } = rod;
  const solid = start.parameters as Solid;
  const { density, modulus, viscosity, relaxationTime, specificHeat } = solid;
  const { alpha = defaultAlpha(solid) } = settings;
  const dx = axis.spacing;
  const { dt, warnings } = chooseStep(settings, rod, solid, alpha);
  const [times, left, right] = [0, 1, 2].map(() => memory.block(BATCH));
  const lag = memory.block(1);
  const loads = program.link(memory, "rows", [times, lag, left, right], start.parameters);
  times.set(0, start.t);
  loads.call(1);
  lag.set(0, dt / 2);
  const stresses = [left, right].map((end, side) => (moves[side] ? undefined : end.get(0)));
  const state = loadEnds(start.state as RodState, solid, stresses);

  const index = damping(solid);
  const kick = dt / (density * dx);
  const heating = index && dt / (density * specificHeat * index);
  const weight = 1 - alpha + relaxationTime / dt;
  /** What half a step adds to the velocity. */
  const halfKicks = ({ velocity, stress }: RodState): Float64Array =>
    velocity.map((_, i) => 0.5 * kick * (stress[i + 1] - stress[i]));
  const behind = {
    velocity: halfKicks(state).map((x, i) => state.velocity[i] - x),
    temperature: overstress(state, modulus).map(
      (d, i) => state.temperature[i] - 0.5 * heating * d * d,
    ),
  };
  const output = {
    velocity: memory.block(axis.points - 1),
    strain: memory.state("strain", state.strain),
    stress: memory.state("stress", state.stress),
    temperature: memory.block(axis.points),
  };
  const dissipation = memory.state("dissipation", 1);
  const { address: argument } = memory.record(Rod, {
    ...output,
    cells: axis.points - 1,
    velocity: memory.state("velocity", behind.velocity),
    temperature: memory.state("temperature", behind.temperature),
    dissipation,
    modulus,
    kick,
    stretch: dt / dx,
    heating,
    k1: (relaxationTime / dt - alpha) / weight,
    k2: modulus / weight,
    k3: (modulus * (1 - alpha) + viscosity / dt) / weight,
    leftMoves: moves[0],
    rightMoves: moves[1],
    loads,
    times,
    left,
    right,
    velocityNow: output.velocity,
    temperatureNow: output.temperature,
  });
  // With v± = v ± a half kick, v- v+ is v² less this, and the mean of their squares v² plus it.
  const stagger = (now: RodState): number =>
    (density / 2) * dx * compensatedSum(halfKicks(now).map((x) => x * x));
  const initialHeat = energiesOf(state, solid, dx).thermal;
  return {
    clock: { dt },
    interpolation: 3,
    advance: { run: kernels().advanceRod, argument },
    observe: { run: kernels().observeRod, argument },
    output,
    callback: program.callback,
    warnings: alpha === (settings.alpha ?? 0.5) ? warnings : [FIRST_ORDER, ...warnings],
    invariants: (now) => {
      const { kinetic, elastic, rheological } = energiesOf(now as RodState, solid, dx);
      const heat = initialHeat + (index && (dt * dx * dissipation.get(0)) / (4 * index));
      return { energy: kinetic - stagger(now as RodState) + elastic + rheological + heat };
    },
    diagnostics: (now): Quantities => {
      const energies = energiesOf(now as RodState, solid, dx);
      const parts = { ...energies, kinetic: energies.kinetic + stagger(now as RodState) };
      if (!now.temperature.every((x) => x > 0)) return parts;
      const logarithms = now.temperature.map((x) => portable("log", x));
      return { ...parts, entropy: density * specificHeat * overNodes(logarithms, dx) };
    },
  };
}

/**
 * The scheme of Fülöp, Kovács, Szücs and Fawaier for a {@link rod}, with velocity half a cell and
 * half a step away from stress and strain. Output has all fields at one time.
 *
 * Explicit; order 2 at alpha = 1/2 and for Hooke's law, else 1. For Hooke's law it is symplectic,
 * and at a Courant number of 1 its stress is exact. Momentum changes only by the loads, and the
 * temperature never falls from step to step. Its `energy` is exact at order 2; `diagnostics()` has
 * the paper's `kinetic`, `elastic`, `rheological` and `thermal` parts, whose sum is constant to
 * O(dt²), and the `entropy` once all temperatures are above 0. It does not run backwards.
 *
 * The scheme's `order` is that of the alpha given, or of 1/2. A Kelvin–Voigt rod turns the default
 * to 0, and says so in `sim.warnings`.
 *
 * @example
 * simulate(bar, staggeredRheology({})).advanceTo(3.4).state.stress;
 *
 * @see Fülöp, Kovács, Szücs and Fawaier (2020).
 */
export function staggeredRheology(
  options: Input<typeof staggeredRheologyOptions> = {},
): Scheme<RodLike> {
  return makeScheme(WHERE, staggeredRheologyOptions, options, (settings) => {
    if (settings.dt !== undefined && settings.courant !== undefined)
      throw invalid(WHERE, "give dt or courant, not both.");
    const centered = (settings.alpha ?? 0.5) === 0.5;
    return {
      order: centered ? 2 : 1,
      preserves: centered ? ["momentum", "energy"] : ["momentum"],
      reference: "Fülöp, Kovács, Szücs and Fawaier (2020)",
      backwards: false,
      start: ({ rod }: RodLike, memory, start) => rodStepper(rod, settings, memory, start),
    };
  });
}
